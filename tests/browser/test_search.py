import re

from playwright.sync_api import expect

from tests.browser.actions import press, said
from tests.browser.driver import marks


def test_the_search_is_replayed_phase_by_phase(visit):
    decision = said(visit("?epoch=39"))
    page = visit("Search?epoch=39")
    for words in (
        "only its root",
        "gets its decisions",
        "Draw the arrivals",
        "a quick rule plays",
        "travels up the path",
    ):
        assert words in said(page)
        press(page, "Next phase")
    press(page, "End")
    assert "The budget is spent" in said(page)
    for value in re.findall(r"([\d,]+) CNY", decision):
        expect(page.locator(".st-key-search-tree")).to_contain_text(value)
    page.locator(".st-key-search-tree [aria-label*='Wait:'][aria-label*='visits']").first.click(force=True)
    expect(page.get_by_text("The clicked node: after the decision of hour 39")).to_be_visible()
    page.get_by_text("Search again with 20 other seeds").click()
    expect(page.get_by_text("of 20 agree")).to_be_visible()
    expect(marks(page, "convergence", "line").nth(1)).to_be_attached()
