"""Finding a batch's layout, with as much effort as it takes."""

from collections.abc import Sequence

from amcore.model.part import Part
from amcore.model.shop import Shop
from amcore.model.state import Layout
from amcore.nesting.exact import UNDECIDED, nest_exactly
from amcore.nesting.skyline import nest_again

MOST_EFFORT = 20_000_000  # about a quarter of a second for one packing check
EFFORTS = 16_000, 300_000, 2_000_000, 2 * MOST_EFFORT


def layout_of(shop: Shop, parts: Sequence[Part]) -> Layout:
    """Empty if none is found."""
    for effort in EFFORTS:
        verdict, layout = nest_exactly(shop, parts, effort)
        if verdict != UNDECIDED or (layout := nest_again(shop, parts)):
            break
    return layout
