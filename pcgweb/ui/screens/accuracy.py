"""How often the answer is right, and on whom that was measured. Every figure comes from a model's card."""

from collections.abc import Sequence

import streamlit as st

from pcgweb.presentation.wording import LIMITS
from pcgweb.runtime import Card, load_card
from pcgweb.screening.arrhythmia import MODEL_NAME as RHYTHM_MODEL
from pcgweb.settings import load_settings
from pcgweb.ui.components.layout import heading
from pcgweb.ui.components.markup import Html, bullets, card, facts, muted, show, table, tag
from pcgweb.ui.components.model_metrics import (
    Outcomes,
    measured_on,
    method_accuracy,
    method_cards,
    metric_words,
    percent,
)
from pcgweb.ui.state.page_state import PageState, go

_RATES = {"sensitivity": "Murmurs heard (sensitivity)", "specificity": "Normal hearts cleared (specificity)"}
_PREVALENCES = {"At home: 2% have a murmur": 0.02, "In a clinic: 20% have a murmur": 0.2}
_OUTCOMES = (
    "A murmur, and it is heard",
    "A murmur, but it is missed",
    "No murmur, and none is heard",
    "No murmur, but a false alarm",
    "Could not tell",
    '"Murmur heard" is right',
    '"No murmur heard" is right',
)
_GRADES = {"I": "Grade I, barely audible", "II": "Grade II, soft", "III": "Grade III or louder"}
_AGES = ("neonate", "infant", "child", "adolescent", "young adult", "adult")
_SOURCES = {
    "bmdhs": "BMD-HS, adults in hospital",
    "pascal-a": "PASCAL a, the public's iPhones",
    "pascal-b": "PASCAL b, a clinic",
    "yaseen": "Yaseen, teaching clips",
    **{f"cinc-{letter}": f"CinC 2016 {letter}, adults" for letter in "abde"},
}
_DISTORTIONS = {
    "none": "None",
    "noise_gate": "Noise gate",
    "gate_unseen": "Noise gate, never met",
    "spectral_gate": "Denoiser",
    "denoiser_unseen": "Denoiser, never met",
    "muffling": "Muffling",
    "muffling_unseen": "Muffling, never met",
    "white_hiss": "Hiss",
    "hiss_unseen": "Hiss, never met",
    "mains_hum": "Mains hum",
    "hum_unseen": "Mains hum, never met",
    "phone_250_hz": "A phone's filter",
    "phone_unseen": "A phone's filter, never met",
    "low_rate_codec": "Low bit rate",
    "codec_unseen": "Low bit rate, never met",
}
_ON_MURMURS = {
    "murmurs_heard": "Still heard",
    "murmurs_refused": "Could not tell",
    "murmurs_cleared": "Missed",
}
_ON_NORMAL_HEARTS = {"refused": "Could not tell", "false_murmurs": "False alarm"}
_OTHERS = (
    ("circor/all/auroc", "AUROC, murmur against the rest", ".3f"),
    ("circor/all/weighted_accuracy", "PhysioNet 2022 weighted accuracy", ".3f"),
    ("beats/circor/f1", "S1 and S2 found within 60 ms (F1)", ".3f"),
    ("not_a_heart/all/refused", "Sounds that are not a heart, refused", ".1%"),
)
_RHYTHM = {
    "laid/afdb/irregular/irregular": "Atrial fibrillation called irregular",
    "disturbed/afdb/irregular/irregular": "The same, with noise or a poor device",
    "laid/mitdb/extra_beats/extra_beats": "Frequent extra beats named",
    "laid/made/pauses/pauses": "Pauses named",
    "recorded/circor/sinus/by_person/irregular": "Children called irregular",
    "recorded/circor/sinus/rate_within_5_bpm": "Children's heart rate within 5 bpm",
    "recorded/cinc/sinus/rate_within_5_bpm": "Healthy adults' heart rate within 5 bpm",
}


def draw(page: PageState) -> None:
    heading("Accuracy")
    model, rhythm = (load_card(name, load_settings().models) for name in ("screening", RHYTHM_MODEL))
    sections = {
        "overall": _overall(model),
        "meaning": _meaning(model),
        "grade": _by_grade(model),
        "age": _by_age(model),
        "source": _by_source(model),
        "spoiled_murmurs": _distorted(
            model,
            "A murmur through a poor device",
            _ON_MURMURS,
            "Murmurs that were heard on clean sound, played through each fault. A device can erase a murmur, "
            'and the answer should then be "could not tell". "Never met" is a form of the fault that was '
            "kept out of training.",
        ),
        "spoiled_normal": _distorted(
            model,
            "A normal heart through a poor device",
            _ON_NORMAL_HEARTS,
            'The rest get "No murmur heard".',
        ),
        "rhythm": _rhythm(rhythm),
        "other": _others(model),
        "methods": _methods(),
        "limits": [tag("h2", "Limits"), bullets(LIMITS)],
        "credits": _credits(model, rhythm),
    }
    for name, parts in sections.items():
        if parts:
            with card(f"accuracy_{name}"):
                show(*parts)
    st.button("Back", key="back", icon=":material/arrow_back:", on_click=go, args=(page.came_from,))


def _overall(model: Card) -> list[Html]:
    return [
        tag("h2", "On patients that the model never saw"),
        facts(
            ((name, metric_words(model.figures.get(f"circor/all/{k}"))) for k, name in _RATES.items()),
            "facts big",
        ),
        muted(
            "Measured on whole exams from the CirCor data set: mostly children, screened in Brazil with a "
            'digital stethoscope. "Could not tell" counts as wrong. Brackets give the 95% interval and the '
            "number of people."
        ),
    ]


def _meaning(model: Card) -> list[Html]:
    columns = [
        (
            *(f"{n:.0f}" for n in (o.heard, o.missed, o.cleared, o.false_alarms, o.unanswered)),
            *(tag("strong", percent(share)) for share in (o.murmur_is_right, o.no_murmur_is_right)),
        )
        for prevalence in _PREVALENCES.values()
        if (o := Outcomes.of(model.figures, prevalence))
    ]
    rows = list(zip(_OUTCOMES, *columns, strict=True)) if columns else []
    note = "The rarer murmurs are among those tested, the more of the alarms are false."
    return _section("What a result means", ("Of 1,000 people", *_PREVALENCES), rows, note)


def _by_grade(model: Card) -> list[Html]:
    found = {name: model.figures.get(f"grade/{grade}/sensitivity") for grade, name in _GRADES.items()}
    rows = [(name, metric_words(figure)) for name, figure in found.items() if figure]
    return _section("By loudness of the murmur", ("Grade", _RATES["sensitivity"]), rows)


def _by_age(model: Card) -> list[Html]:
    order = {age: place for place, age in enumerate(_AGES)}
    groups = sorted(_groups(model, "age"), key=lambda age: order.get(age.lower(), len(order)))
    rows = [(group.capitalize(), *_rates(model, f"age/{group}")) for group in groups]
    return _section("By age group", ("Age group", *_RATES.values()), rows)


def _by_source(model: Card) -> list[Html]:
    rows = [
        (_SOURCES.get(name, name), *_rates(model, f"left_out/{name}")) for name in _groups(model, "left_out")
    ]
    note = (
        "Each source was left wholly out of training, so this is the best guide to a new microphone. For "
        "BMD-HS and CinC a, sensitivity is over patients with valve disease, not all of whom have an audible "
        "murmur. The rest is by recording, and many PASCAL b clips hold fewer than three beats."
    )
    return _section("On other devices", ("Source", *_RATES.values()), rows, note)


def _distorted(model: Card, title: str, columns: dict[str, str], note: str) -> list[Html]:
    found = {
        words: [model.figures.get(f"distortion/{name}/{column}") for column in columns]
        for name, words in _DISTORTIONS.items()
    }
    rows = [
        (words, *(f"{figure.value:.0%}" for figure in figures if figure))
        for words, figures in found.items()
        if all(figures)
    ]
    return _section(title, ("Fault", *columns.values()), rows, note)


def _rhythm(model: Card) -> list[Html]:
    rows = [(name, metric_words(model.figures[k])) for k, name in _RHYTHM.items() if k in model.figures]
    note = (
        "No public set has heart sounds with a labelled rhythm. The first four rows are from real beats laid "
        "at the times of 40 seconds of ECG. It has not been tried on patients with an ECG beside it."
    )
    return _section("Rhythm and heart rate", ("Measure", "Result"), rows, note)


def _others(model: Card) -> list[Html]:
    rows = [(name, metric_words(model.figures[k], form)) for k, name, form in _OTHERS if k in model.figures]
    return _section("Other measures", ("Measure", "Result"), rows)


def _methods() -> list[Html]:
    cards = method_cards()
    rows = [(name, ", ".join(method.classes), method_accuracy(method)) for name, method in cards.items()]
    note = "These appear in the clinician view, and never change the answer."
    return [
        *_section("The published methods", ("Method", "Classes", "Measured"), rows, note),
        measured_on(cards),
    ]


def _credits(*models: Card) -> list[Html]:
    rows = list(dict.fromkeys((each.name, each.authors, each.terms) for m in models for each in m.sources))
    return _section("Whose recordings and labels it learned from", ("Data set", "Authors", "Terms"), rows)


def _groups(model: Card, kind: str) -> list[str]:
    paths = (key.split("/") for key in model.figures)
    return list(dict.fromkeys(path[1] for path in paths if path[0] == kind and path[-1] in _RATES))


def _rates(model: Card, prefix: str) -> list[Html]:
    return [metric_words(model.figures.get(f"{prefix}/{rate}")) for rate in _RATES]


def _section(
    title: str, columns: tuple[str, ...], rows: Sequence[Sequence[str]], note: str = ""
) -> list[Html]:
    return [tag("h2", title), *([muted(note)] if note else []), table(title, columns, rows)] if rows else []
