"""Who is let in to a shared exam, what they see, and how it ends. No test here records."""

import pytest
from playwright.sync_api import expect

from pcgweb.presentation.wording import MODEL_TRANSLATED
from pcgweb.recording import Position
from tests.browser import cloud, live
from tests.browser.driver import (
    alert,
    arrive,
    begin,
    button,
    elsewhere,
    exam_files,
    figure,
    frames_received,
    go,
    heading,
    reload,
    requests_made,
    upload,
    verdict,
)
from tests.browser.live import said
from tests.browser.network import nginx
from tests.browser.test_access import AXE, OVERFLOWING, SERIOUS

NAME = "**Dr** <b>Ames</b> :red[x]"


def path_of(link, site):
    assert link.startswith(f"{site.url}/")
    return link.removeprefix(site.url)


def faults(page):
    page.add_script_tag(path=AXE)
    page.wait_for_function("document.getAnimations().every(one => one.playState !== 'running')")
    return page.evaluate(SERIOUS) + page.evaluate(OVERFLOWING)


def test_a_listener_sees_the_exam_from_allow_until_stop_and_no_other_host_is_asked(server, visit, tmp_path):
    asked, frames = [], []
    person = visit(server, width=320, prepare=lambda page: requests_made(page, asked))
    begin(person)
    upload(person, *exam_files(tmp_path))
    arrive(person, "Summary")
    path = path_of(live.share(person), server)
    expect(person.get_by_role("img", name="QR code")).to_be_visible()

    def watch(page):
        requests_made(page, asked)
        frames_received(page, frames)

    listener = visit(server, width=320, path=path, prepare=watch)
    assert faults(listener) == []
    button(listener, "Ask to join").click()
    expect(alert(listener)).to_contain_text("Enter your name")
    live.ask_to_join(listener, NAME)
    expect(person.get_by_text(f"{NAME} asks to listen.")).to_be_visible()
    assert faults(person) == []
    button(person, "Decline").click()
    expect(alert(listener)).to_contain_text("declined")
    live.ask_to_join(listener, NAME)
    assert not any(b"Murmur heard" in frame for frame in frames)

    live.allow(person, listener)
    expect(verdict(listener)).to_have_text("Murmur heard")
    assert any(b"Murmur heard" in frame for frame in frames)
    expect(listener.locator(".pcg-step-title")).to_contain_text("clinician")
    expect(person.get_by_text(f"{NAME} is listening.")).to_be_visible()
    live.expect_monitor(listener, path="webrtc")
    assert listener.evaluate("pcgwebCalls.heart.connection.getConfiguration().iceServers") == []

    button(listener, "Replay pulmonic").click()
    expect(listener.get_by_role("heading", name="Replay the pulmonic position")).to_be_visible()
    figure(listener)
    listener.get_by_role("button", name="Play", exact=True).click()
    audio = listener.locator(".player audio")
    listener.wait_for_function("audio => audio.currentTime > 0", arg=audio.element_handle())
    assert audio.get_attribute("src").startswith("blob:")

    button(listener, "Ask to retake mitral").click()
    button(person, "Not now").click()
    expect(listener.get_by_text("They answered: not now.")).to_be_visible()
    button(listener, "Ask to retake tricuspid").click()
    expect(person.get_by_text(f"{NAME} asks for a retake of the tricuspid position.")).to_be_visible()
    assert faults(person) + faults(listener) == []
    button(person, "Retake tricuspid").click()
    arrive(person, "Tricuspid")
    expect(button(person, "Start recording")).to_be_visible()
    expect(listener.get_by_text("Their page is at the tricuspid position.")).to_be_visible()

    button(person, "Stop sharing").click()
    expect(heading(listener)).to_have_text("Sharing has ended")
    expect(verdict(listener)).to_have_count(0)
    for page in (person, listener):
        page.wait_for_function("!Object.keys(pcgwebCalls).length")
    listener.reload()
    expect(listener.get_by_text("This link does not work.")).to_be_visible()
    go(person, "Summary")
    second = live.share(person)
    assert path_of(second, server) != path
    button(person, "Next person").click()
    button(person, "Delete it and go on").click()
    expect(button(person, "Share live")).to_be_visible()
    listener.goto(second)
    expect(listener.get_by_text("This link does not work.")).to_be_visible()
    assert elsewhere(asked, server) == cloud.EXPECTED_ELSEWHERE
    assert [word for word in ("Ames", path[-32:], "Traceback") if word in server.log()] == []


def test_each_reads_the_other_in_their_own_language_and_a_switch_loses_nothing(server, visit, tmp_path):
    person = visit(server, width=320, path="/?lang=en")
    begin(person)
    upload(person, exam_files(tmp_path)[0])
    expect(verdict(person)).to_have_text("No murmur heard")
    link = live.share(person)
    assert "lang" not in link
    live.switch_language(person, "es")
    expect(person.get_by_role("link", name=said("es", "Listener's link"))).to_have_attribute("href", link)

    listener = visit(server, width=320, path=path_of(link, server), locale="hi-IN")
    button(listener, said("hi", "Ask to join")).click()
    refusal = "Enter your name, so that the person knows who is asking."
    expect(listener.get_by_role("alert")).to_have_text(said("hi", refusal))
    listener.get_by_role("textbox", name=said("hi", "Your name")).fill("Volume")
    live.switch_language(listener, "fr")
    expect(listener.get_by_role("alert")).to_have_text(said("fr", refusal))
    button(listener, said("fr", "Ask to join")).click()
    # A name that is also a message stays as it was typed.
    expect(person.get_by_text(said("es", "{name} asks to listen.", name="Volume"))).to_be_visible()
    button(person, said("es", "Allow")).click()
    expect(verdict(listener)).to_have_text(said("fr", "No murmur heard"))
    button(listener, said("fr", "Ask for {position}", Position.TRICUSPID)).click()
    asks = said("es", "{name} asks for the {position} position.", Position.TRICUSPID, name="Volume")
    expect(person.get_by_text(asks)).to_be_visible()
    assert faults(person) + faults(listener) == []

    live.monitor(listener).get_by_role("radio", name=said("fr", "Bell")).check()
    live.switch_language(listener, "pt")
    expect(live.monitor(listener).get_by_role("radio", name=said("pt", "Bell"))).to_be_checked()
    expect(live.monitor(listener)).to_contain_text(said("pt", "The microphone is closed"))
    expect(button(listener, said("pt", "Turn on voice"))).to_be_visible()
    expect(listener.get_by_text(said("pt", MODEL_TRANSLATED))).to_be_visible()
    listener.reload()
    expect(verdict(listener)).to_have_text(said("pt", "No murmur heard"))
    expect(verdict(person)).to_have_text(said("es", "No murmur heard"))
    button(person, said("es", "Stop sharing")).click()
    expect(heading(listener)).to_have_text(said("pt", "Sharing has ended"))


def test_both_come_back_from_a_reload_through_nginx_until_removed_or_deleted(serve, visit, tmp_path):
    replicas = [serve({"PCGWEB_MAX_SHARES": 1}) for _ in range(2)]

    def on_replica(number):
        cookie = {"name": "pcgweb_replica", "value": str(number), "domain": "127.0.0.1", "path": "/"}
        return {"prepare": lambda page: page.context.add_cookies([cookie]), "ignore_https_errors": True}

    with nginx(tmp_path, replicas) as site:
        person = visit(site, **on_replica(2))
        begin(person)
        upload(person, exam_files(tmp_path)[0])
        expect(verdict(person)).to_have_text("No murmur heard")
        link = live.share(person)
        listener = visit(site, path=path_of(link, site), **on_replica(1))
        live.ask_to_join(listener)
        live.allow(person, listener)

        listener.reload()
        expect(verdict(listener)).to_have_text("No murmur heard")
        live.expect_monitor(listener, path="webrtc")
        reload(person, "Aortic")
        expect(person.get_by_text("Dr Ames is listening.")).to_be_visible()
        expect(person.get_by_role("link", name="Listener's link")).to_have_attribute("href", link)
        expect(live.voice(person)).to_have_attribute("data-state", "bothOff")
        go(person, "Mitral")
        expect(listener.get_by_text("Their page is at the mitral position.")).to_be_visible()
        cookies = {cookie["name"]: cookie["value"] for cookie in listener.context.cookies()}
        if cloud.EVERYWHERE:
            # Streamlit's own, for its usage statistics.
            cookies.pop("ajs_anonymous_id", None)
        assert cookies == {"pcgweb_replica": "1"}

        another = visit(replicas[1])
        button(another, "Share live").click()
        expect(alert(another)).to_contain_text("sharing as many exams as it can")

        button(person, "Remove").click()
        expect(alert(listener)).to_contain_text("removed you")
        expect(verdict(listener)).to_have_count(0)
        listener.reload()
        live.ask_to_join(listener)
        button(person, "Delete my recordings").click()
        button(person, "Yes, delete for good").click()
        expect(heading(listener)).to_have_text("Sharing has ended")


@pytest.mark.parametrize("token", ["", "0" * 32, "%00%ff" * 500], ids=["empty", "unknown", "garbled"])
def test_a_link_that_names_no_share_offers_nothing(server, visit, token):
    page = visit(server, path=f"/?listen={token}")
    expect(page.get_by_text("This link does not work.")).to_be_visible()
    expect(page.get_by_role("textbox")).to_have_count(0)
