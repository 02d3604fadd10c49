"""What a person does on the pages, for the browser tests and the benchmarks."""

import re

import soundfile

from pcgweb.simulator import simulate

_SETTLED = """() => document.querySelector('[data-testid=stApp]')?.dataset.testScriptState === 'notRunning'
    && document.querySelector('h1')
    && (window.pcgwebTransfer || !document.querySelector('.st-key-receiving'))
    && !document.querySelector('[data-stale=true], [data-testid=stSkeleton], .pcg-transfer')"""


def settle(page):
    """Wait until the server has drawn the whole page."""
    page.wait_for_function(_SETTLED)


def button(page, name):
    return page.get_by_role("button", name=name)


def alert(page):
    """The one that says something. The recorder keeps an empty one ready."""
    return page.get_by_role("alert").filter(has_text=re.compile(r"\S"))


def heading(page):
    return page.get_by_role("heading", level=1)


def verdict(page):
    """The answer in words: the exam's on the summary, the recording's on a position."""
    return page.locator(".pcg-verdict .pcg-answer")


def begin(page):
    """Pass the first screen."""
    button(page, "No, start the exam").click()
    arrive(page, "Aortic")


def go(page, step):
    """Open "Aortic", "Pulmonic", "Tricuspid", "Mitral" or "Summary"."""
    page.locator(f".st-key-step_{step.lower()} button").click()
    arrive(page, step)


def arrive(page, title):
    heading(page).filter(has_text=title).wait_for()
    settle(page)


def upload(page, *files):
    page.locator("input[type=file]").first.set_input_files(list(files))


def reload(page, title):
    """Reload, and wait for the new session to have the tab's exam and this screen."""
    session = page.evaluate("sessionStorage['pcgweb.session']")
    page.reload()
    page.wait_for_function("old => sessionStorage['pcgweb.session'] !== old", arg=session)
    arrive(page, title)


def download(page, name):
    """Click a download button, and return the name and the bytes of the file."""
    with page.expect_download() as started:
        button(page, name).click()
    return started.value.suggested_filename, started.value.path().read_bytes()


def heart_file(path, *, seed=1, **options):
    """Write a simulated heart as a 16-bit WAV file."""
    recording = simulate(seed=seed, **options).recording
    soundfile.write(path, recording.samples, recording.rate_hz, "PCM_16", format="WAV")
    return path


def exam_files(folder, *, murmur=True, **options):
    """Four simulated recordings named by position, with a murmur at the mitral one if asked for."""
    shapes = {"mitral": "holosystolic" if murmur else None}
    return [
        heart_file(folder / f"{name}.wav", seed=seed, murmur=shapes.get(name), **options)
        for seed, name in enumerate(("aortic", "pulmonic", "tricuspid", "mitral"), 1)
    ]


def choose(page, label, option):
    box = page.get_by_role("combobox", name=label)
    # The list closes on any scroll event: an expander that is opening makes some, and a click's own
    # scrolling is reported a frame late.
    box.wait_for()
    box.evaluate("""box => Promise.allSettled(
        box.closest('details')?.getAnimations().map(one => one.finished) ?? []).then(() => null)""")
    box.evaluate("box => box.scrollIntoView({ block: 'center' })")
    page.evaluate("() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    box.click()
    page.get_by_role("option", name=option, exact=True).click()
    settle(page)


def switch(page, name):
    """Flip a toggle."""
    page.locator("label", has_text=name).click()


def figure(page):
    """The waveform and scalogram, once drawn."""
    plot = page.locator(".pcg-timeline[data-drawn]").first
    plot.wait_for()
    return plot


def requests_made(page, urls):
    """Adds to `urls` each address that the page asks for. Call it before opening the app."""
    page.context.on("request", lambda request: urls.append(request.url))
    page.on("websocket", lambda socket: urls.append(socket.url.replace("ws:", "http:")))


def elsewhere(urls, server):
    """Those that are not this server's."""
    return {url for url in urls if not url.startswith((f"{server.url}/", f"blob:{server.url}/", "data:"))}


def frames_received(page, frames=None):
    """A list that grows by each websocket message from the server. Call it before opening the app."""
    frames = [] if frames is None else frames
    page.on("websocket", lambda socket: socket.on("framereceived", lambda frame: frames.append(frame)))
    return frames
