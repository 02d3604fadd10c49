"""A clinic on a server of its own, and what clinicians and invited people do on its pages."""

import sys
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from playwright.sync_api import expect

from pcgweb.clinic import OPERATOR, Clinic, new_token
from pcgweb.exam.record import Person
from pcgweb.settings import Settings
from tests.browser.driver import arrive, begin, button, go, heading, settle, upload, verdict
from tests.browser.rig import Server
from tests.exam.samples import record_of, take

PASSWORD = "correct horse battery"
HOSTILE = '<img src=x onerror="window.ran=1">**b** [l](http://127.0.0.1/x) :red[r] $x$'
ARRIVED = "The clinic has your exam"


@dataclass
class Site:
    """`clinic` is the test's own connection to the database that `server` uses."""

    server: Server
    clinic: Clinic
    folder: Path

    def add_user(self, name):
        self.clinic.accounts.add_user(OPERATOR, name, PASSWORD, full_name=f"Dr {name}")
        return name

    def session(self, name):
        return self.clinic.accounts.sign_in(name, PASSWORD, address="192.0.2.1")

    def invite(self, name, **options):
        return self.clinic.invitations.invite(OPERATOR, name, **options)

    def received(self, name, *, murmur="holosystolic", notes="", **options):
        """An invitation with which an exam was sent, from a browser that no test has."""
        invitation = self.invite(name, **options)
        self.clinic.invited.send(invitation.token, new_token(), _exam(murmur, notes))
        return invitation

    def visit(self, invitation):
        return self.clinic.visits.open(OPERATOR, invitation.visit)


@cache
def _exam(murmur, notes):
    return record_of(take("mitral", murmur=murmur, seed=3), person=Person(age_years=30, notes=notes))


def own_server(folder, env=None):
    """`pcgweb serve`, whose clinic may not exist yet."""
    return Server(
        {"PCGWEB_CLINIC": folder, "STREAMLIT_SERVER_HEADLESS": "true", **(env or {})},
        command=lambda port: [sys.executable, "-m", "pcgweb", "serve", "--port", port],
    )


@contextmanager
def clinic_on(server, folder):
    with closing(Clinic(Settings(clinic=folder, database_url=None), create=True)) as clinic:
        yield Site(server, clinic, folder)


def path_of(invitation):
    return f"/?invite={invitation.token}"


def visit_path(invitation):
    return f"/?clinic=visit&visit={invitation.visit}"


def exact(page, name):
    return page.get_by_role("button", name=name, exact=True)


def submit_sign_in(page, name, password=PASSWORD):
    page.get_by_label("User name").fill(name)
    page.get_by_label("Password", exact=True).fill(password)
    button(page, "Sign in").click()


def sign_in(page, name, title="Worklist"):
    submit_sign_in(page, name)
    arrive(page, title)
    return page


def tab(page, name, title):
    page.locator(f".st-key-tab_{name} button").click()
    arrive(page, title)


def row(page, name, listing="visit"):
    return page.locator(f"[class*=st-key-row_{listing}_]", has_text=name)


def search(page, text):
    page.get_by_role("textbox", name="Search").fill(text)
    page.keyboard.press("Enter")


def write_advice(page, text):
    page.get_by_label("Advice to the person").fill(text)
    page.get_by_label("Advice to the person").blur()


def decide(page, decision):
    page.locator("label", has_text=decision).click()


def speak(page, code):
    """Uses the language switch, and waits for the page in that language."""
    page.locator(".st-key-header select").select_option(code)
    page.locator(f".st-key-header label[data-code={code}]").wait_for()
    settle(page)


def examine(page, file):
    """From the first screen to the summary, with one recording."""
    begin(page)
    upload(page, file)
    expect(verdict(page)).to_be_visible()
    settle(page)
    go(page, "Summary")


def send(page):
    button(page, "Send to the clinic").click()
    arrive(page, ARRIVED)


def expect_sign_in(page):
    expect(page.get_by_label("User name")).to_be_visible()
    settle(page)
    expect(heading(page)).to_have_text("Clinic")


def stored(page):
    """All that the page's scripts can read of what this browser keeps."""
    return page.evaluate("JSON.stringify([{...sessionStorage}, {...localStorage}, document.cookie])")


def mentions(frames, text):
    return any(text.encode() in (each if isinstance(each, bytes) else each.encode()) for each in frames)


def expect_text_only(page):
    expect(page.get_by_text(HOSTILE).first).to_be_visible()
    assert page.locator("img[src=x], a[href$='127.0.0.1/x'], .katex").count() == 0
    assert page.evaluate("window.ran") is None
