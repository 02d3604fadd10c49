import threading
from datetime import UTC, date, datetime
from string import Formatter

import pytest

import pcgweb
from pcgweb.age import describe_age, parse_age
from pcgweb.language import (
    current_language,
    format_day,
    format_list,
    format_moment,
    format_number,
    from_english,
    language_codes,
    negotiate,
    tr,
    use_language,
)
from pcgweb.language.catalogue import catalogue

every_translation = pytest.mark.parametrize("code", language_codes()[1:])


@pytest.mark.parametrize(
    ("header", "code"),
    [
        ("hi-IN,hi;q=0.9,en;q=0.8", "hi"),
        ("de-DE,de;q=0.9,fr;q=0.7,en;q=0.5", "fr"),
        ("en;q=0.2, ES-419", "es"),
        ("pt;q=0, de", "en"),
        ("fr;q=much, id", "id"),
        ("*", "en"),
        (None, "en"),
    ],
)
def test_the_browsers_wishes_are_followed(header, code):
    assert negotiate(header) == code


def test_a_language_holds_in_its_own_thread_and_block_alone():
    elsewhere = []
    with use_language("fr"):
        other = threading.Thread(target=lambda: elsewhere.append(current_language()))
        other.start()
        other.join()
        assert current_language() == "fr"
    assert (elsewhere, current_language()) == (["en"], "en")


def test_numbers_lists_and_dates_are_written_as_the_language_does():
    with use_language("es"):
        assert format_list(["a", "b", "c"]) == "a, b y c"
        assert format_moment(datetime(2026, 3, 1, 9, 5, tzinfo=UTC)) == "1 de marzo de 2026, 09:05 UTC"
        assert format_day(date(2026, 3, 1)) == "1 mar 2026"
    with use_language("hi"):
        assert format_number(1234567, ",") == "12,34,567"
    with use_language("fr"):
        assert format_number(7.24, ".1f") == "7,2"
        assert format_number(0.25, ".0%").split() == ["25", "%"]
        assert (describe_age(2), describe_age(1 / 365.25)) == ("2 ans", "1 jour")


@every_translation
@pytest.mark.parametrize("years", [10 / 365.25, 1 / 12, 0.5, 1.5, 7.5, 42])
def test_an_age_is_read_back_as_the_page_writes_it(code, years):
    with use_language(code):
        assert parse_age(describe_age(years)) == round(years, 4)


def test_an_age_may_be_typed_in_devanagari():
    assert [parse_age(text) for text in ("४२", "६ महीने", "2 साल 6 महीने")] == [42, 0.5, 2.5]


@every_translation
def test_every_stored_sentence_is_known_again(code):
    samples = {"position": "mitral", "positions": "aortic and mitral", "reason": "The recording is silent."}
    unknown = []
    for template in catalogue(code).stored:
        fields = {name: spec for _, name, spec, _ in Formatter().parse(template) if name}
        stored = template.format(
            **{name: 12 if spec else samples.get(name, "x7") for name, spec in fields.items()}
        )
        with use_language(code):
            if from_english(stored) == stored and tr(template) != template:
                unknown.append(stored)
    assert unknown == []


@every_translation
def test_an_error_stays_english_for_programs_and_is_translated_for_people(code):
    with use_language(code):
        with pytest.raises(pcgweb.PcgError) as caught:
            pcgweb.load(b"%PDF-1.7")
        shown = from_english(caught.value.message)
    with pytest.raises(pcgweb.PcgError) as in_english:
        pcgweb.load(b"%PDF-1.7")
    assert caught.value.to_dict() == in_english.value.to_dict()
    assert shown != caught.value.message


@pytest.mark.parametrize("name", ["{size}.pcg", "Fever", "a. b {0} \\1.pcg"])
def test_a_persons_text_passes_through_as_it_is(name):
    with use_language("es"):
        assert name in tr("{file} could not be read.", file=name)
        assert name in (shown := from_english(f"{name} has arrived, and is open."))
    assert "has arrived" not in shown
