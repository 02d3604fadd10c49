"""Sound for a browser's microphone, and ways to see what the recorder made of it."""

import numpy as np
import soundfile
from playwright.sync_api import expect
from scipy.signal import butter, correlate, sosfiltfilt

from pcgweb.hosting.serialization import deserialize
from pcgweb.recording import Recording
from pcgweb.simulator import simulate
from tests.browser.driver import button

HELD = "pcgweb.exam."
# For the browsers that Playwright cannot drive.
CARD = "document.querySelector('.st-key-capture_card [data-testid=stBidiComponentIsolated]').shadowRoot"
_COMPARED_AT_HZ = 2000


def heart(duration_s=40, **options):
    return simulate(seed=7, duration_s=duration_s, heart_rate_bpm=96, **options).recording


def moved_between_spots(recording, *, on_s=18, off_s=3):
    """A microphone that is lifted now and then, and hears the room."""
    samples = recording.samples[: on_s * recording.rate_hz]
    room = 0.002 * np.random.default_rng(0).standard_normal(off_s * recording.rate_hz)
    return Recording(np.concatenate([samples, room]), recording.rate_hz)


def as_microphone(recording, folder):
    path = folder / "microphone.wav"
    soundfile.write(path, recording.resampled(48000).samples, 48000, "PCM_16")
    return path


def card(page):
    return page.locator("section.recorder")


def expect_card(page, **state):
    for name, value in state.items():
        expect(card(page)).to_have_attribute(f"data-{name}", value)


def start(page, *, hands_free):
    page.get_by_role("switch", name="Hands-free").set_checked(hands_free)
    button(page, "Start recording").click()


def record_for(page, seconds):
    """Wait until a manual recording has run for this long."""
    expect_card(page, phase="recording")
    share = card(page).locator("progress").element_handle()
    page.wait_for_function("([share, least]) => share.value >= least", arg=[share, seconds / 15])


def held(page, position):
    """The take as Python has it, read from the copy that it sends to the tab."""
    try:
        text = page.wait_for_function("key => sessionStorage.getItem(key)", arg=HELD + position).json_value()
    except Exception as error:
        error.add_note(f"No {position} take on this page:\n{page.get_by_role('main').aria_snapshot()}")
        raise
    return deserialize(text)


def fidelity(heard, source):
    """Correlation and gain in 20-400 Hz, with the stretch of the looped source that fits best."""
    band = butter(4, [20, 400], "band", fs=_COMPARED_AT_HZ, output="sos")
    # The delay is no whole number of samples, so the search is on a finer grid.
    heard, source = (
        Recording(sosfiltfilt(band, r.resampled(_COMPARED_AT_HZ).samples), _COMPARED_AT_HZ)
        .resampled(16000)
        .samples
        for r in (heard, Recording(np.tile(source.samples, 3), source.rate_hz))
    )
    at = correlate(source, heard, "valid").argmax()
    source = source[at : at + len(heard)]
    return np.corrcoef(heard, source)[0, 1], heard.std() / source.std()


def assert_faithful(heard, source):
    correlation, gain = fidelity(heard, source)
    print(f"correlation {correlation:.5f}, gain {gain:.3f}, {heard.duration_s:.1f} s at {heard.rate_hz} Hz")
    assert correlation >= 0.99
    assert 0.95 < gain < 1.05
