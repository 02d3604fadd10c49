"""A recording's segments for annotation tools."""

from pcgweb.analysis import Analysis
from pcgweb.presentation.wording import STATE_NAMES
from pcgweb.recording import State

_CIRCOR_CODES = {State.S1: 1, State.SYSTOLE: 2, State.S2: 3, State.DIASTOLE: 4}
_NOT_ANNOTATED = 0


def circor_tsv(analysis: Analysis) -> str:
    """Start, end and state, covering the whole recording as CirCor's files do."""
    rows, at_s = [], 0.0
    for segment in analysis.segments:
        start_s, end_s = max(segment.start_s, at_s), min(segment.end_s, analysis.duration_s)
        rows += [(at_s, start_s, _NOT_ANNOTATED), (start_s, end_s, _CIRCOR_CODES[segment.state])]
        at_s = max(at_s, end_s)
    rows.append((at_s, analysis.duration_s, _NOT_ANNOTATED))
    return "".join(_line(*row) for row in rows if row[1] - row[0] > 1e-6)


def audacity_labels(analysis: Analysis) -> str:
    """A label track of the states, the murmur and the noisy stretches."""
    rows = [(segment.start_s, segment.end_s, STATE_NAMES[segment.state]) for segment in analysis.segments]
    rows += [(stretch.start_s, stretch.end_s, "Noise") for stretch in analysis.quality.noisy]
    if analysis.murmur:
        rows += [(stretch.start_s, stretch.end_s, "Murmur") for stretch in analysis.murmur.stretches]
    return "".join(_line(*row) for row in sorted(rows))


def _line(start_s: float, end_s: float, label: str | int) -> str:
    return f"{start_s:.6f}\t{end_s:.6f}\t{label}\n"
