"""Who may see and hear a shared exam, and for how long."""

import base64
import gc
import weakref

import numpy as np
import pytest

from pcgweb.analysis import analyze
from pcgweb.errors import PcgError
from pcgweb.exam.exam import Take
from pcgweb.live import share as limits
from pcgweb.live.heart import KEPT_S, RATE_HZ
from pcgweb.live.links import listener_link
from pcgweb.live.listener import MAX_NAME_LENGTH, Standing, checked_name
from pcgweb.live.registry import Registry
from pcgweb.live.share import Ending
from pcgweb.live.snapshot import Snapshot
from pcgweb.recording import Position
from pcgweb.simulator import simulate


class Site:
    """A registry with one share, a clock to set, and tabs to close."""

    def __init__(self):
        self.now_s, self.closed = 0.0, set()
        self.registry = Registry(2, lambda session: session not in self.closed, lambda: self.now_s)
        self.owned = self.registry.open("person")
        self.share = self.owned.share

    def join(self, session="tab", *, allowed=True):
        listener, self.key = self.share.ask_to_join("Dr Ames", session)
        if allowed:
            self.share.allow(listener)
        return listener

    def wait(self, duration_s):
        self.now_s += duration_s
        self.share.expire()

    def sound(self, samples):
        self.share.heart.on_sound(np.asarray(samples, "<i2").tobytes(), RATE_HZ, Position.MITRAL, True)

    def heard(self, listener, session="tab", start=0):
        found = self.share.sound_for(listener, session, start)
        return found and np.frombuffer(base64.b64decode(found[0].pcm), "<i2").tolist()


@pytest.fixture
def site():
    site = Site()
    yield site
    site.share.end()


def new_take():
    recording = simulate(seed=1, duration_s=4).recording
    return Take(recording, analyze(recording, Position.MITRAL), None)


def test_nothing_is_given_before_allow_nor_afterwards_of_the_sound_before_it(site):
    listener = site.join(allowed=False)
    site.sound([1, 2])
    site.share.request(listener, "tab", Position.AORTIC)
    assert (site.heard(listener), site.share.snapshot_for(listener, "tab"), listener.request) == (None,) * 3
    site.share.allow(listener)
    site.sound([3, 4])
    assert site.heard(listener, start=-5) == [3, 4]
    assert site.share.snapshot_for(listener, "tab")


@pytest.mark.parametrize("way", ["removed", "left", "stopped", "declined"])
def test_a_listener_who_is_out_gets_nothing_and_cannot_come_back(site, way):
    listener = site.join(allowed=way != "declined")
    site.sound([1])
    {"left": site.share.leave, "stopped": lambda _: site.share.end()}.get(way, site.share.dismiss)(listener)
    site.share.allow(listener)
    assert (site.heard(listener), site.share.snapshot_for(listener, "tab")) == (None, None)
    assert site.share.rejoin(site.key, "new tab") is None


def test_a_listener_comes_back_by_their_key_alone_and_is_served_in_one_tab(site):
    listener = site.join()
    assert [site.share.rejoin(key, "other") for key in ("", site.owned.token, site.owned.key)] == [None] * 3
    assert site.share.rejoin(site.key, "new tab") is listener
    assert [site.share.serves(listener, tab) for tab in ("tab", "new tab", "other")] == [False, True, False]


def test_a_listener_of_one_share_is_nothing_to_another(site):
    other = site.registry.open("another person").share
    assert not other.serves(site.join(), "tab")
    assert other.rejoin(site.key, "tab") is None
    other.end()


def test_only_the_persons_key_resumes_a_share(site):
    site.join()
    token = site.owned.token
    assert [site.registry.resume(token, key, "thief") for key in ("", token, site.key)] == [None] * 3
    assert site.registry.resume(token, site.owned.key, "reloaded").share is site.share
    assert [site.share.belongs_to(session) for session in ("person", "reloaded")] == [False, True]


def test_tokens_have_128_bits_and_the_registry_holds_none_of_them(site):
    listener = site.join()
    tokens = {site.owned.token, site.owned.key, site.key}
    assert [len(bytes.fromhex(token)) for token in tokens] == [16] * 3
    held = repr([vars(site.registry), vars(site.share), vars(listener)])
    assert [token for token in tokens if token in held] == []


def test_the_end_kills_the_link_and_frees_the_recordings_and_the_servers_place(site):
    take = new_take()
    recording = weakref.ref(take.recording)
    site.share.publish(Snapshot(takes={Position.MITRAL: take}))
    site.sound([1, 2])
    del take
    second = site.registry.open("second")
    with pytest.raises(PcgError, match="as many exams as it can"):
        site.registry.open("third")
    site.share.end()
    site.sound([3])
    gc.collect()
    assert (recording(), site.share.heart.read(0, 10)[1]) == (None, b"")
    assert site.registry.find(site.owned.token) is None
    assert site.registry.resume(site.owned.token, site.owned.key, "person") is None
    with pytest.raises(PcgError, match="Sharing has ended"):
        site.join()
    for owned in (second, site.registry.open("third")):
        owned.share.end()


@pytest.mark.parametrize(("heard", "grace_s"), [(True, limits.GRACE_S), (False, limits.GRACE_UNHEARD_S)])
def test_a_closed_tab_ends_the_share_after_its_grace(site, heard, grace_s):
    site.join(allowed=heard)
    site.wait(1000)
    site.closed.add("person")
    site.wait(grace_s - 1)
    assert site.registry.find(site.owned.token)
    site.wait(2)
    assert (site.share.ending, site.registry.find(site.owned.token)) == (Ending.PERSON_GONE, None)


def test_a_share_ends_once_nobody_has_listened_for_long(site):
    listener = site.join()
    site.wait(2 * limits.UNATTENDED_S)
    site.share.leave(listener)
    site.wait(limits.UNATTENDED_S - 1)
    assert site.share.ending is None
    site.wait(2)
    assert site.share.ending is Ending.UNATTENDED


@pytest.mark.parametrize(
    ("allowed", "away_s"), [(True, limits.LISTENER_AWAY_S), (False, limits.WAITING_AWAY_S)]
)
def test_a_listener_who_is_away_hears_nothing_and_keeps_their_place_for_a_while(site, allowed, away_s):
    listener = site.join(allowed=allowed)
    site.closed.add("tab")
    assert not site.share.serves(listener, "tab")
    site.wait(away_s - 1)
    assert listener.standing is not Standing.GONE
    site.wait(2)
    assert listener.standing is Standing.GONE


def test_listeners_and_those_who_wait_are_limited(site):
    listening = [site.join() for _ in range(limits.MAX_LISTENERS)]
    site.wait(61)
    waiting = [site.join(allowed=False) for _ in range(limits.MAX_WAITING)]
    with pytest.raises(PcgError, match="Others are waiting"):
        site.join(allowed=False)
    with pytest.raises(PcgError, match="Remove one first"):
        site.share.allow(waiting[0])
    site.share.dismiss(listening[0])
    site.share.allow(waiting[0])
    assert site.share.allowed == [*listening[1:], waiting[0]]


def test_requests_to_join_are_limited_in_rate(site):
    for _ in range(limits.MAX_JOINS_A_MINUTE):
        site.share.dismiss(site.join(allowed=False))
        site.wait(1)
    with pytest.raises(PcgError, match="too many requests"):
        site.join()
    site.wait(60 - limits.MAX_JOINS_A_MINUTE)
    assert site.join()


def test_a_request_stands_until_its_position_is_recorded(site):
    listener, takes = site.join(), {Position.MITRAL: new_take()}
    site.share.request(listener, "tab", Position.MITRAL)
    site.share.publish(Snapshot(Position.AORTIC))
    assert not listener.request.retake
    site.share.publish(Snapshot(takes=takes))
    assert listener.request is None
    site.share.request(listener, "tab", Position.MITRAL)
    revision = site.share.snapshot_for(listener, "tab").revision
    site.share.publish(Snapshot(takes=dict(takes)))
    assert (listener.request.retake, site.share.snapshot_for(listener, "tab").revision) == (True, revision)
    site.share.publish(Snapshot(takes={Position.MITRAL: new_take()}))
    assert (listener.request, site.share.snapshot_for(listener, "tab").revision) == (None, revision + 1)


def test_a_listener_who_falls_behind_gets_all_that_is_still_kept(site):
    listener, samples = site.join(), np.arange((KEPT_S + 5) * RATE_HZ) % 30_000
    for second in samples.reshape(-1, RATE_HZ):
        site.sound(second)
    heard, start = [], 0
    while start < len(samples):
        heard += site.heard(listener, start=start)
        start = site.share.sound_for(listener, "tab", start)[1]
    assert heard == samples[5 * RATE_HZ :].tolist()


@pytest.mark.parametrize(
    ("given", "name"),
    [(" Dr\n\tAmes ", "Dr Ames"), ("Dr \u202eAmes\x00\ud800", "Dr Ames"), ("डॉ\u200d <b>", "डॉ\u200d <b>")],
    ids=["spaces", "invisible", "joiner"],
)
def test_a_name_is_one_line_of_visible_text(given, name):
    assert checked_name(given) == name


@pytest.mark.parametrize(
    "given", ["", " \u200b\u200d ", "...", "x" * (MAX_NAME_LENGTH + 1), "x" + " " * 9999]
)
def test_a_name_that_is_blank_or_long_is_refused(given):
    with pytest.raises(PcgError, match="name"):
        checked_name(given)


@pytest.mark.parametrize(
    ("address", "replica", "begins"),
    [
        ("http://localhost:8501", None, "http://localhost:8501/"),
        ("https://heart.example.org/~/+/", None, "https://heart.example.org/"),
        ("https://me:secret@example.org/heart/?lang=id", None, "https://example.org/heart/"),
        ("https://example.org/", "2", "https://example.org/replica/2/"),
        ("https://example.org/replica/1", "2", "https://example.org/replica/2/"),
        ("https://example.org/", "2/../x", "https://example.org/"),
    ],
)
def test_a_link_begins_with_the_apps_own_address(address, replica, begins):
    assert listener_link(address, "abc", replica) == f"{begins}?listen=abc"
