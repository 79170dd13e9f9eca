"""Placing rectangles on the plate by skyline best-fit (the paper's Algorithm 5).

The skyline is the upper edge of what has been placed. Each move takes its lowest segment, and puts the widest part that
fits there. It is quick, but may fail on parts that would fit: maxrects.py and exact.py then try harder.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from amcore.base.jit import EPS, NONE, Array, Record, fields, indices, inner, kernel, variable
from amcore.base.pacing import current, pass_gate
from amcore.model.formulas import one_material, part_records, shop_record
from amcore.model.part import Part
from amcore.model.shop import Shop
from amcore.model.state import Layout, Placement

FULL_PLATE = 0.75  # roughly the share of a plate that best-fit manages to cover
DENSE = 0.85  # the share that small parts are taken to cover, where nobody will ask for their layout
MANY = 20  # so many parts on one plate are small
ATTEMPTS = 8  # of `lay_out_again`, after which another rarely succeeds

# A footprint to be placed.
#   long, short  its sides in mm, gap included
#   member       its position in the batch
RECTANGLE = fields("long short", "member")

# A level stretch of the skyline.
#   x, width  mm: where it begins, and how wide it is
#   level     mm: how far the plate is filled there
SEGMENT = fields("x width level")

# Where a part was placed.
#   x, y    mm of its corner
#   across  mm of the side that lies along x, gap included
SPOT = fields("x y across")


class Packer(NamedTuple):
    unplaced: Array  # [parts] RECTANGLE
    skyline: Array  # [parts + 1] SEGMENT, from left to right
    spots: Array  # [parts] SPOT, in the order of the batch's members
    gate: Array  # of the thread that packs. All long work packs, so this is where it can be paused.
    rough: Array  # [1] set where batches are only imagined and may be huge: `fits` then judges many parts by their area


def new_packer(parts: int) -> Packer:
    return Packer(
        np.zeros(parts, RECTANGLE), np.zeros(parts + 1, SEGMENT), np.zeros(parts, SPOT), current().gate, indices(1)
    )


def nest(shop: Shop, parts: Sequence[Part]) -> Layout | None:
    """Where best-fit puts these parts, or None if it fails."""
    packer, records, members = new_packer(len(parts)), part_records(shop, parts), np.arange(len(parts))
    if not (one_material(records, members) and lay_out(shop_record(shop), records, members, packer)):
        return None
    return read_layout(shop, parts, packer.spots)


def nest_again(shop: Shop, parts: Sequence[Part]) -> Layout:
    """For parts of one material on which `nest` fails. Empty if every attempt fails too."""
    packer = new_packer(len(parts))
    given = shop_record(shop), part_records(shop, parts), np.arange(len(parts)), packer
    found = any(lay_out_again(*given, attempt) for attempt in range(ATTEMPTS))
    return read_layout(shop, parts, packer.spots) if found else ()


def read_layout(shop: Shop, parts: Sequence[Part], spots: Array) -> Layout:
    """The packers lay the plate's long side along x, and here it is turned back if need be."""
    turned, layout = shop.machine.width > shop.machine.length, []
    for part, (x, y, across) in zip(parts, spots.tolist()):
        rotated = abs(across - shop.machine.gap - (part.width if turned else part.length)) > EPS
        layout.append(Placement(part, y, x, rotated) if turned else Placement(part, x, y, rotated))
    return tuple(layout)


@kernel
def fits(shop: Record, parts: Array, members: Array, packer: Packer) -> bool:
    """Whether best-fit succeeds. It skips the layout where the answer is plain."""
    area = longest = 0.0
    for i in members:
        area += parts[i].area
        longest = max(longest, parts[i].length, parts[i].width)
    if area > shop.room * (1 + EPS) or not one_material(parts, members):
        return False
    if packer.rough[0] and len(members) > MANY:
        return area <= DENSE * shop.room
    # Each of the first four parts finds room on the floor or on a first-row part, if none passes half the plate.
    if len(members) <= 4 and 2 * longest + shop.gap <= min(shop.length, shop.width):
        return True
    return lay_out(shop, parts, members, packer)


@kernel
def lay_out(shop: Record, parts: Array, members: Array, packer: Packer) -> bool:
    """Fill `packer.spots`, and say whether every part stayed on the plate."""
    left, segments = start(shop, parts, members, packer)
    return _place_the_rest(shop, packer, left, segments)


@kernel
def lay_out_again(shop: Record, parts: Array, members: Array, packer: Packer, attempt: int) -> bool:
    """Like `lay_out`, with another first part. The attempts take the shapes from the largest down, each both ways."""
    unplaced, (left, segments) = packer.unplaced, start(shop, parts, members, packer)
    pick, size = NONE, math.inf
    for _ in range(attempt // 2 + 1):
        below, size = size, 0.0
        for i in range(left):
            area = unplaced[i].long * (unplaced[i].short + 1e-6)  # no ties, so the members' order plays no part
            if size < area < below:
                pick, size = i, area
    first = unplaced[pick]
    across, up = (first.long, first.short) if attempt % 2 else (first.short, first.long)
    if not size or across > shop.length + shop.gap + EPS or up > shop.width + shop.gap + EPS:
        return False
    segments = place(packer.skyline, segments, variable(0), across, up, packer.spots[first.member])
    unplaced[pick] = unplaced[left - 1]
    return _place_the_rest(shop, packer, left - 1, segments)


@inner
def _place_the_rest(shop: Record, packer: Packer, left: int, segments: int) -> bool:
    pass_gate(packer.gate)
    unplaced, skyline = packer.unplaced, packer.skyline
    while left:
        low = lowest(skyline, segments)
        pick, across, up = best_fit(unplaced, left, skyline[low].width)
        if pick != NONE:
            if skyline[low].level + up > shop.width + shop.gap + EPS:
                return False
            segments = place(skyline, segments, low, across, up, packer.spots[unplaced[pick].member])
            left -= 1
            unplaced[pick] = unplaced[left]
        elif segments > 1:
            lift(skyline, segments, low)
        else:
            return False
        segments = merge(skyline, segments)
    return True


@kernel
def start(shop: Record, parts: Array, members: Array, packer: Packer) -> tuple[int, int]:
    """An empty plate. Returns the counts of unplaced parts and of segments."""
    for member in range(len(members)):
        part, rectangle = parts[members[member]], packer.unplaced[member]
        rectangle.long = max(part.length, part.width) + shop.gap
        rectangle.short = min(part.length, part.width) + shop.gap
        rectangle.member = member
    floor = packer.skyline[0]
    floor.x, floor.width, floor.level = 0.0, shop.length + shop.gap, 0.0
    return len(members), variable(1)


@kernel
def lowest(skyline: Array, segments: int) -> int:
    """The lowest segment, the leftmost on a tie."""
    low, level = 0, skyline[0].level
    for i in range(1, segments):
        if skyline[i].level < level:
            low, level = i, skyline[i].level
    return low


@kernel
def best_fit(unplaced: Array, left: int, width: float) -> tuple[int, float, float]:
    """The widest part and orientation within this width, the deeper on a tie: index, across, up."""
    pick, best_across, best_up = NONE, 0.0, 0.0
    width += EPS
    for i in range(left):
        long, short = unplaced[i].long, unplaced[i].short
        across, up = (long, short) if long <= width else (short, long)
        if (across <= width) & ((across > best_across) | ((across == best_across) & (up > best_up))):
            pick, best_across, best_up = i, across, up
    return pick, best_across, best_up


@kernel
def place(skyline: Array, segments: int, low: int, across: float, up: float, spot: Record) -> int:
    """Put a part at the left end of a segment, which splits if the part is narrower."""
    segment = skyline[low]
    spot.x, spot.y, spot.across = segment.x, segment.level, across
    if segment.width - across > EPS:
        for i in range(segments, low, -1):
            skyline[i] = skyline[i - 1]
        skyline[low + 1].x += across
        skyline[low + 1].width -= across
        segment.width = across
        segments += 1
    segment.level += up
    return segments


@kernel
def lift(skyline: Array, segments: int, low: int) -> None:
    """Give up a segment that no part fits: raise it to its lower neighbour."""
    left = skyline[low - 1].level if low > 0 else math.inf
    right = skyline[low + 1].level if low + 1 < segments else math.inf
    skyline[low].level = min(left, right)


@kernel
def merge(skyline: Array, segments: int) -> int:
    """Join neighbours of equal level."""
    last = 0
    for i in range(1, segments):
        if abs(skyline[i].level - skyline[last].level) < EPS:
            skyline[last].width += skyline[i].width
        else:
            last += 1
            skyline[last] = skyline[i]
    return last + 1
