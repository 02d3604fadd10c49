import re

import pytest

from pcgweb.language import language_codes, tr, use_language

COMMANDS = {
    "analyze": (
        "analyze",
        "murmur.wav",
        "cut.wav",
        "silent.wav",
        "report.pdf",
        "--methods",
        "feature-forest",
    ),
    "exam": ("exam", "--aortic", "normal.wav", "--mitral", "murmur.wav", "--tricuspid", "report.pdf"),
    "batch": ("batch", "people.csv", "--jobs", "1"),
}
# Of files, methods and data sets, and codes.
NAMES = re.compile(r"\w+\.(wav|pdf)|feature-forest|not_audio|mvp|BMD-HS|PDF|WAV|FLAC|M4A|MP3")


@pytest.fixture(autouse=True)
def manifest(recordings, tmp_path):
    (tmp_path / "people.csv").write_text("subject,position,file\n1,mitral,murmur.wav\n2,aortic,report.pdf\n")


@pytest.mark.parametrize("command", COMMANDS)
def test_the_results_follow_the_language_and_the_json_does_not(cli, command):
    in_hindi = cli(*COMMANDS[command], "--language", "hi")
    assert re.findall(r"[A-Za-z]{3,}", NAMES.sub("", in_hindi.out + in_hindi.err)) == []
    assert cli(*COMMANDS[command], "--json", "--language", "hi").out == cli(*COMMANDS[command], "--json").out


@pytest.mark.parametrize("code", language_codes())
def test_each_language_leads_with_the_next_step(cli, code):
    with use_language(code):
        step = tr("See a clinician")
    assert step in cli("exam", "--mitral", "murmur.wav", "--language", code).out.splitlines()[0]


def test_an_unknown_language_is_refused_with_those_on_offer(cli):
    refused = cli("analyze", "normal.wav", "--language", "de")
    assert refused.code == 2
    assert "en, es, fr, hi, id, pt" in refused.err
