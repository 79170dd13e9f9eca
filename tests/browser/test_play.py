import re

import pytest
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
    expect(page.get_by_text("Your worst mistake was at").first).to_be_visible()


def test_on_a_phone_the_batchs_profit_stands_by_the_buttons(visit):
    page = visit("Play?horizon=36&moves=abc.w1", size=(390, 844))
    expect(page.get_by_text("played on other orders")).to_be_visible()
    press(page, "Wait 1 h")
    line, build = page.get_by_text("now earns").bounding_box(), button(page, "Build").bounding_box()
    assert 0 < line["y"] - build["y"] < 180


@pytest.mark.parametrize("size", [(390, 720), (1366, 768)])
def test_whole_games_are_played_by_tapping_fixed_places(visit, size):
    page = visit("Play?pattern=textbook&horizon=36&seed=2&fine=x", size=size)  # a notice stands above the buttons

    def places():
        return {each.inner_text(): each.bounding_box() for each in page.locator(".st-key-moves button").all()}

    def tap(*names):
        for name in names:
            box = at_first[name]
            page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
            expect(page.locator("am-game[data-behind]")).to_have_count(0)
            assert places() == at_first

    at_first = places()
    tap("Hint", *["Wait 1 h"] * 40)
    shows(page, "You earned −3,840 CNY")
    ended = option(page, "moves")
    tap("Start again", "Build", "Undo", "Undo")
    shows(page, "You earned −3,840 CNY")
    assert option(page, "moves") == ended
    tap("Start again", *["Build", "Skip to next arrival"] * 12)
    shows(page, "You earned")
    assert option(page, "moves").split("again")[1].count(".b") == 2


def test_a_tick_moves_no_other_on_a_phone(visit):
    page = visit("Play?horizon=36&rate-scale=2&moves=skip" + ".wait" * 16, size=(390, 720))
    boxes = page.get_by_role("checkbox").all()[:3]
    places = [box.bounding_box() for box in boxes]
    for box in boxes:
        box.click()
        settle(page)
        assert [box.bounding_box() for box in boxes] == places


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
