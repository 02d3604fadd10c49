"""The recorder's words, by the keys under which its script asks for them."""

from pcgweb.capture.coach import CUE_WORDS
from pcgweb.language import translatable

BUSY = translatable("The server is busy with other recordings. Try again in a minute.")
BAD_MESSAGE = translatable("The server did not understand this page. Reload it.")

_CONTROLS = {
    "recorder": translatable("Recorder"),
    "waveform": translatable("Live waveform"),
    "share": translatable("Recorded so far"),
    "level": translatable("Level"),
    "hands_free": translatable("Hands-free"),
    "spoken": translatable("Spoken guidance"),
    "no_voice": translatable(
        "This device has no voice of its own for this language, so beeps guide you instead."
    ),
    "tips": translatable("Microphone and tips"),
    "microphone": translatable("Microphone"),
    "numbered_microphone": translatable("Microphone {number}"),
    "default_microphone": translatable("System default"),
    "start": translatable("Start recording"),
    "stop": translatable("Stop"),
    "check": translatable("Check microphone"),
    "end_check": translatable("End the check"),
    "phone": translatable("A bare phone"),
    "phone_tip": translatable(
        "Take off its case. Press the bottom edge, where the microphone is, straight onto bare skin."
    ),
    "earphones": translatable("An earphone microphone"),
    "earphones_tip": translatable(
        "Use wired earphones. Hold the small hole flat on the skin under one finger, and keep the cable "
        "still."
    ),
    "stethoscope": translatable("A USB or line-in stethoscope"),
    "stethoscope_tip": translatable(
        "Plug it in, press Check microphone, and choose it in the list. Use its bell or wide mode."
    ),
}
_PHASES = {
    "ready": translatable("Ready to record"),
    "ready_tones": translatable(
        "One beep: a heartbeat is heard, hold still. Three beeps: move to the next spot."
    ),
    "ready_spoken": translatable("A voice guides you from spot to spot. Turn the volume up."),
    "ready_manual": translatable("After a countdown it records for {seconds} seconds."),
    "opening": translatable("Opening the microphone"),
    "allow": translatable("Allow it if the browser asks."),
    "checking": translatable("Checking the microphone"),
    "countdown": translatable("Get ready"),
    "press": translatable("Press the microphone on the spot."),
    "listening": translatable("Finding the heartbeat: {position}"),
    "speaking": translatable("The microphone waits until the voice has finished."),
    "starting": translatable("Starting"),
    "hold_still": translatable("Hold still."),
    "recording": translatable("Recording: {position}"),
    "seconds": translatable("{seconds} s"),
    "saving": translatable("Recorded"),
    "analysing": translatable("Analysing."),
    "moving": translatable("Move to the {position} spot"),
    "lift": translatable("Lift, move and press again."),
}
_PROBLEMS = {
    "insecure": translatable(
        "Browsers offer the microphone only on HTTPS or localhost, and this page is on neither. Open its "
        "https:// address, or upload a recording."
    ),
    "refused": translatable(
        "Permission to use the microphone was refused. Allow it in the site settings beside the address bar,"
        " and in the system's privacy settings, then start again."
    ),
    "no_device": translatable("No microphone was found. Plug one in and start again, or upload a recording."),
    "chosen_missing": translatable(
        "The microphone that you chose is not connected. Plug it in, or choose another from the list."
    ),
    "in_use": translatable(
        "The microphone could not be opened. Close other apps that use it, such as a call, and start again."
    ),
    "muted": translatable(
        "The microphone is muted. Check its mute switch and the input volume in the system's sound settings."
    ),
    "processing": translatable(
        "This browser would not turn off its voice processing, which removes heart sounds. Try Chrome or "
        "Firefox, or upload a recording."
    ),
    "narrow_band": translatable(
        "This looks like a Bluetooth headset, whose narrow band cuts out most of a heart's sound. Choose a "
        "wired microphone or the phone's own."
    ),
    "unplugged": translatable("The microphone was unplugged. Plug it in and start again."),
    "paused": translatable("The browser has paused the microphone. Tap this page to go on."),
    "interrupted": translatable(
        "The microphone was interrupted, as by a call or a locked screen. Keep this page in front, and start"
        " again."
    ),
    "choppy": translatable(
        "The sound keeps breaking up, which could hide a murmur, so it was not kept. Close other apps and "
        "tabs, or upload a recording."
    ),
    "no_webrtc": translatable(
        "WebRTC could not reach the server, and the host allows no other way. Try another network, or upload"
        " a recording."
    ),
    "offline": translatable(
        "The connection is lost. Keep this page open: the sound is kept, and is sent when the connection is "
        "back."
    ),
    "gave_up": translatable(
        "No steady heartbeat was found. Try a quieter room, press on bare skin, or turn off hands-free to "
        "record anyway."
    ),
    "too_short": translatable("That was too short to keep. Record for 10 seconds or more."),
    "busy_kept": translatable("The server is busy. The sound is kept."),
    "busy": BUSY,
    "bad_message": BAD_MESSAGE,
}
# None of these gives a result: an answer needs its limits beside it, and others may be within earshot.
_SPOKEN = {
    "find": translatable("Find the {position} spot."),
    "found": translatable("I hear the heartbeat. Hold still and stay quiet until the three beeps."),
    "recorded": translatable("That spot is recorded."),
    "lift": translatable("Lift the microphone."),
    "again": translatable("We will record this spot again."),
    "unclear": translatable("That recording was not clear enough."),
    "left_unclear": translatable("That was still not clear enough. We will leave that spot for now."),
    "done": translatable(
        "The exam is done. You can put the microphone down. Look at the screen for the result."
    ),
    "stopped": translatable("Recording has stopped. Look at the screen."),
}

MESSAGES = {
    **_CONTROLS,
    **_PHASES,
    **{f"cue_{cue}": words for cue, words in CUE_WORDS.items()},
    **{f"problem_{code}": words for code, words in _PROBLEMS.items()},
    **{f"say_{key}": words for key, words in _SPOKEN.items()},
}
