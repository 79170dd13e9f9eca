import pytest

from amcore import Demand, Machine, Shop, generate
from amcore.base.pacing import new_stop
from amcore.localsearch.annealing import LocalSearch
from amcore.localsearch.schedule import batches_of, idle_profit, new_order_book
from amcore.model.formulas import part_records, shop_record
from amcore.nesting.exact import YES, nest_exactly
from amcore.nesting.verdicts import new_verdicts
from tests.helpers import SHOPS, brute_force, closed_form, tiny

MORE_SHOPS = SHOPS | {
    "job shop": Shop(90, Machine(150, 240, gap=3), demand=Demand.named("job-shop", 2)),
    "flooded": Shop(30, demand=Demand.named(scale=8)),
}


def planned(scenario, steps):
    orders = new_order_book(shop_record(scenario.shop), part_records(scenario.shop, scenario.parts), None)
    local_search = LocalSearch.on_one_machine(orders, new_verdicts(orders.parts, 10), (), new_stop())
    local_search.anneal(steps, 5000)
    batches = [(epoch, [scenario.parts[i] for i in batch]) for epoch, batch in batches_of(orders, local_search.best)]
    return idle_profit(orders) + local_search.gain, batches


@pytest.mark.parametrize("shop", MORE_SHOPS)
def test_a_plan_is_a_valid_schedule_that_earns_what_it_says(shop):
    scenario = generate(MORE_SHOPS[shop], 3)
    profit, batches = planned(scenario, 400)
    built = [part for _, parts in batches for part in parts]
    assert len(built) == len(set(built)) > 0 and closed_form(scenario, batches) == pytest.approx(profit)
    assert all(nest_exactly(scenario.shop, parts, 100_000)[0] == YES for _, parts in batches)


@pytest.mark.parametrize("seed", range(2))
def test_on_a_tiny_instance_it_finds_the_optimum(seed):
    scenario = tiny(Shop(6), seed)
    assert planned(scenario, 2000)[0] == pytest.approx(brute_force(scenario))
