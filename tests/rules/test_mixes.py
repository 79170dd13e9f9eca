"""Random mixes of the shop's rules, against the audit."""

from dataclasses import replace

import pytest

from amcore import Costs, Demand, Machine, Scenario, Shop, generate, simulate, solve_offline
from amcore.offline import incumbent, reduction
from tests.helpers import part, tiny
from tests.rules.audit import SHIFTS, Mix, audit, brute_force, random_mix

ONLINE = ("pwa", "pwb:30", "pcr:0.9", "deadline", "lookahead:8", "mcts:60", "mcts-unpruned:30", "mcts-tuned:60")
TINY = (Shop(9), Shop(30, costs=Costs(40, 30, 0.002, 140)), Shop(8, Machine(setup_hours=0.5), Costs(90), slot=0.5))


@pytest.fixture
def unaided(monkeypatch):
    """Local search would find these optima before the methods could fail to."""
    monkeypatch.setattr(incumbent, "FIRST_STEPS", 0)
    monkeypatch.setattr(incumbent, "STALLED", 0)
    monkeypatch.setattr(reduction, "STEPS", 0)


def assert_optimal(mix, scenario):
    best = brute_force(mix, scenario)
    for method in ("exact", "cbc"):
        solution = solve_offline(scenario, method)
        audit(mix, solution.run)
        assert (method, solution.status, solution.run.profit) == (method, "optimal", pytest.approx(best, abs=0.01))
    return best


@pytest.mark.parametrize("seed", range(30))
def test_both_methods_equal_brute_force_and_no_policy_beats_them(seed, unaided):
    mix, scenario = random_mix(seed), tiny(TINY[seed % 3], seed)
    if seed % 4 == 0:
        first = replace(scenario.parts[0], id="copy#1")
        scenario = replace(scenario, parts=(first, replace(first, id="copy#2"), *scenario.parts[2:]))
    scenario = mix.on(scenario, seed)
    best = assert_optimal(mix, scenario)
    for policy in ONLINE:
        audit(mix, run := simulate(scenario, policy))
        assert run.profit <= best + 0.01


@pytest.mark.parametrize("seed", range(200, 212))
def test_both_methods_equal_brute_force_where_manual_work_outlasts_a_shift(seed, unaided):
    mix = replace(random_mix(seed), by_hand=True, shifts=list(SHIFTS)[seed % 4], changeover=3, materials=("A", "B"))
    shop = Shop(60, Machine(setup_hours=1 + seed % 3), Costs(60, fine_per_hour=3))
    assert_optimal(mix, mix.on(tiny(shop, seed), seed))


@pytest.mark.parametrize("seed", range(100, 110))
def test_every_schedule_of_a_busy_shop_passes_the_audit(seed):
    mix, demand = random_mix(seed), Demand.named(("uniform", "job-shop")[seed % 2])
    scenario = mix.on(generate(Shop(60, demand=demand), seed), seed)
    solutions = [solve_offline(scenario, method, 0.5) for method in ("exact", "cbc")]
    for run in (*(simulate(scenario, policy) for policy in ONLINE), *(each.run for each in solutions)):
        audit(mix, run)
        assert all(run.profit <= each.bound + 0.01 for each in solutions)


def test_a_part_that_loses_money_is_built_to_load_the_material_for_a_rush_order(unaided):
    mix = Mix(changeover=10, loaded="316L", materials=("Ti64",))
    parts = part("scrap", height=5, price=0), part("rush", height=5, arrival=12, due=14, price=900)
    scenario = mix.on(Scenario(Shop(30, costs=Costs(20, fine_per_hour=80)), parts))
    assert assert_optimal(mix, scenario) > brute_force(mix, replace(scenario, parts=scenario.parts[1:])) + 500


@pytest.mark.parametrize("costs", [Costs(fine_per_hour=0), Costs(0, 0, 0, 0)])
def test_a_run_to_the_finish_is_proven_though_time_costs_nothing(costs, unaided):
    mix = Mix(finish=True, shifts="Mon-Fri 08:00-17:00", changeover=2, materials=("Ti64", "316L"))
    scenario = mix.on(tiny(Shop(9, costs=costs), 3))
    assert assert_optimal(mix, scenario) >= simulate(scenario, "pcr:1").profit - 0.01
