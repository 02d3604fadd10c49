"""Drives a stock Firefox, which Playwright cannot, through WebDriver BiDi.

Firefox cannot take a file as its microphone, so a PulseAudio server of the test's own plays it into one.
"""

import itertools
import json
import os
import subprocess
import time
from contextlib import contextmanager

from websockets.sync.client import connect

from tests.browser.network import listening, program, running
from tests.browser.rig import TIMEOUT_S, free_port

_PREFERENCES = {
    "media.navigator.permission.disabled": True,
    "media.peerconnection.ice.loopback": True,
    "media.peerconnection.ice.force_interface": "lo",
    "media.peerconnection.ice.obfuscate_host_addresses": False,
    "media.cubeb.sandbox": False,
    # With its usual few milliseconds of buffer, Firefox drops samples whenever the machine is busy.
    "media.cubeb_latency_mtg_frames": 9600,
    # Whatever is not for loopback goes to a proxy that is not there.
    "network.proxy.type": 1,
    "network.proxy.socks": "127.0.0.1",
    "network.proxy.socks_port": 9,
    "network.proxy.socks_remote_dns": True,
    "network.proxy.failover_direct": False,
    "network.proxy.allow_bypass": False,
    "network.dns.forceResolve": "127.0.0.1",
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}


class Tab:
    def __init__(self, socket):
        self._socket = socket
        self._numbers = itertools.count()
        self._send("session.new", capabilities={})
        self._context = self._send("browsingContext.create", type="tab")["context"]

    def goto(self, url):
        self._send("browsingContext.navigate", context=self._context, url=url, wait="complete")

    def wait_for(self, expression):
        """The value of an expression once it is truthy. It runs as if the person had clicked."""
        deadline = time.monotonic() + TIMEOUT_S
        call = {"target": {"context": self._context}, "awaitPromise": True, "userActivation": True}
        while time.monotonic() < deadline:
            if (
                value := self._send("script.evaluate", expression=expression, **call)
                .get("result", {})
                .get("value")
            ):
                return value
            time.sleep(0.1)
        raise TimeoutError(expression)

    def _send(self, method, **params):
        number = next(self._numbers)
        self._socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (message := json.loads(self._socket.recv(TIMEOUT_S))).get("id") != number:
            pass
        assert message["type"] == "success", message
        return message["result"]


@contextmanager
def firefox(folder, microphone):
    """A tab in a Firefox that hears the WAV file `microphone` once."""
    browser, daemon, player = map(program, ("firefox-esr", "pulseaudio", "paplay"))
    port, sound = free_port(), folder / "pulse"
    env = {"PATH": os.environ["PATH"], "HOME": str(folder), "PULSE_SERVER": f"unix:{sound}"}
    quiet = {"env": env, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    modules = [
        f"module-native-protocol-unix socket={sound} auth-anonymous=1",
        "module-null-sink sink_name=speaker rate=48000",
        "module-null-sink sink_name=chest rate=48000 channels=1 norewinds=1",
        "module-remap-source master=chest.monitor source_name=stethoscope",
    ]
    (folder / "sound.pa").write_text(
        "".join(f"load-module {module}\n" for module in modules)
        + "set-default-sink speaker\nset-default-source stethoscope\n"
    )
    (folder / "user.js").write_text(
        "".join(
            f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in _PREFERENCES.items()
        )
    )
    with (
        running([daemon, "-n", "-F", folder / "sound.pa", "--exit-idle-time=-1"], sound.stat, **quiet),
        running(
            [browser, "--headless", "--no-remote", "--profile", folder, "--remote-debugging-port", port],
            listening(port),
            **quiet,
        ),
        connect(
            f"ws://127.0.0.1:{port}/session", proxy=None, max_size=None, open_timeout=TIMEOUT_S
        ) as socket,
    ):
        tab = Tab(socket)
        with running([player, "--device=chest", "--latency-msec=2000", microphone], sound.stat, **quiet):
            yield tab
