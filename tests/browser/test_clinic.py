"""The clinic's pages under `pcgweb serve`: the whole way, and who gets nothing."""

import csv
import io
import json
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
import requests
from playwright.sync_api import expect
from pypdf import PdfReader

from pcgweb.clinic import OPERATOR, Draft, RosterEntry, Status, limits
from pcgweb.clinic.store.schema import attempts, sessions
from pcgweb.clinic.tokens import token_hash
from pcgweb.exam.file import read_exam
from pcgweb.export.reply import Finding, Outcome
from pcgweb.recording import Position
from tests.browser import cloud, live
from tests.browser.clinic import (
    ARRIVED,
    HOSTILE,
    PASSWORD,
    clinic_on,
    decide,
    exact,
    examine,
    expect_sign_in,
    expect_text_only,
    mentions,
    own_server,
    path_of,
    row,
    search,
    send,
    sign_in,
    speak,
    stored,
    submit_sign_in,
    tab,
    visit_path,
    write_advice,
)
from tests.browser.driver import (
    alert,
    arrive,
    begin,
    button,
    download,
    elsewhere,
    figure,
    frames_received,
    go,
    heading,
    heart_file,
    requests_made,
    settle,
    switch,
    upload,
    verdict,
)
from tests.browser.test_access import AXE, OVERFLOWING, SERIOUS


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The clinic is made by its command once the server runs, as a host may do."""
    folder = tmp_path_factory.mktemp("site") / "clinic"
    with own_server(folder) as server:
        assert http().get(f"{server.url}/?clinic").ok
        assert not folder.exists()
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("PCGWEB_CLINIC", str(folder))
            patch.delenv("PCGWEB_DATABASE_URL", raising=False)
            command = [sys.executable, "-m", "pcgweb", "clinic", "add-user", "first"]
            subprocess.run(command, input=f"{PASSWORD}\n", text=True, check=True, capture_output=True)
        with clinic_on(server, folder) as site:
            yield site
        log = server.log()
    assert [word for word in ("Traceback", "Secret", PASSWORD, "invite=", "onerror") if word in log] == [], (
        log
    )


@pytest.fixture(scope="module")
def murmur(tmp_path_factory):
    return heart_file(tmp_path_factory.mktemp("sound") / "heart.wav", murmur="holosystolic", duration_s=8)


def http():
    session = requests.Session()
    session.trust_env = False
    return session


def pdf_text(content):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages).split())


def new_tab(page, url):
    other = page.context.new_page()
    other.goto(url)
    settle(other)
    return other


def cookie(page, name):
    return next((each for each in page.context.cookies() if each["name"] == name), None)


def test_from_nothing_to_a_reviewed_exam(site, visit, murmur):
    asked = []
    doctor = visit(site.server, path="/?clinic", prepare=lambda page: requests_made(page, asked))
    submit_sign_in(doctor, "first", "not the password at all")
    expect(doctor.get_by_role("alert")).to_have_text("The user name or the password is wrong.")
    sign_in(doctor, "first")
    tab(doctor, "invite", "Invite someone")
    doctor.get_by_label("The person's name").fill(f"Secret {HOSTILE}")
    button(doctor, "Make the link").click()
    arrive(doctor, "Secret")
    link = doctor.locator(".pcg-link-text").inner_text()
    expect(doctor.get_by_role("img", name="QR code")).to_be_visible()

    person = visit(site.server, path=link.removeprefix(site.server.url), width=390)
    expect(person.locator(".st-key-hero")).to_contain_text("until you send them")
    button(person, "With a murmur").click()
    expect(person.get_by_text("This is an example, so it cannot be sent")).to_be_visible()
    expect(button(person, "Send to the clinic")).to_have_count(0)
    button(person, "Leave the example").click()
    examine(person, murmur)
    person.get_by_text("Add a name").click()
    person.get_by_label("Notes").fill(f"Secret notes {HOSTILE}")
    person.get_by_label("Notes").blur()
    offer = person.locator(".st-key-card_send")
    for words in (
        "clinic at 127.0.0.1",
        "Invited byfirst",
        "Aortic (8 s)",
        "Secret notes",
        "call emergency services now",
    ):
        expect(offer).to_contain_text(words)
    send(person)
    expect(person.locator(".st-key-card_warning")).to_contain_text("Do not wait for the clinic")
    expect(person.locator(".pcg-step-title")).to_have_text("See a clinician")

    # The clinician's page notices by itself.
    expect(verdict(doctor)).to_have_text("Murmur heard")
    figure(doctor)
    expect(doctor.get_by_text(f"Secret notes {HOSTILE}")).to_be_visible()
    button(doctor, "Play").click()
    doctor.wait_for_function(
        "audio => audio.currentTime > 0", arg=doctor.locator(".player audio").element_handle()
    )
    doctor.get_by_role("radio", name="Murmur", exact=True).click()
    write_advice(doctor, f"Come on Tuesday. {HOSTILE}")
    button(doctor, "Save as a draft").click()
    expect(doctor.get_by_text("The draft is saved.")).to_be_visible()
    expect_text_only(doctor)
    later = new_tab(person, link)
    expect(heading(later)).to_have_text(ARRIVED)
    expect(later.get_by_text("Tuesday")).to_have_count(0)
    button(doctor, "Sign and send").click()
    expect(doctor.get_by_role("alert")).to_have_text("Choose your decision before you sign.")
    decide(doctor, "Refer for")
    button(doctor, "Sign and send").click()
    arrive(doctor, "Worklist")
    expect(row(doctor, "Secret <img")).to_contain_text("Reviewed")
    expect_text_only(doctor)

    arrive(later, "The clinic has replied")
    for words in ("examination in person", "The clinician heard a murmur.", f"Come on Tuesday. {HOSTILE}"):
        expect(later.locator(".st-key-card_status")).to_contain_text(words)
    expect_text_only(later)
    assert "Come on Tuesday. <img src=x" in pdf_text(download(later, "PDF report with the reply")[1])

    row(doctor, "Secret <img").get_by_role("button", name="Open").click()
    arrive(doctor, "Secret")
    assert "Come on Tuesday." in pdf_text(download(doctor, "PDF report")[1])
    assert "Come on Tuesday." in json.dumps(json.loads(download(doctor, "FHIR bundle")[1]))
    assert read_exam(download(doctor, "Exam file")[1]).person.notes == f"Secret notes {HOSTILE}"
    token = cookie(doctor, "pcgweb_sign_in")["value"]
    assert [word for word in ("Secret", "pcgweb.exam", token) if word in stored(doctor)] == []
    assert [url for url in asked if token in url or url.startswith(f"{site.server.url}/media/")] == []
    assert elsewhere(asked, site.server) == cloud.EXPECTED_ELSEWHERE

    button(doctor, "Delete this visit").click()
    button(doctor, "Yes, delete for good").click()
    arrive(doctor, "Worklist")
    expect(row(doctor, "Secret <img")).to_have_count(0)
    arrive(later, "Ask the clinic for a new link")
    expect(later.get_by_text("Tuesday")).to_have_count(0)


def test_a_stranger_gets_nothing_from_any_page_or_route(site, visit):
    invitation = site.received("Secret stranger", notes="Secret notes")
    round_id = site.clinic.rounds.create(OPERATOR, "Secret round", [RosterEntry("Secret pupil")])
    pupil = site.clinic.rounds.open(OPERATOR, round_id).next.visit
    frames = []

    def prepare(page):
        frames_received(page, frames)
        # Another person's link is no sign-in either.
        page.context.add_cookies(
            [{"name": "pcgweb_sign_in", "value": invitation.token, "url": site.server.url}]
        )

    page = visit(site.server, path=visit_path(invitation), prepare=prepare)
    expect_sign_in(page)
    views = [
        "",
        "invite",
        "rounds",
        "account",
        f"round&round={round_id}",
        f"exam&round={round_id}&visit={pupil}",
    ]
    for view in views:
        page.goto(f"{site.server.url}/?clinic={view}")
        expect_sign_in(page)
    assert mentions(frames, "User name")
    assert not mentions(frames, "Secret")
    for ticket in ("", "x" * 43, invitation.token):
        answer = http().post(f"{site.server.url}/_clinic/cookie", headers={"X-Pcgweb-Ticket": ticket})
        assert (answer.status_code, answer.headers.get("Set-Cookie")) == (403, None)


def test_a_preview_uses_nothing_up_and_a_dead_or_used_link_gives_nothing(site, visit):
    own, used, withdrawn = site.invite("Own name"), site.received("Secret used"), site.invite("Secret gone")
    site.clinic.reviews.sign(
        site.session("first"), used.visit, Draft(advice="Secret advice"), version=site.visit(used).version
    )
    site.clinic.invitations.withdraw(OPERATOR, withdrawn.visit)
    with clock_set_back(site, 2 * limits.DAY_S):
        expired = site.invite("Secret expired", days=1)
    assert http().get(site.server.url + path_of(own)).ok
    preview = visit(site.server, path=path_of(own))
    expect(button(preview, "No, start the exam")).to_be_visible()
    expect(preview.get_by_text("Own name")).to_have_count(0)

    frames = []
    person = visit(site.server, path=path_of(own), prepare=lambda page: frames_received(page, frames))
    begin(person)
    button(preview, "No, start the exam").click()
    expect(alert(preview)).to_contain_text("This link does not work")
    for path in (path_of(used), path_of(withdrawn), path_of(expired), "/?invite=", "/?invite=%00%F0"):
        person.goto(site.server.url + path)
        arrive(person, "Ask the clinic for a new link")
        expect(person.get_by_role("button", name="start the exam").or_(button(person, "PDF"))).to_have_count(
            0
        )
    assert mentions(frames, "This link does not work")
    assert not mentions(frames, "Secret")


@contextmanager
def clock_set_back(site, seconds):
    site.clinic.store.clock = lambda: time.time() - seconds
    try:
        yield
    finally:
        site.clinic.store.clock = time.time


def end_sign_in(site, page, name, how):
    token = cookie(page, "pcgweb_sign_in")["value"]
    if how == "removed":
        site.clinic.accounts.remove_user(OPERATOR, name)
    elif how == "signed out":
        site.clinic.accounts.sign_out(token)
    else:
        with site.clinic.store.database.transaction() as connection:
            idle = sessions.update().filter_by(cookie_hash=token_hash(token))
            connection.execute(idle.values(active=time.time() - limits.IDLE_S - 1))


# The page polls by this timer, and would close before the tap that is to be refused.
NO_POLLING = """const every = setInterval;
window.setInterval = (act, ms, ...rest) => (ms === 5000 ? 0 : every(act, ms, ...rest))"""


def test_an_open_page_gets_nothing_more_once_its_sign_in_has_ended(site, visit):
    invitation, frames, downloads = site.received("Secret ended"), [], []

    def prepare(page):
        frames_received(page, frames)
        page.add_init_script(NO_POLLING)
        page.on("download", lambda started: downloads.append(started))

    page = visit(site.server, path=visit_path(invitation), prepare=prepare)
    for how, tap in [("removed", "Play"), ("signed out", "Exam file"), ("idle", "Delete this visit")]:
        name = site.add_user(f"user {how}")
        sign_in(page, name, "Secret ended")
        figure(page)
        end_sign_in(site, page, name, how)
        frames.clear()
        button(page, tap).click()
        expect_sign_in(page)
        expect(page.get_by_text("Your sign-in has ended")).to_be_visible()
        assert [word for word in ("Secret", "RIFF", "UEsDB") if mentions(frames, word)] == [], how
        assert "Secret" not in page.content()
    assert downloads == []
    page.reload()
    expect_sign_in(page)


def test_the_cookies_are_out_of_reach_of_scripts_and_end_with_a_sign_out(site, visit):
    page = sign_in(visit(site.server, path="/?clinic"), site.add_user("cookies"))
    kept = cookie(page, "pcgweb_sign_in")
    assert (kept["httpOnly"], kept["sameSite"], kept["secure"]) == (True, "Strict", False)
    other = new_tab(page, f"{site.server.url}/?clinic")
    expect(heading(other)).to_have_text("Worklist")
    with page.expect_response("**/_clinic/cookie"):
        button(page, "Sign out").click()
    expect_sign_in(page)
    assert cookie(page, "pcgweb_sign_in") is None
    # The other tab closes with no tap, and a copy of the cookie is worth nothing.
    expect_sign_in(other)
    page.context.add_cookies([kept])
    page.reload()
    expect_sign_in(page)

    https = {"X-Forwarded-Proto": "https"}
    ticket = {"X-Pcgweb-Ticket": site.clinic.accounts.ticket(site.session("cookies"))}
    answers = [
        http().post(f"{site.server.url}/_clinic/cookie", headers=https | ticket),
        http().get(f"{site.server.url}/?invite=any", headers=https),
    ]
    for answer in answers:
        assert all(flag in answer.headers["Set-Cookie"] for flag in ("HttpOnly", "SameSite=", "Secure"))
    assert http().post(f"{site.server.url}/_clinic/cookie", headers=ticket).status_code == 403
    assert "Set-Cookie" not in http().get(site.server.url).headers


@pytest.mark.slow
def test_two_clinicians_lose_no_text_and_a_retake_comes_back(site, visit, murmur):
    invitation = site.invite("Retaken")
    person = visit(site.server, path=path_of(invitation), width=390)
    examine(person, murmur)
    send(person)
    other = site.session(site.add_user("other"))
    doctor = sign_in(visit(site.server, path=visit_path(invitation)), "first", "Retaken")
    theirs = Draft({Position.AORTIC: Finding.CANNOT_TELL}, "Their words.")
    site.clinic.reviews.save_draft(other, invitation.visit, theirs, version=site.visit(invitation).version)
    write_advice(doctor, "My words.")
    for words in ("Dr other\u2069 saved a draft while you were writing", "Their words.", "My words."):
        expect(doctor.locator(".st-key-card_reply")).to_contain_text(words)
    assert site.visit(invitation).draft == theirs
    button(doctor, "Combine and edit").click()
    expect(doctor.get_by_label("Advice to the person")).to_have_value("Their words.\n\nMy words.")
    decide(doctor, "Ask for a retake")
    doctor.locator(".st-key-reply_retake").get_by_text("Tricuspid").click()
    speak(doctor, "hi")
    expect(doctor.locator(".st-key-card_reply textarea")).to_have_value("Their words.\n\nMy words.")
    # In another language, a choice is added to those that were made.
    doctor.locator(".st-key-reply_retake button").last.click()
    speak(doctor, "en")
    button(doctor, "Sign and send").click()
    arrive(doctor, "Worklist")
    reply = site.visit(invitation).latest.reply
    assert (reply.outcome, reply.retake, reply.findings) == (
        Outcome.RETAKE,
        (Position.TRICUSPID, Position.MITRAL),
        theirs.findings,
    )

    expect(person.get_by_text("Positions to record again: Tricuspid and Mitral.")).to_be_visible()
    # Days later, the tab that held the first recording is gone.
    person = new_tab(person, person.url)
    button(person, "No, start the exam").click()
    arrive(person, "Tricuspid")
    upload(person, heart_file(murmur.with_name("again.wav"), seed=7, duration_s=8))
    figure(person)
    go(person, "Summary")
    send(person)
    expect(person.locator(".st-key-card_own_result")).to_contain_text("See a clinician")
    completed = site.clinic.visits.exam(OPERATOR, site.visit(invitation).latest.exam)
    assert [take.file for take in completed.exam.takes] == ["heart.wav", "again.wav"]

    doctor.go_back()
    arrive(doctor, "Retaken")
    exact(doctor, "Compare").click()
    expect(doctor.locator("[class*=st-key-timeline_]")).to_have_count(2)
    decide(doctor, "Ask for a retake")
    expect(doctor.get_by_text("Positions to record again (all")).to_be_visible()
    settle(doctor)
    site.clinic.reviews.sign(
        other, invitation.visit, Draft(advice="First."), version=site.visit(invitation).version
    )
    write_advice(doctor, "Too late.")
    for words in ("signed while you were writing", "First.", "Too late."):
        expect(doctor.locator(".st-key-card_reply")).to_contain_text(words)


@pytest.mark.slow
def test_one_tab_keeps_two_invited_people_apart(site, visit, murmur):
    first, second = site.invite("Elder"), site.invite("Younger")
    page = visit(site.server, path=path_of(first))
    examine(page, murmur)
    page.wait_for_function("Object.keys(sessionStorage).some(key => key.endsWith('/aortic'))")
    for path in (path_of(second), "/"):
        page.goto(site.server.url + path)
        settle(page)
        page.wait_for_function("window.pcgwebRestoring === false")
        settle(page)
        expect(button(page, "No, start the exam")).to_be_visible()
    page.goto(site.server.url + path_of(first))
    arrive(page, "Summary")
    expect(page.locator(".st-key-card_send")).to_contain_text("Elder")
    expect(verdict(page)).to_have_text("Murmur heard")


@pytest.mark.slow
def test_a_round_carries_nothing_from_one_person_to_the_next(site, visit, murmur, tmp_path):
    roster = tmp_path / "list.csv"
    with roster.open("w", newline="") as file:
        csv.writer(file).writerows([("Name", "Age"), ("=Alpha", 7), ("Bravo", 8), (HOSTILE, "")])
    page = sign_in(visit(site.server, path="/?clinic=rounds", width=390), "first", "Screening rounds")
    upload(page, {"name": "list.csv", "mimeType": "text/csv", "buffer": b"\x00\x01\x02"})
    expect(page.get_by_role("alert")).to_be_visible()
    settle(page)
    upload(page, roster)
    page.get_by_label("Name of the round").fill("Class 2")
    speak(page, "fr")
    speak(page, "en")
    expect_text_only(page)
    button(page, "Make the round").click()
    button(page, "Examine this person").click()
    expect(page.get_by_label("Age in years")).to_have_value("7")
    for answer in ("A stethoscope", "A woman or a teenage girl"):
        switch(page, answer)
        settle(page)
    examine(page, murmur)
    page.wait_for_function("Object.values(sessionStorage).some(text => text.includes('\"summary\"'))")
    speak(page, "fr")
    speak(page, "en")
    page.reload()
    arrive(page, "Summary")
    button(page, "Save, and go to the next person").click()
    expect(page.locator(".st-key-clinic_bar")).to_contain_text("Bravo")
    expect(page.locator(".st-key-clinic_bar")).to_contain_text("Examined: 1 of 3. Referred: 1.")
    expect(page.get_by_label("Age in years")).to_have_value("8")
    assert "lang=en" in page.url
    expect(page.get_by_role("radio", name="A stethoscope")).to_be_checked()
    expect(page.get_by_role("radio", name="A woman or a teenage girl")).not_to_be_checked()
    page.wait_for_function("!/Alpha|flac/.test(JSON.stringify({...sessionStorage}))")
    assert "Alpha" not in page.content()
    button(page, "Mark as absent").click()
    expect_text_only(page)
    expect(page.get_by_label("Age in years")).to_have_value("")
    examine(page, heart_file(tmp_path / "normal.wav", seed=2, duration_s=8))
    button(page, "Save, and finish").click()
    arrive(page, "Class 2")
    page.wait_for_function("!Object.keys(sessionStorage).some(key => key.startsWith('pcgweb.exam.'))")
    expect(page.locator("[class*=st-key-row_referred_] strong")).to_have_text(["=Alpha"])
    lines = list(csv.DictReader(io.StringIO(download(page, "Results spreadsheet")[1].decode("utf-8-sig"))))
    assert [(line["name"], line["status"], line["automated_verdict"]) for line in lines] == [
        ("'=Alpha", "received", "murmur"),
        ("Bravo", "absent", ""),
        (HOSTILE, "received", "no_murmur"),
    ]
    last = site.clinic.visits.exam(OPERATOR, site.clinic.visits.open(OPERATOR, lines[2]["visit"]).latest.exam)
    assert ([take.file for take in last.exam.takes], last.person.age_years) == (["normal.wav"], None)


@pytest.mark.slow
def test_the_worklist_finds_orders_and_joins(site, visit):
    sharing = site.invite("Listed sharing")
    for number in range(20):
        site.invite(f"Listed {number}")
    site.received("Listed clear", murmur=None)
    site.received("Listed urgent")
    doctor = sign_in(visit(site.server, path="/?clinic"), "first")
    search(doctor, "listed")
    names = doctor.locator("[class*=st-key-row_visit_] strong")
    expect(doctor.get_by_text("1 to 20 of 23")).to_be_visible()
    settle(doctor)
    assert names.all_inner_texts()[:2] == ["Listed urgent", "Listed clear"]
    exact(doctor, "Next").click()
    expect(names).to_have_count(3)
    doctor.get_by_role("radio", name="To review").click()
    expect(names).to_have_text(["Listed urgent", "Listed clear"])
    speak(doctor, "es")
    expect(doctor.locator(".st-key-search input")).to_have_value("listed")
    expect(doctor.locator(".st-key-filters").get_by_role("radio").nth(1)).to_be_checked()
    expect(names).to_have_text(["Listed urgent", "Listed clear"])
    speak(doctor, "en")

    person = visit(site.server, path=path_of(sharing))
    link = live.share(person)
    expect(person.locator(".st-key-footer")).to_contain_text("While you share live")
    expect(person.locator(".st-key-footer")).to_contain_text("The clinic sees that you are sharing")
    row(doctor, "Listed sharing", "live").get_by_role("button", name="Listen live").click()
    with doctor.context.expect_page() as opened:
        doctor.get_by_role("link", name="Join in a new tab").click()
    expect(opened.value.get_by_role("textbox", name="Your name")).to_be_visible()
    assert opened.value.url == f"{link}&lang=en"
    button(person, "Stop sharing").click()
    expect(row(doctor, "Listed sharing", "live")).to_have_count(0)


@pytest.mark.slow
def test_links_are_replaced_and_withdrawn_and_a_password_is_changed(site, visit):
    invitation, name = site.received("Known"), site.add_user("changing")
    page = sign_in(visit(site.server, path=visit_path(invitation)), name, "Known")
    button(page, "Invite again").click()
    expect(page.get_by_text("This person's other exams")).to_be_visible()
    link = page.locator(".pcg-link-text")
    old = link.inner_text()
    button(page, "Replace the link").click()
    button(page, "Yes, replace it").click()
    expect(link).not_to_have_text(old)
    token = link.inner_text().partition("invite=")[2]
    assert site.clinic.invited.look(token).status is Status.INVITED
    button(page, "Withdraw the link").click()
    button(page, "Yes, withdraw it").click()
    expect(page.get_by_text("The link was withdrawn.")).to_be_visible()
    for dead in (old.partition("invite=")[2], token):
        with pytest.raises(ValueError, match="does not work"):
            site.clinic.invited.look(dead)

    tab(page, "account", "Account")
    new = "four other unrelated words"
    for label, text in {
        "Present password": PASSWORD,
        "New password": new,
        "Repeat the new password": new,
    }.items():
        page.get_by_label(label, exact=True).fill(text)
    button(page, "Change the password").click()
    expect_sign_in(page)
    submit_sign_in(page, name, new)
    arrive(page, "Worklist")


def faults_of(page, title):
    arrive(page, title)
    page.add_script_tag(path=AXE)
    page.wait_for_function("document.getAnimations().every(one => one.playState !== 'running')")
    return page.evaluate(SERIOUS) + page.evaluate(OVERFLOWING)


@pytest.mark.slow
def test_no_page_has_a_serious_violation_or_spills_over(site, visit, murmur):
    faults = {}

    def inspect(page, title):
        faults[f"{len(faults)} {title}"] = faults_of(page, title)

    earlier = site.received(f"Lengthy {'x' * 40}", murmur=None)
    invitation = site.invite("", person=site.visit(earlier).summary.person)
    person = visit(site.server, path=path_of(invitation), width=320)
    inspect(person, "Check a heart")
    examine(person, murmur)
    inspect(person, "Summary")
    send(person)
    inspect(person, ARRIVED)
    page = visit(site.server, path="/?clinic", width=320)
    inspect(page, "Clinic")
    sign_in(page, "first")
    search(page, "Lengthy")
    expect(page.locator("[class*=st-key-row_visit_]")).to_have_count(2)
    inspect(page, "Worklist")
    exact(page, "Open").first.click()
    figure(page)
    decide(page, "Refer for")
    page.get_by_role("radio", name="Murmur", exact=True).click()
    write_advice(page, "Please come to the clinic this week.")
    switch(page, "Show the five methods")
    expect(page.get_by_text("This method's answer")).to_be_visible()
    inspect(page, "Lengthy")
    button(page, "Sign and send").click()
    inspect(person, "The clinic has replied")
    tab(page, "invite", "Invite")
    inspect(page, "Invite")
    page.get_by_label("The person's name").fill("Newcomer")
    button(page, "Make the link").click()
    inspect(page, "Newcomer")
    tab(page, "account", "Account")
    inspect(page, "Account")
    people = [RosterEntry(f"Pupil {number}", 7, "2B") for number in range(3)]
    site.clinic.rounds.create(OPERATOR, "Inspected round", people)
    tab(page, "rounds", "Screening rounds")
    inspect(page, "Screening rounds")
    row(page, "Inspected round", "round").get_by_role("button").click()
    inspect(page, "Inspected round")
    button(page, "Examine this person").click()
    inspect(page, "Check a heart")
    assert {screen: found for screen, found in faults.items() if found} == {}


def test_a_forwarded_address_escapes_no_limit_unless_the_proxy_is_named(site, visit):
    name = site.add_user("tunnelled")
    for number in range(limits.SIGN_INS_PER_ADDRESS.attempts):
        with pytest.raises(ValueError, match=r"is wrong|too many"):
            site.clinic.accounts.sign_in(
                f"nobody {number}", "", address=f"192.0.2.{100 + number}", doubted=True
            )
    try:
        page = visit(site.server, path="/?clinic", extra_http_headers={"X-Forwarded-For": "192.0.2.9"})
        submit_sign_in(page, name)
        expect(alert(page)).to_contain_text("too many attempts")
    finally:
        with site.clinic.store.database.transaction() as connection:
            connection.execute(attempts.delete())
