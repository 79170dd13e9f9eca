import json
from dataclasses import replace

import pytest

from amcore import (
    Costs,
    Demand,
    InputError,
    Machine,
    Review,
    Scenario,
    Shop,
    generate,
    read_scenario,
    review,
    simulate,
    solve_offline,
)
from amcore.cli import main
from amcore.files.samples import sample
from amcore.model.ledger import Ledger
from amcore.reviewing import words
from amcore.reviewing.causes import Causes
from amcore.reviewing.expected import exact_costs, sampled_costs
from amcore.reviewing.hindsight import hindsight_of
from amcore.reviewing.record import ENDING, LATE, with_one_optimum
from tests.helpers import CASES, part, textbook_shop, tiny
from tests.rules.audit import Mix, brute_force, random_mix
from tests.rules.test_mixes import TINY

NO_DEMAND = Demand.named(scale=0)


def in_hindsight(run, seconds=60):
    return Review(run, hindsight_of(run, seconds), None)


def assert_equals_brute_force(mix, run):
    reachable = [
        brute_force(mix, run.scenario, [b for b in run.builds if b.epoch < each.state.epoch], each.state.time)
        for each in run.choices
    ]
    costs = [before - after for before, after in zip(reachable, [*reachable[1:], run.profit])]
    found = in_hindsight(run)
    assert found.proven and [each.hindsight_cost for each in found.decisions] == pytest.approx(costs, abs=0.01)
    assert all(each.hindsight_cost >= 0 and words.in_hindsight(each) for each in (*found.decisions, *found.steps))


@pytest.mark.parametrize("seed", range(24))
def test_each_hindsight_cost_equals_brute_force(seed):
    mix = random_mix(seed) if seed % 3 else Mix()
    scenario = mix.on(tiny(TINY[seed // 3 % 3], seed), seed)
    for policy in ("pwa", "pcr:0.9", "pwb:2"):
        assert_equals_brute_force(mix, simulate(scenario, policy))


@pytest.mark.parametrize("seed", range(4))
def test_a_material_without_a_name_stays_loaded(seed):
    mix = Mix(changeover=2, materials=("", "Unnamed"))
    assert_equals_brute_force(mix, simulate(mix.on(tiny(TINY[1], seed), seed), "pwa"))


def test_the_build_that_blocks_the_last_batch_tops_its_run():
    found = review(simulate(scenario := sample("H72-small-dominant-S1"), "mcts"))
    worst, optimum = found.dearest[0], solve_offline(scenario, "exact").run.profit
    assert (worst.epoch, round(worst.hindsight_cost), worst.verdict, worst.kind) == (59, 813, "mistake", ENDING)
    assert "blocked the last batch" in words.in_hindsight(worst) and not worst.better
    assert sum(each.hindsight_cost for each in found.decisions) == pytest.approx(optimum - found.profit, abs=0.05)
    assert sum(hindsight for hindsight, _ in found.losses().values()) == pytest.approx(optimum - found.profit)
    assert sum(Causes.of(found.run).over(found.hindsight[0].causes)) == pytest.approx(optimum - found.profit)


def test_waits_with_late_parts_cost_their_fines_and_are_told_as_one():
    scenario = Scenario(Shop(30, demand=NO_DEMAND), (part("a", due=0), part("b", due=0)))
    found = review(simulate(scenario, lambda shop, state: state.queue if state.epoch == 3 else []))
    for each in found.decisions[:3]:
        prices = each.hindsight_cost, each.expected_cost, each.expected_margin
        assert prices == pytest.approx((2 * 30, 2 * 30, 0), abs=1e-6) and each.kind in (LATE, ENDING)
    [wait] = found.notable
    assert (wait.when, wait.verdict, wait.mistake) == ("hours 0 to 2", "mistake", pytest.approx(180))
    assert found.decisions[3].verdict == "fine" and len(wait.better) == 2


def test_waits_in_a_row_are_not_each_charged_for_the_same_batch():
    shop = Shop(240, Machine(300, 300, 300), Costs(currency="EUR"), NO_DEMAND)
    run = simulate(read_scenario(CASES / "december-backlog.csv", shop), "deadline")
    found = Review(run, hindsight := hindsight_of(run, 60), sampled_costs(run, hindsight, 32))
    assert len(found.decisions) > 100 and found.mistakes <= 2 * (found.optimum - found.profit)


def test_an_order_that_nobody_could_expect_is_bad_luck():
    parts = part("a", due=0), part("b", arrival=1, due=7)
    [decision] = review(simulate(Scenario(Shop(30, demand=NO_DEMAND), parts), "pwa")).notable
    assert (decision.epoch, decision.verdict, decision.expected_cost) == (0, "bad luck", 0)
    assert "b could have joined the plate" in words.in_hindsight(decision)


def test_sampled_verdicts_agree_with_the_true_values():
    called = []
    for seed in range(10):
        run = simulate(generate(textbook_shop(), seed), "pcr:0.4")
        sampled = sampled_costs(run, hindsight_of(run, 60))
        called += [(bool(each.mistake), true.gain) for each, true in zip(sampled, exact_costs(run))]
    losses = [loss for is_called, loss in called if is_called]
    assert sum(map(bool, losses)) >= 0.9 * len(losses) > 10 and sum(losses) > 0.7 * sum(loss for _, loss in called)


def test_costs_that_are_not_proven_still_add_up_and_hold_the_true_ones():
    run = simulate(generate(Shop(40, costs=Costs(fine_per_hour=5), demand=Demand.named(scale=1.5)), 2), "pwb")
    rough, true = in_hindsight(run, 0.1), in_hindsight(run)
    assert true.proven and not rough.proven and "not proven" in words.caveat(rough)
    assert sum(each.hindsight_cost for each in rough.decisions) == pytest.approx(rough.optimum - run.profit)
    for each, exact in zip(rough.decisions, true.decisions):
        low, high = each.hindsight_range
        assert low - 0.01 <= exact.hindsight_cost <= high + 0.01 and each.hindsight_cost >= 0
    assert {each.optimum for each in with_one_optimum([rough, true])} == {max(rough.optimum, true.optimum)}


def test_runs_without_a_choice_or_a_loss_and_what_is_no_run():
    assert review(simulate(Scenario(Shop(5), ()), "pwa")).decisions == ()
    best = review(solve_offline(scenario := generate(Shop(24)), "exact").run)
    assert best.optimum == pytest.approx(best.profit) and not best.dearest and len(repr(best)) < 100
    for wrong in (Ledger(scenario).run("none"), scenario, replace(best.run, epochs=best.run.epochs[:5])):
        with pytest.raises(InputError, match="finished run"):
            review(wrong)


def test_the_command_reviews_a_policy_in_a_file_under_the_shops_rules(tmp_path, capsys):
    orders, mine = tmp_path / "orders.csv", tmp_path / "mine.py"
    mine.write_text("def policy(shop, state):\n    print('noise')\n    return state.queue[:1]")
    assert main(["generate", "--horizon", "20", "-o", str(orders)]) == 0
    flags = ["review", str(orders), "--policy", str(mine), "--shifts", "daily 02:00-15:00", "--ending", "finish"]
    assert main([*flags, "--json"]) == 0
    line = json.loads(capsys.readouterr().out)
    costs = sum(each["hindsight_cost"] for each in line["decisions"])
    assert line["proven"] and costs == pytest.approx(line["optimum"] - line["profit"]) and costs > 100
    assert line["decisions"][0].keys() >= {"epoch", "expected_cost", "expected_margin", "verdict"}
    assert main(flags) == 0 and "below the optimum" in capsys.readouterr().out
    assert main([*flags, "--time-limit", "0"]) == 2
