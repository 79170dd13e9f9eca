import tempfile
import threading
from dataclasses import replace
from statistics import fmean

import psutil
import pulp
import pytest

from amcore import Costs, Demand, Machine, Scenario, Shop, generate, simulate, solve_offline
from amcore.nesting.skyline import nest
from amcore.offline import METHODS, incumbent, reduction
from amcore.offline.bound import relaxation
from amcore.offline.exact import search
from amcore.offline.milp import cbc
from amcore.offline.milp.runner import cbc_path, model_text
from amcore.policies.deadline import policy as deadline
from amcore.server.memory import deep_size
from tests.helpers import SHOPS, assert_valid, brute_force, closed_form, part, tiny

TINY_SHOPS = {
    "paper": Shop(7),
    "oblong": Shop(7, Machine(240, 130)),
    "gap": Shop(7, Machine(gap=15)),
    "other costs": Shop(7, costs=Costs(40, 30, 0.002, 140)),
    "half hours": Shop(4.5, Machine(setup_hours=0.5), Costs(90, fine_per_hour=200), slot=0.5),
}
HARD = Shop(144, demand=Demand.named("small-dominant", 4))
PINWHEEL = Scenario(Shop(1), (*(part(i, 120, 80) for i in range(4)), part("hub", 40, 40)))


@pytest.mark.parametrize("shop", TINY_SHOPS)
@pytest.mark.parametrize("seed", range(2))
def test_all_three_methods_equal_brute_force(shop, seed):
    scenario = tiny(TINY_SHOPS[shop], seed)
    best = brute_force(scenario)
    for method in METHODS:
        solution = solve_offline(scenario, method)
        builds = solution.run.builds
        assert (method, solution.status) == (method, "optimal")
        assert solution.bound == solution.run.profit == pytest.approx(best, abs=0.01)
        assert closed_form(scenario, [(b.epoch, b.parts) for b in builds]) == pytest.approx(best, abs=0.01)
        for build in builds:
            assert_valid(scenario.shop.machine, build.layout)


@pytest.mark.parametrize("shop", SHOPS)
@pytest.mark.parametrize("seed", range(2))
def test_cbc_and_the_exact_search_agree_and_no_policy_beats_them(shop, seed):
    scenario = generate(SHOPS[shop], seed)
    ours, theirs = solve_offline(scenario, "exact"), solve_offline(scenario, "cbc")
    assert ours.status == "optimal" and theirs.run.profit == pytest.approx(ours.run.profit, abs=0.01)
    for policy in ("pwa", "pwb:3", "pcr:0.4", "deadline", "lookahead:24", "mcts:100", "mcts-unpruned:100"):
        assert simulate(scenario, policy).profit <= ours.run.profit + 0.01


def test_the_exact_search_proves_the_testbed(testbed):
    solutions = [solve_offline(scenario, "exact") for scenario, _ in testbed]
    for solution, (_, row) in zip(solutions, testbed):
        above = solution.run.profit - float(row["milp"])
        assert solution.status == "optimal" and above > -0.1 and (above < 0.1 or row["milp_status"] == "feasible")
    assert fmean(solution.run.profit for solution in solutions) == pytest.approx(3932.0, abs=0.05)


@pytest.mark.parametrize("method", ["exact", "cbc"])
def test_a_batch_that_best_fit_cannot_pack_is_used(method):
    [build] = solve_offline(PINWHEEL, method).run.builds
    assert len(build.layout) == 5 and nest(PINWHEEL.shop, build.parts) is None


def test_an_undecided_packing_is_not_called_optimal(monkeypatch):
    monkeypatch.setattr(search, "PASSES", (search.Pass(100, 100, 10_000, 2, 3, 10**6),))
    monkeypatch.setattr(cbc, "ROUNDS", ((100, 10_000, 2, 10**6, 100),))
    monkeypatch.setattr(incumbent, "FIRST_EFFORT", 0)
    monkeypatch.setattr(deadline, "EFFORT", 0)
    monkeypatch.setattr(reduction, "EFFORT", 0)
    monkeypatch.setattr(incumbent, "STALLED", 0)
    searched, modelled = solve_offline(PINWHEEL, "exact"), solve_offline(PINWHEEL, "cbc")
    assert searched.status == "unproven" and searched.bound > searched.run.profit
    assert modelled.status == "restricted" and modelled.gap == modelled.bound - modelled.run.profit > 0


@pytest.mark.parametrize("hub, built", [(40, 5), (45, 4)])
def test_a_batch_that_was_taken_to_pack_is_checked_before_it_wins(hub, built, monkeypatch):
    monkeypatch.setattr(search, "PASSES", (search.Pass(100, 100, 10_000, 2, 10**6, 10**6),))
    monkeypatch.setattr(incumbent, "FIRST_EFFORT", 0)
    monkeypatch.setattr(deadline, "EFFORT", 0)
    monkeypatch.setattr(reduction, "EFFORT", 0)
    scenario = Scenario(Shop(1), (*(part(i, 120, 78) for i in range(4)), part("hub", hub, hub)))
    solution = solve_offline(scenario, "exact")
    assert solution.status == "optimal" and len(solution.run.builds[0].layout) == built


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("cancelled", [False, True])
def test_a_stopped_solve_returns_a_valid_schedule_and_leaves_nothing(method, cancelled, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    scenario, cancel = generate(Shop(36) if method == "cbc-paper" else HARD, 1), threading.Event()
    solve_offline(PINWHEEL if method != "cbc-paper" else tiny(Shop(3), 0, 1), method)
    threading.Timer(1.5, cancel.set if cancelled else lambda: None).start()
    solution = solve_offline(scenario, method, 600 if cancelled else 1.5, cancel)
    assert solution.status == ("cancelled" if cancelled else "restricted" if method == "cbc" else "time-limit")
    assert solution.run.profit >= simulate(scenario, "deadline").profit - 1e-6
    assert solution.bound is None or solution.bound > solution.run.profit
    assert not list(tmp_path.iterdir())
    assert "cbc" not in [child.name() for child in psutil.Process().children()]


def test_a_kept_solution_holds_little_memory():
    assert deep_size(solve_offline(generate(Shop(36), 1), "cbc")) < 1_000_000


def test_appendix_a_is_not_built_where_it_would_not_fit_in_memory():
    assert solve_offline(generate(HARD, 1), "cbc-paper", 0.5).status == "too-large"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("parts", [(), (part("after", arrival=9),), (part("loss", price=1),)])
def test_with_nothing_worth_building_nothing_is_built(method, parts):
    solution = solve_offline(Scenario(Shop(4), parts), method)
    assert (solution.status, solution.run.profit, solution.run.builds) == ("optimal", 0, ())


@pytest.mark.parametrize("method", ["cbc", "cbc-paper"])
def test_the_downloaded_model_has_the_same_optimum_and_no_user_text(method, tmp_path):
    scenario = tiny(Shop(7), 0)
    scenario = replace(scenario, parts=tuple(replace(p, id=f"=odd name {p.id}") for p in scenario.parts))
    solution = solve_offline(scenario, method)
    assert b"odd" not in (text := model_text(solution.model(), "lp")) and b"Minimize" in text
    (tmp_path / "model.mps").write_bytes(model_text(solution.model(), "mps"))
    _, milp = pulp.LpProblem.fromMPS(str(tmp_path / "model.mps"))
    milp.solve(pulp.COIN_CMD(path=cbc_path(), msg=False))
    assert -milp.objective.value() == pytest.approx(solution.run.profit, abs=0.01)


@pytest.mark.parametrize("method", ["exact", "cbc"])
def test_high_prices_do_not_widen_what_counts_as_optimal(method):
    """Waiting for the second part saves a set-up, which here is a ten-millionth of the prices."""
    shop = Shop(30, costs=Costs(0.5, 0, 0, 0.01))
    scenario = Scenario(shop, tuple(part(i, arrival=9 * i, due=4 + 9 * i, price=9e6) for i in range(3)))
    solution = solve_offline(scenario, method)
    assert solution.status == "optimal" and solution.run.profit == pytest.approx(brute_force(scenario), abs=0.001)


def with_copies(seed):
    """Two orders of two copies, or a slack order that can ride along with an urgent one."""
    first, second, third = tiny(Shop(7), seed, 3).parts
    if seed % 2:
        return Scenario(Shop(7), (first, replace(first, id="copy"), second, replace(second, id="another")))
    return Scenario(Shop(7), (first, second, third, replace(first, id="rider", length=9, width=9, volume=90, due=99)))


@pytest.mark.parametrize("seed", range(6))
def test_the_proofs_hold_with_copies_and_free_riders_and_without_local_search(seed, monkeypatch):
    monkeypatch.setattr(incumbent, "FIRST_STEPS", 0)
    monkeypatch.setattr(incumbent, "STALLED", 0)
    monkeypatch.setattr(reduction, "STEPS", 0)
    scenario = with_copies(seed)
    best = brute_force(scenario)
    for method in ("exact", "cbc"):
        solution = solve_offline(scenario, method)
        assert (method, solution.status, solution.run.profit) == (method, "optimal", pytest.approx(best, abs=0.01))


@pytest.mark.parametrize("seed", range(6))
def test_setting_parts_aside_and_counting_builds_lose_no_schedule(seed, monkeypatch):
    """From the rule's schedule alone, the methods must reach what the plain search proves."""
    shop = Shop(60, Machine(body_speed=6), Costs(fine_per_hour=6 * seed), Demand.named("job-shop", 0.9))
    scenario = generate(shop, seed)
    scenario = replace(scenario, parts=scenario.parts[:13])
    with monkeypatch.context() as plain:
        plain.setattr(reduction, "MOST_ASIDE", 0)
        plain.setattr(relaxation, "WORTH_COUNTING", 0)
        apart = tuple(replace(p, price=p.price + i * 1e-7) for i, p in enumerate(scenario.parts))  # no longer copies
        best = solve_offline(replace(scenario, parts=apart), "exact")
    monkeypatch.setattr(incumbent, "FIRST_STEPS", 0)
    monkeypatch.setattr(incumbent, "STALLED", 0)
    monkeypatch.setattr(reduction, "STEPS", 0)
    monkeypatch.setattr(relaxation, "WORTH_COUNTING", 1e-4)
    monkeypatch.setattr(search, "PASSES", (search.Pass(1, 1, 20_000, 5_000, 0, 10**5), *search.PASSES))
    for method in ("exact", "cbc"):
        solution = solve_offline(scenario, method)
        assert (best.status, solution.status) == ("optimal", "optimal")
        assert solution.run.profit == pytest.approx(best.run.profit, abs=0.01)


@pytest.mark.parametrize("method", ["exact", "cbc"])
def test_a_flooded_shop_improves_on_every_rule_and_more_time_is_never_worse(method):
    scenario = generate(HARD, 2)
    short, long = (solve_offline(scenario, method, seconds).run.profit for seconds in (0.3, 1.5))
    assert long >= short and long > max(simulate(scenario, rule).profit for rule in ("deadline", "pwa", "pcr"))
