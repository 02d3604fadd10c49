"""An A4 document with its fonts, and the few ways in which the report sets text. Lengths are in mm."""

import logging
from pathlib import Path

from fpdf import FPDF
from fpdf.enums import Align, MethodReturnValue, XPos, YPos

from pcgweb.export import fonts

MARGIN, WIDTH = 15, 180
INK, MUTED, ACCENT, RULE, TINT = "#14262b", "#52656b", "#0b6b6b", "#d3e2e3", "#edf4f4"

_FAMILY = "main"
_LINE_MM_PER_PT = 0.47
# Below the combining marks lie only Latin letters, each of which has a glyph of its own.
_FIRST_SHAPED = "\u0300"

# It reports every table that it drops in cutting a font down to the glyphs used.
logging.getLogger("fontTools.subset").setLevel(logging.ERROR)


class Sheet(FPDF):
    """`typed` is all the text that came from a person. fpdf2 reads fonts from files, which go to `folder`."""

    def __init__(self, typed: str, folder: Path) -> None:
        super().__init__(format="A4")
        self.set_margins(MARGIN, MARGIN)
        self.set_auto_page_break(False)
        self.c_margin = 0
        # Otherwise "{nb}" in a person's notes would turn into the number of pages.
        self.alias_nb_pages(None)  # type: ignore[arg-type]
        for style in ("", "B"):
            file = folder / f"{_FAMILY}{style}.ttf"
            file.write_bytes(fonts.main_font(bold=bool(style)))
            self.add_font(_FAMILY, style, file)
        self._coverage = fonts.coverage(typed)
        families = [f"fallback{number}" for number in range(len(self._coverage.fallbacks))]
        for family, file in zip(families, self._coverage.fallbacks, strict=True):
            self.add_font(family, "", file)
        self.set_fallback_fonts(families, exact_match=False)

    @property
    def lacks_characters(self) -> bool:
        return bool(self._coverage.missing)

    def label(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        colour: str = INK,
        *,
        bold: bool = False,
        anchor: float = 0,
        width: float = WIDTH,
    ) -> float:
        """Sets the report's own words on the baseline `y`, and gives their width.

        `anchor` is 0.5 to centre them, 1 to end at `x`. Words that are wider than `width` are set smaller.
        """
        text = text.replace("\u202f", "\xa0")
        shaped = max(text, default="") >= _FIRST_SHAPED
        self._style(size, colour, bold, shaped=shaped)
        if (needed := self.get_string_width(text)) > width:
            self._style(size * width / needed, colour, bold, shaped=shaped)
            needed = width
        if shaped:
            # `text` never shapes. A cell does, and has its baseline 0.8 of the type's size below its top.
            self.set_xy(x - anchor * needed, y - 0.8 * self.font_size)
            self.cell(needed, self.font_size, text)
        else:
            self.text(x - anchor * needed, y, text)
        return needed

    def paragraph(
        self,
        x: float,
        y: float,
        width: float,
        text: str,
        size: float,
        colour: str = INK,
        *,
        bold: bool = False,
    ) -> float:
        """Sets wrapped text from `y` down, and gives the `y` at which it ends."""
        text = fonts.drawable(text, self._coverage.missing)
        self._style(size, colour, bold, shaped=not text.isascii())
        self.set_xy(x, y)
        self.multi_cell(width, size * _LINE_MM_PER_PT, text, align=Align.L, new_x=XPos.LEFT, new_y=YPos.NEXT)
        return self.y

    def fitted(self, text: str, width: float, height: float, size: float, ending: str = "…") -> str:
        """As much of the text as fits the box, with `ending` if that is not all."""
        text = fonts.drawable(text, self._coverage.missing)
        shown, length = text, len(text)
        while length and (needed := self.height_of(shown, width, size)) > height:
            length = (
                min(int(length * height / needed), length - len(ending) - 1) if length > len(ending) else 0
            )
            shown = text[:length] + ending
        return shown

    def wrapped(self, text: str, width: float, size: float) -> list[str]:
        """The lines of a paragraph, for one that may run over several pages."""
        text = fonts.drawable(text, self._coverage.missing)
        self._style(size, INK, False, shaped=not text.isascii())
        lines = self.multi_cell(
            width, size * _LINE_MM_PER_PT, text, align=Align.L, dry_run=True, output=MethodReturnValue.LINES
        )
        assert isinstance(lines, list)
        return lines

    def height_of(self, text: str, width: float, size: float) -> float:
        text = fonts.drawable(text, self._coverage.missing)
        self._style(size, INK, False, shaped=not text.isascii())
        height = self.multi_cell(
            width, size * _LINE_MM_PER_PT, text, align=Align.L, dry_run=True, output=MethodReturnValue.HEIGHT
        )
        assert isinstance(height, float | int)
        return height

    def box(self, x: float, y: float, width: float, height: float, colour: str, opacity: float = 1) -> None:
        with self.local_context(fill_color=colour, fill_opacity=opacity):
            self.rect(x, y, width, height, "F")

    def rule(self, y: float) -> None:
        self.box(MARGIN, y, WIDTH, 0.25, RULE)

    def _style(self, size: float, colour: str, bold: bool, *, shaped: bool) -> None:
        # Shaping joins Arabic and orders right-to-left text, but is slow, so plain text goes without.
        self.set_text_shaping(shaped)
        self.set_font(_FAMILY, "B" if bold else "", size)
        self.set_text_color(colour)
