"""`pcgweb train` and `pcgweb evaluate`, at a small fraction of their usual effort."""

import json
from collections import defaultdict

import pytest

from pcgweb.audio.encode import encode
from pcgweb.methods import METHOD_NAMES
from pcgweb.recording import Position
from pcgweb.simulator import simulate
from pcgweb.training.data.datasets import find_clips
from pcgweb.training.evaluation import statistics

OWN_CLASSES = {"normal": None, "Leaky <b>": "holosystolic", "Stiff": "diastolic"}


@pytest.fixture(autouse=True)
def short_bootstrap(monkeypatch):
    """The draws would take most of these tests' time. test_metrics.py checks the intervals at full length."""
    monkeypatch.setattr(statistics, "_DRAWS", 50)


def write_manifest(folder, classes=OWN_CLASSES, subjects=6, first_seed=0):
    folder.mkdir(exist_ok=True)
    lines = ["subject,position,file,label"]
    for seed, (label, murmur) in enumerate([*classes.items()] * subjects, first_seed):
        heart = simulate(seed=seed, duration_s=8, murmur=murmur, heart_rate_bpm=60 + seed % 30)
        (folder / f"{seed}.wav").write_bytes(encode(heart.recording, "wav"))
        lines.append(f"p{seed},{Position.MITRAL},{seed}.wav,{label}")
    (folder / "list.csv").write_text("\n".join(lines))
    return folder / "list.csv"


@pytest.mark.parametrize("name", METHOD_NAMES)
def test_a_hospital_trains_its_own_classes(name, cli, tmp_path):
    out = tmp_path / "models"
    assert cli("train", name, "--manifest", write_manifest(tmp_path), "--out", out, "--effort", 0.4).code == 0
    card = json.loads((out / f"{name}.json").read_text())
    assert card["subjects"] == dict.fromkeys(OWN_CLASSES, 6)
    assert str(tmp_path) not in json.dumps(card)

    others = write_manifest(tmp_path / "others", subjects=3, first_seed=100)
    (result,) = cli(
        "analyze", others.with_name("101.wav"), "--methods", name, "--models", out, "--json"
    ).lines
    assert set(result["methods"][name]["probabilities"]) == set(OWN_CLASSES)
    (report,) = cli(
        "evaluate", name, "--manifest", others, "--models", out, "--out", tmp_path, "--json"
    ).lines
    assert report["figures"]["manifest/auroc"]["value"] > 0.8
    assert report["figures"]["manifest/auroc"]["subjects"] == 9
    assert (tmp_path / f"{name}-roc.png").read_bytes().startswith(b"\x89PNG")


def test_a_methods_own_option_is_kept_in_its_card(cli, tmp_path):
    manifest = write_manifest(tmp_path, {"normal": None, "abnormal": "holosystolic"})
    cli(
        "train",
        "scalogram-cnn",
        "--manifest",
        manifest,
        "--out",
        tmp_path,
        "--effort",
        0.01,
        "--wavelet",
        "bump",
    )
    card = json.loads((tmp_path / "scalogram-cnn.json").read_text())
    assert card["options"]["wavelet"] == "bump"
    assert card["command"].endswith("--effort 0.01 --wavelet bump")


def test_evaluate_prints_each_classes_metrics(cli, tmp_path):
    manifest = write_manifest(tmp_path, {"normal": None, "abnormal": "holosystolic"}, subjects=2)
    printed = cli("evaluate", "scalogram-cnn", "--manifest", manifest, "--out", tmp_path).out
    title, header, *rows = printed[printed.index("By class") :].splitlines()
    assert "MCC" in title
    assert header.split() == ["Class", "Precision", "Sensitivity", "Specificity", "F1", "Count"]
    assert [(row.split()[0], row.split()[-1]) for row in rows] == [("abnormal", "2"), ("normal", "2")]


def test_too_few_subjects_names_the_class(cli, tmp_path):
    manifest = write_manifest(tmp_path)
    manifest.write_text(manifest.read_text() + "\nrare,,0.wav,Angina")
    call = cli("train", "position-forest", "--manifest", manifest, "--out", tmp_path / "out")
    assert call.code == 1
    assert "'Angina' has 1" in call.err
    assert not list(tmp_path.rglob("*.onnx"))


def test_an_unreadable_file_is_named_by_its_line(cli, tmp_path):
    manifest = write_manifest(tmp_path)
    (tmp_path / "3.wav").write_bytes(b"%PDF-1.7 " * 20)
    call = cli("train", "scalogram-cnn", "--manifest", manifest, "--out", tmp_path / "out")
    assert call.code == 2
    assert "Line 5" in call.err
    assert "PDF" in call.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["train", "forest", "--data", ".", "--out", "."], "'forest'"),
        (["train", "screening", "--out", "."], "either"),
        (["evaluate", "screening", "--data", ".", "--manifest", "a.csv"], "either"),
        (["train", "mfcc-lstm", "--data", ".", "--out", ".", "--wavelet", "bump"], "scalogram-cnn"),
        (["train", "scalogram-cnn", "--data", ".", "--out", ".", "--wavelet", "haar"], "morlet, bump, morse"),
        (["train", "screening", "--data", ".", "--out", ".", "--full-size"], "is for mfcc-lstm"),
    ],
)
def test_a_wrong_call(cli, arguments, cause):
    call = cli(*arguments)
    assert call.code == 2
    assert cause in call.err


def test_screening_is_scored_on_a_manifest(cli, tmp_path):
    manifest = write_manifest(tmp_path, {"Absent": None, "Present": "holosystolic"})
    (report,) = cli(
        "evaluate", "screening", "--manifest", manifest, "--effort", 0.01, "--out", tmp_path, "--json"
    ).lines
    assert report["figures"]["manifest/all/weighted_accuracy"]["value"] == 1
    assert report["confusions"]["manifest/all"]["murmur"]["murmur"] == 6


def test_screening_refuses_classes_that_it_cannot_learn(cli, tmp_path):
    call = cli("train", "screening", "--manifest", write_manifest(tmp_path), "--out", tmp_path / "out")
    assert call.code == 2
    assert "Line 3" in call.err


def test_screening_trains_and_resumes(cli, tmp_path):
    manifest = write_manifest(tmp_path, {"normal": None, "murmur": "holosystolic"}, subjects=10)
    command = ["train", "screening", "--manifest", manifest, "--effort", 0.015, "--work", tmp_path / "work"]
    first, again = (cli(*command, "--out", tmp_path / out, "--json") for out in ("first", "again"))
    assert first.lines[0]["figures"]["manifest/all/auroc"]["value"] > 0.9
    assert again.lines == first.lines
    assert "Fitting" in first.err
    assert "Fitting" not in again.err
    results = cli(
        "analyze", tmp_path / "0.wav", tmp_path / "1.wav", "--models", tmp_path / "first", "--json"
    ).lines
    assert [result["verdict"] for result in results] == ["no_murmur", "murmur"]


@pytest.fixture(scope="module")
def small_data(data_dir, tmp_path_factory):
    """The public layout, with a few subjects of each kind, and one position that nobody has."""
    folder = tmp_path_factory.mktemp("data")
    subjects, files = defaultdict(dict), list(data_dir.rglob("*.csv"))
    for clip in find_clips(data_dir):
        kind = clip.label == "normal" if clip.source == "bmdhs" else clip.label
        group = subjects[clip.source, kind]
        if clip.position != "tricuspid" and (clip.subject in group or len(group) < 7):
            group.setdefault(clip.subject, []).append(clip.path)
    files += [path for group in subjects.values() for paths in group.values() for path in paths[:4]]
    for file in files:
        link = folder / file.relative_to(data_dir)
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(file)
    return folder


@pytest.mark.parametrize(
    ("name", "own_metrics"),
    [
        ("position-forest", ["position/circor/mitral/auroc", "paper/subset_7/pulmonic/accuracy"]),
        ("scalogram-cnn", ["wavelet/bump/auroc", "layers/5/auroc", "image_size/100/auroc"]),
        (
            "feature-forest",
            ["svm/subjects_apart/accuracy", "cascade/paper/accuracy", "cascade/bmdhs/accuracy"],
        ),
        ("mfcc-lstm", ["size/full/accuracy"]),
        (
            "wavelet-cnn-lstm",
            ["two_classes/paper/accuracy", "cascade/paper/accuracy", "lstm_only/paper/accuracy"],
        ),
    ],
)
def test_each_method_is_scored_by_its_protocol_and_comparisons(name, own_metrics, cli, small_data, tmp_path):
    (report,) = cli(
        "evaluate", name, "--data", small_data, "--effort", 0.01, "--out", tmp_path, "--json"
    ).lines
    for metric in (
        "paper/accuracy",
        "subjects_apart/accuracy",
        "unseen_source/auroc",
        "held_out/auroc",
        *own_metrics,
    ):
        low, value, high = (report["figures"][metric][key] for key in ("low", "value", "high"))
        assert 0 <= low <= value <= high <= 1
    assert sum(report["confusions"]["unseen_source"]["abnormal"].values()) >= 7
    normal, confusion = report["per_class"]["paper"]["normal"], report["confusions"]["paper"]["normal"]
    assert normal["sensitivity"] == pytest.approx(confusion["normal"] / sum(confusion.values()), abs=1e-4)
    assert -1 <= report["figures"]["paper/mcc"]["value"] <= 1
    assert (tmp_path / f"{name}-learning.png").exists() == (not name.endswith("forest"))
