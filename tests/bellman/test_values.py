from dataclasses import replace
from itertools import combinations
from random import Random

import pytest

from amcore import Demand, InputError, Scenario, State, generate, simulate
from amcore.base import pacing
from amcore.base.stats import mean_and_margin
from amcore.model.settings import make_shop
from amcore.model.textbook import KINDS
from amcore.policies.bellman import solving
from amcore.policies.bellman.values import StateValues, best_expected, mistakes
from amcore.reviewing.expected import exact_costs
from tests.bellman.expectimax import LARGE, SMALL, expectimax
from tests.helpers import closed_form, part, textbook_shop


def order(number, kind, arrival):
    return replace(KINDS[kind], id=f"P{number}", arrival=arrival, due=arrival + KINDS[kind].due)


# The recursion must cut its futures off, so the longer that they are, the lower the demand.
@pytest.mark.parametrize(
    ("hours_left", "most", "settings"),
    [
        (1, 0, {}),
        (3, 8, {}),
        (3, 6, {"fine": 0.0, "operator-cost": 50.0, "rate-scale": 0.5}),
        (4, 6, {"profile": "daily-rush", "rate-scale": 0.25, "fine": 90.0}),
        (7, 3, {"rate-scale": 0.02, "hourly-cost": 40.0, "powder-cost": 0.002}),
        (13, 2, {"rate-scale": 0.004}),
        (12, 0, {"rate-scale": 0.0, "fine": 200.0}),
    ],
)
def test_every_decisions_value_equals_a_plain_expectimax(hours_left, most, settings):
    hour, rng = 7, Random(hours_left)
    shop = make_shop({"pattern": "textbook", "horizon": float(hour + hours_left)} | settings)
    scale, costs = settings.get("rate-scale", 1), shop.costs

    def rates(at):
        factor = scale * (1 if "profile" not in settings else 2.8 if 8 < at <= 14 else 0.4)
        return 0.15 * factor, 0.06 * factor

    prices = costs.fine_per_hour, costs.operator, costs.per_build_hour, costs.powder_per_mm3
    truth = expectimax(shop.horizon, rates, most, *prices)
    for size in (0, 2, 4) if most else (3, 6, 8, 9):
        drawn = sorted((rng.randint(0, hour), int(rng.random() < 0.35)) for _ in range(size))
        queue = tuple(order(i, kind, arrival) for i, (arrival, kind) in enumerate(drawn))
        plain = [((SMALL, LARGE)[kind], part.due) for part, (_, kind) in zip(queue, drawn)]
        values = StateValues(shop, State(hour, hour, hour + 1, queue))
        batches = [b for n in range(5) for b in combinations(range(size), n) if sum(plain[i][0][0] for i in b) <= 4]
        expected = [truth(hour, tuple(plain), tuple(plain[i] for i in batch)) for batch in batches]
        assert [values.of(batch).value for batch in batches] == pytest.approx(expected, abs=0.005)
        assert values.best().value == pytest.approx(max(expected), abs=0.005)


@pytest.mark.parametrize("settings", [{}, {"horizon": 72.0, "profile": "daily-rush", "fine": 10.0}])
def test_bellman_makes_no_mistake_and_earns_what_it_expects(settings):
    shop = textbook_shop(settings)
    runs = [simulate(generate(shop, seed), "bellman") for seed in range(400)]
    mean, margin = mean_and_margin([run.profit for run in runs])
    assert abs(mean - best_expected(runs[0])) < 1.5 * margin and not any(map(mistakes, runs))
    assert settings or best_expected(runs[0]) == pytest.approx(907, rel=0.01)
    for run in runs[:20]:
        assert run.profit == pytest.approx(closed_form(run.scenario, [(b.epoch, b.parts) for b in run.builds]))


def newest_first(shop, state):
    return state.queue[-2:] if len(state.queue) > 1 else []


@pytest.mark.parametrize("policy", ["pwa", "pcr:0.8", newest_first, lambda shop, state: []])
def test_mistakes_are_never_negative_and_explain_all_but_luck(policy):
    runs = [simulate(generate(textbook_shop(), seed), policy) for seed in range(250)]
    luck, margin = mean_and_margin([run.profit - best_expected(run) + mistakes(run) for run in runs])
    assert min(cost.gain for run in runs[:50] for cost in exact_costs(run)) >= 0
    assert abs(luck) < 1.5 * margin < sum(map(mistakes, runs)) / len(runs)


def test_a_queue_beyond_the_cap_still_gets_a_decision():
    scenario = Scenario(textbook_shop(), tuple(order(i, i % 2, 0) for i in range(40)))
    run = simulate(scenario, "bellman")
    assert run.builds and run.profit >= simulate(scenario, "pwa").profit and mistakes(run) == 0


def test_the_caps_grow_until_they_are_reached_in_under_one_run_in_a_thousand():
    usual, busy = (solving.tables_of(textbook_shop({"rate-scale": scale})) for scale in (1.0, 1.5))
    assert usual.queues[0].cap < busy.queues[0].cap and 0 < usual.risk < busy.risk < 0.001


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"pattern": "uniform"}, "needs the arrival pattern textbook"),
        ({"gap": 1.0}, "the paper's machine"),
        ({"slot": 0.5}, "slots of one hour"),
        ({"ending": "finish", "shifts": "8-17"}, "these are on: ending finish, shifts"),
        ({"horizon": 73.0}, "up to 72 hours"),
        ({"rate-scale": 50.0, "horizon": 8.0}, "too many states"),
    ],
)
def test_where_it_cannot_be_exact_it_is_refused_with_the_reason(settings, reason):
    with pytest.raises(InputError, match=reason):
        simulate(generate(textbook_shop(settings)), "bellman")


@pytest.mark.parametrize(
    "odd", [part("odd"), replace(order(1, 0, 0), id="odd", due=9), replace(order(1, 1, 0.5), id="odd")]
)
def test_another_order_is_refused_by_name(odd):
    with pytest.raises(InputError, match="part odd is not one of"):
        simulate(Scenario(textbook_shop(), (odd,)), "bellman")


def test_a_history_takes_the_textbook_shops_place():
    demand = replace(Demand.named("textbook"), history=(part("past"),))
    with pytest.raises(InputError, match="needs the arrival pattern"):
        simulate(generate(replace(textbook_shop(), demand=demand)), "bellman")


def test_solving_can_be_cancelled_is_shared_and_keeps_within_its_bytes(monkeypatch):
    shop, pacer = textbook_shop({"fine": 31.0}), pacing.Pacer()
    pacer.cancel()
    with pacing.paced(pacer), pytest.raises(pacing.Cancelled):
        solving.tables_of(shop)
    tables = solving.tables_of(shop)
    assert solving.tables_of(textbook_shop({"fine": 31.0, "currency": "EUR"})) is tables
    monkeypatch.setattr(solving, "KEPT_BYTES", 1.5 * tables.bytes)
    solving.tables_of(textbook_shop({"fine": 32.0}))
    assert solving.tables_of(shop) is not tables
