"""The recorder's filters for sound that comes through an AudioWorklet, given blocks and times by hand."""

import pytest

from pcgweb.hosting.assets import script
from tests.browser.rig import new_page


@pytest.fixture(scope="module")
def run(browser):
    """Calls a function of JavaScript with a module of the recorder's, and the arguments."""
    page = new_page(browser)

    def run(module, function, *arguments):
        call = f"""async ([source, values]) =>
            ({function})(await import("data:text/javascript," + encodeURIComponent(source)), ...values)"""
        return page.evaluate(call, [script(module), arguments])

    return run


def steady(seconds, since_ms=0, *, rush=1, clock=1):
    """When each block of 10 ms is processed, `rush` of them at a time."""
    return [since_ms + clock * 10 * rush * (i // rush + 1) for i in range(round(100 * seconds))]


@pytest.mark.parametrize(
    ("times", "paused_at", "gaps"),
    [
        (steady(10, rush=40), None, {}),
        (steady(200, clock=1.0015), None, {}),
        ([max(at, 4000) if at > 2000 else at for at in steady(6)], None, {}),
        (steady(2) + steady(2, 2400), None, {200: 0.4}),
        (steady(2, rush=20) + steady(2, 3000, rush=20), None, {200: 1}),
        (steady(2) + steady(0.3, 2500) + steady(2, 3400), None, {200: 0.5, 230: 0.6}),
        (steady(2) + steady(2, 2050), 2020, {200: 0.05}),
        (steady(1) + steady(1, 1200) + steady(2, 2400), None, {200: 0.4}),
    ],
    ids=["bursts", "slow clock", "stall", "loss", "loss in bursts", "two losses", "pause", "losses add up"],
)
def test_lost_sound_is_told_from_late_sound(run, times, paused_at, gaps):
    find = """({ GapFinder }, times, pausedAt) => {
        const finder = new GapFinder();
        if (pausedAt) finder.paused(pausedAt);
        return times.flatMap((at, index) => finder.push({ at, index, durationMs: 10 }));
    }"""
    settled = run("gaps.js", find, times, paused_at)
    assert [block["index"] for block in settled] == list(range(len(settled)))
    assert len(settled) > len(times) - 40
    assert {b["index"]: b["gapS"] for b in settled if b["gapS"]} == pytest.approx(gaps, abs=0.01)


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("123 000 456 000 000 789", "123 456 789"),
        ("123 123 456 456 000 789", "123 456 789"),
        ("123 999 999 456", "123 999 999 456"),
        (f"{'123 ' * 14}456", f"{'123 ' * 14}456"),
        ("120 000 456", "120 000 456"),
        ("123 000 056", "123 000 056"),
        ("000 000 123", "000 000 123"),
        (f"123 {'000 ' * 12}456", f"123 {'000 ' * 12}456"),
    ],
    ids=[
        "zeros",
        "repeats",
        "overload",
        "steady tone",
        "fades out",
        "fades in",
        "starts silent",
        "long silence",
    ],
)
def test_blocks_that_the_browser_put_in_are_told_from_sound_and_silence(run, given, kept):
    clean = """({ UnderrunFilter }, words) => {
        const filter = new UnderrunFilter();
        const blocks = words.map((word) => ({ channels: [Array.from(word, Number)], durationMs: 10 }));
        return blocks.flatMap((block) => filter.push(block)).map(({ channels }) => channels[0].join(""));
    }"""
    assert run("underruns.js", clean, given.split()) == kept.split()


@pytest.mark.parametrize(
    ("channels", "picked"),
    [([[1, 2]], 0), ([[1, 2], [2, 3]], 0), ([[0.01, 0], [1, 2]], 1), ([[1, 2], [0, 0]], 0)],
)
def test_one_channel_is_taken_and_it_has_the_sound(run, channels, picked):
    pick = "({ ChannelPicker }, channels) => new ChannelPicker().pick(channels)"
    assert run("underruns.js", pick, channels) == channels[picked]
