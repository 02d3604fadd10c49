import pytest

from pcgweb.capture.parcel import unpack
from tests.browser.firefox import firefox
from tests.browser.microphone import HELD, as_microphone, assert_faithful, heart

CARD = "document.querySelector('.st-key-capture_card [data-testid=stBidiComponentIsolated]').shadowRoot"


@pytest.mark.firefox
@pytest.mark.parametrize("path", ["webrtc", "websocket"])
def test_firefox_records_hands_free_unspoilt(serve, tmp_path, path):
    sound = heart(duration_s=180)
    server = serve({"PCGWEB_CAPTURE": path})
    with firefox(tmp_path, as_microphone(sound, tmp_path)) as tab:
        tab.goto(server.url)
        tab.wait_for("!document.querySelector('.st-key-begin button').click()")
        tab.wait_for(f"{CARD}.querySelector('.go').textContent && !{CARD}.querySelector('.go').click()")
        state = f"{CARD}.querySelector('.recorder').dataset"
        assert tab.wait_for(f"{state}.phase === 'recording' && {state}.path + {state}.problem") == path
        take = unpack(tab.wait_for(f"sessionStorage.getItem('{HELD}aortic')"))
    assert take.analysis.verdict == "no_murmur"
    assert_faithful(take.recording, sound)
