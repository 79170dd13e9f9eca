from dataclasses import replace
from statistics import fmean

import numpy as np
import pytest

from amcore import Costs, Demand, InputError, Machine, Scenario, Shop, generate, simulate
from amcore.model.ledger import Ledger
from amcore.policies import make_policy
from amcore.policies.bellman.values import mistakes
from amcore.policies.lookahead.elimination import PrecisionWeighted
from tests.helpers import ANY_SHOP, SHOPS, assert_valid, closed_form, part, random_parts, textbook_shop

QUICK = {name: f"{name}:{24 if name == 'lookahead' else 200}" for name, kind in ANY_SHOP.items() if kind.random}
NO_DEMAND = Demand.named(scale=0)


def test_the_rules_reproduce_the_published_table(testbed):
    cells = [(s, rule, float(row[rule])) for s, row in testbed for rule in row if rule.startswith(("pw", "pcr"))]
    assert len(cells) == 243
    assert sum(abs(simulate(s, rule).profit - published) <= 1 for s, rule, published in cells) >= 237


def test_on_the_short_testbed_files_pruning_helps_and_lookahead_helps_more(testbed):
    short = [scenario for scenario, row in testbed if row["horizon"] == "36"]
    unpruned, pruned, ours = (
        fmean(simulate(s, p).profit for s in short) for p in ("mcts-unpruned", "mcts", "lookahead")
    )
    assert unpruned + 200 < pruned < ours - 100


@pytest.mark.parametrize("name", ANY_SHOP)
@pytest.mark.parametrize("shop", ["paper", "half hours"])
def test_orders_that_have_not_arrived_never_change_a_decision(name, shop):
    scenario, other, cut = generate(SHOPS[shop], 1), generate(SHOPS[shop], 2), 17
    future = tuple(replace(p, id=f"other {p.id}") for p in other.parts if p.arrival > cut)
    changed = Scenario(scenario.shop, tuple(p for p in scenario.parts if p.arrival <= cut) + future)
    one, two = (simulate(each, QUICK.get(name, name), 5) for each in (scenario, changed))
    known = [[e.decision for e in run.epochs if e.state.time <= cut] for run in (one, two)]
    assert known[0] == known[1] and any(decision.reason for decision in known[0])
    assert future and one.epochs[-1].state != two.epochs[-1].state


@pytest.mark.parametrize("name", ["mcts", "lookahead"])
def test_the_seed_decides_the_run(name):
    runs = [simulate(generate(Shop(36), 2), QUICK[name], seed) for seed in (1, 1, 2)]
    first, again, other = ([epoch.decision for epoch in run.epochs] for run in runs)
    assert first == again != other


@pytest.mark.parametrize("name", ["mcts", "mcts-unpruned", "mcts-tuned", "lookahead", "deadline"])
def test_an_urgent_part_is_built_at_once_together_with_its_neighbour(name):
    scenario = Scenario(Shop(12, demand=NO_DEMAND), (part("urgent", due=1), part("other", due=30)))
    [build] = simulate(scenario, name).builds
    assert (build.epoch, len(build.layout)) == (0, 2)


@pytest.mark.parametrize("name", ["mcts", "lookahead"])
def test_with_time_to_spare_and_orders_coming_the_best_decision_is_to_wait(name):
    shop = Shop(6, demand=Demand.named(scale=3))
    state = Ledger(Scenario(shop, (part("a", height=150),))).state  # building now blocks the machine to the end
    assert all(not make_policy(name).decide(shop, state, seed).layout for seed in range(5))


@pytest.mark.parametrize("name", ANY_SHOP)
def test_no_part_is_lost_from_a_long_queue(name):
    parts = tuple(replace(p, due=5) for p in random_parts(np.random.default_rng(0), 90, 10, 45))
    run = simulate(Scenario(Shop(200, demand=NO_DEMAND), parts), QUICK.get(name, name))
    left = run.epochs[-1].state.queue
    assert sorted(p.id for p in (*left, *(p for b in run.builds for p in b.parts))) == sorted(p.id for p in parts)
    assert not left or (name == "pcr" and sum(p.area for p in left) < 0.2 * 200 * 200)
    assert run.epochs[0].decision.bounded or name in ("deadline", "rule")
    assert run.profit == pytest.approx(closed_form(run.scenario, [(b.epoch, b.parts) for b in run.builds]))
    for build in run.builds:
        assert_valid(Machine(), build.layout)


@pytest.mark.parametrize("name", ANY_SHOP)
@pytest.mark.parametrize(
    "shop",
    [
        Shop(1),
        Shop(12, costs=Costs(0, 0, 0, 0)),
        Shop(12, Machine(10, 5000, 10, gap=100)),
        Shop(6, demand=Demand.named(scale=50)),
        Shop(3, Machine(body_speed=0.1, setup_hours=0.05), slot=0.05),
    ],
)
def test_extreme_shops_run_to_the_end(name, shop):
    run = simulate(generate(shop, 1), QUICK.get(name, name))
    assert run.profit == pytest.approx(closed_form(run.scenario, [(b.epoch, b.parts) for b in run.builds]))


def test_the_shipped_weights_beat_the_deadline_rule_on_fresh_orders():
    scenarios = [generate(Shop(72), 700 + seed) for seed in range(30)]
    ours, rule, never = (fmean(simulate(s, p).profit for s in scenarios) for p in ("lookahead:24", "deadline", "pwa"))
    assert ours > rule > 1.4 * never


@pytest.mark.parametrize("spec", ["nope", "pwb:x", "pcr:2", "pwa:1", "mcts:0", "mcts:1e9", "lookahead:nan"])
def test_a_bad_policy_is_refused(spec):
    with pytest.raises(InputError):
        make_policy(spec)


def test_the_candidate_that_led_is_not_dropped_for_a_run_of_luck():
    selector = PrecisionWeighted(np.array([0.0, -1.0]), 400.0, 0.15)
    rarely_pays = [np.zeros(24), np.full(24, 30.0)]  # no order has come yet in any future
    leader, alive = selector.select(rarely_pays, np.arange(2), 600)
    assert (leader, alive.tolist()) == (1, [0, 1])
    assert selector.select([np.zeros(600), np.full(600, 30.0)], alive, 600)[1].tolist() == [1]


def test_lookahead_makes_few_mistakes_in_the_textbook_shop():
    assert fmean(mistakes(simulate(generate(textbook_shop(), seed), "lookahead", seed)) for seed in range(30)) < 15
