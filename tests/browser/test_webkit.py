import base64
import io

import numpy as np
import pytest
from pypdf import PdfReader

from pcgweb.hosting.serialization import deserialize
from pcgweb.recording import Recording
from tests.browser.microphone import CARD, HELD, as_microphone, fidelity, heart
from tests.browser.phone_files import m4a_exam
from tests.browser.pulse import sound_card
from tests.browser.webkit import webkit

pytestmark = pytest.mark.webkit

ANSWER = "document.querySelector('.pcg-verdict .pcg-answer').textContent"
# WebDriver has no way to reach a download, so the file is read from the link that would save it.
CATCH_DOWNLOAD = """
const urlOf = URL.createObjectURL;
const blobs = {};
URL.createObjectURL = (blob) => { const url = urlOf(blob); blobs[url] = blob; return url; };
HTMLAnchorElement.prototype.click = function () {
  const reader = new FileReader();
  reader.onload = () => (window.saved = reader.result.split(",")[1]);
  reader.readAsDataURL(blobs[this.href]);
};
"""


@pytest.fixture
def card(tmp_path):
    with sound_card(tmp_path) as card:
        yield card


@pytest.fixture
def window(server, card):
    with webkit(card) as window:
        window.driver.get(server.url)
        window.tap("document.querySelector('.st-key-begin button')")
        window.wait_for(f"{CARD}.querySelector('.go').textContent")
        yield window


def test_four_phone_files_reach_the_summary_and_the_pdf_and_outlive_a_reload(window, tmp_path):
    picker = window.wait_for("document.querySelector('input[type=file]')")
    picker.send_keys("\n".join(map(str, m4a_exam(tmp_path))))
    summary = f"document.querySelector('h1').textContent.includes('Summary') && {ANSWER}"
    assert window.wait_for(summary) == "Murmur heard"
    window.wait_for(f"sessionStorage.getItem('{HELD}mitral')")
    window.driver.refresh()
    assert window.wait_for(summary) == "Murmur heard"
    window.driver.execute_script(CATCH_DOWNLOAD)
    window.tap("document.querySelector('.st-key-pdf button')")
    report = PdfReader(io.BytesIO(base64.b64decode(window.wait_for("window.saved"))))
    assert "Murmur heard" in report.pages[0].extract_text()


def test_webkit_records_a_murmur_hands_free(window, card, tmp_path):
    sound = heart(duration_s=90, murmur="holosystolic")
    with card.playing(as_microphone(sound, tmp_path)):
        window.tap(f"{CARD}.querySelector('.go')")
        take = deserialize(window.wait_for(f"sessionStorage.getItem('{HELD}aortic')"))
    assert take.analysis.verdict == "murmur"
    assert [warning for warning in take.recording.warnings if "dropped" not in warning] == []
    # WebKitGTK itself loses a few milliseconds now and then, so each second is compared apart.
    samples, rate_hz = take.recording.samples, take.recording.rate_hz
    seconds = samples[: len(samples) // rate_hz * rate_hz].reshape(-1, rate_hz)
    correlation, gain = np.median([fidelity(Recording(second, rate_hz), sound) for second in seconds], axis=0)
    print(f"correlation {correlation:.5f} by the second, {fidelity(take.recording, sound)[0]:.5f} as a whole")
    assert correlation >= 0.99
    assert 0.95 < gain < 1.05
