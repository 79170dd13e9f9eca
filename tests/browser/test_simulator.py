import re

from playwright.sync_api import expect

from amcore import Shop, generate, simulate
from tests.browser.actions import option, press, said
from tests.browser.driver import marks, settle


def assert_drawn(page):
    for chart, shape in (
        ("values", "rule"),
        ("plate", "rect"),
        ("pareto", "symbol"),
        ("tree", "symbol"),
        ("timeline", "rule"),
    ):
        expect(marks(page, chart, shape).nth(1)).to_be_attached()


def test_the_simulator_steps_and_a_pareto_click_draws_that_batch(visit):
    page = visit()
    start = int(option(page, "epoch"))
    assert f"Hour {start}. Build" in said(page)
    assert_drawn(page)
    assert all(
        (box := page.locator(f".st-key-{key}").bounding_box())["y"] + box["height"] < 768
        for key in ("values", "plate", "pareto")
    )
    point = page.locator(".st-key-pareto [aria-label*='Build P'][aria-label*='nets']").first
    names = re.search(r"Build ([^:]+):", point.get_attribute("aria-label"))[1].split(", ")
    point.click(force=True)
    expect(page.get_by_text("The batch you clicked")).to_be_visible()
    expect(marks(page, "plate", "rect")).to_have_count(1 + len(names))
    press(page, "Next")
    assert "the machine is busy" in said(page)
    page.keyboard.press("ArrowLeft")
    expect(page.locator(".st-key-decision")).to_contain_text(f"Hour {start}. Build")
    press(page, "Decision »")
    assert int(option(page, "epoch")) > start + 1 and "Nothing to decide" not in said(page)
    press(page, "Reset")
    page.wait_for_timeout(1000)
    page.go_back()
    expect(page.locator(".st-key-decision")).not_to_contain_text("Hour 0.")
    press(page, "Reset")
    press(page, "Play")
    expect(page.locator(".st-key-decision")).to_contain_text("Hour 2.")
    press(page, "Pause")


def test_fast_clicks_leave_no_chart_blank(visit):
    page = visit("?epoch=25")
    for name in ["next"] * 25 + ["previous-decision"] * 6:
        page.locator(f".st-key-{name} button").first.click()
    settle(page)
    assert f"Hour {option(page, 'epoch')}." in said(page)
    assert_drawn(page)


def test_the_end_shows_the_profit_that_the_engine_gives(visit):
    profit = simulate(generate(Shop(36), 5), "lookahead", 5).profit
    assert f"profit {profit:,.0f} CNY" in said(visit("?horizon=36&seed=5&policy=lookahead&epoch=36"))
