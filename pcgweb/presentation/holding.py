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
_WHITE, _HALO = "#ffffff", "#bfe0de"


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
        *(_finger(f"M 110 {y} L 66 {y + 3}") for y in (42, 58, 74)),
        _box(73, 14, 54, 106, 9, _INK),
        _box(77, 20, 46, 92, 5, _HALO),
        _line("M 94 25 L 106 25", _INK, 3),
        _finger("M 176 22 C 160 44 146 56 124 60", 17),
        _arrow(38),
    ]


def _earphones() -> list[str]:
    return [
        _line("M 80 114 C 40 114 24 100 24 62 M 120 114 C 150 114 170 108 194 110", _MUTED, 2.5),
        _line("M 24 62 L 24 44", _INK, 6),
        f'<ellipse cx="29" cy="39" rx="10" ry="8" fill="{_INK}"/>',
        _box(78, 108, 44, 12, 6, _INK),
        _finger("M 160 22 C 132 40 112 66 101 98", 19),
        _arrow(68),
    ]


def _stethoscope() -> list[str]:
    return [
        _line("M 104 94 L 134 94", _MUTED, 5),
        _line("M 132 94 C 164 94 176 76 180 20", _INK, 8),
        _box(91, 84, 18, 22, 4, _MUTED),
        _shape("M 70 114 C 78 98 122 98 130 114 Z", _MUTED),
        _box(66, 112, 68, 8, 4, _INK),
        _finger("M 84 18 C 76 46 76 72 81 96", 16),
        _finger("M 108 16 C 118 42 120 60 113 79", 16),
        _arrow(38),
    ]


def _finger(outline: str, width: float = 14) -> str:
    return _line(outline, _MUTED, width + 3) + _line(outline, "#f3dfdc", width)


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
