import json
from collections import Counter

import pytest

import amcore
from amcore import Demand, InputError, Machine, Shop, generate, simulate
from amcore.files import saved
from amcore.model import textbook
from amcore.model.settings import make_shop, settings_of
from amcore.policies import POLICIES
from amcore.study.design import Study, fresh_instances
from tests.files.forms import DATA
from tests.helpers import hours_and_cost, textbook_shop


def assert_textbook_orders(futures, hours):
    parts = [part for future in futures for part in future]
    counts = Counter(textbook.kind(part) for part in parts)
    assert {part.arrival for part in parts} == set(hours) and set(counts) == {0, 1}
    assert [counts[kind] / len(futures) / len(hours) for kind in (0, 1)] == pytest.approx([0.15, 0.06], rel=0.06)
    pairs = sum(n == 2 for future in futures for n in Counter(part.arrival for part in future).values())
    assert pairs / len(futures) / len(hours) == pytest.approx(0.0179, rel=0.15)  # Poisson(0.21) at 2


def test_one_small_part_waits_and_then_both_kinds_arrive_on_the_hour():
    scenarios = [generate(Shop(36, demand=Demand.named("textbook")), seed).parts for seed in range(1000)]
    assert {(parts[0].arrival, textbook.kind(parts[0])) for parts in scenarios} == {(0, 0)}
    assert_textbook_orders([parts[1:] for parts in scenarios], range(1, 37))
    assert [hours_and_cost(Shop(), [kind])[0] for kind in textbook.KINDS] == [4, 7]


def test_policies_imagine_the_same_orders():
    state = amcore.State(6, 6.0, 7.0, ())
    assert_textbook_orders([amcore.sample_future(textbook_shop(), state, seed) for seed in range(1000)], range(7, 37))


@pytest.mark.parametrize("settings", [{}, {"slot": 0.5, "shifts": "8-17", "ending": "finish", "plate": "300x250x80"}])
def test_every_other_policy_plays_it(settings):
    scenario = generate(textbook_shop(settings), 3)
    best = amcore.solve_offline(scenario, "exact").run.profit
    for name, kind in POLICIES.items():
        if name != "bellman":
            assert simulate(scenario, f"{name}:50" if kind.random else name).profit <= best + 0.01


def test_a_machine_that_is_too_small_is_named():
    with pytest.raises(InputError, match=r"of the textbook shop too large .* large"):
        Shop(36, Machine(150, 150), demand=Demand.named("textbook"))


def test_settings_and_saved_scenarios_keep_it():
    scenario, seed = saved.loads((DATA / "scenario-v3.json").read_text(encoding="utf-8"))
    assert scenario == generate(textbook_shop({"rate-scale": 0.5}), 4) and seed == 9
    assert json.loads(saved.dumps(scenario, seed))["version"] == 3
    assert make_shop(settings_of(scenario.shop)) == scenario.shop
    assert not make_shop({"pattern": "uniform"}, scenario.shop).demand.textbook


def test_a_study_of_it_is_not_mistaken_for_one_with_the_same_rates():
    [own] = fresh_instances(1, {"pattern": "textbook"})
    twin = own._replace(shop=make_shop({"rates": "0.15 0 0.06 0 0 0"}, own.shop))
    assert own.shop.horizon == 36 and Study((own,), ("pwa",)).fingerprint != Study((twin,), ("pwa",)).fingerprint
