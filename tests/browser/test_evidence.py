"""The clinician view's drawings of each method's steps."""

from playwright.sync_api import expect

from pcgweb.runtime import load_card
from tests.browser.driver import begin, choose, heart_file, switch, upload


def test_each_method_is_followed_from_the_sound_to_its_answer(server, visit, tmp_path):
    page = visit(server)
    begin(page)
    upload(page, heart_file(tmp_path / "a.wav", murmur="holosystolic"))
    switch(page, "Clinician view")
    view = page.locator(".st-key-card_clinician")
    expect(view.locator(".st-key-evidence_step_1 .ytitle")).to_have_text("Sound")
    expect(view.locator(".st-key-evidence_step_1 .shapelayer path").nth(6)).to_be_attached()

    choose(page, "What a method looked at", "scalogram-cnn")
    expect(view.locator("h3")).to_have_text(
        [
            "1. The signal",
            "2. One cycle, normalised",
            "3. The scalogram of one cycle",
            "4. This method's answer: abnormal",
        ]
    )

    choose(page, "What a method looked at", "wavelet-cnn-lstm")
    # A list, so as to wait until the last method's figure has gone.
    expect(view.locator(".st-key-evidence_figure .ytitle")).to_have_text(["Raw"])
    expect(view.locator(".st-key-evidence_figure .y2title")).to_have_text("Denoised")
    row = page.get_by_role("row", name="wavelet-cnn-lstm")
    row.get_by_text("Second stage: five classes").click()
    accuracy = load_card("wavelet-cnn-lstm").figures["second_stage/accuracy"]
    expect(row.get_by_text(f"right in {accuracy.value:.0%}")).to_be_visible()
    expect(row.get_by_text("mitral regurgitation")).to_be_visible()
