"""Samples as CSV or plain text, with or without titles, a header and a column of times."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured

from pcgweb.audio import cells
from pcgweb.audio.blocks import Mend
from pcgweb.audio.cells import Column, Style
from pcgweb.audio.signals import (
    FEWEST_SAMPLES,
    Numbers,
    Signal,
    check_size,
    choose,
    names_a_pcg,
    names_a_rate,
    settle_rate,
)
from pcgweb.audio.text import decode_text
from pcgweb.audio.timestamps import Times, choose_times, is_time, timed_signal
from pcgweb.errors import PcgError
from pcgweb.language import english

_SPACES, _NONE = " ", ""
_MAX_TITLE_LINES, _MAX_FOOTER_LINES, _MAX_COLUMNS = 200, 20, 64
_MAX_LINE_CHARS = 4000
# The layout is judged on runs of lines from all over the file.
_RUNS, _RUN_LINES = 20, 50
# About what the largest file holds at seven characters a number.
_MAX_CELLS = 15_000_000
_CHUNK_CHARS = 1 << 18
# Up to this share of lines may be garbled, as a serial line garbles them.
_GARBLED_SHARE = 0.01
_RATE = re.compile(
    r"([^\W\d][^\d:=,;\t|\n]{0,40})[:=,;\t|\"' ]*(\d(?:[\d.,' \xa0\u202f]{0,20}\d)?(?:e\+?\d+)?) ?(k?hz)?",
    re.I,
)


# A chunk's values with a row for each line, the rows that are samples, and those that are garbled.
_Chunk = tuple[Numbers, Numbers, list[int]]


@dataclass(frozen=True)
class _Layout:
    """`titles` are the lines above the samples. `columns` are those to read: `sounds`, and then the times."""

    titles: list[str]
    separator: str
    width: int
    columns: dict[int, Column]
    sounds: list[int]


def read_table(data: bytes, rate_hz: float | None, wanted: str | None, mends: set[Mend]) -> Signal:
    """The heart sound in a table. `rate_hz` serves one that states none, and `wanted` names the column."""
    text = _as_lines(data)
    sampled = _sampled_lines(text)
    separator = _separator(sampled, text[:_MAX_LINE_CHARS].split("\n"))
    rows = _split(sampled, separator)
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    found = (Column.of(_column(rows, at)) for at in range(min(width, _MAX_COLUMNS)))
    columns = {at: column for at, column in enumerate(found) if column}
    if not columns or text.count("\n") < FEWEST_SAMPLES - 1:
        raise _no_samples()
    head = [line[:_MAX_LINE_CHARS] for line in islice(_lines(text), _MAX_TITLE_LINES)]
    head_rows = _split(head, separator)
    start = _first_row(head_rows, columns)
    names = _names(head_rows[:start], columns, width)
    sampled_values = {at: column.values(_column(rows, at)) for at, column in columns.items()}
    some = {at: values[np.isfinite(values)] for at, values in sampled_values.items()}
    clocks = [at for at in columns if columns[at].style is Style.CLOCK or is_time(names[at], some[at])]
    rates = [at for at in columns if at not in clocks and names_a_rate(names[at])]
    stated_hz = _stated_rate_hz("\n".join(head[:start]))
    if rates:
        stated_hz = float(some[rates[0]].max(initial=0)) or stated_hz
    chosen = _choose_sounds(
        {at: some[at] for at in columns if at not in (*clocks, *rates)}, names, clocks, wanted
    )
    used = {at: columns[at] for at in (*chosen, *clocks)}
    unrated = english(
        "This file holds samples as text, and does not state its sample rate. Give the rate in Hz."
    )
    untimed_hz = None if clocks else settle_rate(stated_hz, rate_hz, unrated)[0]
    table, lines = _read_rows(text, _Layout(head[:start], separator, width, used, chosen), untimed_hz)
    del text
    series = [
        Times("seconds", cells.past_midnight(values), lines)
        if columns[at].style is Style.CLOCK
        else Times(names[at], values, lines)
        for at, values in zip(clocks, table.T[len(chosen) :], strict=True)
    ]
    signal = timed_signal(table[:, : len(chosen)], choose_times(series), stated_hz, rate_hz, unrated, mends)
    stamps = (
        cells.stated_time(_column([head_rows[start]], at)[0])
        for at in clocks
        if columns[at].style is Style.CLOCK
    )
    return replace(signal, recorded=next(filter(None, stamps), None))


def _choose_sounds(
    some: dict[int, Numbers], names: list[str], clocks: list[int], wanted: str | None
) -> list[int]:
    """The columns to read. `some` has values from each column of numbers that could be sound."""
    if not some:
        raise _no_samples()
    # A column that never changes is no rival to one that does, unless its name says that it is the one.
    varying = [at for at, values in some.items() if len(set(values)) > 1] or list(some)
    named = [at for at, name in enumerate(names) if names_a_pcg(name) and not names_a_rate(name)]
    candidates = sorted({*varying, *named} - {*clocks})
    chosen = [candidates[each] for each in choose([names[at] for at in candidates], wanted, "column")]
    if chosen[0] not in some:
        raise PcgError(
            "not_audio",
            english(
                "The column {name!r} holds no plain numbers. Save them without units.",
                name=names[chosen[0]][:60],
            ),
        )
    return chosen


def _no_samples() -> PcgError:
    return PcgError(
        "not_audio",
        english(
            "This file is text, with no column of samples in it. Choose a WAV, M4A or MP3 file, or a "
            "table with a plain number for each sample."
        ),
    )


def _as_lines(data: bytes) -> str:
    """The text with plain line ends, and with a line for each sample if they were all in one row."""
    text, _ = decode_text(data, "replace") or ("", False)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip()
    if text.startswith("# Created by Octave"):
        raise PcgError(
            "not_audio", english("This is Octave's text format, which is not read. Save it with save -v7.")
        )
    if "values on dB scale" in text[:_MAX_LINE_CHARS]:
        raise PcgError(
            "not_audio", english("These samples are in dB, without their signs. Export them as linear.")
        )
    title, _, row = text.rpartition("\n")
    if len(row) < 2 * FEWEST_SAMPLES or title.count("\n") >= _MAX_FOOTER_LINES:
        return text
    if len(title) > _MAX_LINE_CHARS:
        raise PcgError(
            "not_audio",
            english("This table has its series in rows. Save it with a column for each, or keep one row."),
        )
    row = row.strip("[] \t")
    separator = next((each for each in ("\t", ";", '","', ", ", " ") if each in row[:100].strip()), ",")
    name = re.match(r"[^\W\d][^\n]{0,100}?" + re.escape(separator), row)
    return (
        title
        + "\n" * bool(title)
        + (name[0] + "\n" + row[name.end() :] if name else row).replace(separator, "\n")
    )


def _lines(text: str, start: int = 0) -> Iterator[str]:
    while start <= len(text):
        end = text.find("\n", start) % (len(text) + 1)
        yield text[start:end]
        start = end + 1


def _sampled_lines(text: str) -> list[str]:
    starts = sorted({text.find("\n", len(text) * run // _RUNS) + 1 for run in range(1, _RUNS)} - {0})
    runs = (
        islice(_lines(text[start : min(end - 1, start + _RUN_LINES * _MAX_LINE_CHARS)]), _RUN_LINES)
        for start, end in zip(starts, [*starts[1:], len(text) + 1], strict=False)
    )
    return [line[:_MAX_LINE_CHARS] for run in runs for line in run if line.strip()]


def _separator(lines: Sequence[str], head: Sequence[str]) -> str:
    def usual(pattern: str) -> bool:
        return sum(bool(re.search(pattern, line)) for line in lines) > 0.9 * len(lines)

    for separator in "\t;|":
        if usual(re.escape(separator)):
            return separator
    # Spaces part the cells unless commas are left over that are neither a decimal's nor a clock's.
    parts = [cell for line in lines[:_RUN_LINES] for cell in line.split(" ") if "," in cell]
    commas = sum(math.isnan(cells.number(cell)) and math.isnan(cells.clock_s(cell)) for cell in parts)
    dated = usual(r"^\W*\d+[-./]\d+[-./]\d+ [\d:]+,[^ ]*$")
    if usual(r'^\s*[^\s"]*[^\s,"] +[^\s,]') and 2 * commas <= len(parts) and not dated:
        return _SPACES
    if not usual(","):
        return _NONE
    if not all(re.fullmatch(r"\s*[-\u2212]?\d+(,\d+)?([eE][-+]?\d+)?\s*", line) for line in lines[:-1]):
        return ","
    # "12,345" may be one number or two. Only a decimal can start with "-0," or have a zero after its comma.
    if any(re.search(r"^\s*[-\u2212]0,|,0\d", line) for line in lines):
        return _NONE
    titles = [line for line in head if line.strip() and math.isnan(cells.number(line))]
    counted = is_time("", np.array([cells.number(line.partition(",")[0]) for line in lines]))
    return _NONE if titles and "," not in titles[-1] and not counted else ","


def _split(lines: Iterable[str], separator: str) -> list[list[str]]:
    """Line by line, so that a stray quote cannot swallow the lines after it."""
    if separator == _NONE:
        return [[line] for line in lines]
    if separator == _SPACES:
        return [[cell for cell in line.replace("\t", " ").split(" ") if cell] for line in lines]
    return [_quoted(line, separator) if '"' in line else line.split(separator) for line in lines]


def _quoted(line: str, separator: str) -> list[str]:
    return next(csv.reader([line[:_MAX_LINE_CHARS]], delimiter=separator, skipinitialspace=True))


def _column(rows: Sequence[Sequence[str]], at: int) -> list[str]:
    return [row[at] if at < len(row) else "" for row in rows]


def _first_row(head: Sequence[Sequence[str]], columns: dict[int, Column]) -> int:
    """The first line of samples: a number in a title is followed by more titles, and a sample by samples."""
    whole, titles = np.ones(len(head), bool), np.zeros(len(head), bool)
    for at, column in columns.items():
        texts = _column(head, at)
        numbers = ~np.isnan(column.values(texts))
        if 2 * numbers[-_RUN_LINES:].sum() > min(len(head), _RUN_LINES) // 2:
            whole &= numbers
        titles |= ~numbers & ~np.array([cells.is_missing(text) for text in texts])
    for start in np.flatnonzero(whole):
        if not titles[start : start + 10].any():
            return int(start)
    raise _no_samples()


def _names(titles: Sequence[Sequence[str]], columns: dict[int, Column], width: int) -> list[str]:
    """From the last line of words that is as wide as the table, and the one above it if that is too."""
    rows = [[cell.strip(" \t\"'%\ufeff\xa0") for cell in row] for row in titles]
    # A garbled row of samples, or a setting, may stand between the header and the first whole row.
    rows = [[cell.lstrip("# ") for cell in row] for row in rows if _is_words(row)]
    rows = [row[1:] if len(row) > width and not row[0] else row for row in rows]
    # R leaves the column of row names without a name.
    if rows and len(rows[-1]) == width - 1 > 0:
        rows[-1].insert(0, "")
    headers: list[list[str]] = []
    for row in reversed(rows[-2:]):
        if len(row) < width or any(row[width:]) or (headers and sum(map(bool, row)) < max(len(columns), 2)):
            break
        headers.insert(0, row)
    return [
        " ".join(filter(None, _column(headers, at))) or f"column {at + 1}"
        for at in range(min(width, _MAX_COLUMNS))
    ]


def _is_words(row: Sequence[str]) -> bool:
    values = (value for cell in row for value in (cells.number(cell), cells.clock_s(cell)))
    stated = _stated_rate_hz(" ".join(row))
    return not (all(map(cells.is_missing, row)) or stated) and all(map(math.isnan, values))


def _stated_rate_hz(titles: str) -> float | None:
    """From a title such as "# fs = 2000" or "Sample rate;4 kHz"."""
    for name, digits, unit in _RATE.findall(titles):
        if names_a_rate(name):
            kilo = unit.lower() == "khz" or "khz" in name.lower()
            if (value := cells.number(digits, whole=not kilo)) > 0:
                return value * (1000 if kilo else 1)
    return None


def _read_rows(text: str, layout: _Layout, rate_hz: float | None) -> tuple[Numbers, Numbers]:
    """[row, column] and each row's line. With a rate, a table that is too long is refused on the way."""
    most = text.count("\n") + 1
    if most * len(layout.columns) > _MAX_CELLS:
        raise PcgError(
            "too_large", english("This table has too many rows. Trim it: 15 to 30 seconds are enough.")
        )
    table, numbers = np.empty((most, len(layout.columns))), np.empty(most, np.int32)
    at = sum(len(line) + 1 for line in islice(_lines(text), len(layout.titles)))
    first, filled = len(layout.titles) + 1, 0
    garbled: list[int] = []
    while at < len(text):
        end = text.find("\n", at + _CHUNK_CHARS) % (len(text) + 1)
        values, kept, bad = _read_plainly(text[at:end], layout) or _read_closely(text[at:end], layout)
        garbled += [first + row for row in bad]
        if len(garbled) > _MAX_FOOTER_LINES + _GARBLED_SHARE * most:
            raise PcgError(
                "not_audio",
                english(
                    "Line {line} of this table, and many after it, hold no sample where the others do. "
                    "Keep only the header and the samples.",
                    line=garbled[0],
                ),
            )
        rows = slice(filled, filled + len(kept))
        table[rows], numbers[rows] = values[kept], first + kept
        at, first, filled = end + 1, first + len(values), rows.stop
        if rate_hz:
            check_size(filled, 1, rate_hz)
    whole = np.asarray(np.isfinite(table[:filled]).all(axis=1))
    if np.count_nonzero(whole) < FEWEST_SAMPLES // 2:
        raise _no_samples()
    filled -= int(whole[::-1].argmax())
    return table[:filled], numbers[:filled]


def _read_plainly(chunk: str, layout: _Layout) -> _Chunk | None:
    """NumPy's parser is ten times as fast, and serves where every line is whole."""
    count, styles = chunk.count("\n") + 1, [column.style for column in layout.columns.values()]
    if Style.CLOCK in styles or len(chunk) > 2 * _CHUNK_CHARS or chunk.isspace() or not chunk:
        return None
    parts = (
        len(chunk.split()) if layout.separator in (_SPACES, _NONE) else chunk.count(layout.separator) + count
    )
    if parts != count * layout.width:
        return None
    try:
        rows = np.loadtxt(
            (chunk if layout.separator == "," else chunk.replace(",", ".")).split("\n"),
            [("", "i8" if style is Style.WHOLE else "f8") for style in styles],
            comments=None,
            delimiter=layout.separator.strip(" ") or None,
            usecols=list(layout.columns),
            ndmin=1,
        )
    except ValueError:
        return None
    values = structured_to_unstructured(rows, np.float64)
    return (values, np.arange(count), []) if len(values) == count and np.isfinite(values).all() else None


def _read_closely(chunk: str, layout: _Layout) -> _Chunk:
    lines = [line[:_MAX_LINE_CHARS] for line in chunk.split("\n")]
    rows, width = _split(lines, layout.separator), layout.width
    values = np.stack([column.values(_column(rows, at)) for at, column in layout.columns.items()], 1)
    # With a cell too many or too few, the others may not be what their places say.
    spaced = layout.separator == _SPACES
    values[[row for row, each in enumerate(rows) if len(each) != width and (spaced or any(each[width:]))]] = (
        np.nan
    )
    kept, garbled = np.ones(len(rows), bool), []
    for row in np.flatnonzero(~np.isfinite(values).all(axis=1)).tolist():
        line = lines[row].lstrip("\ufeff")
        if not line.strip(' \t,;|"') or line in layout.titles or re.match(r"#(?![A-Z])|%|//", line):
            kept[row] = False
        elif not all(cells.is_missing(_column([rows[row]], at)[0]) for at in layout.sounds):
            values[row] = np.nan
            garbled.append(row)
    return values, np.flatnonzero(kept), garbled
