"""Exact two-dimensional packing, within a limit on effort.

It works in two steps, after Clautiaux, Carlier and Moukrim. First it gives each part an orientation and
an x such that no vertical line cuts more than the plate's width. That refutes most sets. Only then does
it look for the y. Any packing can be pushed left and down, so both steps try only touching positions.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from amcore.base.jit import EPS, NONE, Array, Record, fields, indices, inner, kernel
from amcore.model.formulas import one_material, part_records, shop_record
from amcore.model.part import Part
from amcore.model.shop import Shop
from amcore.model.state import Layout
from amcore.nesting.maxrects import Spaces, new_spaces, shuffle_in
from amcore.nesting.skyline import Packer, fits, nest, new_packer, read_layout

NO, YES, UNDECIDED = 0, 1, 2
MOST_PARTS = 24  # beyond this, what no quick try packs stays undecided
SHUFFLED = 8  # from so many parts on, quick tries come before the search
WORTH_SHUFFLING = 2_000  # effort
FEWEST_LARGEST = 2
ROUNDINGS = 6  # dual feasible functions that the area test tries on each side

# A footprint in the search. All lengths are in mm, gap included.
#   long, short         its sides
#   member              its position in the batch
#   x, y, has_x, has_y  its corner, and whether each has been set
#   across, up          its sides along x and y, as it is turned
#   reach               where it stops blocking: its right edge, or the plate's if nothing fits beyond it
ITEM = fields("long short x y across up reach", "member has_x has_y")

# One level of the search's stack.
#   x       mm: where the sweep line stands
#   load    mm of that line which items cover
#   waste   mm² to its left that stay empty
#   option  the next one to try
#   item    the one that this level has placed, or NONE
FRAME = fields("x load waste", "option item")


class ExactPacker(NamedTuple):
    quick: Packer
    spaces: Spaces
    items: Array  # [MOST_PARTS] ITEM, largest first
    x_stack: Array  # [2 * MOST_PARTS + 1] FRAME
    y_stack: Array  # [MOST_PARTS + 1] FRAME
    clash: Array  # [1] how many of the items, from the largest, were last found not to pack


def new_exact_packer(parts: int) -> ExactPacker:
    stacks = np.zeros(2 * MOST_PARTS + 1, FRAME), np.zeros(MOST_PARTS + 1, FRAME)
    return ExactPacker(new_packer(parts), new_spaces(parts), np.zeros(MOST_PARTS, ITEM), *stacks, indices(1))


def nest_exactly(shop: Shop, parts: Sequence[Part], effort: int) -> tuple[int, Layout]:
    """The verdict, and the layout where it is YES."""
    if layout := nest(shop, parts):
        return YES, layout
    packer = new_exact_packer(len(parts))
    verdict = packs(shop_record(shop), part_records(shop, parts), np.arange(len(parts)), packer, effort)
    return verdict, read_layout(shop, parts, packer.quick.spots) if verdict == YES else ()


@kernel
def packs(shop: Record, parts: Array, members: Array, packer: ExactPacker, effort: int) -> int:
    """YES, NO, or UNDECIDED after `effort` steps. Where best-fit fails, a YES fills the packer's spots."""
    if fits(shop, parts, members, packer.quick):
        return YES
    spare = shop.room * (1 + 4 * EPS)
    for i in members:
        spare -= parts[i].area
    if spare < 0 or not one_material(parts, members):
        return NO
    items = packer.items[: min(len(members), MOST_PARTS)]
    load_largest(shop, parts, members, items)
    length, width = shop.length + shop.gap, shop.width + shop.gap
    if _too_bulky(items, length, width):
        return NO
    if len(members) >= SHUFFLED and effort >= WORTH_SHUFFLING:
        tries = effort // (len(members) * max(len(members), 100))
        if shuffle_in(shop, parts, members, packer.quick, packer.spaces, min(tries, 2)):
            return YES
        if _largest_clash(items, packer, length, width, effort // 2):
            return NO
        if tries > 2 and shuffle_in(shop, parts, members, packer.quick, packer.spaces, tries):
            return YES
    if len(members) > MOST_PARTS:
        return UNDECIDED
    verdict = _assign_x(items, packer, length, width, spare, effort)
    if verdict == YES:
        for i in range(len(items)):
            spot = packer.quick.spots[items[i].member]
            spot.x, spot.y, spot.across = items[i].x, items[i].y, items[i].across
    return verdict


@kernel
def surely_packs(shop: Record, parts: Array, members: Array) -> bool:
    """Steinberg's condition: roughly, that they cover no more than half of the plate."""
    area = long = short = 0.0
    for i in members:
        area += parts[i].area
        long, short = max(long, parts[i].length, parts[i].width), max(short, min(parts[i].length, parts[i].width))
    overhang = max(2 * long + shop.gap - shop.length, 0.0) * max(2 * short + shop.gap - shop.width, 0.0)
    return 2 * area <= shop.room - overhang


@inner
def _largest_clash(items: Array, packer: ExactPacker, length: float, width: float, effort: int) -> bool:
    """Whether some of the largest items do not pack. Among the small ones, that takes far longer to see."""
    spare = length * width * (1 + 4 * EPS)
    for count in range(1, min(len(items), MOST_PARTS - 1)):
        spare -= items[count - 1].long * items[count - 1].short
        if count >= FEWEST_LARGEST:
            verdict = _assign_x(items[:count], packer, length, width, spare, effort)
            for i in range(count):
                items[i].has_x = False
            if verdict != YES:
                packer.clash[0] = count if verdict == NO else 0
                return verdict == NO
    return False


@inner
def load_largest(shop: Record, parts: Array, members: Array, items: Array) -> None:
    """The largest, as many as there are items."""
    for member in range(len(members)):
        part, i = parts[members[member]], min(member, len(items))
        while i > 0 and parts[members[items[i - 1].member]].area < part.area:
            if i < len(items):
                items[i] = items[i - 1]
            i -= 1
        if i == len(items):
            continue
        item = items[i]
        item.long, item.short = max(part.length, part.width) + shop.gap, min(part.length, part.width) + shop.gap
        item.member, item.has_x = member, False


@inner
def _too_bulky(items: Array, length: float, width: float) -> bool:
    """The area test again, after rounding sides by Fekete and Schepers' dual feasible functions."""
    for j in range(ROUNDINGS):
        for k in range(ROUNDINGS):
            area = 0.0
            for i in range(len(items)):
                long, short = items[i].long, items[i].short
                lying = _rounded(long / length, j) * _rounded(short / width, k)
                area += min(lying, _rounded(short / length, j) * _rounded(long / width, k))
            if area > 1 + 1e-7:
                return True
    return False


@inner
def _rounded(share: float, k: int) -> float:
    return max(0, math.ceil((k + 1) * share - 1e-7) - 1) / k if k else share


@inner
def _assign_x(items: Array, packer: ExactPacker, length: float, width: float, spare: float, effort: int) -> int:
    """Sweep from the left. At each edge, start items in order (two options each), or move on to the next."""
    stack, move_on = packer.x_stack, 2 * len(items)
    depth = placed = 0
    stack[0].x, stack[0].load, stack[0].waste, stack[0].option, stack[0].item = 0.0, 0.0, 0.0, 0, NONE
    while depth >= 0:
        here, there = stack[depth], stack[depth + 1]
        if here.item != NONE:
            items[here.item].has_x, here.item, placed = False, NONE, placed - 1
        option, here.option = here.option, here.option + 1
        effort -= 1
        if effort < 0:
            return UNDECIDED
        if option > move_on:
            depth -= 1
        elif option == move_on:
            if _move_on(items, here, there, length, width) and there.waste <= spare:
                depth += 1
        elif _start(items, option, here, there, length, width):
            items[option // 2].has_x, here.item, placed = True, option // 2, placed + 1
            if placed == len(items):
                found, effort = _assign_y(items, packer.y_stack, width, effort)
                if found:
                    return YES
            elif there.waste <= spare:
                depth += 1
    return NO if effort >= 0 else UNDECIDED


@inner
def _start(items: Array, option: int, here: Record, there: Record, length: float, width: float) -> bool:
    i, standing = option // 2, option % 2
    item = items[i]
    if item.has_x or (standing and item.long == item.short):
        return False
    across, up = (item.short, item.long) if standing else (item.long, item.short)
    if here.load + up > width + EPS or here.x + across > length + EPS:
        return False
    # Mirror images, a square plate's transpose, and swaps of identical items add nothing.
    if i == 0 and (2 * here.x + across > length + EPS or (standing and length == width)):
        return False
    if i > 1 and not items[i - 1].has_x and items[i - 1].long == item.long and items[i - 1].short == item.short:
        return False
    item.x, item.across, item.up, item.reach = here.x, across, up, length
    for j in range(len(items)):
        if j != i and not items[j].has_x and here.x + across + items[j].short <= length + EPS:
            item.reach = here.x + across
    there.x, there.load, there.option, there.item = here.x, here.load + up, 2 * i + 2, NONE
    there.waste = here.waste + (item.reach - here.x - across) * up
    return True


@inner
def _move_on(items: Array, here: Record, there: Record, length: float, width: float) -> bool:
    edge, needed = math.inf, 0.0
    for i in range(len(items)):
        if not items[i].has_x:
            needed = max(needed, items[i].short)
        elif items[i].reach > here.x + EPS:
            edge = min(edge, items[i].reach)
    if edge + needed > length + EPS or (not items[0].has_x and 2 * edge + items[0].short > length + EPS):
        return False
    there.x, there.load, there.option, there.item = edge, 0.0, 0, NONE
    there.waste = here.waste + (width - here.load) * (edge - here.x)
    for i in range(len(items)):
        if items[i].has_x and items[i].reach > edge + EPS:
            there.load += items[i].up
    return True


@inner
def _assign_y(items: Array, stack: Array, width: float, effort: int) -> tuple[bool, int]:
    """Drop the items in every order in which they land ever higher. Returns success and the effort left."""
    for i in range(len(items)):
        items[i].has_y = False
    depth = 0
    stack[0].option, stack[0].item = 0, NONE
    while 0 <= depth < len(items) and effort >= 0:
        here = stack[depth]
        if here.item != NONE:
            items[here.item].has_y, here.item = False, NONE
        i, here.option = here.option, here.option + 1
        if i == len(items):
            depth -= 1
        elif not items[i].has_y:
            effort -= 2
            y = _landing(items, items[i])
            previous = stack[depth - 1].item if depth else NONE
            floor = items[previous].y if depth else 0.0
            if max(y, floor) + items[i].up > width + EPS:
                depth -= 1  # it can only land higher later on
            elif y > floor or (y == floor and i > previous):
                items[i].y, items[i].has_y, here.item = y, True, i
                depth += 1
                stack[depth].option, stack[depth].item = 0, NONE
    return depth == len(items), effort


@inner
def _landing(items: Array, item: Record) -> float:
    y = 0.0
    for i in range(len(items)):
        below = items[i]
        if below.has_y and below.x < item.x + item.across - EPS and item.x < below.x + below.across - EPS:
            y = max(y, below.y + below.up)
    return y
