"""What lies between a browser and the app, all on loopback: a wire to cut, nginx and coturn."""

import os
import shutil
import socket
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from types import SimpleNamespace

import pytest

from tests.browser.rig import ROOT, TIMEOUT_S, free_port


class Wire:
    """Passes TCP through to a server until it is cut."""

    def __init__(self, server):
        self._target = ("127.0.0.1", server.port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._ends = []
        self._whole = True
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"

    def cut(self):
        self._whole = False
        for end in self._ends:
            _shut(end)

    def mend(self):
        self._whole = True

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        self.cut()
        _shut(self._listener)

    def _accept(self):
        with suppress(OSError):
            while near := self._listener.accept()[0]:
                if not self._whole:
                    near.close()
                    continue
                far = socket.create_connection(self._target)
                self._ends += [near, far]
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=_pump, args=ends, daemon=True).start()


def _pump(source, sink):
    with suppress(OSError):
        while data := source.recv(65536):
            sink.sendall(data)
    _shut(sink)


def _shut(end):
    with suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
    end.close()


def program(name):
    found = shutil.which(name, path=os.pathsep.join([os.environ["PATH"], "/usr/sbin"]))
    return found or pytest.skip(f"needs {name}")


@contextmanager
def running(command, ready, **options):
    """A process, from when `ready()` stops raising OSError."""
    with subprocess.Popen([str(part) for part in command], **options) as process:
        try:
            deadline = time.monotonic() + TIMEOUT_S
            while True:
                with suppress(OSError):
                    ready()
                    break
                assert process.poll() is None, f"{command[0]} ended"
                assert time.monotonic() < deadline, f"{command[0]} did not start"
                time.sleep(0.05)
            yield process
        finally:
            process.terminate()


def listening(port):
    return lambda: socket.create_connection(("127.0.0.1", port)).close()


def _shipped(name, changes):
    text = (ROOT / "deploy" / name).read_text()
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    return text


@contextmanager
def nginx(folder, replicas, *, log_level="warn"):
    """deploy/nginx.conf, with only its ports, its paths and the level of its error log changed."""
    port = free_port()
    certificate = (
        "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -addext subjectAltName=IP:127.0.0.1 "
        "-keyout privkey.pem -out fullchain.pem"
    )
    subprocess.run([program("openssl"), *certificate.split()], cwd=folder, check=True, capture_output=True)
    changes = {
        "listen 80": f"listen 127.0.0.1:{free_port()}",
        "listen 443": f"listen 127.0.0.1:{port}",
        "/etc/letsencrypt/live/pcgweb.example.org": str(folder),
        "/var/log/nginx/pcgweb.": f"{folder}/",
        "/var/lib/nginx/pcgweb": f"{folder}/cache",
        "error.log crit": f"error.log {log_level}",
        **{f":{8501 + i}": f":{replica.port}" for i, replica in enumerate(replicas)},
    }
    spools = (f"{name}_temp_path {name};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "nginx.conf").write_text(
        # Started by root, its workers would be another user, who cannot write the cache.
        f"{'user root;' * (os.geteuid() == 0)} daemon off; pid nginx.pid; "
        f"error_log error.log warn; events {{}}\n"
        f"http {{ access_log off; {' '.join(spools)}\n{_shipped('nginx.conf', changes)} }}"
    )
    with running([program("nginx"), "-p", folder, "-c", "nginx.conf", "-e", "error.log"], listening(port)):
        yield SimpleNamespace(url=f"https://127.0.0.1:{port}", log=(folder / "error.log").read_text)


@contextmanager
def coturn(folder, secret):
    """deploy/turnserver.conf, with loopback as the app's address. Yields the relay's URL."""
    port = free_port()
    changes = {"=3478": f"={port}", "CHANGE-ME": secret, "203.0.113.10": "127.0.0.1"}
    (folder / "turnserver.conf").write_text(_shipped("turnserver.conf", changes))
    loopback = ["--listening-ip=127.0.0.1", "--relay-ip=127.0.0.1", "--allow-loopback-peers"]
    files = ["-c", "turnserver.conf", "--log-file=stdout", "--pidfile=turn.pid", "--db=turn.db"]
    command = [program("turnserver"), *files, *loopback]
    with running(command, listening(port), cwd=folder, stdout=subprocess.DEVNULL):
        yield f"turn:127.0.0.1:{port}"
