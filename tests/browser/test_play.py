import re

from playwright.sync_api import expect

from tests.browser.actions import button, option, press, said, shows
from tests.browser.driver import marks, settle


def test_a_whole_game(visit):
    page = visit("Play?horizon=36")
    press(page, "Hint")
    expect(page.get_by_text("Lookahead, which cannot see")).to_be_visible()
    press(page, "Wait 1 h")
    press(page, "Undo")
    assert "Hour 0 of 36" in said(page)
    page.locator(".st-key-parts label").first.click()
    settle(page)
    expect(marks(page, "plate", "rect")).to_have_count(page.locator(".st-key-parts label").count())
    press(page, "Skip to next arrival")
    assert "Hour 0 of 36" in said(visit("Play?horizon=36")) and "Hour 0 " not in said(page)
    press(page, "Wait 1 h")
    before = said(page)
    page.reload()
    settle(page)
    assert said(page) == before
    for _ in range(36):
        if "You earned" in said(page):
            break
        press(page, "Build" if button(page, "Build").is_enabled() else "Wait 1 h")
    assert "With perfect foresight" in said(page)
    expect(page.locator(".st-key-bars")).to_contain_text("You:")
    expect(page.get_by_text("was worth about").first).to_be_visible()


def test_on_a_phone_the_batchs_profit_stands_by_the_buttons(visit):
    page = visit("Play?horizon=36&moves=abc.w1", size=(390, 844))
    expect(page.get_by_text("played on other orders")).to_be_visible()
    line, build = page.get_by_text("now earns").bounding_box(), button(page, "Build").bounding_box()
    assert 0 < build["y"] - line["y"] < 80


def test_quick_clicks_add_up_and_what_is_late_or_left_behind_is_named(visit, slow_server):
    page = visit("Play?horizon=36&rate-scale=2", slow_server)
    page.get_by_role("checkbox", name="P1 ").uncheck()
    for _ in range(21):
        button(page, "Wait 1 h").click()
    button(page, "Undo").click()
    shows(page, "Hour 20 of 36")
    assert re.search(r"Already late: P1.*has cost \d+ CNY so far", said(page))
    expect(page.get_by_role("checkbox", name="P1 ")).to_be_checked()  # a move ends the ticks
    for box in page.locator(".st-key-parts input").all()[:-1]:
        box.uncheck()
    expect(page.get_by_text(re.compile("Left behind: P1, P2.* fined")).last).to_be_visible()
    button(page, "Build").click()
    settle(page)
    assert re.fullmatch(r"\w+(\.w1){20}\.b[1248]0*", option(page, "moves"))
