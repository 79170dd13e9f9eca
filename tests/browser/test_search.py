import re

from playwright.sync_api import expect

from tests.browser.actions import (
    button,
    drawn,
    said,
    show_more,
    shows,
)
from tests.browser.driver import marks, settle


def test_the_search_opens_grown_with_the_simulators_numbers(visit):
    decision = said(visit("?epoch=39"))
    page = visit("Search?epoch=39")
    assert "The budget is spent" in said(page)
    for value in re.findall(r"([\d,]+) CNY", decision):
        expect(page.locator(".st-key-search-tree")).to_contain_text(value)
    expect(page.get_by_text("upper confidence bound for trees")).to_be_visible()
    page.locator(".st-key-search-tree [aria-label^='Wait:']").first.click(force=True)
    expect(page.get_by_text("The clicked node: after the decision of hour 39")).to_be_visible()
    expect(marks(page, "convergence", "line").nth(1)).to_be_attached()
    tree = page.locator(".st-key-search-tree").bounding_box()
    for key in ("uct", "node", "convergence"):
        box = page.locator(f".st-key-{key}").bounding_box()
        assert box["x"] >= tree["x"] + tree["width"] and box["y"] + box["height"] <= 768


def test_the_search_is_replayed_phase_by_phase(visit):
    page = visit("Search?epoch=39&step=0")
    for words in (
        "only its root",
        "gets its decisions",
        "Simulate the arrivals",
        "a quick rule plays",
        "travels up the",
    ):
        shows(page, words)
        button(page, "Next phase").click()
    show_more(page)
    for _ in range(30):
        button(page, "Iteration »").click()
    shows(page, "Iteration 32 of")
    expect(page).to_have_url(re.compile("step=155"))
    settle(page)
    assert drawn(page) == drawn(visit("Search?epoch=39&step=155"))


def test_the_tree_grows_on_a_logarithmic_slider(visit):
    page = visit("Search?epoch=39")
    show_more(page)
    page.get_by_label("Speed", exact=True).select_option("Fast")
    button(page, "Watch it grow").click()
    expect(page.locator(".st-key-decision")).to_contain_text(re.compile(r"Iteration \d\d of"))
    page.get_by_role("slider").fill("500")
    shows(page, "Iteration 48 of")  # halfway is near the square root of 3,000


def test_each_change_of_the_tuned_search_has_a_switch(visit):
    page = visit("Search?horizon=36&budget=200&policy=mcts-tuned&step=3")
    shows(page, "the deadline heuristic plays")
    page.get_by_role("button", name="What if?").click()
    page.get_by_text("Sound rollout", exact=True).click()
    page.get_by_text("Enough outcomes", exact=True).click()
    shows(page, "a quick rule plays")
    expect(page).to_have_url(re.compile("(?=.*try-outcomes=5)(?=.*try-sound=no)"))


def test_the_end_is_the_winner_after_a_link_to_a_step_and_the_buttons_stay_in_place(visit):
    page = visit("Search?pattern=large-dominant&seed=142&epoch=31&step=95")
    place = button(page, "Back").bounding_box()
    page.get_by_role("slider").fill("1000")
    settle(page)
    shows(page, "The budget is spent")
    assert button(page, "Back").bounding_box() == place


def test_what_if_swaps_pieces_and_a_policy_without_a_tree_shows_none(visit):
    page = visit("Search?pattern=large-dominant&seed=142&epoch=31&try-budget=100&step=200")
    page.get_by_role("button", name="What if?").click()
    page.get_by_label("Selection rule").select_option("Thompson sampling")
    expect(page.locator(".st-key-uct-heading")).to_contain_text("Thompson sampling")
    settle(page)
    texts = marks(page, "uct", "text").all_text_contents()
    draws = [int(text[5:].replace(",", "")) for text in texts if text.startswith("draw ")]
    names = [text for text in texts if "Build" in text or "Wait" in text]
    assert len(draws) == 4 and names[draws.index(max(draws))].startswith("▸")
    shows(page, f"“{names[draws.index(max(draws))][2:]}” is taken")
    page.get_by_label("Policy", exact=True).select_option("Never wait")
    expect(page.locator(".st-key-no-tree")).to_contain_text("“Never wait” grows no tree")
    settle(page)
    assert not page.locator("[data-testid=stVegaLiteChart]").count()
    page.get_by_role("link", name="Watch the tree search").click()
    shows(page, "of 100")


def test_learn_marks_the_line_of_each_phase(visit):
    page = visit("Learn?topic=code")
    for call, called in (("pick", "uct"), ("expand",) * 2, ("sample",) * 2, ("rollout",) * 2, ("backup",) * 2):
        expect(page.locator(".code .now")).to_contain_text(f"self.{call}(")
        expect(page.locator(".code").last).to_contain_text(re.compile(rf"^def \w*{called}\("))
        button(page, "Next phase").click()
    shows(page, "Iteration 2 of")
