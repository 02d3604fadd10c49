"""How to hold each kind of microphone, in words and as a drawing from the side."""

from enum import StrEnum

from pcgweb.language import tr, translatable


class Device(StrEnum):
    PHONE = "phone"
    EARPHONES = "earphones"
    STETHOSCOPE = "stethoscope"


DEVICE_NAMES = {
    Device.PHONE: translatable("A phone"),
    Device.EARPHONES: translatable("Earphones"),
    Device.STETHOSCOPE: translatable("A stethoscope"),
}
DRAWING_DESCRIPTIONS = {
    Device.PHONE: translatable("A phone stands upright on the skin, with its bottom edge pressed flat."),
    Device.EARPHONES: translatable("One finger presses the microphone on the earphones' cable to the skin."),
    Device.STETHOSCOPE: translatable("Two fingers hold a stethoscope's chest piece flat on the skin."),
}
_HOW_TO_HOLD = {
    None: translatable("Press the microphone straight onto bare skin, and keep it still."),
    Device.PHONE: translatable(
        "Take off the phone's case. Press its bottom edge, where the microphone is, straight onto bare skin."
    ),
    Device.EARPHONES: translatable(
        "Use wired earphones. Find the small hole in the piece on their cable. Hold it flat on bare skin "
        "under one finger, and keep the cable still."
    ),
    Device.STETHOSCOPE: translatable(
        "Use a digital stethoscope that is plugged in. Hold its chest piece flat on bare skin with two "
        "fingers, and do not touch the tube."
    ),
}

_INK, _MUTED, _ACCENT, _SKIN, _EDGE, _BONE = "#14262b", "#52656b", "#0b6b6b", "#edf4f4", "#a9c2c4", "#d3e2e3"
_WHITE, _HALO, _HAND = "#ffffff", "#bfe0de", "#f3dfdc"


def how_to_hold(device: Device | None) -> str:
    return tr(_HOW_TO_HOLD[device])


def holding_svg(device: Device) -> str:
    """The device on the chest wall, over the gap between two ribs. It has no words, and so no language."""
    wall = [
        _shape("M 6 128 C 50 118 150 118 194 128 L 194 156 L 6 156 Z", _SKIN),
        _line("M 6 128 C 50 118 150 118 194 128", _EDGE, 2),
        *(f'<ellipse cx="{x}" cy="142" rx="17" ry="7" fill="{_BONE}"/>' for x in (62, 138)),
        f'<ellipse cx="100" cy="121" rx="38" ry="9" fill="{_HALO}"/>',
    ]
    parts = {Device.PHONE: _phone, Device.EARPHONES: _earphones, Device.STETHOSCOPE: _stethoscope}[device]()
    microphone = f'<circle cx="100" cy="120" r="5" fill="{_ACCENT}" stroke="{_WHITE}" stroke-width="2"/>'
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 200 160" width="200" height="160">'
        f"{''.join([*wall, *parts, microphone])}</svg>"
    )


def _phone() -> list[str]:
    return [
        *(_hand((f"M 110 {y} L 66 {y + 3}", 14)) for y in (42, 58, 74)),
        _hand(("M 120 58 L 148 56", 46), ("M 150 54 L 210 30", 36)),
        _box(73, 14, 54, 106, 9, _INK),
        _box(77, 20, 46, 92, 5, _HALO),
        _line("M 94 25 L 106 25", _INK, 3),
        _line("M 146 62 L 120 52", _MUTED, 18),
        _line("M 152 64 L 120 52", _HAND, 15),
        _arrow(38),
    ]


def _earphones() -> list[str]:
    return [
        _line("M 80 114 C 40 114 24 100 24 62 M 120 114 C 150 114 170 108 194 110", _MUTED, 2.5),
        _line("M 24 62 L 24 44", _INK, 6),
        f'<ellipse cx="29" cy="39" rx="10" ry="8" fill="{_INK}"/>',
        _box(78, 108, 44, 12, 6, _INK),
        _hand(
            ("M 132 34 C 114 50 104 74 101 99", 16),
            *((f"M {x + 8} 40 L {x} {y}", 15) for x, y in ((130, 68), (145, 68), (159, 63))),
            ("M 146 34 L 160 26", 44),
            ("M 160 26 L 210 0", 34),
        ),
        _arrow(68),
    ]


def _stethoscope() -> list[str]:
    return [
        _line("M 104 94 L 134 94", _MUTED, 5),
        _line("M 132 94 C 164 94 176 76 180 20", _INK, 8),
        _box(91, 84, 18, 22, 4, _MUTED),
        _shape("M 70 114 C 78 98 122 98 130 114 Z", _MUTED),
        _box(66, 112, 68, 8, 4, _INK),
        _hand(
            ("M 92 32 C 78 52 76 74 81 96", 15),
            ("M 112 36 C 120 52 119 66 113 80", 15),
            ("M 126 30 L 134 50", 14),
            ("M 104 26 L 116 22", 42),
            ("M 114 20 L 132 -12", 34),
        ),
        _arrow(38),
    ]


def _hand(*strokes: tuple[str, float]) -> str:
    """Every edge lies under every fill, so that the strokes join into one shape."""
    edges = (_line(outline, _MUTED, width + 3) for outline, width in strokes)
    return "".join([*edges, *(_line(outline, _HAND, width) for outline, width in strokes)])


def _arrow(x: float) -> str:
    return _line(f"M {x} 56 l 0 36 m -8 -9 l 8 9 l 8 -9", _ACCENT, 3.5)


def _box(x: float, y: float, width: float, height: float, radius: float, fill: str) -> str:
    return f'<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="{radius}" fill="{fill}"/>'


def _shape(outline: str, fill: str) -> str:
    return f'<path d="{outline}" fill="{fill}"/>'


def _line(outline: str, colour: str, width: float) -> str:
    return (
        f'<path d="{outline}" fill="none" stroke="{colour}" stroke-width="{width}" '
        'stroke-linecap="round" stroke-linejoin="round"/>'
    )
