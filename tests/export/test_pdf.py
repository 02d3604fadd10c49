import io
import unicodedata
from dataclasses import replace

import pytest
from pypdf import PdfReader

import pcgweb
from pcgweb.exam.record import Person
from pcgweb.export import fonts
from pcgweb.export.pdf import pdf_report
from pcgweb.presentation import wording
from pcgweb.presentation.advice import describe_step
from tests.exam.samples import mixed_exam, record_of, take, take_of, troubled_exam, with_pulse


def pages(record):
    return PdfReader(io.BytesIO(pdf_report(record)), strict=True).pages


def text_of(page):
    return " ".join(unicodedata.normalize("NFKC", page.extract_text()).split())


def first_page(**person):
    return text_of(pages(record_of(person=Person(**person)))[0])


def test_the_report_gives_the_answers_the_pictures_and_the_limits():
    record = mixed_exam()
    first, second = pages(record)
    text = text_of(first)
    rate = wording.describe_rate(record.exam.takes[0].analysis)
    for expected in (
        *("Zoë Example", "Age 7.5", "Dizziness; Fever", "Two lines.", rate, "Too quiet"),
        *(
            "Aortic No murmur heard",
            "Pulmonic Could not tell",
            "Tricuspid Not recorded",
            "Mitral Murmur heard",
        ),
        *(
            wording.SIMULATED,
            wording.EMERGENCY,
            describe_step(record.advice).partition(". ")[2],
            *wording.LIMITS,
        ),
    ):
        assert expected in text
    assert len(second.images) == 3
    assert text_of(second).count("Average of") == 2
    assert wording.SIMULATED in text_of(second)


def test_a_real_exam_is_not_called_simulated_and_typed_text_stays_text():
    notes = "{nb} **bold** <b>x</b> [a](b) ) Tj"
    text = first_page(notes=notes)
    assert notes in text
    assert "Simulated" not in text


@pytest.mark.parametrize("name", ["Nguyễn Thị Hồng", "Σοφία Иванова", "Zoe\u0308", "สมชาย"])
def test_names_appear_as_typed(name):
    assert fonts.font_warning(Person(name=name)) is None
    assert unicodedata.normalize("NFKC", name) in first_page(name=name)


def test_arabic_is_joined_and_runs_from_the_right():
    page = pages(record_of(person=Person(name="محمد")))[0]
    tables = b"".join(
        font["/ToUnicode"].get_data()
        for font in (f.get_object() for f in page["/Resources"]["/Font"].values())
    )
    # Its two letters meem take different shapes, and the last letter, dal, is drawn first.
    assert tables.count(b"<0645>") == 2
    assert tables.index(b"<062F>") < tables.index(b"<0645>")
    assert fonts.font_warning(Person(name="محمد")) is None


def test_chinese_comes_from_a_system_font():
    if fonts.coverage("王").missing:
        pytest.skip("needs a Chinese font, such as Debian's fonts-wqy-microhei")
    assert fonts.font_warning(Person(name="王小明")) is None
    assert "王小明" in first_page(name="王小明")


def test_what_no_font_has_is_said_and_marked(monkeypatch):
    monkeypatch.setattr(fonts, "_system_fonts", tuple)
    assert "cannot show 王 明," in fonts.font_warning(Person(name="Wang 王明"))
    text = first_page(name="Wang 王明")
    assert "Wang ??" in text
    assert "no installed font" in text


def test_the_fullest_exam_stays_on_two_pages():
    person = Person(name="W" * 200, age_years=130, symptoms=("Tired " * 100,) * 9, notes="W\n" * 1000)
    tiny = take_of(pcgweb.Recording([0.1], 4000, warnings=("The file ends early.",)))
    record = record_of(
        take("mitral", duration_s=40, irregularity=0.25), *[tiny] * 7, person=person, simulated=True
    )
    first, second = pages(record)
    assert "the rest is in the exam file" in text_of(first)
    assert "15 of 40 s shown" in text_of(second)
    assert len(pages(replace(record, exam=pcgweb.Exam.of([])))) == 1


def test_an_unread_file_and_a_repeated_sound_are_on_the_first_page():
    text = text_of(pages(troubled_exam())[0])
    assert "Mitral Not read <b>é" in text
    assert "could not be read. This file is a PDF, not a recording." in text
    assert "Pulmonic Not counted" in text
    assert "The same sound was given for the aortic and pulmonic positions." in text


def test_rows_that_do_not_fit_go_on_to_more_pages():
    unread = [pcgweb.Unread(f"file-{number}.pdf", None, "not_audio", "It is a PDF.") for number in range(40)]
    record = replace(mixed_exam(), exam=pcgweb.Exam.of(mixed_exam().exam.takes * 3, unread))
    texts = [text_of(page) for page in pages(record)]
    assert all(each.file in " ".join(texts) for each in unread)
    assert [f"Page {number} of {len(texts)}" in text for number, text in enumerate(texts, 1)] == [True] * 5


def test_the_next_step_stands_above_no_murmur_and_the_intervals_are_drawn():
    text = text_of(pages(record_of(with_pulse(mixed_exam().exam.takes[0], "irregular")))[0])
    expected = (
        "See a clinician",
        "Irregular rhythm; an ECG can tell why",
        "No murmur heard",
        "Time between beats",
    )
    places = [text.index(each) for each in expected]
    assert places == sorted(places)
    assert "breath" not in text.replace("breathlessness", "")
