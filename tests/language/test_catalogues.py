import re
from string import Formatter

import pytest
from babel.messages.pofile import read_po

from pcgweb.language import language_codes, tr, use_language
from pcgweb.language.catalogue import FOLDER, STORED
from pcgweb.language.extraction import source_messages, update
from tests.language import bypasses

TRANSLATED = ("es", "fr", "hi", "id", "pt")


@pytest.fixture(scope="module")
def source():
    return source_messages()


@pytest.fixture(scope="module", params=language_codes()[1:])
def entries(request):
    with (FOLDER / f"{request.param}.po").open("rb") as file:
        return read_po(file, abort_invalid=True)


def forms(text):
    return (text,) if isinstance(text, str) else tuple(text)


def placeholders(text):
    return {(name, spec, conversion) for _, name, spec, conversion in Formatter().parse(text) if name}


def test_the_six_languages_are_offered():
    assert {"en", *TRANSLATED} <= set(language_codes())


def test_a_catalogue_holds_just_what_the_source_marks(entries, source):
    def held(catalogue):
        return {(each.context, each.id, STORED in each.auto_comments) for each in catalogue if each.id}

    assert held(entries) == held(source), "Run `make catalogues`."


def test_nothing_is_left_untranslated(entries):
    assert [each.id for each in entries if each.id and (each.fuzzy or not all(forms(each.string)))] == []
    sentences = (each for each in entries if len(re.findall(r"\b[a-z]{3,} ", forms(each.id)[0])) > 2)
    assert [each.id for each in sentences if forms(each.string)[0] in forms(each.id)] == []
    assert {len(each.string) for each in entries if each.pluralizable} == {entries.num_plurals}


def test_every_placeholder_is_kept(entries):
    changed = [
        (each.id, text)
        for each in entries
        for text in forms(each.string)
        if each.id and placeholders(text) != placeholders(forms(each.id)[-1])
    ]
    assert changed == []


def test_every_number_is_kept(entries):
    def numbers(text):
        """Whatever the language's decimal and group signs."""
        return set(re.findall(r"\d+", re.sub(r"\{.*?\}|(?<=\d)[.,\s](?=\d)", "", text)))

    changed = [
        each.id
        for each in entries
        if each.id and not numbers(forms(each.id)[-1]) <= numbers(forms(each.string)[-1])
    ]
    assert changed == []


def test_no_translation_brings_markdown_into_a_label(entries):
    def marks(texts):
        return set(re.findall(r"[*`\[\]<>$~]", "".join(forms(texts))))

    assert [each.id for each in entries if each.id and marks(each.string) - marks(each.id)] == []


@pytest.mark.parametrize("code", TRANSLATED)
def test_the_answers_and_the_steps_are_told_apart(code):
    texts = ("Murmur heard", "No murmur heard", "Could not tell")
    texts += ("See a clinician", "Record again", "No follow-up advised")
    with use_language(code):
        assert len({*texts, *map(tr, texts)}) == 2 * len(texts)


def test_a_new_language_starts_as_one_file_with_every_message(tmp_path, source):
    update(tmp_path / "sw.po", source)
    with (tmp_path / "sw.po").open("rb") as file:
        assert len(read_po(file)) == len(source)


def test_no_text_bypasses_the_catalogues():
    assert list(bypasses.bypasses()) == []


@pytest.mark.parametrize(
    ("reader", "bypassing", "marked"),
    [
        (bypasses.in_python, 'st.button("Go on")', 'st.button(tr("Go on"), key="go_on")'),
        (bypasses.in_python, 'tag("p", f"{n} beats")', 'tag("p", tr("{n} beats", n=n))'),
        (bypasses.in_python, 'WORDS = {1: "Too quiet."}', 'WORDS = {1: translatable("Too quiet.")}'),
        (bypasses.in_python, 'tr(f"Page {n}")', 'tr("Page {n}", n=n)'),
        (bypasses.in_script, 'say("Hold still.")', 'say(words("still")) // Hold still.'),
        (bypasses.in_markup, "<button>Play</button>", '<button data-text="play"></button>'),
        (bypasses.in_markup, '<a aria-label="Zoom in">+</a>', '<a data-label="zoomIn">+</a>'),
    ],
)
def test_a_bypass_is_noticed(reader, bypassing, marked):
    assert list(reader(bypassing))
    assert not list(reader(marked))
