"""deploy/nginx.conf in the real nginx, before replicas that answer with their number until they hang."""

import gzip
import ssl
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from http.client import HTTPSConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from tests.browser.network import nginx

# Well above what nginx waits for a hung replica, and below what it allows an idle websocket.
PATIENCE_S = 30
PAGE, HEALTH, WEBSOCKET, SCRIPT = "/", "/_stcore/health", "/_stcore/stream", "/static/index.js"


class Replica(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        self.server.headers = self.headers
        self.server.awake.wait()
        self.send_response(200)
        if "own-cookie" in self.path:
            self.send_header("Set-Cookie", "_streamlit_xsrf=new")
        if "lasting" in self.path:
            self.send_header("Content-Type", "application/javascript")
            self.send_header("Cache-Control", "public, immutable, max-age=31536000")
        self.end_headers()
        self.wfile.write(b"%d" % self.server.number)

    def do_PUT(self):
        self.do_GET()

    def log_message(self, *_):
        pass


@pytest.fixture
def site(tmp_path):
    with ExitStack() as stack:
        replicas = [stack.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), Replica)) for _ in range(2)]
        for number, replica in enumerate(replicas, 1):
            replica.number, replica.port, replica.asked = number, replica.server_port, []
            replica.awake = threading.Event()
            replica.awake.set()
            replica.handle_error = lambda *_: None
            threading.Thread(target=replica.serve_forever, args=[0.01]).start()
            stack.callback(replica.shutdown)
            stack.callback(replica.awake.set)
        proxy = stack.enter_context(nginx(tmp_path, replicas, log_level="crit"))
        trust = ssl.create_default_context(cafile=tmp_path / "fullchain.pem")
        trust.check_hostname = False

        answers = []

        def ask(path, cookie=None, method="GET", **headers):
            address = proxy.url.removeprefix("https://")
            with closing(HTTPSConnection(address, timeout=PATIENCE_S, context=trust)) as connection:
                headers |= {"Cookie": f"pcgweb_replica={cookie}"} if cookie else {}
                connection.request(method, path, headers=headers)
                response = connection.getresponse()
                answers.append(response)
                body = response.read()
                if response.getheader("Content-Encoding") == "gzip":
                    body = gzip.decompress(body)
                served_by = int(body) if response.status == 200 else None
                return served_by, response.getheader("Set-Cookie", "").partition(";")[0].partition("=")[2]

        yield SimpleNamespace(replicas=replicas, ask=ask, answers=answers)


@pytest.mark.parametrize("own", [1, 2])
def test_a_visitor_stays_with_their_replica(site, own):
    assert {site.ask(path, own)[0] for path in (PAGE, HEALTH, WEBSOCKET, SCRIPT) * 2} == {own}


@pytest.mark.parametrize(("own", "other"), [(1, 2), (2, 1)])
def test_a_request_leaves_a_hung_replica_and_never_goes_back(site, own, other):
    hung = site.replicas[own - 1]
    hung.awake.clear()
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(site.ask, (PAGE, HEALTH, WEBSOCKET, SCRIPT), [own] * 4))
    # A script alone does not move the visitor: their websocket may still be alive.
    assert answers == [(other, str(other))] * 3 + [(other, "")]
    assert sorted(hung.asked) == sorted([PAGE, HEALTH, HEALTH, SCRIPT])


def test_scripts_are_compressed_and_cached_and_nothing_else_is_cached(site):
    for path, served_by in {"/static/lasting.js": [1, 1], "/lasting": [1, 2]}.items():
        assert [site.ask(path, own, **{"Accept-Encoding": "gzip"})[0] for own in (1, 2)] == served_by
    assert site.answers[0].getheader("Content-Encoding") == "gzip"
    assert "immutable" in site.answers[1].getheader("Cache-Control")
    assert site.replicas[1].asked == ["/lasting"]


def test_newcomers_are_spared_a_replica_that_has_hung(site):
    site.replicas[0].awake.clear()
    assert [site.ask(PAGE) for _ in range(4)] == [(2, "2")] * 4
    assert site.replicas[0].asked == [PAGE]


@pytest.mark.parametrize(("own", "named"), [(1, 2), (2, 1), (None, 2)])
def test_a_listeners_link_reaches_the_replica_that_it_names_and_sets_no_cookie(site, own, named):
    paths = ["/?listen=abc", HEALTH, WEBSOCKET, SCRIPT, "/own-cookie"]
    assert {site.ask(f"/replica/{named}{path}", own) for path in paths} == {(named, "")}
    assert site.replicas[named - 1].asked == paths


# After a failure, Streamlit's page tries the address one level up, which must not be another replica.
@pytest.mark.parametrize("path", ["/replica/3/", "/replica/_stcore/health", "/replica/_stcore/stream"])
def test_an_address_that_names_no_replica_reaches_none(site, path):
    assert site.ask(path, 1) == (None, "")
    assert site.answers[0].status == 404


@pytest.mark.parametrize("own", [1, 2])
def test_a_replica_is_told_its_number_and_the_visitors_address_whatever_the_visitor_says(site, own):
    site.ask(WEBSOCKET, own, **{"X-Forwarded-For": "127.0.0.9", "X-Pcgweb-Replica": "7"})
    headers = site.replicas[own - 1].headers
    assert headers.get_all("X-Forwarded-For") == ["127.0.0.1"]
    assert headers.get_all("X-Pcgweb-Replica") == [str(own)]


def test_no_token_is_logged_or_passed_on_as_a_referrer(site, tmp_path):
    site.ask("/?invite=secret", 1, Referer="https://127.0.0.1/?listen=secret")
    site.ask("/replica/2/?listen=secret")
    site.replicas[0].shutdown()
    site.replicas[0].server_close()
    assert site.ask("/replica/1/?listen=secret")[0] == 2
    assert {answer.getheader("Referrer-Policy") for answer in site.answers} == {"strict-origin"}
    deadline = time.monotonic() + PATIENCE_S
    while (log := (tmp_path / "access.log").read_text()).count("\n") < 3 and time.monotonic() < deadline:
        time.sleep(0.02)
    assert '"GET /replica/1/" 200' in log
    assert '"502, 200"' in log
    assert "secret" not in log + (tmp_path / "error.log").read_text()


@pytest.mark.slow
def test_an_upload_to_a_hung_replica_fails_and_goes_to_no_other(site):
    site.replicas[0].awake.clear()
    assert site.ask("/_stcore/upload_file/session/file", 1, "PUT") == (None, "")
    assert site.replicas[1].asked == []
