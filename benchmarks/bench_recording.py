"""From the end of a recording to its result drawn in Chromium: python -m benchmarks.bench_recording"""

import statistics
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.driver import begin, go, settle
from tests.browser.microphone import as_microphone, card, heart, start
from tests.browser.rig import Server, launch_chromium, new_page

TARGET_S = 1.0

# Timed inside the page, from the last sample to the first frame with the answer and the waveform.
_TIMED = """(card) => new Promise((resolve) => {
    let ended;
    new MutationObserver(() => card.dataset.phase === "saving" && (ended ??= performance.now()))
        .observe(card, { attributes: true });
    const parts = [".pcg-answer", ".pcg-timeline[data-drawn]"];
    const drawn = () => parts.every((part) => document.querySelector(part));
    const look = () => ended && drawn()
        ? resolve((performance.now() - ended) / 1000) : requestAnimationFrame(look);
    look();
})"""


def waits_s(browser, path):
    with Server({"PCGWEB_CAPTURE": path}) as server:
        page = new_page(browser)
        page.goto(server.url)
        settle(page)
        begin(page)
        waits = []
        for position in ("Aortic", "Pulmonic", "Tricuspid"):
            go(page, position)
            start(page, hands_free=False)
            waits.append(card(page).evaluate(_TIMED))
        page.context.close()
        return waits


def main():
    medians_s = []
    with (
        tempfile.TemporaryDirectory() as folder,
        sync_playwright() as playwright,
        launch_chromium(playwright, microphone=as_microphone(heart(), Path(folder))) as browser,
    ):
        for path in ("webrtc", "websocket"):
            waits = waits_s(browser, path)
            medians_s.append(statistics.median(waits))
            each = ", ".join(f"{wait:.2f} s" for wait in waits)
            print(f"End of a 15 s recording to its result, by {path}, on a new server: {each}")
    print(f"Target: a median under {TARGET_S:.0f} s")
    return int(max(medians_s) >= TARGET_S)


if __name__ == "__main__":
    sys.exit(main())
