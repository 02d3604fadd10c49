"""A published method's probabilities, as bars. A second stage's never appear without its score."""

from collections.abc import Mapping

from pcgweb.language import (
    tr,
)
from pcgweb.methods.lesions import LESION_NAMES
from pcgweb.methods.prediction import Prediction, class_name, describe_score
from pcgweb.presentation.risk import percent
from pcgweb.screening.findings import Verdict
from pcgweb.ui.components.markup import Html, muted, tag


def probability_bars(answer: Prediction, verdict: Verdict) -> Html:
    """The page lists lesions only for a recording in which a murmur was heard."""
    if not answer.second_stage or verdict is not Verdict.MURMUR:
        return _bars(answer.probabilities)
    lesions = {code.lower(): tr(name) for code, name in LESION_NAMES.items()}
    named = {lesions.get(name.lower(), name): share for name, share in answer.second_stage.items()}
    return tag(
        "div",
        _bars(answer.probabilities),
        tag(
            "details",
            tag("summary", tr("Second stage: five classes"), style="cursor: pointer; padding-block: 0.3rem"),
            muted(describe_score(answer.second_stage_score)),
            _bars(named),
        ),
    )


def _bars(probabilities: Mapping[str, float]) -> Html:
    ranked = sorted(probabilities.items(), key=lambda pair: -pair[1])
    bars = (
        tag("li", tag("bdi", class_name(name)), tag("span", percent(share)), style=f"--share: {share:.0%}")
        for name, share in ranked
    )
    return tag("ul", *bars, style_class="bars")
