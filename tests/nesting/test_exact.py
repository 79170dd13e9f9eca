import numpy as np
import pytest

from amcore import Machine, Shop
from amcore.nesting.exact import NO, UNDECIDED, YES, nest_exactly
from amcore.nesting.skyline import nest
from tests.helpers import SHOPS, assert_valid, can_pack, part, random_parts

PLATES = [SHOPS["paper"], SHOPS["oblong"], Shop(machine=Machine(120, 300, gap=1.5))]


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
def test_a_plate_that_was_cut_into_many_pieces_packs_again_with_a_little_room(seed):
    rng, pieces = np.random.default_rng(seed), [(260.0, 150.0)]
    while len(pieces) < 9 + 3 * seed:
        long, short = sorted(pieces.pop(int(np.argmax([a * b for a, b in pieces]))), reverse=True)
        cut = long * rng.uniform(0.3, 0.7)
        pieces += [(cut, short), (long - cut, short)]
    machine = Machine(152, 262, gap=2)
    parts = [part(i, a * 0.95 - 2, b * 0.95 - 2) for i, (a, b) in enumerate(pieces)]
    verdict, layout = nest_exactly(Shop(machine=machine), parts, 2_000_000)
    assert verdict == YES
    assert_valid(machine, layout)


def test_copies_are_turned_to_fill_the_strip_that_a_grid_leaves():
    parts = [part(i, 70, 30) for i in range(16)] + [part("bar", 200, 10)]
    verdict, layout = nest_exactly(Shop(), parts, 24_000)
    assert verdict == YES and len({spot.rotated for spot in layout[:16]}) == 2
    assert_valid(Machine(), layout)


def test_two_large_parts_that_clash_are_seen_among_many_small_ones():
    parts = [part("a", 150, 95), part("b", 110, 106), part("c", 96, 60), *(part(i, 9 + i / 9, 9) for i in range(30))]
    assert nest_exactly(Shop(), parts, 24_000)[0] == NO
