import os
import warnings
from datetime import datetime

import numpy as np
import pytest

import pcgweb
from pcgweb.audio.blocks import Mend
from pcgweb.audio.wfdb import signal_files
from tests.audio.makers import heart, likeness, pcm, refusal

# The wfdb package calls pandas in a deprecated way as it is imported, and as it writes.
with warnings.catch_warnings(action="ignore"):
    import wfdb

pytestmark = pytest.mark.filterwarnings("ignore:The inplace keyword")

HEART = heart(2000)
DIGITS = np.round(HEART * 32768).astype("<i2")
NOISE = np.random.default_rng(0).uniform(-0.9, 0.9, len(HEART))
HEADER = b"r 1 2000 12000\nr.dat 16 200 16 0 0 0 0 PCG\n"


def written(folder, signals, format="16", bits=16, **options):
    """The header of a record that the wfdb package wrote."""
    digits = np.round(np.stack(list(signals.values()), 1) * 2 ** (bits - 1)).astype(int)
    count = len(signals)
    fields = {"fmt": [format] * count, "adc_gain": [200] * count, "baseline": [0] * count}
    wfdb.wrsamp(
        "r", 2000, ["mV"] * count, list(signals), d_signal=digits, write_dir=folder, **fields, **options
    )
    return folder / "r.hea"


def load(header, content):
    return pcgweb.load(header, beside={"r.dat": bytes(content)})


def assert_proportional(samples, digits):
    np.testing.assert_array_equal(samples / samples.max(), np.float32(digits) / np.float32(digits.max()))


@pytest.mark.parametrize(
    ("format", "bits"),
    [("16", 16), ("24", 24), ("32", 24), ("80", 8), ("212", 12), ("508", 8), ("516", 16), ("524", 24)],
)
@pytest.mark.parametrize("others", [{}, {"ECG": NOISE}, {"ECG": NOISE, "Resp": -NOISE}], ids=len)
def test_what_the_wfdb_package_writes_comes_back_exactly(tmp_path, format, bits, others):
    signals = {name: samples[:-1] for name, samples in {**others, "PCG": HEART}.items()}
    recording = pcgweb.load(written(tmp_path, signals, format, bits))
    assert (recording.rate_hz, recording.warnings) == (2000, ())
    assert_proportional(recording.samples, np.round(HEART[:-1] * 2 ** (bits - 1)))


@pytest.mark.parametrize("format", [8, 61, 160, 310, 311])
def test_formats_that_the_package_only_reads_give_what_it_gives(tmp_path, format):
    (tmp_path / "r.hea").write_text(f"r 1 2000 600\nr.dat {format} 200 12 0 0 0 0 PCG\n")
    # Format 311 leaves the top two bits of each word unused.
    words = np.random.default_rng(2).integers(0, 2**30 if format == 311 else 2**32, 300, "<u4")
    (tmp_path / "r.dat").write_bytes(words.tobytes())
    expected = wfdb.rdrecord(tmp_path / "r", physical=format != 8, return_res=64)
    expected = (expected.d_signal if format == 8 else expected.p_signal)[:, 0]
    known = np.isfinite(expected)
    assert np.corrcoef(pcgweb.load(tmp_path / "r.hea").samples[known], expected[known])[0, 1] > 1 - 1e-9


def test_a_signal_with_several_samples_a_frame_keeps_its_own_rate():
    header = b"r 2 500 3000\nr.dat 16 200 16 0 0 0 0 ECG\nr.dat 16x4 200 16 0 0 0 0 PCG\n"
    recording = load(header, np.c_[np.ones(3000, "<i2"), DIGITS.reshape(-1, 4)].tobytes())
    assert recording.rate_hz == 2000
    assert_proportional(recording.samples, DIGITS)


def test_a_header_for_a_wav_file_needs_no_other_signal():
    header = (
        b"a1 2 2000 12000\r\na1.wav 16+44 1 16 0 0 0 0 PCG\r\na1.dat 16 1000 16 0 0 0 0 ECG\r\n# Normal\r\n"
    )
    wav = pcm(HEART, 2000)
    assert signal_files(header) == ("a1.wav", "a1.dat")
    np.testing.assert_array_equal(
        pcgweb.load(header, beside={"A1.WAV": wav}).samples, pcgweb.load(wav).samples
    )


@pytest.mark.parametrize(
    "other", [b"", b"1 2\n3 4\n5 6\n", b"1\n2\n", b"subject,file\n", pcm(HEART, 2000)], ids=len
)
def test_other_files_name_no_signal_files(other):
    assert signal_files(other) == ()


def test_the_signal_file_finds_its_header_and_the_record_its_time(tmp_path):
    written(tmp_path, {"ECG": NOISE, "PCG": HEART}, "212", 12, base_datetime=datetime(2021, 3, 4, 5, 6, 7))
    recording = pcgweb.load(tmp_path / "r.dat")
    assert likeness(recording, HEART, 2000) > 0.999
    assert recording.recorded == datetime(2021, 3, 4, 5, 6, 7)


def test_signals_that_no_name_tells_apart_are_channels(tmp_path):
    header = written(tmp_path, {"ch1": NOISE, "ch2": HEART})
    assert likeness(pcgweb.load(header), HEART, 2000) > 0.999
    assert likeness(pcgweb.load(header, signal="ch1"), NOISE, 2000) > 0.999


def test_missing_samples_and_an_early_end_are_told_but_clipping_is_no_damage():
    gapped = DIGITS.copy()
    gapped[5000:5100] = -32768
    assert load(HEADER, gapped).warnings == (Mend.DAMAGED,)
    assert load(HEADER, gapped).samples.min() > -0.6
    assert load(HEADER, DIGITS[:9000]).warnings == (Mend.ENDS_EARLY,)
    assert load(HEADER, (DIGITS * 4.0).clip(-32768, 32767).astype("<i2")).warnings == ()


@pytest.mark.parametrize("name", ["../r.dat", "{folder}/r.dat", "sub/r.dat", "..\\r.dat", "-", "file:r.dat"])
def test_a_header_may_name_only_files_beside_it(tmp_path, name):
    (tmp_path / "in/sub").mkdir(parents=True)
    for path in ("r.dat", "in/sub/r.dat"):
        (tmp_path / path).write_bytes(DIGITS.tobytes())
    (tmp_path / "in/r.hea").write_bytes(HEADER.replace(b"r.dat", name.format(folder=tmp_path).encode()))
    assert "only files beside it" in refusal(tmp_path / "in/r.hea").message


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs links and named pipes")
def test_neither_a_link_nor_a_pipe_nor_the_working_folder_is_beside_a_header(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "r.dat").write_bytes(DIGITS.tobytes())
    assert refusal(HEADER).code == "not_found"
    for kind, make in {"link": lambda path: path.symlink_to(tmp_path / "r.dat"), "pipe": os.mkfifo}.items():
        (tmp_path / kind).mkdir()
        (tmp_path / kind / "r.hea").write_bytes(HEADER)
        make(tmp_path / kind / "r.dat")
        assert refusal(tmp_path / kind / "r.hea").code == "not_found"


@pytest.mark.parametrize(
    ("header", "code", "cause"),
    [
        (HEADER.replace(b"r.dat", b"gone.dat"), "not_found", "'gone.dat'"),
        (HEADER.replace(b"PCG", b"ECG lead II"), "not_audio", "'ECG lead II', and no heart sound"),
        (HEADER.replace(b"2000 12000", b"360"), "not_audio", "360 Hz"),
        (HEADER.replace(b" 2000 12000", b""), "unknown_rate", "WFDB header"),
        (HEADER.replace(b"dat 16", b"dat 99"), "not_audio", "format 99"),
        (HEADER.replace(b"r 1", b"r 2"), "not_audio", "all its signals"),
        (HEADER.replace(b"2000 12000", b"500"), "too_long", "10 minutes"),
        (b"r/2 1 2000 12000\nr_1 6000\nr_2 6000\n", "not_audio", "segments"),
    ],
)
def test_a_refusal_names_its_cause(header, code, cause):
    error = refusal(header, beside={"r.dat": bytes(602_000)})
    assert (error.code, cause in error.message) == (code, True), error
