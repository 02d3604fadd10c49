"""How often the answer is right, and on whom that was measured. Every figure comes from a model's card."""

from collections.abc import Sequence

import streamlit as st

from pcgweb.language import (
    format_number,
    tr,
    translatable,
)
from pcgweb.methods.prediction import class_name
from pcgweb.presentation.risk import percent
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
)
from pcgweb.ui.state.page_state import PageState, go

_RATES = {
    "sensitivity": translatable("Murmurs heard (sensitivity)"),
    "specificity": translatable("Normal hearts cleared (specificity)"),
}
_PREVALENCES = {
    translatable("At home: 2% have a murmur"): 0.02,
    translatable("In a clinic: 20% have a murmur"): 0.2,
}
_OUTCOMES = (
    translatable("A murmur, and it is heard"),
    translatable("A murmur, but it is missed"),
    translatable("No murmur, and none is heard"),
    translatable("No murmur, but a false alarm"),
    translatable("Could not tell"),
    translatable('"Murmur heard" is right'),
    translatable('"No murmur heard" is right'),
)
_GRADES = {
    "I": translatable("Grade I, barely audible"),
    "II": translatable("Grade II, soft"),
    "III": translatable("Grade III or louder"),
}
_AGES = {
    "neonate": translatable("Neonate", context="age group"),
    "infant": translatable("Infant", context="age group"),
    "child": translatable("Child", context="age group"),
    "adolescent": translatable("Adolescent", context="age group"),
    "young adult": translatable("Young adult", context="age group"),
    "adult": translatable("Adult", context="age group"),
}
_SOURCES = {
    "bmdhs": translatable("BMD-HS, adults in hospital"),
    "pascal-a": translatable("PASCAL a, the public's iPhones"),
    "pascal-b": translatable("PASCAL b, a clinic"),
    "yaseen": translatable("Yaseen, teaching clips"),
}
_DISTORTIONS = {
    "none": translatable("No fault"),
    "noise_gate": translatable("Noise gate"),
    "gate_unseen": translatable("Noise gate, never met"),
    "spectral_gate": translatable("Denoiser"),
    "denoiser_unseen": translatable("Denoiser, never met"),
    "muffling": translatable("Muffling"),
    "muffling_unseen": translatable("Muffling, never met"),
    "white_hiss": translatable("Hiss"),
    "hiss_unseen": translatable("Hiss, never met"),
    "mains_hum": translatable("Mains hum"),
    "hum_unseen": translatable("Mains hum, never met"),
    "phone_250_hz": translatable("A phone's filter"),
    "phone_unseen": translatable("A phone's filter, never met"),
    "low_rate_codec": translatable("Low bit rate"),
    "codec_unseen": translatable("Low bit rate, never met"),
}
_ON_MURMURS = {
    "murmurs_heard": translatable("Still heard"),
    "murmurs_refused": translatable("Could not tell"),
    "murmurs_cleared": translatable("Missed"),
}
_ON_NORMAL_HEARTS = {"refused": translatable("Could not tell"), "false_murmurs": translatable("False alarm")}
_OTHERS = (
    ("circor/all/auroc", translatable("AUROC, murmur against the rest"), ".3f"),
    ("circor/all/weighted_accuracy", translatable("PhysioNet 2022 weighted accuracy"), ".3f"),
    ("beats/circor/f1", translatable("S1 and S2 found within 60 ms (F1)"), ".3f"),
    ("not_a_heart/all/refused", translatable("Sounds that are not a heart, refused"), ".1%"),
)
_RHYTHM = {
    "laid/afdb/irregular/irregular": translatable("Atrial fibrillation called irregular"),
    "disturbed/afdb/irregular/irregular": translatable("The same, with noise or a poor device"),
    "laid/mitdb/extra_beats/extra_beats": translatable("Frequent extra beats named"),
    "laid/made/pauses/pauses": translatable("Pauses named"),
    "recorded/circor/sinus/by_person/irregular": translatable("Children called irregular"),
    "recorded/circor/sinus/rate_within_5_bpm": translatable("Children's heart rate within 5 bpm"),
    "recorded/cinc/sinus/rate_within_5_bpm": translatable("Healthy adults' heart rate within 5 bpm"),
}

# What the shipped cards say of their data sets' terms.
_TERMS = (
    translatable("CC BY 4.0, not checked at the source"),
    translatable("CC0 on the Kaggle copy"),
    translatable("None stated"),
    translatable("None stated; citation asked"),
    translatable("ODC-By 1.0, as reported by others"),
)


def draw(page: PageState) -> None:
    heading(tr("Accuracy"))
    model, rhythm = (load_card(name, load_settings().models) for name in ("screening", RHYTHM_MODEL))
    sections = {
        "overall": _overall(model),
        "meaning": _meaning(model),
        "grade": _by_grade(model),
        "age": _by_age(model),
        "source": _by_source(model),
        "spoiled_murmurs": _distorted(
            model,
            tr("A murmur through a poor device"),
            _ON_MURMURS,
            tr(
                "Murmurs that were heard on clean sound, played through each fault. A device can erase a "
                "murmur, "
                'and the answer should then be "could not tell". "Never met" is a form of the fault that was '
                "kept out of training."
            ),
        ),
        "spoiled_normal": _distorted(
            model,
            tr("A normal heart through a poor device"),
            _ON_NORMAL_HEARTS,
            tr('The rest get "No murmur heard".'),
        ),
        "rhythm": _rhythm(rhythm),
        "other": _others(model),
        "methods": _methods(),
        "limits": [tag("h2", tr("Limits")), bullets(map(tr, LIMITS))],
        "credits": _credits(model, rhythm),
    }
    for name, parts in sections.items():
        if parts:
            with card(f"accuracy_{name}"):
                show(*parts)
    st.button(tr("Back"), key="back", icon=":material/arrow_back:", on_click=go, args=(page.came_from,))


def _overall(model: Card) -> list[Html]:
    return [
        tag("h2", tr("On patients that the model never saw")),
        facts(
            ((tr(name), metric_words(model.figures.get(f"circor/all/{k}"))) for k, name in _RATES.items()),
            "facts big",
        ),
        muted(
            tr(
                "Measured on whole exams from the CirCor data set: mostly children, screened in Brazil with "
                'a digital stethoscope. "Could not tell" counts as wrong. Brackets give the 95% interval and '
                "the number of people."
            )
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
    rows = list(zip(map(tr, _OUTCOMES), *columns, strict=True)) if columns else []
    note = tr("The rarer murmurs are among those tested, the more of the alarms are false.")
    return _section(tr("What a result means"), (tr("Of 1,000 people"), *map(tr, _PREVALENCES)), rows, note)


def _by_grade(model: Card) -> list[Html]:
    found = {name: model.figures.get(f"grade/{grade}/sensitivity") for grade, name in _GRADES.items()}
    rows = [(tr(name), metric_words(figure)) for name, figure in found.items() if figure]
    return _section(tr("By loudness of the murmur"), (tr("Grade"), tr(_RATES["sensitivity"])), rows)


def _by_age(model: Card) -> list[Html]:
    order = {age: place for place, age in enumerate(_AGES)}
    groups = sorted(_groups(model, "age"), key=lambda age: order.get(age.lower(), len(order)))
    rows = [(_age_name(group), *_rates(model, f"age/{group}")) for group in groups]
    return _section(tr("By age group"), (tr("Age group"), *map(tr, _RATES.values())), rows)


def _age_name(group: str) -> str:
    return tr(_AGES[group.lower()], context="age group") if group.lower() in _AGES else group.capitalize()


def _source_name(name: str) -> str:
    if name.startswith("cinc-"):
        return tr("CinC 2016 {letter}, adults", letter=name.removeprefix("cinc-"))
    return tr(_SOURCES[name]) if name in _SOURCES else name


def _by_source(model: Card) -> list[Html]:
    rows = [(_source_name(name), *_rates(model, f"left_out/{name}")) for name in _groups(model, "left_out")]
    note = tr(
        "Each source was left wholly out of training, so this is the best guide to a new microphone. For "
        "BMD-HS and CinC a, sensitivity is over patients with valve disease, not all of whom have an audible "
        "murmur. The rest is by recording, and many PASCAL b clips hold fewer than three beats."
    )
    return _section(tr("On other devices"), (tr("Source"), *map(tr, _RATES.values())), rows, note)


def _distorted(model: Card, title: str, columns: dict[str, str], note: str) -> list[Html]:
    found = {
        words: [model.figures.get(f"distortion/{name}/{column}") for column in columns]
        for name, words in _DISTORTIONS.items()
    }
    rows = [
        (tr(words), *(format_number(figure.value, ".0%") for figure in figures if figure))
        for words, figures in found.items()
        if all(figures)
    ]
    return _section(title, (tr("Fault"), *map(tr, columns.values())), rows, note)


def _rhythm(model: Card) -> list[Html]:
    rows = [(tr(name), metric_words(model.figures[k])) for k, name in _RHYTHM.items() if k in model.figures]
    note = tr(
        "No public set has heart sounds with a labelled rhythm. The first four rows are from real beats laid "
        "at the times of 40 seconds of ECG. It has not been tried on patients with an ECG beside it."
    )
    return _section(tr("Rhythm and heart rate"), (tr("Measure"), tr("Result")), rows, note)


def _others(model: Card) -> list[Html]:
    rows = [
        (tr(name), metric_words(model.figures[k], form)) for k, name, form in _OTHERS if k in model.figures
    ]
    return _section(tr("Other measures"), (tr("Measure"), tr("Result")), rows)


def _methods() -> list[Html]:
    cards = method_cards()
    rows = [
        (name, ", ".join(map(class_name, method.classes)), method_accuracy(method))
        for name, method in cards.items()
    ]
    note = tr("These appear in the clinician view, and never change the answer.")
    return [
        *_section(tr("The published methods"), (tr("Method"), tr("Classes"), tr("Measured")), rows, note),
        measured_on(cards),
    ]


def _credits(*models: Card) -> list[Html]:
    rows = list(
        dict.fromkeys(
            (each.name, each.authors, tr(each.terms) if each.terms in _TERMS else each.terms)
            for m in models
            for each in m.sources
        )
    )
    return _section(
        tr("Whose recordings and labels it learned from"), (tr("Data set"), tr("Authors"), tr("Terms")), rows
    )


def _groups(model: Card, kind: str) -> list[str]:
    paths = (key.split("/") for key in model.figures)
    return list(dict.fromkeys(path[1] for path in paths if path[0] == kind and path[-1] in _RATES))


def _rates(model: Card, prefix: str) -> list[Html]:
    return [metric_words(model.figures.get(f"{prefix}/{rate}")) for rate in _RATES]


def _section(
    title: str, columns: tuple[str, ...], rows: Sequence[Sequence[str]], note: str = ""
) -> list[Html]:
    return [tag("h2", title), *([muted(note)] if note else []), table(title, columns, rows)] if rows else []
