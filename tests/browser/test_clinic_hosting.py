"""The clinic on other hosts: none at all, `streamlit run`, a failing server, and an OpenID provider."""

import resource
import sqlite3
import sys
import time
from contextlib import closing

import psutil
import pytest
from playwright.sync_api import expect

from pcgweb.clinic import OPERATOR, Draft, Status, limits
from pcgweb.clinic.location import DATABASE_FILE
from pcgweb.errors import PcgError
from tests.browser.clinic import (
    ARRIVED,
    PASSWORD,
    clinic_on,
    examine,
    expect_sign_in,
    own_server,
    path_of,
    send,
    sign_in,
    submit_sign_in,
)
from tests.browser.driver import alert, arrive, button, heading, heart_file, settle
from tests.browser.rig import TIMEOUT_S

pytestmark = pytest.mark.slow


# It never ends, and so holds a send at the point where the exam is written but not committed.
STALL = """CREATE TRIGGER stall AFTER INSERT ON exam_files BEGIN
SELECT count(*) FROM (
    WITH RECURSIVE endless(x) AS (SELECT 1 UNION ALL SELECT x FROM endless) SELECT x FROM endless
);
END"""


def wait_for_stall(database):
    deadline = time.monotonic() + TIMEOUT_S
    while time.monotonic() < deadline:
        try:
            database.executescript("BEGIN IMMEDIATE; ROLLBACK")
        except sqlite3.OperationalError:
            return
        time.sleep(0.05)
    pytest.fail("The server never began to write the exam.")


def kill_during_send(page, server, file):
    """Ends once the page has a session on a new server."""
    session = page.evaluate("sessionStorage['pcgweb.session']")
    with closing(sqlite3.connect(file, timeout=1, isolation_level=None)) as database:
        database.execute(STALL)
        button(page, "Send to the clinic").click()
        expect(page.get_by_text("Sending. Keep this page open.")).to_be_visible()
        wait_for_stall(database)
        server.stop()
        database.execute("DROP TRIGGER stall")
    server.start()
    page.wait_for_function("old => sessionStorage['pcgweb.session'] !== old", arg=session)


@pytest.mark.skipif(sys.platform != "linux", reason="limits the size of another process's files")
def test_under_streamlit_run_an_exam_outlasts_every_fault_and_arrives_once(serve, visit, tmp_path):
    folder = tmp_path / "clinic"
    server = serve({"PCGWEB_CLINIC": folder, "PYTHONDONTWRITEBYTECODE": 1})
    process = psutil.Process(server.pid)
    doctor = visit(server, path="/?invite=any")
    expect(alert(doctor)).to_contain_text("this site has no clinic")
    doctor.goto(f"{server.url}/?clinic")
    arrive(doctor, "This site has no clinic")
    assert not folder.exists()
    assert [each.path for each in process.memory_maps() if "sqlalchemy" in each.path.lower()] == []

    with clinic_on(server, folder) as site:
        invitation = site.invite("Persevering")
        doctor.reload()
        sign_in(doctor, site.add_user("doctor"))
        assert any("sqlalchemy" in each.path.lower() for each in process.memory_maps())
        person = visit(server, path=path_of(invitation), width=390)
        examine(person, heart_file(tmp_path / "heart.wav", duration_s=8))
        failure = person.locator(".st-key-card_send").get_by_role("alert")

        unlimited = process.rlimit(resource.RLIMIT_FSIZE)
        process.rlimit(resource.RLIMIT_FSIZE, (0, unlimited[1]))
        button(person, "Send to the clinic").click()
        expect(failure).to_contain_text("disk is full")
        process.rlimit(resource.RLIMIT_FSIZE, unlimited)
        settle(person)
        (folder / DATABASE_FILE).rename(tmp_path / "moved")
        button(person, "Send to the clinic").click()
        expect(failure).to_contain_text("database is missing")
        (tmp_path / "moved").rename(folder / DATABASE_FILE)
        settle(person)

        kill_during_send(person, server, folder / DATABASE_FILE)
        arrive(person, "Summary")
        assert site.visit(invitation).latest is None
        expect_sign_in(doctor)

        # A second tab holds the same exam, and does not hear that the first has sent it.
        with person.context.expect_page() as opened:
            person.evaluate("open(location.href)")
        arrive(opened.value, "Summary")
        send(person)
        button(opened.value, "Send to the clinic").click()
        expect(opened.value.get_by_text(ARRIVED)).to_be_visible()
        opened.value.close()
        received = site.visit(invitation)
        assert (received.summary.status, received.earlier) == (Status.RECEIVED, ())

        site.clinic.reviews.sign(
            site.session("doctor"), invitation.visit, Draft(advice="Signed words"), version=received.version
        )
        later = person.context.new_page()
        later.goto(person.url)
        expect(later.get_by_text("Signed words")).to_be_visible()
        expect(heading(visit(server, path=path_of(invitation)))).to_have_text("Ask the clinic for a new link")


@pytest.fixture(scope="module")
def provided(tmp_path_factory):
    """A clinic under `pcgweb serve`, with an OpenID provider on loopback."""
    import oidc_provider_mock

    accounts = [
        oidc_provider_mock.User(sub=name, claims={"email": email, "email_verified": verified})
        for name, email, verified in [
            ("member", "member@clinic.example", True),
            ("outsider", "outsider@clinic.example", True),
            ("pretender", "member@clinic.example", False),
        ]
    ]
    folder = tmp_path_factory.mktemp("provided") / "clinic"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
        with oidc_provider_mock.run_server_in_thread(require_nonce=True, user_claims=accounts) as provider:
            env = {
                "PCGWEB_OIDC_ISSUER": f"http://localhost:{provider.server_port}",
                "PCGWEB_OIDC_CLIENT_ID": "pcgweb",
                "PCGWEB_OIDC_CLIENT_SECRET": "client secret",
                "NO_PROXY": "localhost",
                "FORWARDED_ALLOW_IPS": "127.0.0.1",
            }
            with own_server(folder, env) as server, clinic_on(server, folder) as site:
                yield site


# The mock provider, which runs in this process, uses what Authlib has deprecated.
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_openid_connect_lets_in_a_verified_user_alone(provided, visit):
    provided.clinic.accounts.add_user(OPERATOR, "member@clinic.example", None)
    page = visit(provided.server, path="/?clinic")
    # The provider's page names a style sheet on another host.
    page.context.route("https://**", lambda route: route.abort())

    def authorize(name):
        page.get_by_role("link", name="organisation's account").click()
        button(page, name).first.click()

    for name, problem in {
        "Deny": "did not confirm",
        "outsider": "not a user",
        "pretender": "not verified",
    }.items():
        authorize(name)
        expect(alert(page)).to_contain_text(problem)
    page.goto(f"{provided.server.url}/_clinic/oidc-callback?code=x&state=y")
    expect(alert(page)).to_contain_text("did not confirm")
    page.goto(f"{provided.server.url}/?clinic&lang=en")
    authorize("member")
    arrive(page, "Worklist")
    assert page.url.endswith("lang=en")
    provided.clinic.accounts.remove_user(OPERATOR, "member@clinic.example")
    page.reload()
    expect_sign_in(page)
    assert "clinic.example" not in provided.server.log()


def test_wrong_passwords_are_limited_by_the_address_that_the_proxy_names(provided, visit):
    name = provided.add_user("behind a proxy")
    for number in range(limits.SIGN_INS_PER_ADDRESS.attempts):
        with pytest.raises(PcgError, match="is wrong"):
            provided.clinic.accounts.sign_in(f"nobody {number}", PASSWORD, address="192.0.2.7")

    def from_address(address):
        return visit(provided.server, path="/?clinic", extra_http_headers={"X-Forwarded-For": address})

    # A proxy adds the true address after whatever the visitor claimed.
    limited = from_address("192.0.2.8, 192.0.2.7")
    submit_sign_in(limited, name)
    expect(alert(limited)).to_contain_text("too many attempts")
    sign_in(from_address("192.0.2.8"), name)
