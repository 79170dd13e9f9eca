"""Packing into maximal free rectangles, after Jylänki, tried in several ways.

Unlike a skyline it can fill holes. After each failure the shape that found no room moves up the order. Copies stay
together and turn together, which gives grids. The result depends on the sizes alone, not on the order of the members.
"""

import math
from typing import NamedTuple

import numpy as np

from amcore.base.jit import EPS, NONE, Array, Record, fields, indices, inner
from amcore.base.pacing import pass_gate
from amcore.model.chance import scramble
from amcore.nesting.greedy import sort_by
from amcore.nesting.skyline import Packer

# A free rectangle that cannot be made larger.
#   left, bottom, right, top  its edges, in mm
SPACE = fields("left bottom right top")
LOWEST, LEFTMOST, SNUGGEST, RULES = range(4)  # where a part goes
SHORT_SIDE = 0.7  # its weight against the long side's, when parts are sorted by size
PROMOTION = 1.25  # the factor by which a shape that found no room counts as larger
TIE_BREAK, LAST_RESORT = 1e-4, 1e9  # the weight of a place's second measure, and the penalty on the unfavoured turn


class Spaces(NamedTuple):
    free: Array  # [room for more than are ever needed] SPACE
    order: Array  # [parts] members
    keys: Array  # [parts] by member; the lowest goes first


def new_spaces(parts: int) -> Spaces:
    return Spaces(np.zeros(6 * parts + 16, SPACE), indices(parts), np.zeros(parts))


@inner
def shuffle_in(shop: Record, parts: Array, members: Array, packer: Packer, spaces: Spaces, tries: int) -> bool:
    """Fill `packer.spots` in one of so many tries, and say whether that worked."""
    sizes, order = packer.unplaced, spaces.order[: len(members)]
    for member in range(len(members)):
        part, size = parts[members[member]], sizes[member]
        size.long, size.short = max(part.length, part.width) + shop.gap, min(part.length, part.width) + shop.gap
        order[member], spaces.keys[member] = member, -math.log(size.long * size.short**SHORT_SIDE)
    for attempt in range(tries):
        pass_gate(packer.gate)
        sort_by(spaces.keys, order)
        failed = _lay_out(shop, sizes, order, spaces.free, packer.spots, attempt)
        if failed == NONE:
            return True
        for member in order:
            if sizes[member].long == sizes[failed].long and sizes[member].short == sizes[failed].short:
                spaces.keys[member] -= math.log(PROMOTION)
    return False


@inner
def _lay_out(shop: Record, sizes: Array, order: Array, free: Array, spots: Array, attempt: int) -> int:
    """Returns the member that found no room, if any. Every other round of attempts turns each shape at random."""
    free[0].left, free[0].bottom, free[0].right, free[0].top = 0.0, 0.0, shop.length + shop.gap, shop.width + shop.gap
    count, rule, turning = 1, attempt % RULES, attempt // RULES % 2
    for member in order:
        size, spot = sizes[member], spots[member]
        favoured = np.int64(scramble(np.uint64(size.long * 1e3 + size.short * 1e6) + np.uint64(attempt))) & 1
        best, up = math.inf, 0.0
        for standing in range(2):
            across, deep = (size.short, size.long) if standing else (size.long, size.short)
            handicap = LAST_RESORT if turning and standing != favoured else 0.0
            for i in range(count):
                space = free[i]
                spare_x, spare_y = space.right - space.left - across, space.top - space.bottom - deep
                if spare_x > -EPS and spare_y > -EPS:
                    score = min(spare_x, spare_y) + TIE_BREAK * max(spare_x, spare_y)
                    if rule == LOWEST:
                        score = space.bottom + deep + TIE_BREAK * space.left
                    elif rule == LEFTMOST:
                        score = space.left + across + TIE_BREAK * space.bottom
                    if score + handicap < best:
                        best, up = score + handicap, deep
                        spot.x, spot.y, spot.across = space.left, space.bottom, across
        if best == math.inf:
            return member
        count = _cut_out(free, count, spot.x, spot.y, spot.x + spot.across, spot.y + up)
    return NONE


@inner
def _cut_out(free: Array, count: int, left: float, bottom: float, right: float, top: float) -> int:
    """Replace each space that the part touches by what is left of it on each side. Returns the new count."""
    kept, end = 0, count
    for i in range(count):
        x, y, x2, y2 = free[i].left, free[i].bottom, free[i].right, free[i].top
        if x > right - EPS or x2 < left + EPS or y > top - EPS or y2 < bottom + EPS:
            free[kept] = free[i]
            kept += 1
            continue
        for piece in ((x, y, left, y2), (right, y, x2, y2), (x, y, x2, bottom), (x, top, x2, y2)):
            if piece[2] - piece[0] > EPS and piece[3] - piece[1] > EPS and end < len(free):
                free[end].left, free[end].bottom, free[end].right, free[end].top = piece
                end += 1
    for i in range(count, end):
        if not (_within(free[i], free[:kept]) or _within(free[i], free[i + 1 : end])):
            free[kept] = free[i]
            kept += 1
    return kept


@inner
def _within(space: Record, others: Array) -> bool:
    for i in range(len(others)):
        other = others[i]
        if (
            (other.left <= space.left)
            & (other.bottom <= space.bottom)
            & (other.right >= space.right)
            & (other.top >= space.top)
        ):
            return True
    return False
