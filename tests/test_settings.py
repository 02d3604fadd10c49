import re
from pathlib import Path

import pytest

from pcgweb.errors import PcgError
from pcgweb.settings import PREFIX, Settings, load_settings
from pcgweb.ui.clinic.oidc import _Provider


@pytest.fixture
def load(monkeypatch):
    def load(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(PREFIX + name, value)
        return load_settings.__wrapped__()

    return load


def test_lists_are_separated_by_commas_or_spaces(load):
    settings = load(STUN_URLS="stun:a.test:3478, stun:b.test stun:c.test")
    assert settings.stun_urls == ("stun:a.test:3478", "stun:b.test", "stun:c.test")


def test_an_empty_variable_means_the_default(load):
    assert load(MODELS="", CAPTURE="") == Settings()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("CAPTURE", "udp"),
        ("MAX_SESSIONS", "0"),
        ("MODELS", "no-such-folder"),
        ("STUN_URLS", "relay.test:3478"),
        ("TURN_URLS", "turn:relay.test"),
        ("TURN_ONLY", "true"),
        ("WEBRTC_ADDRESSES", "eth0"),
    ],
)
def test_a_wrong_value_is_named_and_no_secret_is(load, name, value):
    with pytest.raises(PcgError, match=PREFIX + name) as caught:
        load(**{name: value}, TURN_PASSWORD="swordfish")
    assert caught.value.code == "bad_setting"
    assert "swordfish" not in str(caught.value)
    assert caught.value.__suppress_context__


def test_the_hosting_table_lists_every_setting():
    page = (Path(__file__).parents[1] / "docs/hosting.md").read_text(encoding="utf-8")
    listed = re.findall(rf"^\| `({PREFIX}\w+)`", page, re.MULTILINE)
    read = [
        f"{group.model_config['env_prefix']}{name.upper()}"
        for group in (Settings, _Provider)
        for name in group.model_fields
    ]
    assert sorted(listed) == sorted(read)
