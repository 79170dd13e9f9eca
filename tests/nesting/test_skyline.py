import numpy as np
import pytest

from amcore import Machine, Shop
from amcore.model.formulas import part_records, shop_record
from amcore.nesting.skyline import fits, nest, nest_again, new_packer
from amcore.nesting.steps import packing_steps
from tests.helpers import SHOPS, assert_valid, part, random_parts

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
def test_further_attempts_pack_some_of_what_best_fit_cannot_in_any_order_of_the_parts(shop):
    rng, found = np.random.default_rng(0), 0
    for _ in range(150):
        parts = [part(i, *rng.choice([20, 30, 40, 60, 80, 95, 130], 2).tolist()) for i in range(rng.integers(6, 16))]
        if not nest(shop, parts):
            layout = nest_again(shop, parts)
            assert bool(layout) == bool(nest_again(shop, parts[::-1]))
            if layout:
                assert_valid(shop.machine, layout)
                found += 1
    assert found >= 3
