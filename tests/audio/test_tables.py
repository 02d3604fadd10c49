from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import pcgweb
from pcgweb.audio.blocks import Mend
from tests.audio.makers import heart, likeness, refusal

HEART = heart(2000, 3).astype(float)
ADC = np.round(HEART * 1800 + 1000).astype(int)
NOISE = np.random.default_rng(0).uniform(-0.9, 0.9, len(HEART))
START = datetime(2025, 3, 1, 23, 59, 58, tzinfo=UTC)


def table(header, row, rate_hz=2000):
    """`row` is a format or a function of n, t (s), at (a datetime), x (-1 to 1), adc and noise."""
    write = row.format if isinstance(row, str) else row
    rows = (
        write(n=n, t=n / rate_hz, at=START + timedelta(seconds=n / rate_hz), x=x, adc=int(adc), noise=noise)
        for n, (x, adc, noise) in enumerate(zip(HEART, ADC, NOISE, strict=True))
    )
    return header + "\n" * bool(header) + "\n".join(rows) + "\n"


def european(text):
    """Decimal commas, and points between the thousands."""
    return text.translate(str.maketrans(".,", ",."))


PLAIN = table("time_s,pcg", "{t:.4f},{x:.6f}")
LINES = PLAIN.splitlines(keepends=True)
TIMED = {
    "plain": PLAIN,
    **{name: PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "Windows-1252": table("Zeit (µs);Stärke", lambda n, adc, **_: f"{n * 500};{adc}").encode("cp1252"),
    "CRLF": PLAIN.replace("\n", "\r\n"),
    "CR": PLAIN.replace("\n", "\r"),
    "no header": "".join(LINES[1:]),
    "signal first": table("x,t", "{x:.6f},{t:.4f}"),
    "semicolons and decimal commas": european(table("Zeit;Wert", "{t:.4f};{x:.6f}")),
    "tabs and decimal commas": european(table("", "{t:.4f}\t{x:.6f}")),
    "spaces and decimal commas": european(table("t x", "  {t:.4f}  {x:.6f}")),
    "quoted decimal commas": table("t,x", lambda t, x, **_: ",".join(european(f'"{v:.6f}"') for v in (t, x))),
    "thousands with commas": table("ms,adc", lambda t, adc, **_: f'"{t * 1000:,.1f}","{adc:,}"'),
    "thousands with points": european(table("ms;adc", lambda t, adc, **_: f"{t * 1000:,.1f};{adc:,}")),
    "thousands with spaces": table("t;adc", "{t:.4f};{adc:,}").replace(",", "\u202f"),
    "thousands with apostrophes": table("t;adc", "{t:.4f};{adc:,}").replace(",", "'"),
    "volts with three decimals": european(table("t;V", lambda t, x, **_: f"{t:.4f};{round(x + 2, 3):g}")),
    "Arabic digits": table("t;x", "{t:.4f};{x:.6f}").translate(
        str.maketrans("0123456789.", "٠١٢٣٤٥٦٧٨٩\u066b")
    ),
    "a true minus": PLAIN.replace("-", "\u2212"),
    "scientific": table("# t x", "{t:.18e} {x:.18e}"),
    "titles and a footer": 'sep=,\n"Study, 2025",\nAge,7\n,\n' + PLAIN + ",\nTotal,12.5\nEnd of export\n",
    "empty rows and columns": "," + PLAIN.replace("\n", ",,\n\n,"),
    "a repeated header": "".join([*LINES[:3000], LINES[0], *LINES[3000:]]),
    "a line of units": table(
        "'Elapsed time','ECG','PCG'\n'ms','mV','mV'", lambda n, noise, x, **_: f"{n / 2},{noise},{x}"
    ),
    "an index and a label": table(",time,value,label,gain", "{n},{t:.4f},{x:.6f},normal,1"),
    "milliseconds, unnamed": table("", lambda n, adc, **_: f"{n / 2},{adc}"),
    "microseconds, unnamed": table("", lambda n, adc, **_: f"{81_234 + 500 * n + n % 3 * 4},{adc}"),
    "times too coarse": table("millis,adc", lambda n, adc, **_: f"{n // 2},{adc}"),
    "Unix time": table("timestamp,adc", lambda t, adc, **_: f"{1.7e9 + t:.4f},{adc}"),
    "a clock": european(table("time;x", "0:{t:07.4f};{x:.6f}")),
    "dates, past midnight": table("time,x", "{at:%Y-%m-%d %H:%M:%S.%f},{x:.6f}"),
    "a serial monitor": table("", lambda n, adc, **_: f"10:15:{n // 50 * 0.025:06.3f} -> {adc}"),
    "the rate in a comment": table("# fs = 2.0e+03", "{x:.6f}"),
    "the rate in a title": table("Sample rate;2 kHz\nadc", "{adc}"),
    "the rate in a column": table("pcg,fs", "{x:.6f},2000"),
}
UNTIMED = {
    "one column": table("", "{adc}"),
    "one column with a name": table("amplitude", "{x:.6f}"),
    "one column of decimal commas": european(table("", "{x:.6f}")),
    "one column of thousands": table("adc", '"{adc:,}"'),
    "numbered rows": table("", "{n},{adc}"),
    "numbered rows under a vague name": table("time,adc", "{n},{adc}"),
    "one row": ",".join(map(str, ADC)),
    "one row of decimal commas": european(";".join(f"{x:.6f}" for x in HEART)),
    "a list": str(HEART.tolist()),
}


def content(text):
    return text if isinstance(text, bytes) else text.encode()


def assert_is_the_heart(recording):
    assert (recording.rate_hz, len(recording.samples), recording.warnings) == (2000, len(HEART), ())
    assert likeness(recording, HEART, 2000) > 0.9999


@pytest.mark.parametrize("form", TIMED)
def test_every_way_of_saving_gives_the_same_sound(form):
    assert_is_the_heart(pcgweb.load(content(TIMED[form])))


@pytest.mark.parametrize("form", UNTIMED)
def test_a_table_without_times_needs_its_rate(form):
    assert refusal(content(UNTIMED[form])).code == "unknown_rate"
    assert_is_the_heart(pcgweb.load(content(UNTIMED[form]), rate_hz=2000))


@pytest.mark.parametrize("rate_hz", [500, 860, 1000, 3000, 11_025, 44_100])
def test_the_rate_survives_rounded_times(rate_hz):
    assert pcgweb.load(content(table("seconds,x", "{t:.4f},{x:.6f}", rate_hz))).rate_hz == rate_hz


def test_a_date_in_the_times_is_the_time_of_recording():
    assert pcgweb.load(content(table("time,x", lambda at, x, **_: f"{at.isoformat()},{x}"))).recorded == START


@pytest.mark.parametrize(
    "lost",
    [[], [line.split(",")[0] + ",\n" for line in LINES[2000:2040]], ["0.9\x01?,,x\n"] * 3],
    ids=["rows", "cells", "garbled"],
)
def test_lost_samples_keep_their_time_and_are_told(lost):
    recording = pcgweb.load("".join([*LINES[:2000], *lost, *LINES[2040:]]).encode())
    assert (recording.rate_hz, recording.warnings) == (2000, (Mend.DAMAGED,))
    np.testing.assert_allclose(recording.samples[2040:], HEART[2040:], atol=1e-6)


@pytest.mark.parametrize("cell", ["", "n/a", "#DIV/0!", "about 0.5"])
def test_a_bad_first_row_does_not_hide_the_header(cell):
    text = table("t,aux,pcg", lambda n, t, noise, x, **_: f"{t if n else cell},{noise},{x}")
    assert likeness(pcgweb.load(text.encode()), HEART[1:], 2000) > 0.9999


def test_uneven_times_are_evened_out():
    times_s = np.cumsum(np.repeat([0.0004, 0.0006], 2990))
    rows = zip(times_s, np.interp(times_s - times_s[0], np.arange(len(HEART)) / 2000, HEART), strict=True)
    recording = pcgweb.load("\n".join(f"{t:.4f},{x:.6f}" for t, x in rows).encode())
    assert recording.warnings == (Mend.UNEVEN,)
    assert likeness(recording, HEART, 2000) > 0.99


@pytest.mark.parametrize(
    ("header", "candidates", "choice"),
    [("t,ch1,ch2", ("ch1", "ch2"), "CH2"), ("", ("column 2", "column 3"), "3")],
)
def test_an_ambiguous_column_is_never_guessed(header, candidates, choice):
    data = content(table(header, "{t:.4f},{noise:.4f},{x:.6f}"))
    error = refusal(data)
    assert (error.code, error.candidates) == ("ambiguous_signal", candidates)
    assert all(repr(name) in error.message for name in candidates)
    assert_is_the_heart(pcgweb.load(data, signal=choice))


REFUSALS = {
    "goes backwards on line 6002": ("not_audio", PLAIN + "".join(LINES[1:])),
    "'ECG', and no heart sound": ("not_audio", PLAIN.replace("pcg", "ECG")),
    "as 100 Hz": ("not_audio", table("time (s),x", "{t:.4f},{x:.6f}", 100)),
    "step by 0.01": ("unknown_rate", table("", "{t:.4f},{x:.6f}", 100)),
    "10 minutes": ("too_long", "".join([*LINES[:3000], *(f"70{line}" for line in LINES[3000:])])),
    "longer than 10": ("too_long", "# fs = 500\n" + "1\n2\n" * 151_000),
    "Line 3001": ("not_audio", "".join([*LINES[:3000], *["a,b\n"] * 500, *LINES[3000:]])),
    "no column of samples": ("not_audio", table("subject,file", "{n},a{n}.wav")),
    "'pcg' holds no plain numbers": ("not_audio", table("t,aux,pcg", "{t:.4f},{noise:.3f},{x:.3f} mV")),
    "series in rows": ("not_audio", "\n".join([",".join(map(str, ADC))] * 2)),
    "Octave": ("not_audio", "# Created by Octave 9\n# name: x\n" + UNTIMED["one column"]),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_refusal_names_its_cause(cause):
    code, text = REFUSALS[cause]
    error = refusal(content(text))
    assert (error.code, cause in error.message) == (code, True), error
