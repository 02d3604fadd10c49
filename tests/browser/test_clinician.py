import json
import shutil

import pytest
from playwright.sync_api import expect

from pcgweb.analysis import load
from pcgweb.bundled import MODELS_DIR
from pcgweb.exam.file import read_exam
from pcgweb.methods import METHOD_NAMES, run_methods
from pcgweb.recording import Position
from tests.browser import cloud
from tests.browser.driver import (
    arrive,
    begin,
    button,
    choose,
    download,
    elsewhere,
    exam_files,
    go,
    heart_file,
    requests_made,
    settle,
    switch,
    upload,
    verdict,
)


def with_card(folder, name, **changes):
    """A copy of a shipped model whose card says something else."""
    shutil.copy(MODELS_DIR / f"{name}.onnx", folder)
    card = json.loads((MODELS_DIR / f"{name}.json").read_text())
    (folder / f"{name}.json").write_text(json.dumps(card | changes))


def test_each_method_answers_beside_its_accuracy_and_evidence(server, visit, tmp_path):
    files = exam_files(tmp_path)
    asked = []
    page = visit(server, prepare=lambda page: requests_made(page, asked))
    upload(page, *files)
    arrive(page, "Summary")
    expect(page.get_by_text(METHOD_NAMES[0])).to_have_count(0)
    switch(page, "Clinician view")
    expect(page.locator(".st-key-card_clinician")).to_contain_text("mitral valve prolapse (MVP)")
    go(page, "Mitral")
    for name in METHOD_NAMES:
        expect(page.get_by_role("row", name=name)).to_contain_text("AUROC")
    expected = run_methods(load(files[3]), "position-forest", position=Position.MITRAL)["position-forest"]
    expect(page.get_by_role("row", name="position-forest").locator("strong").first).to_have_text(
        expected.label
    )
    expect(page.locator(".pcg-features dt")).to_have_count(12)
    for name, drawn in {
        "scalogram-cnn": ".imagelayer",
        "mfcc-lstm": ".hm",
        "wavelet-cnn-lstm": ".lines",
    }.items():
        choose(page, "What a method looked at", name)
        expect(page.locator(f".st-key-evidence_figure {drawn} > *").first).to_be_visible()
    go(page, "Summary")
    assert tuple(read_exam(download(page, "Exam file")[1]).exam.takes[3].analysis.methods) == METHOD_NAMES
    assert elsewhere(asked, server) == cloud.EXPECTED_ELSEWHERE


def test_no_lesion_is_named_without_a_murmur(server, visit):
    page = visit(server)
    button(page, "A normal heart").click()
    switch(page, "Clinician view")
    expect(page.get_by_text("only after a murmur was heard")).to_be_visible()
    expect(page.get_by_text("stenosis")).to_have_count(0)


@pytest.fixture
def hospital(serve, tmp_path):
    figures = {
        "circor/all/sensitivity": {"value": 0.9, "low": 0.84, "high": 0.95, "subjects": 140},
        "circor/all/specificity": {"value": 0.9},
        "circor/all/missed": {"value": 0.05},
        "circor/all/false_murmurs": {"value": 0.05},
        "age/Infant/sensitivity": {"value": 0.71},
        "grade/I/sensitivity": {"value": 0.62},
        "left_out/pascal-a/specificity": {"value": 0.53},
    }
    with_card(tmp_path, "screening", figures=figures)
    with_card(tmp_path, "position-forest", classes=["normal", "<i>**infarct**</i>"], threshold=0.0)
    with_card(tmp_path, "scalogram-cnn", sha256="0" * 64)
    return serve({"PCGWEB_MODELS": tmp_path})


def test_a_hospitals_models_put_their_classes_and_figures_on_the_page(hospital, visit, tmp_path):
    page = visit(hospital)
    button(page, "Accuracy").click()
    for row, words in {
        "Infant": "71%",
        "Grade I": "62%",
        "iPhones": "53%",
        '"Murmur heard" is right': "27%82%",
    }.items():
        expect(page.get_by_role("row", name=row)).to_contain_text(words)
    expect(page.locator(".pcg-facts")).to_contain_text("90% (84% to 95%, n = 140)")

    button(page, "Back").click()
    settle(page)
    begin(page)
    upload(page, heart_file(tmp_path / "a.wav"))
    switch(page, "Clinician view")
    expect(page.get_by_role("row", name="position-forest")).to_contain_text("<i>**infarct**</i>Disagrees")
    expect(page.get_by_role("row", name="scalogram-cnn")).to_contain_text("does not match the SHA-256")
    expect(verdict(page)).to_have_text("No murmur heard")
