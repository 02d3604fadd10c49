"""How fast and how light the app is, in a real Chromium against a real server on loopback.

Times are taken inside the browser, from the event to the frame that shows its outcome.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.targets import Result, percentile_95, report
from tests.browser.driver import (
    begin,
    button,
    download,
    exam_files,
    frames_received,
    go,
    settle,
    switch,
    upload,
)
from tests.browser.rig import Server, launch_chromium, new_page

EXAMS = 10
EMPTY_APP = "benchmarks/empty_app.py"
POSITIONS = ("Aortic", "Pulmonic", "Tricuspid", "Mitral")

_STOPWATCH = """([event, title, selector]) => {
    const drawn = () => document.querySelector('h1')?.textContent.includes(title)
        && document.querySelector(selector)?.checkVisibility({ visibilityProperty: true });
    window.stopwatch = new Promise(resolve => document.addEventListener(event, ({ timeStamp }) => {
        const look = () => drawn()
            ? setTimeout(() => resolve(performance.now() - timeStamp))
            : requestAnimationFrame(look);
        requestAnimationFrame(look);
    }, { capture: true, once: true }));
}"""
_FIGURE = ".pcg-timeline[data-drawn]"
_AFTER_METHODS = ".st-key-card_clinician h3"


def timed_ms(page, event, act, title, selector):
    page.evaluate("document.querySelectorAll('.pcg-timeline').forEach(old => delete old.dataset.drawn)")
    page.evaluate(_STOPWATCH, [event, title, selector])
    act()
    elapsed_ms = page.evaluate("window.stopwatch")
    settle(page)
    return elapsed_ms


def megabytes(server):
    return psutil.Process(server.pid).memory_info().rss / 1e6


def wait_until_idle(server):
    process = psutil.Process(server.pid)
    while process.cpu_percent(interval=0.5) > 5:
        pass


def one_exam(page, frames, files):
    """Milliseconds for each upload and each click, and kilobytes for each position's figures."""
    uploads_ms, clicks_ms, sizes_kb = [], [], []
    begin(page)
    for position, file in zip(POSITIONS, files, strict=True):
        frames.clear()
        uploads_ms.append(timed_ms(page, "change", lambda file=file: upload(page, file), position, _FIGURE))
        sizes_kb.append(sum(len(frame) for frame in frames if b"pcgweb_storage" not in frame) / 1e3)
        after = {"Mitral": ("Summary", ".st-key-card_clinician .st-key-fhir")}.get(
            position, ("", ".st-key-card_recorder")
        )
        clicks_ms.append(timed_ms(page, "click", button(page, "Next").click, *after))
    for position in POSITIONS:
        step = page.locator(f".st-key-step_{position.lower()} button")
        clicks_ms.append(timed_ms(page, "click", step.click, position, _FIGURE))
    return uploads_ms, clicks_ms, sizes_kb


def floor_ms(browser):
    """Clicks in an app with one button."""
    with Server(app=EMPTY_APP) as server:
        page = new_page(browser)
        page.goto(server.url)
        click = button(page, "Next").click
        page.get_by_text("Run 1").wait_for()
        times_ms = [timed_ms(page, "click", click, f"Run {run}", "h1") for run in range(2, 42)]
        page.context.close()
    return times_ms


def results(browser, files):
    empty_ms = floor_ms(browser)
    page = new_page(browser)
    started = time.perf_counter()
    with Server() as server:
        page.goto(server.url)
        button(page, "No, start the exam").wait_for()
        yield Result("Cold server to first page", time.perf_counter() - started, "s", at_most=5)
        wait_until_idle(server)
        yield Result("Server memory, idle", megabytes(server), "MB", at_most=350)
        page.context.close()

        measured = []
        for _ in range(EXAMS):
            page = new_page(browser)
            frames = frames_received(page)
            page.goto(server.url)
            measured.append(one_exam(page, frames, files))
        uploads_ms, clicks_ms, sizes_kb = (
            [x for exam in kind for x in exam] for kind in zip(*measured, strict=True)
        )
        for name, of in (("median", statistics.median), ("95th percentile", percentile_95)):
            yield Result(f"Upload to result drawn, {name}", of(uploads_ms), "ms", at_most=1000)
            basis = f"{of(clicks_ms) / of(empty_ms):.1f} times an empty app's {of(empty_ms):.0f} ms"
            yield Result(f"Click, {name}", of(clicks_ms), "ms", at_most=200, basis=basis)
        yield Result("Sent for one position's figures, most", max(sizes_kb), "kB", at_most=500)
        yield Result(f"Server memory, {EXAMS} exams open", megabytes(server), "MB", at_most=500)

        go(page, "Summary")
        download(page, "PDF report")
        view_ms = timed_ms(page, "click", lambda: switch(page, "Clinician view"), "Summary", _AFTER_METHODS)
        yield Result("First clinician view of a whole exam", view_ms / 1000, "s", at_most=2)
        yield Result("Server memory after that and a PDF", megabytes(server), "MB", at_most=500)


if __name__ == "__main__":
    print("Simulated exams of four 20 s recordings at 48 kHz")
    with (
        tempfile.TemporaryDirectory() as folder,
        sync_playwright() as playwright,
        launch_chromium(playwright) as browser,
    ):
        sys.exit(report(results(browser, exam_files(Path(folder), duration_s=20, rate_hz=48_000))))
