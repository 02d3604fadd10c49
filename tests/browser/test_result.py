import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from pcgweb.simulator import simulate
from tests.browser.driver import begin, button, figure, frames_received, heart_file, settle, switch, upload

TRACES = "plot => Object.fromEntries(plot._fullData.map(t => [t.name, Array.from(t.x ?? [])]))"
RANGE = "plot => plot._fullLayout.xaxis.range"


def test_the_plot_marks_the_beats_the_murmur_and_the_noise(server, visit, tmp_path):
    heart = simulate(seed=2, duration_s=20, murmur="holosystolic", irregularity=0.2)
    samples = heart.recording.samples / 2
    samples[32_000:40_000] += np.random.default_rng(0).normal(0, 0.25, 8000)
    soundfile.write(tmp_path / "bumped.wav", samples, 4000)
    page = visit(server)
    begin(page)
    upload(page, tmp_path / "bumped.wav")
    spans = {
        name: np.reshape(x, (-1, 2)) for name, x in figure(page).evaluate(TRACES).items() if len(x) % 2 == 0
    }

    def true_states(name):
        middles_s = spans[name].mean(axis=1)
        return [s.state for time_s in middles_s for s in heart.segments if s.start_s <= time_s < s.end_s]

    for name, state in {"S1": "s1", "S2": "s2", "Murmur": "systole"}.items():
        assert true_states(name).count(state) >= max(12, 0.9 * len(spans[name]))
    assert any(start_s < 9 < end_s for start_s, end_s in spans["Noise"])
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
        plot.locator(".heatmaplayer image").bounding_box(),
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
