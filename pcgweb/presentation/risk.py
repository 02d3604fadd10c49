"""Each position's answer, chance of a murmur and signal quality, alike on the page and in the PDF."""

from collections.abc import Mapping
from dataclasses import dataclass

from pcgweb.analysis import Analysis
from pcgweb.exam.exam import Exam
from pcgweb.exam.rule import combine
from pcgweb.language import format_number, tr, translatable
from pcgweb.recording import Position
from pcgweb.runtime import ModelsDir, load_card
from pcgweb.screening.findings import Verdict

MEANING = translatable(
    "Each bar is the chance that a clinician would hear a murmur there, not the chance of heart disease. "
    "It was calibrated on children, with a digital stethoscope. From the mark up, a murmur is reported."
)

_LIKELY_FROM = 0.5


@dataclass(frozen=True)
class Risk:
    """The chance of a murmur in one recording. "Could not tell" has no Risk.

    `threshold` is None if it is not known, as for an exam that another model analysed.
    """

    probability: float
    threshold: float | None
    noisy: bool


def position_verdicts(exam: Exam) -> dict[Position, Verdict]:
    """The answer at each position that was tried, over all that was given for it."""
    given = [(take.analysis.position, take.analysis.verdict) for take in exam.takes]
    given += [(unread.position, Verdict.INCONCLUSIVE) for unread in exam.unread]
    # A sound that was given for another position clears nothing here.
    copies = [(position, Verdict.NO_MURMUR) for position in exam.summary.repeated]
    given = [(each[0], Verdict.INCONCLUSIVE) if each in copies else each for each in given]
    return {
        position: combine(here)
        for position in Position
        if (here := [each for each in given if each[0] is position])
    }


def position_risks(exam: Exam, threshold: float | None) -> dict[Position, Risk]:
    """For each position with an answer, from the recording behind it that is likeliest to hold a murmur."""
    risks = {}
    for position, verdict in position_verdicts(exam).items():
        here = (take.analysis for take in exam.takes if take.analysis.position is position)
        found = filter(
            None, (risk_of(analysis, threshold) for analysis in here if analysis.verdict is verdict)
        )
        if highest := max(found, key=lambda risk: risk.probability, default=None):
            risks[position] = highest
    return risks


def risk_of(analysis: Analysis, threshold: float | None) -> Risk | None:
    probability, verdict = analysis.murmur_probability, analysis.verdict
    if probability is None or verdict is Verdict.INCONCLUSIVE:
        return None
    fits = threshold is not None and (probability >= threshold) == (verdict is Verdict.MURMUR)
    return Risk(probability, threshold if fits else None, bool(analysis.quality.noisy))


def threshold_of(model_hashes: Mapping[str, str] | None, models: ModelsDir) -> float | None:
    """That of the screening model in use. For stored results, only if their model is at hand."""
    cards = (load_card("screening", folder) for folder in (models, None))
    known = (card for card in cards if model_hashes is None or card.sha256 == model_hashes.get("screening"))
    return next((card.threshold for card in known), None)


def percent(share: float) -> str:
    """Never 0% or 100%, which no model can know."""
    if share < 0.005:
        return tr("under {share:.0%}", share=0.01)
    return tr("over {share:.0%}", share=0.99) if share >= 0.995 else format_number(share, ".0%")


def short_percent(share: float) -> str:
    """As `percent`, where there is little room."""
    shown = format_number(min(max(share, 0.01), 0.99), ".0%")
    return f"<{shown}" if share < 0.005 else f">{shown}" if share >= 0.995 else shown


def describe_chance(probability: float) -> str:
    return tr("Chance of a murmur: {chance}.", chance=percent(probability))


def describe_level(risk: Risk) -> str | None:
    """The chance against the threshold, in plain words."""
    if risk.threshold is None:
        return None
    if risk.probability < risk.threshold:
        return tr("Low: under the threshold of {threshold:.0%}.", threshold=risk.threshold)
    if risk.probability < _LIKELY_FROM:
        return tr("Raised: it reaches the threshold of {threshold:.0%}.", threshold=risk.threshold)
    return tr("High: over the threshold of {threshold:.0%}.", threshold=risk.threshold)


def describe_signal(risk: Risk) -> str:
    return tr("Some noise") if risk.noisy else tr("Good signal")
