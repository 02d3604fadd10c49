"""A first visit on a slow phone connection, throttled in Chromium: python -m benchmarks.bench_first_visit"""

import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.bench_page import EMPTY_APP, wait_until_idle
from benchmarks.targets import Result, report
from tests.browser.driver import begin, button, figure, frames_received, heart_file, upload
from tests.browser.network import nginx
from tests.browser.rig import Server, launch_chromium, new_page

# Lighthouse's "slow 4G". The latency is in milliseconds, and the rest in bytes a second.
SLOW_4G = {"offline": False, "latency": 150, "downloadThroughput": 200_000, "uploadThroughput": 93_750}


@dataclass
class Visit:
    seconds: float
    kilobytes: float

    def __str__(self):
        return f"{self.seconds:.1f} s and {self.kilobytes:,.0f} kB"


class Phone:
    """A browser with nothing in its cache. It counts the bytes of responses and of the websocket."""

    def __init__(self, browser):
        self.page = new_page(browser, width=390)
        self._frames, self._sizes = frames_received(self.page), []
        session = self.page.context.new_cdp_session(self.page)
        session.on("Network.loadingFinished", lambda event: self._sizes.append(event["encodedDataLength"]))
        session.send("Network.enable")
        session.send("Network.emulateNetworkConditions", SLOW_4G)

    def kilobytes(self):
        return (sum(self._sizes) + sum(map(len, self._frames))) / 1e3

    def visit(self, url, first_button):
        before_kb, began = self.kilobytes(), time.perf_counter()
        self.page.goto(url, wait_until="commit")
        button(self.page, first_button).wait_for()
        visit = Visit(time.perf_counter() - began, self.kilobytes() - before_kb)
        self.page.wait_for_load_state("networkidle")
        return visit


def visits(browser, folder, app, first_button):
    """Directly, through nginx, and through nginx again. The last figure is all that led to a first result."""
    folder.mkdir()
    with Server(app=app) as server, nginx(folder, [server, server]) as proxy:
        page = new_page(browser)
        page.goto(proxy.url)
        button(page, first_button).wait_for()
        wait_until_idle(server)
        direct, phone = Phone(browser).visit(server.url, first_button), Phone(browser)
        first = phone.visit(proxy.url, first_button)
        if app != EMPTY_APP:
            begin(phone.page)
            upload(phone.page, heart_file(folder / "a.wav", duration_s=20))
            figure(phone.page)
        whole_kb = phone.kilobytes()
        phone.page.evaluate("sessionStorage.clear()")
        return direct, first, phone.visit(proxy.url, first_button), whole_kb


def results(browser, folder):
    _, floor, _, _ = visits(browser, folder / "empty", EMPTY_APP, "Next")
    direct, first, again, whole_kb = visits(browser, folder / "app", "app.py", "No, start the exam")
    name, basis = "To the first screen, against an empty app", f"{first} against {floor}"
    yield Result(f"{name}: time", first.seconds / floor.seconds, "x", at_most=1.5, basis=basis)
    basis = f"{whole_kb:,.0f} kB in all to the first result"
    yield Result(f"{name}: bytes", first.kilobytes / floor.kilobytes, "x", at_most=1.5, basis=basis)
    basis = f"{direct} without"
    yield Result("Fewer bytes with nginx", direct.kilobytes / first.kilobytes, "x", at_least=2, basis=basis)
    yield Result("A second visit is faster", first.seconds / again.seconds, "x", at_least=2, basis=str(again))


if __name__ == "__main__":
    print("A first visit at 1.6 Mbit/s and 150 ms, through the shipped nginx")
    with (
        tempfile.TemporaryDirectory() as folder,
        sync_playwright() as playwright,
        # Not Playwright's option for this, under which nothing is cached.
        launch_chromium(playwright, args=["--ignore-certificate-errors"]) as browser,
    ):
        sys.exit(report(results(browser, Path(folder))))
