from itertools import combinations

import numpy as np
import pytest

from amcore import Machine, Shop
from amcore.model.formulas import part_records, shop_record
from amcore.nesting.batches import FULL_LISTING, Menu
from amcore.nesting.greedy import by_density, heu_select
from amcore.nesting.skyline import nest, new_packer
from tests.helpers import SHOPS, assert_valid, hours_and_cost, part, random_parts

PLATES = [SHOPS["paper"], SHOPS["oblong"], Shop(machine=Machine(120, 300, gap=1.5))]


@pytest.mark.parametrize("seed", range(12))
def test_the_batches_and_their_front_equal_brute_force(seed):
    shop, queue = PLATES[seed % 3], random_parts(np.random.default_rng(seed), 8, 40, 115)
    every = [s for size in range(1, 9) for s in combinations(range(8), size)]
    packed = [set(s) for s in every if nest(shop, [queue[i] for i in s])]
    points = {}
    for s in (s for s in every if any(whole >= set(s) for whole in packed)):
        cost = hours_and_cost(shop, [queue[i] for i in s])[1]
        points[s] = sum(queue[i].price for i in s) - cost, cost / len(s)
    front = {s for s, a in points.items() if not any(b != a and b[0] >= a[0] and b[1] <= a[1] for b in points.values())}
    menu = Menu(shop, queue)
    assert sorted(map(menu.members, range(len(menu)))) == sorted(points)
    assert {menu.members(row) for row in np.flatnonzero(menu.batches["on_front"])} == front
    for row in range(len(menu)):
        assert {spot.part for spot in menu.layout(row)} == {queue[i] for i in menu.members(row)}
        assert_valid(shop.machine, menu.layout(row))


@pytest.mark.parametrize("length", [FULL_LISTING + 1, 70, 400])
def test_a_long_queue_gets_a_valid_shortlist_that_reaches_its_last_part(length):
    queue = [*random_parts(np.random.default_rng(length), length - 1, 8, 60), part("gold", price=1e6)]
    menu = Menu(SHOPS["oblong"], queue)
    assert menu.bounded and length - 1 in menu.members(menu.most_profitable())
    for row in range(len(menu)):
        assert_valid(SHOPS["oblong"].machine, menu.layout(row))


def test_heu_select_stops_at_the_area_and_then_repairs():
    shop = Shop()
    queue = [
        part("fourth", 150, 150, price=30),
        part("first", 110, 110, price=900),
        part("second", 110, 110, price=800),
        part("fifth", 9, 9, price=0),
    ]
    parts = part_records(shop, queue)
    assert by_density(parts).tolist() == [1, 2, 0, 3]
    assert heu_select(shop_record(shop), parts, by_density(parts), new_packer(4)) == 1
