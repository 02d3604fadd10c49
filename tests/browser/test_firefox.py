import pytest

from pcgweb.hosting.serialization import deserialize
from tests.browser.firefox import firefox
from tests.browser.microphone import CARD, HELD, as_microphone, assert_faithful, heart
from tests.browser.pulse import sound_card

# Firefox queues the microphone's sound until the speaker asks for its own. When the queue is over 1.6 s it
# drops samples, and when it is empty it inserts zeros. The test's card has no clock to keep the two in step,
# so the queue is made to start well between.
QUEUED_S = 0.6


@pytest.mark.firefox
@pytest.mark.parametrize("path", ["webrtc", "websocket"])
def test_firefox_records_hands_free_unspoilt(serve, tmp_path, path):
    sound = heart(duration_s=120)
    server = serve({"PCGWEB_CAPTURE": path})
    with sound_card(tmp_path) as card, firefox(tmp_path, card) as tab:
        tab.goto(server.url)
        tab.wait_for("!document.querySelector('.st-key-begin button').click()")
        tab.wait_for(f"{CARD}.querySelector('.go').textContent")
        with card.playing(as_microphone(sound, tmp_path)):
            tab.wait_for(f"!{CARD}.querySelector('.go').click()")
            card.hold_speaker_back(QUEUED_S)
            state = f"{CARD}.querySelector('.recorder').dataset"
            assert tab.wait_for(f"{state}.phase === 'recording' && {state}.path + {state}.problem") == path
            take = deserialize(tab.wait_for(f"sessionStorage.getItem('{HELD}aortic')"))
    assert (take.analysis.verdict, take.recording.warnings) == ("no_murmur", ())
    assert_faithful(take.recording, sound)
