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
_FIGURE = "[class*=st-key-timeline_] .heatmaplayer image"


def timed_ms(page, event, act, title, selector):
    page.evaluate("document.querySelectorAll('[class*=st-key-timeline_] image').forEach(old => old.remove())")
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
        page.locator(".st-key-preload .js-plotly-plot").wait_for(state="attached")
        frames.clear()
        uploads_ms.append(timed_ms(page, "change", lambda file=file: upload(page, file), position, _FIGURE))
        sizes_kb.append(sum(len(frame) for frame in frames if b"pcgweb_storage" not in frame) / 1e3)
        after = {"Mitral": ("Summary", ".st-key-card_limits")}.get(position, ("", ".st-key-card_recorder"))
        clicks_ms.append(timed_ms(page, "click", button(page, "Next").click, *after))
    for position in POSITIONS:
        step = page.locator(f".st-key-step_{position.lower()} button")
        clicks_ms.append(timed_ms(page, "click", step.click, position, _FIGURE))
    return uploads_ms, clicks_ms, sizes_kb


def measure(browser, files):
    """Rows of name, value, target and unit."""
    page = new_page(browser)
    started = time.perf_counter()
    with Server() as server:
        page.goto(server.url)
        button(page, "No, start the exam").wait_for()
        yield "Cold server to first page", time.perf_counter() - started, 5, "s"
        wait_until_idle(server)
        yield "Server memory, idle", megabytes(server), 350, "MB"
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
        for name, times_ms, target in (
            ("Upload to result drawn", uploads_ms, 1000),
            ("Click", clicks_ms, 300),
        ):
            yield f"{name}, median", statistics.median(times_ms), target, "ms"
            yield f"{name}, 95th percentile", statistics.quantiles(times_ms, n=20)[-1], target, "ms"
        yield "Sent for one position's figures, most", max(sizes_kb), 500, "kB"
        yield f"Server memory, {EXAMS} exams open", megabytes(server), 690, "MB"

        go(page, "Summary")
        download(page, "PDF report")
        switch(page, "Clinician view")
        page.get_by_text("Second stage").wait_for()
        yield "The same, after a PDF and the clinician view", megabytes(server), 690, "MB"


def main():
    missed = False
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        files = exam_files(Path(folder), duration_s=20, rate_hz=48_000)
        print("Simulated exams of four 20 s recordings at 48 kHz")
        with launch_chromium(playwright) as browser:
            for name, value, target, unit in measure(browser, files):
                missed |= value >= target
                outcome = "met" if value < target else "MISSED"
                print(f"{name:<46}{value:>8.1f} {unit:<3} target {target:>4} {unit:<3} {outcome}", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
