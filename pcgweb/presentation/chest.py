"""The chest seen from the front, as SVG plain enough for a browser and for fpdf2."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace
from html import escape

from pcgweb.language import tr
from pcgweb.presentation.risk import Risk, describe_signal, short_percent
from pcgweb.presentation.wording import position_name
from pcgweb.recording import Position
from pcgweb.screening.findings import Verdict

WIDTH, HEIGHT = 360, 320

# The person faces the viewer, so their right is on the left of the drawing.
SPOTS = {
    Position.AORTIC: (155, 141),
    Position.PULMONIC: (205, 141),
    Position.TRICUSPID: (203, 196),
    Position.MITRAL: (246, 222),
}
# Orange against blue stays apart in every common colour blindness, and each verdict has its own sign too.
VERDICT_COLOURS = {Verdict.MURMUR: "#b4460a", Verdict.NO_MURMUR: "#14689e", Verdict.INCONCLUSIVE: "#5d6670"}

_INK, _MUTED, _ACCENT, _SKIN, _EDGE, _BONE = "#14262b", "#52656b", "#0b6b6b", "#edf4f4", "#a9c2c4", "#d3e2e3"
_TAGS = {
    Position.AORTIC: (80, 141),
    Position.PULMONIC: (280, 141),
    Position.TRICUSPID: (126, 259),
    Position.MITRAL: (250, 259),
}
_TRICUSPID_POINTER = "M 203 196 L 162 246"
_SIGNS = {
    Verdict.MURMUR: "m 0 -7 l 0 8 m 0 5.5 l 0 0.5",
    Verdict.NO_MURMUR: "m -6 0.5 l 4 4 l 8 -9",
    Verdict.INCONCLUSIVE: "m -4 -3.5 c 0 -5.5 8 -5.5 8 0 c 0 3 -4 2.5 -4 5.5 m 0 4.5 l 0 0.5",
}
# No label is wider than this, or it would run into its neighbour.
LABEL_WIDTH = 114
_BAR_WIDTH = 58
_DASH = "m -6 0 l 12 0"
_BODY = (
    "M 149 14 C 150 34 150 48 144 56 C 130 70 96 76 70 84 C 40 93 28 116 25 150 C 22 196 16 250 12 306 "
    "L 56 306 C 62 268 68 226 74 188 C 80 230 90 266 92 306 L 268 306 C 270 266 280 230 286 188 "
    "C 292 226 298 268 304 306 L 348 306 C 344 250 338 196 335 150 C 332 116 320 93 290 84 "
    "C 264 76 230 70 216 56 C 210 48 210 34 211 14 C 194 30 166 30 149 14 Z"
)
# Where each meets the breastbone, and how far out it reaches. The spots lie in the gaps between them.
_RIBS = ((107, 48), (126, 68), (151, 80), (177, 86), (201, 86), (222, 82))
_HEART = (
    "M 168 150 C 186 134 214 142 228 164 C 244 186 258 212 250 228 "
    "C 238 242 196 232 172 216 C 152 200 154 166 168 150 Z"
)
_BREASTBONE = (
    "M 168 95 C 175 100 185 100 192 95 L 195 108 L 189 128 L 190 204 "
    "L 180 228 L 170 204 L 171 128 L 165 108 Z"
)


@dataclass(frozen=True)
class Label:
    """Words centred on `x`, with their baseline at `y`."""

    x: float
    y: float
    text: str
    size: float
    bold: bool
    colour: str


def chest_svg(
    verdicts: Mapping[Position, Verdict] | None = None,
    *,
    current: Position | None = None,
    text: bool = True,
    ticks: bool = True,
    mirrored: bool = False,
    risks: Mapping[Position, Risk] | None = None,
) -> str:
    """The chest with each position's verdict, or with the `current` position marked as the one to find.

    Without `ticks`, "No murmur heard" is a grey dash: for an exam that is no all-clear. `mirrored`, it is
    the chest as its owner sees it in a mirror. With `risks`, each answer has its chance and signal below it.
    """
    anatomy = [
        _path(_BODY, fill=_SKIN, stroke=_EDGE, width=1.5),
        _path(_HEART, fill="#f3dfdc"),
        *_bones(),
        _path(_TRICUSPID_POINTER, stroke=_MUTED, width=1),
    ]
    parts = [f'<g transform="matrix(-1 0 0 1 {WIDTH} 0)">', *anatomy, "</g>"] if mirrored else anatomy
    for position, (x, y) in SPOTS.items():
        place = (WIDTH - x if mirrored else x, y)
        parts.append(_spot(place, (verdicts or {}).get(position), position is current, ticks))
    for position, risk in (risks or {}).items():
        x, y = _TAGS[position]
        colour = verdict_colour((verdicts or {})[position], ticks=ticks)
        parts.append(_bar(WIDTH - x + 30 if mirrored else x, y + 24, risk, colour))
    if text:
        parts += map(
            _text, chest_labels(verdicts, current=current, ticks=ticks, mirrored=mirrored, risks=risks)
        )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" '
        f'width="{WIDTH}" height="{HEIGHT}">{"".join(parts)}</svg>'
    )


def verdict_colour(verdict: Verdict, *, ticks: bool = True) -> str:
    return VERDICT_COLOURS[verdict if ticks or verdict is Verdict.MURMUR else Verdict.INCONCLUSIVE]


def chest_labels(
    verdicts: Mapping[Position, Verdict] | None = None,
    *,
    current: Position | None = None,
    ticks: bool = True,
    mirrored: bool = False,
    risks: Mapping[Position, Risk] | None = None,
) -> list[Label]:
    sides = {66: tr("Person's right"), 294: tr("Person's left")}
    if mirrored:
        sides = {66: tr("Your right"), 294: tr("Your left")}
    labels = [Label(x, 44, side, 15, False, _MUTED) for x, side in sides.items()]
    for position, (x, y) in _TAGS.items():
        name = position_name(position)
        if verdicts is None:
            marked = position is current
            labels.append(Label(x, y + 5, name, 17 if marked else 14, marked, _ACCENT if marked else _MUTED))
            continue
        verdict = verdicts.get(position)
        words, colour = (
            (verdict.words, verdict_colour(verdict, ticks=ticks)) if verdict else (tr("Not recorded"), _MUTED)
        )
        labels += [Label(x, y - 2, name, 14, True, _INK), Label(x, y + 13, words, 12.5, False, colour)]
        if risk := (risks or {}).get(position):
            labels.append(Label(x + 33, y + 28, short_percent(risk.probability), 12, True, _INK))
            labels.append(Label(x, y + 42, describe_signal(risk), 11.5, False, _MUTED))
    return [replace(label, x=WIDTH - label.x) for label in labels] if mirrored else labels


def _bones() -> list[str]:
    parts = []
    for side in (-1, 1):
        for rib, (y, reach) in enumerate(_RIBS):
            xs = [180 + side * offset for offset in (14, reach * 0.45, reach * 0.8, reach)]
            ys = [y, y + 4 + 2 * rib, y + 4 + 3 * rib, y - 4 + 2 * rib]
            start, *rest = (f"{across:.0f} {down}" for across, down in zip(xs, ys, strict=True))
            curve = f"M {start} C {' '.join(rest)}"
            parts.append(_path(curve, stroke=_BONE, width=5))
        xs = [180 + side * offset for offset in (16, 40, 64, 100)]
        parts.append(_path(f"M {xs[0]} 92 C {xs[1]} 84 {xs[2]} 96 {xs[3]} 93", stroke=_EDGE, width=5))
    return [*parts, _path(_BREASTBONE, fill=_BONE, stroke=_EDGE, width=1)]


def _spot(place: tuple[int, int], verdict: Verdict | None, current: bool, ticks: bool) -> str:
    x, y = place

    def circle(radius: float, fill: str, stroke: str, width: float = 2) -> str:
        return (
            f'<circle cx="{x}" cy="{y}" r="{radius}" fill="{fill}" stroke="{stroke}" stroke-width="{width}"/>'
        )

    if current:
        return (
            circle(24, "#bfe0de", _ACCENT, 1) + circle(14, _ACCENT, "#ffffff") + circle(4, "#ffffff", "none")
        )
    if verdict is None:
        return circle(9, "#ffffff", _MUTED, 1.5)
    outline = _DASH if verdict is Verdict.NO_MURMUR and not ticks else _SIGNS[verdict]
    sign = _path(f"M {x} {y} {outline}", stroke="#ffffff", width=2.8)
    return circle(16, verdict_colour(verdict, ticks=ticks), "#ffffff") + sign


def _bar(x: float, y: float, risk: Risk, colour: str) -> str:
    left = x - 48

    def box(share: float, fill: str, stroke: str) -> str:
        return (
            f'<rect x="{left}" y="{y - 3.5}" width="{max(share * _BAR_WIDTH, 1.5):.1f}" height="7" '
            f'fill="{fill}" stroke="{stroke}" stroke-width="0.7"/>'
        )

    bar = box(1, "#ffffff", _MUTED) + box(risk.probability, colour, colour)
    if risk.threshold is None:
        return bar
    return bar + _path(f"M {left + risk.threshold * _BAR_WIDTH:.1f} {y - 6} l 0 12", stroke=_INK, width=1.5)


def _path(outline: str, *, fill: str = "none", stroke: str = "none", width: float = 0) -> str:
    return (
        f'<path d="{outline}" fill="{fill}" stroke="{stroke}" stroke-width="{width}" '
        'stroke-linecap="round" stroke-linejoin="round"/>'
    )


def _text(label: Label) -> str:
    # An image cannot measure its text. Half the type's size is about the width of a letter.
    letters = sum(not unicodedata.category(each).startswith("M") for each in label.text)
    size = min(label.size, round(LABEL_WIDTH / (0.5 * letters), 1))
    # The pale outline keeps the words readable where they cross a rib.
    return (
        f'<text x="{label.x}" y="{label.y}" text-anchor="middle" font-family="Helvetica, Arial, sans-serif" '
        f'font-size="{size}" font-weight="{"bold" if label.bold else "normal"}" fill="{label.colour}" '
        f'stroke="#f8fbfb" stroke-width="4" stroke-linejoin="round" paint-order="stroke">'
        f"{escape(label.text, quote=False)}</text>"
    )
