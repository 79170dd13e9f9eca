import re

import pytest
from playwright.sync_api import expect

from tests.browser.actions import drawn, option, shows
from tests.browser.driver import marks, settle


class Keyboard:
    def __init__(self, page):
        self.page = page

    def reach(self, target):
        expect(target).to_be_visible()
        for _ in range(80):
            if target.evaluate("target => target === document.activeElement"):
                return
            self.page.keyboard.press("Tab")
        pytest.fail(f"Tab never reaches {target}")

    def use(self, target):
        self.reach(target)
        self.page.keyboard.press("Enter")

    def slide(self, slider):
        self.reach(slider)
        for _ in range(5):
            self.page.keyboard.press("ArrowRight")


class Finger:
    def use(self, target):
        target.tap()

    def slide(self, slider):
        slider.tap()  # in its middle


def take_the_tour(page, hand):
    def press(name):
        hand.use(page.locator(".st-key-tour").get_by_role("button", name=name))

    def go_on(title):
        press("Next")
        expect(page.get_by_role("heading", name=title)).to_be_in_viewport()
        settle(page)
        assert page.locator("[data-testid=stMain]").evaluate("main => main.scrollWidth <= main.clientWidth")

    finding = page.locator(".st-key-finding")
    hand.use(page.get_by_role("link", name="five-minute tour"))
    expect(page.get_by_role("heading", name="Print or wait?")).to_be_visible()
    assert not finding.count() and not page.get_by_role("button", name="Next →").count()
    press("Build now")
    expect(finding).to_contain_text("waiting saves a whole set-up")
    go_on("simulated futures")
    expect(marks(page, "histograms-1", "rect")).to_have_count(2)
    press("1,000 futures")
    expect(finding).to_contain_text(re.compile(r"Over 1,000 futures, waiting earns \d+ CNY more"))
    go_on("what looks promising")
    expect(finding).to_contain_text("never got a second one")
    hand.slide(page.get_by_role("slider"))
    expect(page.locator(".st-key-next-visit")).to_contain_text("goes to “Wait”")
    expect(finding).to_contain_text("The search waits")
    assert option(page, "tour-theta") == "5" and page.locator("[aria-label^='Passed up']").count() == 3
    go_on("Prune the batches")
    press("Drop the beaten ones")
    expect(page.locator(".st-key-pruned .mark-symbol [aria-label][fill='#2f86c9']")).to_have_count(3)
    go_on("How good was that?")
    expect(page.get_by_text("You guessed otherwise")).to_be_visible()
    press("I know every order")
    expect(page.locator(".st-key-figure")).to_contain_text("Perfect foresight")
    press("Run the printer yourself")
    shows(page, "Hour 0 of 36")


def test_the_tour_by_keyboard(visit):
    page = visit("")
    take_the_tour(page, Keyboard(page))


def test_the_tour_by_touch_on_a_phone(browser, server):
    with browser.new_context(viewport={"width": 390, "height": 844}, has_touch=True, is_mobile=True) as phone:
        page = phone.new_page()
        page.goto(server)
        settle(page)
        take_the_tour(page, Finger())


def test_each_screen_has_a_link(visit):
    page = visit("Learn")
    page.locator(".st-key-screens").get_by_role("button", name="3").click()
    page.get_by_role("slider").fill("2")
    settle(page)
    assert drawn(page) == drawn(visit(f"Learn?{page.url.split('?')[1]}")) != []
