from playwright.sync_api import expect

from tests.browser.driver import alert, arrive, begin, button, choose, go, heart_file, reload, upload, verdict


def step(page):
    return page.locator(".pcg-next-step .pcg-step-title")


def has_tick(page):
    return "✓" in page.locator(".pcg-verdict").evaluate("box => getComputedStyle(box, '::before').content")


def leads(page):
    return step(page).bounding_box()["y"] < verdict(page).bounding_box()["y"]


def set_age(page, text):
    page.get_by_label("Age in years").fill(text)
    page.keyboard.press("Enter")


def test_the_next_step_follows_the_age_and_symptoms_and_takes_the_tick_from_no_murmur(
    server, visit, tmp_path
):
    page = visit(server, width=320)
    page.get_by_label("Age in years").fill("64")
    begin(page)
    upload(page, heart_file(tmp_path / "fast.wav", heart_rate_bpm=135))
    expect(verdict(page)).to_have_text("No murmur heard")
    expect(page.locator(".pcg-next-step")).to_contain_text("is fast for this age")
    assert (leads(page), has_tick(page)) == (True, False)

    go(page, "Summary")
    page.wait_for_function("sessionStorage.getItem('pcgweb.exam.aortic')")
    reload(page, "Summary")
    expect(step(page)).to_have_text("See a clinician")
    expect(page.get_by_role("img", name="intervals between beats")).to_be_visible()
    assert (leads(page), has_tick(page)) == (True, False)

    page.get_by_text("Add a name, age, symptoms or notes").click()
    set_age(page, "<b>old")
    expect(alert(page)).to_contain_text("'<b>old' is not an age")
    arrive(page, "Summary")
    expect(page.get_by_label("Age in years")).to_have_value("64")
    set_age(page, "")
    expect(page.locator(".pcg-next-step")).to_contain_text("No age was given. For an adult")
    assert not has_tick(page)
    set_age(page, "6 months")
    expect(page.locator(".pcg-next-step.pcg-none")).to_contain_text("No follow-up advised")
    expect(page.get_by_role("alert")).to_have_count(0)
    assert has_tick(page)
    choose(page, "Symptoms", "Fever")
    expect(step(page)).to_have_text("See a clinician")


def test_an_irregular_pulse_leads_to_a_clinician_and_is_not_put_down_to_breathing(server, visit):
    page = visit(server)
    button(page, "An irregular pulse").click()
    arrive(page, "Summary")
    expect(verdict(page)).to_have_text("No murmur heard")
    expect(page.locator(".pcg-next-step")).to_contain_text("Irregular rhythm; an ECG can tell why")
    expect(page.locator(".st-key-card_overall")).not_to_contain_text("breathing")
    assert (leads(page), has_tick(page)) == (True, False)
