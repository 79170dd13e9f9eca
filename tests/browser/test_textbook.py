import re

from playwright.sync_api import expect

from tests.browser.actions import go, option, press
from tests.browser.driver import marks, settle

SHOP = "pattern=textbook&horizon=36&seed=9"


def cents(table):
    texts = table.locator("tbody tr > :last-child").all_inner_texts()
    return [int(re.sub("[^-0-9]", "", text.replace("−", "-"))) for text in texts]


def test_compare_leads_to_the_textbook_shop_where_the_search_meets_the_truth(visit):
    page = visit("Compare?horizon=36&compare=pwa")
    page.get_by_role("link", name="See what is possible").click()
    settle(page)
    assert option(page, "pattern") == "textbook" and marks(page, "shortfall", "rule").count() == 4
    expect(page.locator(".st-key-shortfall")).to_contain_text("324 + 0 = 324")
    go(page, "Search")
    expect(page.locator(".st-key-truth")).to_contain_text("chose wrong, which costs 112 CNY")
    assert marks(page, "convergence", "line").count() == 4
    page.get_by_role("button", name="What if?").first.click()
    for change in ("Sound rollout", "Enough outcomes"):
        page.get_by_text(change, exact=True).click()
    expect(page.locator(".st-key-truth")).to_contain_text("chose right")


def test_a_map_shades_mistakes_and_a_click_shows_the_values(visit):
    page = visit(f"Compare?{SHOP}&panel=maps&map-policies=pwa")
    never, best = page.locator(".control.grid").all()
    assert never.locator("button b").count() > 3 and best.locator("button b").count() == 0
    best.get_by_role("button", name="3 parts waiting, 4 h of slack: Wait").click()
    settle(page)
    expect(page.locator(".st-key-map-state")).to_contain_text(
        re.compile("3 parts waiting.*That gives up.*That is right")
    )
    assert option(page, "map-cell") == "3,4" and marks(page, "values", "symbol").count() == 4
    page.get_by_role("combobox", name="Arrival pattern").select_option("job-shop")
    settle(page)
    assert page.locator(".control.grid button").count() > 40 and page.locator(".control.grid button b").count() == 0


def test_a_games_score_is_split_to_the_cent(visit):
    page = visit(f"Play?{SHOP}&moves=build{'.skip.build' * 12}{'.skip' * 3}")
    expected, mistakes, luck, score = cents(page.locator(".st-key-score"))
    assert expected + mistakes + luck == score and sum(cents(page.locator(".st-key-mistakes"))) == mistakes < 0
    assert expected == 90772


def test_learn_works_backwards_and_the_simulator_shows_true_values_or_the_reason(visit):
    page = visit("Learn?topic=bellman")
    expect(page.locator(".st-key-working")).to_contain_text("building is best")
    press(page, "33")
    expect(page.locator(".st-key-working")).to_contain_text("is the result for hour 34")
    assert page.locator(".st-key-worked tbody tr").count() == 3
    press(page, "The right answer")
    go(page, "Simulator")
    page.get_by_role("combobox", name="Policy").select_option("bellman")
    expect(page.locator(".st-key-values-heading")).to_contain_text("The true values")
    page.get_by_role("combobox", name="Horizon").select_option("144")
    expect(page.locator("[data-testid=stAlertContentError]")).to_contain_text("it solves up to 72 hours")
