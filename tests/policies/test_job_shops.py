"""Orders unlike the paper's."""

from dataclasses import replace
from statistics import fmean

import pytest

from amcore import Costs, Demand, Machine, Scenario, Shop, generate, simulate, solve_offline
from amcore.files import saved
from amcore.files.bundle import from_path
from amcore.files.reader import load
from amcore.model.ledger import Ledger
from amcore.model.settings import make_shop, settings_of
from amcore.policies import make_policy
from amcore.policies.lookahead.trust import is_trusted
from amcore.teaching.stall import mean_profit, search_with
from tests.helpers import ANY_SHOP, CASES, SHARED, assert_valid, part

JOB_SHOP = Shop(120, Machine(300, 300, 400), demand=Demand.named("job-shop"))


def case(name, **settings):
    return load(from_path(CASES / f"{name}.csv"), settings, {}).scenario


@pytest.mark.parametrize("policy", ["deadline", "lookahead"])
@pytest.mark.parametrize(
    ("name", "plate", "right", "builds"),
    [
        ("urgent-clips-beside-slow-housings", "200x200x200", 14_594.46, 2),
        ("twenty-lids-that-fit-one-plate", "200x200x200", 1581.07, 1),
        ("four-blocks-in-a-plain-grid", "160x240x200", 1239, 1),
        ("four-blocks-in-a-plain-grid", "240x160x200", 1239, 1),
    ],
)
def test_small_cases_reach_their_right_values(policy, name, plate, right, builds):
    run = simulate(case(name, plate=plate), policy)
    assert (run.profit, len(run.builds), run.fines) == (pytest.approx(right, abs=0.5), builds, 0)


def test_a_backlog_that_has_to_be_packed_tightly():
    scenario = case("backlog-of-24-where-the-optimum-loses", plate="300x300x400")
    assert solve_offline(scenario, "cbc", 4).run.profit == pytest.approx(2997.51, rel=0.01)
    assert simulate(scenario, "lookahead").profit == pytest.approx(2997.51, rel=0.01)


def test_lookahead_starts_no_ruinous_build_of_real_parts():
    if not (path := SHARED / "real" / "part-machine-information.xlsx").exists():
        pytest.skip(f"{path} is absent")
    machine = {"plate": "400x400x500", "setup": 1.6, "body-speed": 9.02, "support-speed": 13.89, "recoat": 306}
    scenario = load(from_path(path), machine | {"horizon": 336, "looseness": 30}, {"sheet": "part"}).scenario
    assert simulate(scenario, "lookahead:24").profit >= 12_615 * 0.99


def test_the_search_decides_on_four_hundred_parts_with_a_plate_that_packs():
    scenario = case("four-hundred-crowns")
    state = Ledger(replace(scenario, shop=Shop(1))).state
    layout = make_policy("mcts:50").decide(Shop(1), state, 1).layout
    assert len(layout) > 250
    assert_valid(Machine(), layout)


def test_the_deadline_rule_strands_no_late_part_behind_one_that_would_block():
    parts = part("late", due=1), part("endless", 150, 150, 190, due=2, volume=4e6, price=9000)
    first, last = simulate(Scenario(Shop(60), parts), "deadline").builds
    assert first.epoch < 10 and (first.parts, last.epoch) == (parts[:1], 59)


@pytest.mark.parametrize("name", ANY_SHOP)
@pytest.mark.parametrize("pattern", ["large-dominant", "job-shop-backlog"])
def test_no_result_depends_on_which_side_is_typed_first(name, pattern):
    spec = f"{name}:24" if ANY_SHOP[name].random else name
    shops = (Shop(30, Machine(*sides, gap=2), demand=Demand.named(pattern, 1.5)) for sides in ((260, 150), (150, 260)))
    one, other = (simulate(generate(shop, 2), spec) for shop in shops)
    assert [(b.epoch, b.parts) for b in one.builds] == [(b.epoch, b.parts) for b in other.builds] != []
    for build in other.builds:
        assert_valid(Machine(150, 260, gap=2), build.layout)


def test_a_job_shop_has_spread_copies_rush_orders_and_its_rate():
    parts = generate(replace(JOB_SHOP, horizon=4000), 1).parts
    volumes, leads = sorted(p.volume for p in parts), sorted(p.due - p.arrival for p in parts)
    assert len(parts) == pytest.approx(0.24 * 4000, rel=0.2) and volumes[-1] > 1000 * volumes[0]
    assert 0.5 < fmean("#" in p.id for p in parts) < 0.95 and leads[len(leads) // 10] < 24 < 168 < leads[-1]
    backlog = generate(replace(JOB_SHOP, demand=Demand.named("job-shop-backlog")), 1).parts
    assert fmean(p.arrival == 0 for p in backlog) > 0.5


def test_a_job_shop_is_saved_and_comes_back_as_settings():
    scenario = generate(make_shop({"pattern": "job-shop", "rate-scale": 2}), 1)
    assert saved.loads(saved.dumps(scenario, 1))[0] == scenario
    assert make_shop(settings_of(scenario.shop)) == scenario.shop


def test_the_score_is_trusted_only_on_orders_like_the_papers():
    paper = generate(Shop(), 1)
    assert is_trusted(paper.shop, Ledger(paper).state)
    assert not is_trusted(paper.shop, Ledger(case("urgent-clips-beside-slow-housings")).state)
    assert not is_trusted(replace(paper.shop, demand=Demand.named("job-shop")), Ledger(paper).state)


def test_lookahead_keeps_up_with_the_rule_and_the_optimum_in_job_shops():
    scenarios = [generate(replace(JOB_SHOP, costs=Costs(100 * seed)), seed) for seed in range(1, 7)]
    ours, rule = (sum(simulate(each, policy).profit for each in scenarios) for policy in ("lookahead:96", "deadline"))
    best = sum(solve_offline(each, "exact", 0.5).run.profit for each in scenarios)
    assert ours > 0.995 * rule and ours > 0.96 * best


def test_the_two_changes_to_the_search_work_only_together():
    paper, sound, enough, both = (mean_profit(search_with(a, b, False)) for b in (False, True) for a in (False, True))
    assert max(sound, enough) < paper + 100 < both - 100


def test_the_tuned_search_does_not_wait_for_a_batch_that_only_its_rollout_can_build():
    scenario = case("urgent-clips-beside-slow-housings")
    run = simulate(replace(scenario, shop=Shop(demand=Demand.named(scale=0))), "mcts-tuned:60")
    assert run.profit == pytest.approx(14_594.46, rel=0.03)
