import io
import re

import pytest
from pypdf import PdfReader

from pcgweb.export.pdf import pdf_report
from pcgweb.export.sheet import Sheet
from pcgweb.language import language_codes, tr, use_language
from pcgweb.presentation import wording
from tests.exam.samples import mixed_exam


def read(language):
    report = PdfReader(io.BytesIO(pdf_report(mixed_exam(), language=language)), strict=True)
    return report, " ".join(" ".join(page.extract_text() for page in report.pages).split())


@pytest.mark.parametrize("code", sorted(set(language_codes()) - {"en", "hi"}))
def test_a_report_in_another_language_is_whole_and_says_how_it_was_translated(code):
    report, text = read(code)
    assert (len(report.pages), report.root_object["/Lang"]) == (2, code)
    with use_language(code):
        for sentence in ("See a clinician", "Dizziness", wording.EMERGENCY, wording.MODEL_TRANSLATED):
            assert " ".join(tr(sentence).split()) in text
    assert "Zoë Example" in text
    assert "…" not in text


def test_no_english_is_left_in_a_hindi_report():
    text = re.sub(r"\b[0-9a-f]{12}\b", "", read("hi")[1])
    assert set(re.findall(r"[A-Za-z]{3,}", text)) <= {"Example", "Two", "lines", "pcgweb", "UTC", "ECG"}


@pytest.mark.parametrize("set_text", [Sheet.label, Sheet.paragraph])
def test_devanagari_is_shaped(set_text, tmp_path):
    """The three characters of this conjunct are one glyph, but only after shaping."""
    sheet = Sheet("क्ष", tmp_path)
    sheet.add_page()
    sheet.set_compression(False)
    set_text(sheet, 20, 20, *[100] * (set_text is Sheet.paragraph), "क्ष", 10)
    shown = re.findall(rb"\(((?:\\.|[^\\)])*)\) ?Tj", bytes(sheet.pages[1].contents), re.DOTALL)
    assert len(re.sub(rb"\\(.)", rb"\1", b"".join(shown), flags=re.DOTALL)) == 2
