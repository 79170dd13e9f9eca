"""The plain search is the oracle of the compiled one, and its pieces can be swapped."""

from dataclasses import replace

import numpy as np
import pytest

import amcore
from amcore import Demand, InputError, Model, PolicyError, Rules, Shop, generate, pieces, simulate, tree_search
from amcore.model.ledger import Ledger
from amcore.policies import VARIANTS, make_policy
from amcore.policies.mcts import replay
from amcore.policies.mcts.search import TreeSearch
from amcore.policies.plain.policy import PlainSearch
from amcore.policies.plain.search import Search
from amcore.study.names import plain_name

TEXTBOOK = Shop(36, demand=Demand.named("textbook"))
BUSY = generate(Shop(24, demand=Demand.named(scale=3)), 2)
STATE = max(simulate(BUSY, "pwb:9").choices[:6], key=lambda epoch: len(epoch.state.queue)).state


def assert_same_roots(scenario, budget):
    choices = simulate(scenario, f"mcts:{budget}", 3).choices
    for epoch in choices:
        plain = Search(Model(scenario.shop, epoch.state, 3))
        batch = plain.decide(budget)
        compiled = [(branch.visits, branch.value) for branch in epoch.decision.evidence.branches]
        assert [(choice.visits, choice.value) for choice in plain.root.choices] == compiled
        assert set(batch) == {spot.part for spot in epoch.decision.layout}
    assert choices


def test_plain_and_compiled_agree_at_every_decision_of_the_testbeds_short_files(testbed):
    for scenario in (each for each, _ in testbed if each.shop.horizon == 36):
        assert_same_roots(scenario, 400)  # the benchmark does so with the whole budget


@pytest.mark.parametrize("seed", [1, 9])
def test_and_in_the_textbook_shop(seed):
    assert_same_roots(generate(TEXTBOOK, seed), 400)


@pytest.mark.parametrize(
    ("shop", "settings"),
    [
        (Shop(24, demand=Demand.named("bursty", 2), slot=0.5), {"outcomes": 2, "pruned": False}),
        (Shop(48, demand=Demand.named("job-shop"), rules=Rules(shifts="8-17")), {"sound": True, "shared": True}),
    ],
)
def test_the_pages_get_the_same_tree_from_both(shop, settings):
    scenario, plain = generate(shop, 2), PlainSearch(150, **settings, select=pieces.uct)
    if shop.rules.shifts:
        parts = (replace(part, material="AB"[i % 2]) for i, part in enumerate(scenario.parts))
        scenario = amcore.Scenario(shop := replace(shop, rules=replace(shop.rules, changeover=2)), tuple(parts))
    run = simulate(scenario, compiled := TreeSearch(150, **settings))
    assert [each.decision for each in simulate(scenario, plain).epochs] == [each.decision for each in run.epochs]
    watched = (replay.watch(each, shop, run.choices[1].state, 1, [1, 2, 40, 150]) for each in (compiled, plain))
    for ours, theirs in zip(*watched):
        assert ours.path == theirs.path and ours.chosen == theirs.chosen
        assert np.array_equal(ours.rollout_builds, theirs.rollout_builds)
        assert ours.queue(ours.path[-1]) == theirs.queue(theirs.path[-1])
        assert ours.terms_after == theirs.terms_after


def test_a_models_steps_book_what_the_ledger_does():
    shop = Shop(24, demand=Demand.named(scale=2), rules=Rules(ending="finish", shifts="6-20"))
    model, rule = Model(shop, start := Ledger(generate(shop, 1)).state, 5), amcore.built_in_policy("deadline")
    state, parts, profit = start, list(start.queue), 0.0
    while not model.is_over(state):
        parts += (arrivals := model.arrivals(state))
        state, earned = model.step(state, rule(shop, state), arrivals)
        profit += earned
    assert len(parts) > 5 and profit == pytest.approx(simulate(amcore.Scenario(shop, tuple(parts)), "deadline").profit)
    for wrong, words in (
        ((state, ()), "is over"),
        ((start, parts[-1:]), "No batch can start"),
        ((replace(start), ()), "its root"),
    ):
        with pytest.raises(InputError, match=words):
            model.step(*wrong)


def test_pieces_that_are_left_alone_stay_compiled():
    assert tree_search() == tree_search(select=pieces.uct, rollout=pieces.quick_rollout) == make_policy("mcts")
    assert tree_search(rollout=pieces.sound_rollout) == make_policy("mcts-sound") == TreeSearch(sound=True)


@pytest.mark.parametrize("name", [name for name in VARIANTS if name.count("-") in (1, 4)])
def test_each_variant_is_repeatable_and_its_bars_foretell_its_path(name):
    policy = make_policy(f"{name}:120")
    decision = policy.decide(BUSY.shop, STATE, 1)
    assert decision == policy.decide(BUSY.shop, STATE, 1) != make_policy("mcts:120").decide(BUSY.shop, STATE, 1)
    foretold = None
    for step in replay.watch(policy, BUSY.shop, STATE, 1, range(100, 121)):
        best = [
            max(replay.scores(step.after, ("state", 0), terms[0]), key=lambda score: score.total).key
            for terms in (step.terms_before, step.terms_after)
        ]
        assert step.path[1] == best[0] == (foretold or best[0])
        foretold = best[1]
    assert step.chosen == ("choice", decision.evidence.best.row)  # so looking has changed nothing
    assert replay.root_branches(step.after) == decision.evidence.branches


def test_a_max_backup_values_a_state_by_its_best_decision():
    search = Search(Model(BUSY.shop, STATE), backup=pieces.max_backup)
    search.decide(200)
    assert search.root.total / 200 == pytest.approx(max(choice.value for choice in search.root.choices))


def test_a_name_takes_its_pieces_in_any_order_but_one_selection_rule():
    assert make_policy("mcts-max-puct:50:2") == tree_search(
        select=pieces.puct, backup=pieces.max_backup, budget=50, exploration=2
    )
    assert plain_name("mcts-max-puct:50") == "Search with PUCT and a max backup, 50 iterations"
    with pytest.raises(InputError, match="one selection rule"):
        make_policy("mcts-puct-thompson")


def test_a_piece_may_leave_out_the_search_and_a_study_takes_the_result():
    def least_visited(root):
        return min(root.choices, key=lambda choice: choice.visits)

    policy = tree_search(select=lambda node: np.arange(len(node.choices)), choose=least_visited, budget=30)
    summary = policy.decide(BUSY.shop, STATE, 1).evidence
    assert summary.best.visits == 1 and summary.branches[-1].visits == 31 - len(summary.branches)
    runs = amcore.run_study([generate(Shop(12))], [policy], seeds=2)
    assert list(runs["policy"]) == ["search with <lambda> and least_visited"] * 2


@pytest.mark.parametrize(
    ("piece", "words"),
    [
        ({"select": lambda node, search: node.choices[0]}, "a score for each of node.choices"),
        ({"select": lambda node, search: [1]}, "returned 1 scores"),
        ({"select": lambda node, search: [float("nan") for _ in node.choices]}, "gave nan"),
        ({"select": lambda node, search: 1 / 0}, r"ZeroDivisionError.*test_plain.py, line \d+"),
        ({"rollout": lambda state, search: None}, "as a number, not None"),
        ({"backup": lambda leaf, profit, search: None}, "must count the visit"),
        ({"choose": lambda root, search: 0}, "one of root.choices"),
        ({"widen": lambda: True}, r"function of \(choice, search\)"),
    ],
)
def test_a_faulty_piece_is_told_what_is_wrong(piece, words):
    with pytest.raises(PolicyError, match=words):
        tree_search(**piece, budget=30).decide(BUSY.shop, STATE, 1)


def test_a_plain_search_stops_when_its_tree_has_filled_the_memory():
    with make_policy("mcts-puct").started(BUSY.shop, STATE, 1) as search:
        search.run(3000, 100_000)
        assert 20 < len(search.results) < 500
