"""A picked file reaches the exam whatever happens meanwhile, or the page says that it did not."""

import re
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tests.browser.driver import (
    alert,
    arrive,
    begin,
    button,
    exam_files,
    frames_received,
    go,
    heading,
    heart_file,
    upload,
    verdict,
)
from tests.browser.network import Wire
from tests.browser.rig import TIMEOUT_S, Server

PUT = re.compile("/_stcore/upload_file/")
SESSION = "sessionStorage['pcgweb.session']"
FAULTY_APP = Path(__file__).with_name("faulty_app.py")


@pytest.fixture(scope="session")
def cloud_server(cloud_options, tmp_path_factory):
    """As on Community Cloud. It forgets a session after a second, where a phone would be away for minutes."""
    faults = tmp_path_factory.mktemp("faults")
    args = ["--server.disconnectedSessionTTL=1", "--server.maxUploadSize=1"]
    with Server({**cloud_options, "FAULTS": faults}, app=FAULTY_APP, args=args) as server:
        yield SimpleNamespace(url=server.url, port=server.port, log=server.log, faults=faults)


@pytest.fixture
def cloud(cloud_server):
    yield cloud_server
    for fault in cloud_server.faults.iterdir():
        fault.unlink()


def wait_until(page, condition):
    deadline = time.monotonic() + TIMEOUT_S
    while not condition():
        assert time.monotonic() < deadline
        page.wait_for_timeout(20)


def upload_and_stall(page, file):
    """Returns the upload's request, which goes no further until it is told to."""
    stalled = []
    page.route(PUT, lambda route: stalled.append(route), times=1)
    upload(page, file)
    wait_until(page, lambda: stalled)
    return stalled[0]


def open_chooser(page):
    with page.expect_file_chooser() as chooser:
        page.get_by_test_id("stFileUploaderDropzone").locator("button").click()
    return chooser.value


def cut(page, wire):
    wire.cut()
    expect(page.get_by_test_id("stApp")).not_to_have_attribute("data-test-connection-state", "CONNECTED")


def chip(page, position):
    return page.locator(f".st-key-card_position_{position} .pcg-chip")


def bar(page):
    return page.locator(".pcg-transfer")


def test_a_tap_during_an_upload_loses_neither_the_file_nor_the_tap(cloud, visit, tmp_path):
    page = visit(cloud)
    begin(page)
    request = upload_and_stall(page, heart_file(tmp_path / "one.wav", murmur="holosystolic"))
    expect(bar(page)).to_contain_text("Uploading one.wav")
    button(page, "Skip").click()
    expect(heading(page)).to_contain_text("Pulmonic")
    request.continue_()
    expect(page.get_by_text("one.wav has arrived for the aortic position. Murmur heard.")).to_be_visible()
    arrive(page, "Pulmonic")

    # Now while the server analyses the file. The second tap must not displace the first.
    (cloud.faults / "wait").touch()
    upload(page, heart_file(tmp_path / "two.wav", seed=2))
    wait_until(page, (cloud.faults / "waiting").exists)
    page.locator(".st-key-step_summary button").click()
    button(page, "Delete my recordings").click()
    page.wait_for_timeout(300)
    (cloud.faults / "wait").unlink()
    arrive(page, "Summary")
    assert not (cloud.faults / "two runs at once").exists()
    expect(chip(page, "aortic")).to_have_text("Murmur heard")
    expect(chip(page, "pulmonic")).to_have_text("No murmur heard")
    expect(page.locator(".pcg-verdict")).to_contain_text("2 of 4 positions")
    assert "Error" not in cloud.log()


def test_a_file_picked_while_the_connection_is_down_arrives_once_it_is_back(server, visit, tmp_path):
    with Wire(server) as wire:
        page = visit(wire)
        chooser = open_chooser(page)
        cut(page, wire)
        chooser.set_files(exam_files(tmp_path))
        expect(bar(page)).to_contain_text("Waiting for the connection, to upload 4 files")
        wire.mend()
        arrive(page, "Summary")
        expect(page.locator(".pcg-verdict")).to_contain_text("Heard at the mitral position. This rests on 4")


@pytest.mark.slow
def test_a_file_joins_its_exam_after_the_server_has_forgotten_the_session(cloud, visit, tmp_path):
    def stay_away():
        session = page.wait_for_function(SESSION).json_value()
        # Past the second for which the server keeps a session.
        page.wait_for_timeout(1500)
        wire.mend()
        page.wait_for_function(f"old => {SESSION} !== old", arg=session)

    aortic, pulmonic, tricuspid, mitral = exam_files(tmp_path)
    with Wire(cloud) as wire:
        page = visit(wire)
        upload(page, mitral)
        arrive(page, "Summary")

        # Picked before the connection is back.
        go(page, "Aortic")
        chooser = open_chooser(page)
        cut(page, wire)
        chooser.set_files(aortic)
        stay_away()
        expect(page.locator(".st-key-card_findings")).to_contain_text("aortic.wav")

        # Picked after a new session has drawn the page anew, under the open chooser.
        go(page, "Pulmonic")
        chooser = open_chooser(page)
        cut(page, wire)
        stay_away()
        arrive(page, "Pulmonic")
        assert not chooser.element.evaluate("input => input.isConnected")
        chooser.element.evaluate(
            """(input, bytes) => {
                const picked = new DataTransfer();
                picked.items.add(new File([new Uint8Array(bytes)], "late.wav"));
                input.files = picked.files;
                input.dispatchEvent(new Event("change", { bubbles: true }));
            }""",
            list(heart_file(pulmonic, seed=2, duration_s=6, rate_hz=2000).read_bytes()),
        )
        expect(page.locator(".st-key-card_findings")).to_contain_text("late.wav")

        # Cut off while the server analyses it.
        go(page, "Tricuspid")
        (cloud.faults / "wait").touch()
        upload(page, tricuspid)
        wait_until(page, (cloud.faults / "waiting").exists)
        cut(page, wire)
        (cloud.faults / "wait").unlink()
        stay_away()
        expect(page.locator(".st-key-card_findings")).to_contain_text("tricuspid.wav")
        go(page, "Summary")
        expect(page.locator(".pcg-verdict")).to_contain_text("Heard at the mitral position. This rests on 4")


@pytest.mark.slow
def test_a_session_that_comes_back_during_an_analysis_takes_the_file_once(
    serve, cloud_options, visit, tmp_path
):
    server = serve(
        {**cloud_options, "FAULTS": tmp_path, "STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": 600},
        app=FAULTY_APP,
    )
    with Wire(server) as wire:
        page = visit(wire)
        session = page.wait_for_function(SESSION).json_value()
        (tmp_path / "wait").touch()
        upload(page, *exam_files(tmp_path))
        wait_until(page, (tmp_path / "waiting").exists)
        cut(page, wire)
        wire.mend()
        wait_until(page, (tmp_path / "two runs at once").exists)
        # Time for the second run to draw the first screen, if nothing made it wait.
        page.wait_for_timeout(1000)
        (tmp_path / "wait").unlink()
        arrive(page, "Summary")
        expect(page.locator(".pcg-verdict")).to_contain_text("Heard at the mitral position. This rests on 4")
        expect(page.get_by_text("Replaced")).to_have_count(0)
        assert page.evaluate(SESSION) == session


@pytest.mark.slow
def test_a_file_that_does_not_arrive_is_named_and_counts_as_tried(cloud, visit, tmp_path):
    aortic, pulmonic, tricuspid, mitral = exam_files(tmp_path)
    mitral.write_bytes(bytes(1_000_001))
    page = visit(cloud)

    upload_and_stall(page, aortic)
    button(page, "Cancel upload").click()
    arrive(page, "Check a heart")
    expect(button(page, "Delete my recordings")).to_have_count(0)

    upload_and_stall(page, pulmonic)
    page.reload()
    expect(page.get_by_role("alert")).to_have_text(re.compile("pulmonic.wav .* the page was reloaded"))
    arrive(page, "Check a heart")

    page.route(PUT, lambda route: route.abort())
    upload(page, tricuspid)
    expect(page.get_by_role("alert")).to_have_text(re.compile("tricuspid.wav .* the upload kept failing"))
    page.unroute(PUT)
    arrive(page, "Check a heart")

    open_chooser(page)
    page.reload()
    expect(bar(page)).to_contain_text("while you were choosing a file, so none arrived")
    button(page, "Dismiss").click()
    expect(button(page, "Delete my recordings")).to_be_visible()
    arrive(page, "Check a heart")

    # One failure is made good by the next attempt.
    page.route(PUT, lambda route: route.abort(), times=1)
    upload(page, aortic, mitral)
    arrive(page, "Summary")
    expect(chip(page, "aortic")).to_have_text("No murmur heard")
    expect(verdict(page)).to_have_text("Could not tell")
    expect(alert(page)).to_contain_text(["pulmonic.wav", "tricuspid.wav", "larger than 1 MB"])


def test_running_out_of_memory_is_named_and_costs_only_that_file(cloud, visit, tmp_path):
    (cloud.faults / "no memory at aortic").touch()
    page = visit(cloud)
    files = [[file.name, file.read_bytes().hex()] for file in exam_files(tmp_path)]
    dropped = page.evaluate_handle(
        """files => {
            const dropped = new DataTransfer();
            for (const [name, hex] of files) {
                dropped.items.add(new File([Uint8Array.from(hex.match(/../g), x => parseInt(x, 16))], name));
            }
            return dropped;
        }""",
        files,
    )
    page.get_by_test_id("stFileUploaderDropzone").dispatch_event("drop", {"dataTransfer": dropped})
    arrive(page, "Summary")
    expect(page.get_by_role("alert")).to_have_text(re.compile("aortic.wav .* ran out of memory"))
    expect(page.locator(".pcg-verdict")).to_contain_text("Heard at the mitral position. This rests on 3")
    expect(page.get_by_text("Replaced")).to_have_count(0)
    assert "Traceback" not in cloud.log()


def test_usage_statistics_are_announced_and_hold_nothing_of_the_exam(cloud, visit, tmp_path):
    frames, refused = [], []

    def listen(page):
        frames_received(page, frames)
        page.on("requestfailed", lambda request: refused.append(request.url))

    page = visit(cloud, prepare=listen)
    expect(page.get_by_text("gathers usage statistics")).to_be_visible()
    upload(page, heart_file(tmp_path / "Jane Doe mitral.wav", murmur="holosystolic"))
    page.get_by_text("Add a name").click()
    page.get_by_label("Name", exact=True).fill("Jane Doe")
    page.keyboard.press("Enter")
    page.wait_for_function("sessionStorage['pcgweb.exam.notes'].includes('\"Jane Doe\"')")
    arrive(page, "Summary")
    messages = map(ForwardMsg.FromString, frames)
    profiles = "".join(str(each.page_profile) for each in messages if each.HasField("page_profile")).lower()
    assert "text_input" in profiles
    assert [word for word in ("jane", "murmur", "mitral", "bpm") if word in profiles] == []
    assert any("streamlit.io" in url for url in refused)
