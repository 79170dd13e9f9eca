from itertools import combinations

import numpy as np
import pytest

from amcore import Machine, Shop
from amcore.model.formulas import part_records, shop_record
from amcore.nesting.batches import FULL_LISTING, Menu
from amcore.nesting.exact import NO, UNDECIDED, YES, nest_exactly
from amcore.nesting.greedy import by_density, heu_select
from amcore.nesting.skyline import fits, nest, new_packer
from amcore.nesting.steps import packing_steps
from tests.helpers import SHOPS, assert_valid, can_pack, hours_and_cost, part, random_parts

PLATES = [SHOPS["paper"], SHOPS["oblong"], Shop(machine=Machine(120, 300, gap=1.5))]


@pytest.mark.parametrize("shop", PLATES)
def test_best_fit_layouts_are_valid_and_agree_with_the_quick_check(shop):
    rng, packed = np.random.default_rng(1), 0
    for _ in range(400):
        parts = random_parts(rng, rng.integers(1, 13))
        layout = nest(shop, parts)
        quick = fits(shop_record(shop), part_records(shop, parts), np.arange(len(parts)), new_packer(len(parts)))
        assert quick == (layout is not None)
        if layout:
            assert_valid(shop.machine, layout)
            assert set(packing_steps(shop, parts)[-1].layout) == set(layout)
            packed += 1
    assert 100 < packed < 350


@pytest.mark.parametrize("shop", PLATES)
def test_four_parts_within_half_the_plate_always_pack(shop):
    rng, half = np.random.default_rng(5), (min(shop.machine.length, shop.machine.width) - shop.machine.gap) / 2
    for _ in range(3000):
        sides = half * rng.uniform(0.2, 1.3, (4, 2)).clip(max=1)
        assert nest(shop, [part(i, *row) for i, row in enumerate(sides)])


def test_best_fit_takes_the_widest_then_the_deepest_and_lifts_what_is_left():
    parts = [part("a", 90, 120), part("b", 120, 60), part("c", 70, 50)]
    spots = [(s.x, s.y, s.rotated) for s in nest(Shop(), parts)]
    assert spots == [(0, 0, True), (120, 50, True), (120, 0, False)]
    moves = [step.move for step in packing_steps(Shop(), parts)]
    assert moves == ["start", "place", "place", "lift", "merge", "place"]


def test_the_gap_applies_between_parts_but_not_at_the_edge():
    shop = Shop(machine=Machine(gap=10))
    assert nest(shop, [part(i, 95, 95) for i in range(4)])
    assert not nest(shop, [part(i, 95.1, 95.1) for i in range(2)])
    assert nest(Shop(machine=Machine(100, 250, gap=10)), [part("full", 250, 100)])[0].rotated


@pytest.mark.parametrize("shop", PLATES)
def test_exact_packing_equals_an_independent_search(shop):
    rng, verdicts = np.random.default_rng(2), []
    while len(verdicts) < 60:
        parts = random_parts(rng, rng.integers(3, 5), 50, 150)
        if (
            sum(p.area for p in parts) < shop.machine.area
            and all(map(shop.machine.holds, parts))
            and not nest(shop, parts)
        ):
            verdict, layout = nest_exactly(shop, parts, 10**7)
            assert verdict == (YES if can_pack(shop.machine, parts) else NO)
            assert_valid(shop.machine, layout)
            verdicts.append(verdict)
    assert set(verdicts) == {YES, NO}


def test_exact_packing_reassembles_cut_up_plates():
    rng = np.random.default_rng(3)
    for _ in range(150):
        pieces = [[200.0, 200.0]]
        while len(pieces) < 7:
            piece, axis, share = pieces.pop(0), rng.integers(2), rng.choice([0.25, 0.5, rng.uniform(0.2, 0.8)])
            pieces += [[side * (cut if i == axis else 1) for i, side in enumerate(piece)] for cut in (share, 1 - share)]
        verdict, layout = nest_exactly(Shop(), [part(i, *piece) for i, piece in enumerate(pieces)], 10**8)
        assert verdict == YES
        assert_valid(Machine(), layout)


def test_exact_packing_finds_the_pinwheel_and_admits_when_it_runs_out_of_effort():
    parts = [*(part(i, 120, 80) for i in range(4)), part("hub", 40, 40)]
    assert nest(Shop(), parts) is None
    assert nest_exactly(Shop(), parts, 10**6)[0] == YES
    assert nest_exactly(Shop(), parts, 3)[0] == UNDECIDED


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
