import math

import numpy as np
import pytest

from amcore import Demand, InputError, Scenario, Shop, generate, simulate
from amcore.model.ledger import Ledger
from amcore.nesting.batches import Menu
from amcore.policies.mcts import replay
from amcore.policies.mcts.search import Search, TreeSearch
from amcore.policies.mcts.summary import children, drawn, fitting_outline, root_branches, summarise
from tests.helpers import closed_form, part, random_parts

SHOP, POLICY = Shop(30), TreeSearch(400)
STATE = Ledger(Scenario(SHOP, tuple(random_parts(np.random.default_rng(4), 7, 50, 110)))).state


def searched(policy=POLICY, shop=SHOP, state=STATE):
    search = Search(policy, shop, state, 1)
    search.run(policy.budget)
    return search


def summary(search):
    return summarise(search.tree, search.results, search.chosen())


def test_the_root_holds_postpone_and_the_front_or_else_every_batch():
    menu = Menu(SHOP, STATE.queue)
    front = {menu.members(row) for row in np.flatnonzero(menu.batches["on_front"])}
    assert {branch.members for branch in summary(searched()).branches} == {(), *front}
    assert summary(searched(TreeSearch(400, pruned=False))).tried == len(menu) + 1


def test_visits_and_outcome_weights_add_up():
    tree = (search := searched()).tree
    assert tree.states[0]["visits"] == sum(branch.visits for branch in summary(search).branches) == 400
    for row, choice in enumerate(tree.choices[: tree.head["choices"]]):
        outcomes = tree.states[[index for _, index in children(tree, ("choice", row))]]
        assert outcomes["visits"].sum() == choice["visits"]
        assert outcomes["weight"].sum() == choice["samples"] == min(choice["visits"], POLICY.outcomes)
        assert (outcomes["arrivals"] == 0).sum() <= 1


def test_each_histogram_holds_the_futures_behind_its_mean():
    found = summary(search := searched())
    low, high, counts = found.histograms
    for branch, bins in zip(drawn(found.branches), counts, strict=True):
        profits = search.results["profit"][search.results["choice"] == branch.row]
        assert sum(bins) == branch.visits and (profits.mean(), profits.std()) == pytest.approx(
            (branch.value, branch.spread)
        )
        assert list(bins) == np.histogram(profits.clip(low, high), len(bins), (low, high))[0].tolist()


def test_the_reason_tells_a_close_call_from_a_clear_one():
    close, clear = (simulate(generate(Shop(), 1), "mcts").epochs[k].decision for k in (39, 0))
    gaps = [np.ptp([branch.value for branch in each.evidence.branches]) for each in (close, clear)]
    assert gaps[0] < 30 < 100 < gaps[1] and "close call" in close.reason and "close call" not in clear.reason


def test_without_randomness_a_decisions_value_is_its_true_profit():
    scenario = Scenario(Shop(20, demand=Demand.named(scale=0)), (part("late", due=2),))
    build = summary(searched(shop=scenario.shop, state=Ledger(scenario).state)).best
    assert build.value == pytest.approx(closed_form(scenario, [(0, scenario.parts)]))
    assert build.spread == pytest.approx(0, abs=1e-3)


def test_recording_and_stages_do_not_change_the_search():
    run = simulate(generate(Shop(36), 3), "mcts:400", 7)
    for epoch in (epoch for epoch in run.epochs if epoch.state.has_choice):
        *_, watched = replay.watch(POLICY, run.scenario.shop, epoch.state, 7, [1, 2, 57, POLICY.budget])
        assert root_branches(watched.after) == epoch.decision.evidence.branches
        assert fitting_outline(watched.after, 11, most_levels=5) == epoch.decision.evidence.top
        assert set(replay.convergence(POLICY, run.scenario.shop, epoch.state, 7)[-1][1]) <= set(
            epoch.decision.evidence.branches
        )


@pytest.mark.parametrize("iteration", [1, 2, 9, 40, 41, 333])
def test_the_replayed_path_follows_the_uct_terms_shown(iteration):
    [step] = replay.watch(POLICY, SHOP, STATE, 1, [iteration])
    scores = replay.scores(step.before, ("state", 0), step.terms_before[0])
    if scores and all(score.visits for score in scores):
        values = [score.value for score in scores]
        for score in scores:
            assert score.terms["value"] == pytest.approx((score.value - min(values)) / (max(values) - min(values)))
            assert score.terms["bonus"] == pytest.approx(10 * math.sqrt(2 * math.log(iteration - 1) / score.visits))
        assert step.path[1] == max(scores, key=lambda score: score.total).key
    for phase in range(len(replay.PHASES)):
        path = step.path_at(phase)
        assert set(path) <= {node.key for node in fitting_outline(step.tree_at(phase), 10, path)}
    assert not set(step.batch(step.path[1])) & set(step.queue(step.path[-1]))


def test_a_search_that_fills_its_memory_stops_and_says_so(monkeypatch):
    shop = Shop(48, demand=Demand.named(scale=10))
    state, policy = Ledger(generate(shop, 1)).state, TreeSearch(3000, pruned=False)
    staged, whole = Search(policy, shop, state, 1), Search(policy, shop, state, 1)
    for iterations in range(0, 3001, 7):
        staged.run(iterations, 3_000_000)
    whole.run(3000, 3_000_000)
    assert summary(staged) == summary(whole) and 3e6 < whole.bytes < 6e6
    monkeypatch.setattr(Search.run, "__defaults__", (3_000_000,))
    decision = policy.decide(shop, state, 1)
    assert decision.cut_short and "stopped short of its 3,000 iterations" in decision.reason
    monkeypatch.setattr(replay, "MOST_BYTES", 3_000_000)
    with pytest.raises(InputError, match="too large to replay"):
        replay.convergence(policy, shop, state, 1)
