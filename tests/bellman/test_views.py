import pytest

from amcore import Demand, Rules, Shop, generate, simulate
from amcore.model import textbook
from amcore.policies.bellman.values import best_expected, judge, mistakes
from amcore.policies.mcts.search import TreeSearch
from amcore.reviewing.expected import exact_costs
from amcore.teaching import backwards, policy_map
from amcore.teaching.policy_map import Grid
from amcore.ui.play.score import Score
from amcore.ui.search.frames import convergence
from amcore.ui.search.truth import true_lines, truth_of
from tests.helpers import SHOPS, textbook_shop


def cells(grid, policy, exact=False):
    states = {(n, slack): grid.state(n, slack) for n in grid.lengths for slack in grid.slacks}
    return {at: policy_map.decide(grid.shop, state, policy, None, 1, exact) for at, state in states.items() if state}


def test_the_best_policys_map_has_no_mistake_and_builds_sooner_with_more_parts():
    grid = Grid(textbook_shop(), textbook.SMALL, 12)
    best, never = cells(grid, "bellman", True), cells(grid, "pwa", True)
    assert (grid.lengths, grid.slacks) == ([1, 2, 3, 4, 5], [4, 3, 2, 1, 0, -1, -3])
    waits = [sum(not best[n, slack].built for slack in grid.slacks) for n in grid.lengths]
    assert waits == sorted(waits, reverse=True) and waits[0] > waits[-1] == 0
    assert not any(cell.judged.mistake for cell in best.values())
    assert all((cell.judged.mistake > 0) == (cell.built != best[at].built) for at, cell in never.items())


def test_early_in_a_textbook_run_no_part_can_have_waited_long():
    assert {slack for _, slack in cells(Grid(textbook_shop(), textbook.LARGE, 1), "bellman", True)} == {4, 3}


@pytest.mark.parametrize(
    "shop",
    [
        *SHOPS.values(),
        Shop(240, demand=Demand.named("job-shop"), rules=Rules(shifts="Mon-Fri 8-17", changeover=2, loaded="Ti")),
        Shop(2, demand=Demand.named(scale=0, looseness=1)),
    ],
)
def test_in_any_shop_a_maps_slack_is_the_one_that_a_rule_sees(shop):
    grid = Grid(shop, policy_map.typical_part(shop), policy_map.first_free_epoch(shop))
    mapped = cells(grid, "rule:off:0.5:off:due:no")
    assert not grid.empty_state().busy and len(grid.slacks) <= 8 and len(grid.lengths) <= 6
    assert all(cell.built for (_, slack), cell in mapped.items() if slack <= 0)
    assert not any(cell.built for (n, slack), cell in mapped.items() if n == 1 and slack > 1 and not shop.rules.shifts)
    assert mapped and all(cell.judged is None for cell in mapped.values())


@pytest.mark.parametrize("policy", ["pwa", "pwb:9", "pcr:0.8", "bellman", lambda shop, state: []])
def test_a_score_adds_up_to_the_cent(policy):
    for seed in range(20):
        run = simulate(generate(textbook_shop({"fine": 33.333}), seed), policy)
        score = Score.of(run, best_expected(run), exact_costs(run))
        assert score.yardstick - sum(cents for _, cents in score.mistakes) + score.rest == round(100 * run.profit)
        assert score.given_up / 100 == pytest.approx(mistakes(run), abs=0.2)


def test_the_worked_equation_gives_the_solvers_values_and_both_decisions():
    steps = backwards.steps()
    for later, step in zip([None, *steps], steps):
        assert sum(each.chance for each in step.outcomes) == pytest.approx(1)
        mean = sum(each.chance * each.value for each in step.outcomes)
        assert mean - step.fines == pytest.approx(step.wait.value, abs=0.005)
        assert step.outcomes[0].value == pytest.approx(max(later.build.value, later.wait.value) if later else 0)
    assert {step.build.value > step.wait.value for step in steps[1:]} == {True, False}
    assert backwards.states(3, (686, 96)) == 36 * 686 * 96 * 96


def test_a_search_is_judged_as_its_run_is_and_the_two_changes_bring_it_nearer():
    run = simulate(generate(shop := textbook_shop(), 9), "mcts", 9)
    for epoch in run.choices:
        judged = judge(shop, epoch.state, [spot.part.id for spot in epoch.decision.layout])
        truth = truth_of(TreeSearch(), shop, judged.state, 9)
        assert truth.right == (judged.mistake == 0) and max(truth.values.values()) == pytest.approx(judged.best.value)
    state, gaps = run.epochs[14].state, []
    for search in (TreeSearch(), TreeSearch(outcomes=1000, sound=True)):
        curves = convergence(search, shop, state, 9)
        levels = {line.colour: line.points[0][1] for line in true_lines(truth_of(search, shop, state, 9), curves, 3000)}
        gaps.append(max(abs(levels[curve.colour] - curve.points[-1][1]) for curve in curves))
    assert gaps[1] < gaps[0] / 1.5
