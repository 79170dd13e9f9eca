"""Each step of our twenty-minute lesson shows what its note claims, without scrolling."""

import re

import pytest
from playwright.sync_api import expect

from amcore import generate, simulate
from amcore.model.settings import make_shop
from amcore.teaching.presented import OUR_OWN
from amcore.teaching.scenarios import GAME
from tests.browser.actions import assert_in_window, button, position, press, said, shows
from tests.browser.driver import marks, settle


def profits(page, key):
    """By the name of each bar."""
    bars = (re.fullmatch(r"(.+): (−?[\d,]+)", text) for text in marks(page, key, "text").all_text_contents())
    return {bar[1]: int(bar[2].replace("−", "-").replace(",", "")) for bar in bars if bar}


def tour(page):
    for task in ("Wait an hour", "1,000 futures", None, "Drop the beaten ones", "I know every order"):
        if task:
            press(page, task)
        assert_in_window(page, "tour")
        if task != "I know every order":
            button(page, "Next →").click()
            settle(page)
    expect(page.locator(".st-key-tour")).to_contain_text(re.compile("waiting is best.*Your guess was right"))


def game(page):
    assert_in_window(page, "moves", "parts", "plate")
    best = simulate(generate(make_shop({name: GAME[name] for name in ("pattern", "horizon")}), GAME["seed"]), "bellman")
    for epoch in (epoch for epoch in best.epochs if epoch.state.has_choice):
        if not epoch.build:
            button(page, "Wait 1 h").click()
            continue
        shows(page, f"Hour {epoch.state.epoch} of")
        for part in epoch.state.queue:
            page.get_by_role("checkbox", name=f"{part.id} ").set_checked(part in epoch.build.parts)
        press(page, "Build")
    assert_in_window(page, "bars", "score")
    earned = profits(page, "bars")
    assert earned["You"] == earned["Best on average"] < earned["Never wait"] < max(earned.values())
    expect(page.locator(".st-key-score")).to_contain_text(re.compile("Your 0 mistakes.*your decisions\\s*−", re.S))


def race(page):
    assert_in_window(page, "decision", "plate-0", "plate-1", "strip-0", "strip-1")
    assert position(page) == 15 and "Wait for 40% of a plate: “Wait”. Deadline heuristic: “Build" in said(page)
    page.get_by_role("slider").fill("36")
    expect(page.locator(".st-key-status-0 .late").first).to_be_visible()
    assert not page.locator(".st-key-status-1 .late").count()


def tuning(page):
    assert_in_window(page, "tuning-pwb", "tuning-pcr")
    tips = " ".join(marks(page, "tuning-pcr", "symbol").evaluate_all("all => all.map(dot => dot.ariaLabel ?? '')"))
    rule = {int(at): int(p.replace(",", "")) for at, p in re.findall(r"fuller plate at (\d+): ([-\d,]+)", tips)}
    heuristic = int(re.search(r"Deadline heuristic at \d+: (\d+)", tips)[1])
    assert rule[40] < 0 < max(rule.values()) < heuristic and max(rule, key=rule.get) <= 15


def one_decision(page):
    assert_in_window(page, "values", "values-caption", "plate", "pareto", "pareto-caption")
    expect(page.locator(".st-key-values-caption")).to_contain_text("A and B are a close call. C earns more now")
    expect(page.locator(".st-key-pareto-caption")).to_contain_text(re.compile("208 batches.*only the 3"))


def the_search(page):
    press(page, "Start")
    for _ in range(4):
        button(page, "Next phase").click()
    shows(page, "travels up the path")
    assert_in_window(page, "decision", "search-tree", "rollout", "uct", "why")
    page.get_by_role("slider").fill("1000")
    page.get_by_label("Is it luck?").check()
    expect(page.locator(".st-key-while-voting")).to_contain_text(re.compile(r"\b\d of 20 agree"))
    assert_in_window(page, "while-voting", "search-tree")


def the_truth(page):
    assert_in_window(page, "truth", "convergence")
    verdict = page.locator(".st-key-truth").inner_text()
    estimate, truth = map(int, re.search(r"at (\d+), and the truth is (\d+)", verdict).groups())
    assert "chose wrong" in verdict and estimate < truth - 100


def the_stall(page):
    for switch in ("Sound rollout", "Enough outcomes", "Sound rollout"):
        page.get_by_text(switch, exact=True).click()
        settle(page)
    paper, rollout, both, outcomes = profits(page, "figure").values()
    assert both > max(rollout, outcomes, paper) + 100 and both - paper > (rollout - paper) + (outcomes - paper)
    assert_in_window(page, "topic-stall")


STEPS = (tour, game, race, tuning, one_decision, the_search, the_truth, the_stall)


def test_every_step_is_checked():
    assert len(STEPS) == len(OUR_OWN.steps)


@pytest.mark.parametrize("step", STEPS, ids=lambda step: step.__name__)
def test_a_step_shows_what_it_claims(visit, step):
    page = visit(f"?lesson-step={STEPS.index(step) + 1}&presenter=yes")
    expect(page.locator("am-note")).to_contain_text(OUR_OWN.steps[STEPS.index(step)].note)
    step(page)
