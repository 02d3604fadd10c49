import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from pcgweb.simulator import simulate
from tests.browser.driver import (
    arrive,
    begin,
    button,
    figure,
    frames_received,
    go,
    heart_file,
    requests_made,
    settle,
    switch,
    upload,
)

RANGE = "plot => plot.timeline.range"
# At this height of the canvas, each pixel's red, green, blue and opacity.
ROW = """(canvas, share) =>
    [...canvas.getContext('2d').getImageData(0, share * canvas.height, canvas.width, 1).data]"""


def painted(plot, share):
    return np.reshape(plot.locator("canvas").evaluate(ROW, share), (-1, 4))


def test_the_plot_marks_the_beats_the_murmur_and_the_noise(server, visit, tmp_path):
    heart = simulate(seed=2, duration_s=20, murmur="holosystolic", irregularity=0.2)
    samples = heart.recording.samples / 2
    samples[32_000:40_000] += np.random.default_rng(0).normal(0, 0.25, 8000)
    soundfile.write(tmp_path / "bumped.wav", samples, 4000)
    page = visit(server)
    begin(page)
    upload(page, tmp_path / "bumped.wav")
    plot = figure(page)
    marked = plot.evaluate("plot => plot.timeline.figure.spans")
    spans = {name: np.array(each["edgesS"]) for name, each in marked.items()}

    def true_states(name):
        middles_s = spans[name].mean(axis=1)
        return [s.state for time_s in middles_s for s in heart.segments if s.start_s <= time_s < s.end_s]

    for name, state in {"s1": "s1", "s2": "s2", "murmur": "systole"}.items():
        assert true_states(name).count(state) >= max(12, 0.9 * len(spans[name]))
    assert any(start_s < 9 < end_s for start_s, end_s in spans["noise"])
    strip, scalogram = painted(plot, 0.55), painted(plot, 0.9)

    def columns(name):
        return (spans[name].mean(axis=1) / 20 * len(strip)).astype(int)

    assert (strip[columns("murmur")] == [0xD5, 0x5E, 0, 255]).all()
    assert not strip[columns("diastole")].any()
    # In viridis, green grows with the level.
    assert np.median(scalogram[columns("s1"), 1]) > np.median(scalogram[columns("diastole"), 1]) + 80
    expect(page.locator(".pcg-legend")).to_contain_text("Noise, left out")
    expect(page.locator(".st-key-card_findings")).to_contain_text("an ECG can tell", ignore_case=True)
    expect(page.get_by_alt_text("with the murmur from")).to_be_visible()


def test_a_cursor_follows_playback_through_zoom_and_half_speed(server, visit, tmp_path):
    page = visit(server)
    begin(page)
    upload(page, heart_file(tmp_path / "a.wav", duration_s=40))
    plot = figure(page)
    audio = page.locator(".player audio").element_handle()
    button(page, "Play").click()
    page.wait_for_function("audio => audio.currentTime > 1", arg=audio)
    button(page, "Pause").click()
    page.get_by_role("slider", name="Place in the recording").fill("0.5")
    area, cursor = (
        plot.locator("canvas").bounding_box(),
        plot.locator(".pcg-cursor").bounding_box(),
    )
    assert cursor["x"] == pytest.approx(area["x"] + area["width"] / 2, abs=3)

    button(page, "Zoom in").click()
    assert plot.evaluate(RANGE) == pytest.approx([10, 30])
    switch(page, "Half speed")
    page.wait_for_function("audio => audio.duration === 80 && audio.currentTime === 40", arg=audio)
    assert plot.evaluate(RANGE) == pytest.approx([10, 30])
    page.get_by_role("slider", name="Place in the recording").fill("0.74")
    button(page, "Play").click()
    page.wait_for_function(f"plot => ({RANGE})(plot)[1] === 40", arg=plot.element_handle())

    button(page, "Next").click()
    page.wait_for_function("audio => audio.paused && !audio.ended && audio.currentTime < 79", arg=audio)


def test_another_position_keeps_the_playback_options_but_not_the_zoom_or_the_sound(server, visit, tmp_path):
    page = visit(server)
    lengths_s = {"aortic": 20, "mitral": 12}
    upload(
        page, *(heart_file(tmp_path / f"{name}.wav", seed=s, duration_s=s) for name, s in lengths_s.items())
    )
    arrive(page, "Summary")
    go(page, "Aortic")
    switch(page, "Half speed")
    settle(page)
    button(page, "Zoom in").click()
    button(page, "Play").click()
    first = page.locator(".player audio").element_handle()
    page.wait_for_function("audio => audio.duration === 40 && audio.currentTime > 0.5", arg=first)

    go(page, "Mitral")
    page.wait_for_function(f"plot => String(({RANGE})(plot)) === '0,12'", arg=figure(page).element_handle())
    page.wait_for_function("audio => audio.paused", arg=first)
    expect(page.locator(".pcg-cursor")).to_be_hidden()
    button(page, "Play").click()
    second = page.locator(".player audio").element_handle()
    page.wait_for_function("audio => audio.duration === 24", arg=second)


def test_a_drag_zooms_a_double_click_shows_all_and_no_plotting_library_is_fetched(server, visit, tmp_path):
    urls = []
    page = visit(server, prepare=lambda page: requests_made(page, urls))
    begin(page)
    upload(page, heart_file(tmp_path / "a.wav", duration_s=20))
    plot = figure(page)
    settle(page)
    plot.scroll_into_view_if_needed()
    area = plot.locator("canvas").bounding_box()
    page.mouse.move(area["x"] + area["width"] / 2, area["y"] + 50)
    page.mouse.down()
    page.mouse.move(area["x"] + area["width"] / 4, area["y"] + 50)
    page.mouse.up()
    assert plot.evaluate(RANGE) == pytest.approx([5, 10], abs=0.05)
    expect(plot.locator(".pcg-time-ticks")).to_contain_text("7.5")
    plot.locator("canvas").dblclick()
    assert plot.evaluate(RANGE) == [0, 20]
    assert urls
    assert not [url for url in urls if "plotly" in url.lower()]


@pytest.mark.parametrize(("duration_s", "bpm"), [(20, 72), pytest.param(600, 150, marks=pytest.mark.slow)])
def test_one_positions_figures_take_under_500_kb(server, visit, tmp_path, duration_s, bpm):
    file = heart_file(tmp_path / "a.wav", duration_s=duration_s, heart_rate_bpm=bpm, murmur="holosystolic")
    frames = []
    page = visit(server, prepare=lambda page: frames_received(page, frames))
    begin(page)
    frames.clear()
    upload(page, file)
    figure(page)
    settle(page)
    page.context.close()
    # The rest is the copy of the sound that the tab keeps against a reload.
    assert 50_000 < sum(len(frame) for frame in frames if b"pcgweb_storage" not in frame) < 500_000
