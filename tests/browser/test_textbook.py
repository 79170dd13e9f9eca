import re

from playwright.sync_api import expect

from tests.browser.actions import go, option, press, shows, unfold
from tests.browser.driver import marks, settle

SHOP = "pattern=textbook&horizon=36&seed=9"


def cents(table):
    texts = table.locator("tbody tr > :last-child").all_inner_texts()
    return [int(re.sub("[^-0-9]", "", text.replace("−", "-"))) for text in texts]


def test_compare_and_search_put_the_same_true_price_on_a_decision(visit):
    page = visit(f"Compare?{SHOP}&compare=mcts,bellman&epoch=14&decision=mcts@14")
    expect(page.locator(".st-key-priced")).to_contain_text(re.compile("a mistake.*earns 112 CNY more", re.S))
    expect(page.locator(".st-key-why")).to_contain_text("Best on average is 324 short of foresight")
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


def test_a_games_score_is_split_to_the_cent_and_its_worst_mistake_can_be_tried_again(visit):
    page = visit(f"Play?{SHOP}&moves=build{'.skip.build' * 12}{'.skip' * 3}")
    unfold(page, "Details")
    expected, mistakes, luck, score = cents(page.locator(".st-key-score"))
    assert expected + mistakes + luck == score and sum(cents(page.locator(".st-key-mistakes"))) == mistakes < 0
    assert expected == 90772 and not page.locator(".st-key-priced").count()
    [hour] = re.findall(r"at hours? (\d+)", page.locator(".st-key-worst").inner_text())
    press(page, "Try it again")
    shows(page, f"Hour {hour} of 36")
    page.get_by_role("link", name="Show the answer").click()
    expect(page.locator(".st-key-priced")).to_contain_text(re.compile(f"Hours? {hour}.*a mistake"))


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
