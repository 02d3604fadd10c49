import asyncio

import pytest
from aioice import Candidate, Connection

from pcgweb.capture.addresses import is_reachable, restrict_addresses
from pcgweb.settings import Settings


@pytest.mark.parametrize(
    ("listens_on", "host", "tried"),
    [
        ("", "192.0.2.1", True),
        ("", "a.local", False),
        ("127.0.0.1", "192.0.2.1", False),
        ("::1", "::1", True),
    ],
)
def test_the_server_tries_no_mdns_name_and_from_loopback_nothing_else(listens_on, host, tried):
    assert is_reachable(host, Settings(webrtc_addresses=listens_on)) is tried


def test_a_candidate_that_comes_later_is_held_to_the_same_rule(monkeypatch):
    monkeypatch.setattr("pcgweb.capture.addresses.is_reachable", lambda host, _: host == "127.0.0.1")
    restrict_addresses(Settings(webrtc_addresses="127.0.0.1"))

    async def kept():
        connection = Connection(ice_controlling=False)
        for host in ("127.0.0.1", "127.0.0.2"):
            await connection.add_remote_candidate(Candidate.from_sdp(f"1 1 udp 1 {host} 9 typ host"))
        return [candidate.host for candidate in connection.remote_candidates]

    assert asyncio.run(kept()) == ["127.0.0.1"]
