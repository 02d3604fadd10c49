import hashlib
import json
import shutil

import pytest

from pcgweb.analysis import analyze
from pcgweb.bundled import MODELS_DIR
from pcgweb.errors import PcgError
from pcgweb.methods import METHOD_NAMES
from pcgweb.runtime import CARD_FORMAT, load_model
from pcgweb.simulator import simulate

NAME = "scalogram-cnn"


@pytest.fixture
def folder(tmp_path):
    for file in MODELS_DIR.glob(f"{NAME}.*"):
        shutil.copy(file, tmp_path)
    return tmp_path


def edit_card(folder, **fields):
    card = folder / f"{NAME}.json"
    card.write_text(json.dumps(json.loads(card.read_text()) | fields))


def replace_model(folder, content):
    (folder / f"{NAME}.onnx").write_bytes(content)
    edit_card(folder, sha256=hashlib.sha256(content).hexdigest())


@pytest.mark.parametrize("name", ["screening", "rhythm", *METHOD_NAMES, "valve-lesion"])
def test_each_shipped_card_says_how_the_model_was_made(name):
    card = load_model(name).card
    assert card.command.startswith(f"pcgweb train {name} ")
    assert card.figures
    assert card.sources
    assert all(source.authors != "Not stated" for source in card.sources)
    assert min(card.subjects.values()) > 0


def test_the_models_are_small():
    assert (MODELS_DIR / "screening.onnx").stat().st_size < 3e6
    assert sum(file.stat().st_size for file in MODELS_DIR.iterdir()) < 25e6


def test_a_folder_replaces_only_the_models_that_it_has(folder):
    edit_card(folder, classes=["mine", "yours"])
    answers = analyze(simulate(seed=1).recording, methods=[NAME, "position-forest"], models=folder).methods
    assert set(answers[NAME].probabilities) == {"mine", "yours"}
    assert set(answers["position-forest"].probabilities) == {"normal", "abnormal"}


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda folder: (folder / f"{NAME}.json").unlink(), "card scalogram-cnn.json is missing"),
        (lambda folder: (folder / f"{NAME}.onnx").unlink(), "model scalogram-cnn.onnx is missing"),
        (lambda folder: (folder / f"{NAME}.onnx").write_bytes(b"other"), "SHA-256"),
        (lambda folder: (folder / f"{NAME}.json").write_text("{"), "as JSON"),
        (lambda folder: (folder / f"{NAME}.json").write_text("[]"), "damaged"),
        (lambda folder: edit_card(folder, format_version=CARD_FORMAT + 1), "newer"),
        (lambda folder: edit_card(folder, name="mfcc-lstm"), "another model"),
        (lambda folder: edit_card(folder, classes=None), "damaged .classes"),
        (lambda folder: edit_card(folder, classes=["a", "b", "c"]), "classes .* do not match"),
        (lambda folder: edit_card(folder, input_rate_hz=8000), "8000 Hz"),
        (lambda folder: replace_model(folder, b"not a graph"), "not a model"),
        (lambda folder: replace_model(folder, (MODELS_DIR / "mfcc-lstm.onnx").read_bytes()), "input"),
        (shutil.rmtree, "does not exist"),
        (lambda folder: [file.unlink() for file in folder.iterdir()], "holds no model"),
    ],
)
def test_a_damaged_folder_is_refused_with_the_cause(folder, damage, cause):
    damage(folder)
    with pytest.raises(PcgError, match=cause) as refusal:
        analyze(simulate(seed=1).recording, methods=NAME, models=folder)
    assert refusal.value.code == "bad_model"
