"""All that the scripts of live listening say. Each page words it for its own reader, from codes."""

import json
from collections.abc import Mapping

from pcgweb.language import script_messages, translatable

_SOUND_ON = translatable("Turn on the sound")

LINK = {
    "link": translatable("Listener's link"),
    "copy": translatable("Copy link"),
    "copied": translatable("The link is copied."),
    "notCopied": translatable(
        "The browser would not copy it. Press and hold the link, or right-click it, to copy it."
    ),
    "toggleCode": translatable("QR code"),
    "code": translatable("The listener's link as a QR code"),
    "invite": translatable(
        "Send this link to the clinician, or let them scan the code. "
        "They hear and see nothing until you allow it."
    ),
}

VOICE = {
    "microphoneOn": translatable("Turn on voice"),
    "microphoneOff": translatable("Mute my voice"),
    "soundOn": _SOUND_ON,
    "connecting": translatable("Voice is connecting."),
    "none": translatable("There is no voice on this connection. The heart sound still gets through."),
    "recording": translatable("Voice is muted during the recording."),
    "recorderOpen": translatable("They hear the recorder's microphone until it closes."),
    "bothOff": translatable("Turn on voice to talk."),
    "mineOff": translatable("You can hear them. Turn on voice to answer."),
    "theirsOff": translatable("Your voice is on. Theirs is off."),
    "bothOn": translatable("You can talk to each other."),
    "refused": translatable(
        "The microphone could not be opened. Allow it in the site settings, and try again."
    ),
}

MONITOR = {
    "monitor": translatable("Live heart sound"),
    "waveform": translatable("Live waveform"),
    "recorded": translatable("Recorded so far"),
    "filter": translatable("Filter"),
    "volume": translatable("Volume"),
    "soundOn": _SOUND_ON,
    "rhythm": translatable(
        "A weak connection can make the beat sound uneven. Judge the rhythm from the replay."
    ),
    "title_idle": translatable("The microphone is closed"),
    "title_away": translatable("The person's page is away"),
    "title_offline": translatable("Your connection is lost"),
    "title_listening": translatable("Listening at the {position} position"),
    "title_recording": translatable("Recording the {position} position"),
    "hint_idle": translatable("You will hear the heart as soon as they open it. Use headphones."),
    "hint_away": translatable("It has lost its connection, or is being reloaded."),
    "hint_offline": translatable("Keep this page open. It comes back by itself."),
    # By the coach's Cue. Its own words tell the person what to do, which the listener cannot.
    "cue_listening": translatable("The signal is not judged yet."),
    "cue_no_heartbeat": translatable("No heartbeat is heard yet."),
    "cue_too_quiet": translatable("The signal is too quiet."),
    "cue_too_loud": translatable("The signal is too loud."),
    "cue_talking": translatable("Someone is talking."),
    "cue_noisy": translatable("The signal is noisy."),
    "cue_noise_reduction": translatable("Their device's noise reduction is on."),
    "cue_muffled": translatable("The signal is muffled."),
    "cue_good": translatable("The signal is good."),
    "path_webrtc": translatable("The sound comes by WebRTC."),
    "path_websocket": translatable("The sound comes by the websocket, a little later but whole."),
}


def for_script(messages: Mapping[str, str]) -> str:
    """In the visitor's language. As text, since a nested dictionary would make Streamlit import pandas."""
    return json.dumps(script_messages(messages))
