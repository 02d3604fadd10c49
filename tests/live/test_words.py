"""The scripts of live listening have a message for all that they show."""

import re

import pytest

from pcgweb.capture.coach import Cue
from pcgweb.hosting.assets import asset
from pcgweb.ui.live import words


def test_the_listener_has_words_for_each_of_the_coachs_cues():
    assert {key for key in words.MONITOR if key.startswith("cue_")} == {f"cue_{cue}" for cue in Cue}


@pytest.mark.parametrize("name", ["link", "voice", "monitor"])
def test_each_key_that_a_script_or_its_markup_names_has_a_message(name):
    source = asset(f"live_{name}.js") + asset(f"live_{name}.html")
    named = set(re.findall(r'(?:translate\(|data-text=|data-label=)"(\w+)"', source))
    assert named
    assert named <= set(getattr(words, name.upper()))
