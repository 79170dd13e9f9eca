"""The deadline heuristic: fill a plate by due date, and start it when waiting costs more than it is likely to save.

Waiting adds fines, and may bring an order that shares the set-up. The heuristic weighs the two for one more slot. It
also keeps the machine free for a last build in the final hour, which earns in full. It is compiled, so that searches
can run whole futures with it. docs/methods.md lists its steps.
"""

import math
from typing import NamedTuple

import numpy as np

from amcore.base.jit import EPS, NONE, Array, Record, fields, indices, inner, kernel
from amcore.model.formulas import batch_hours, fine, fines_between, fixed_cost, one_material
from amcore.model.timing import (
    build_done,
    can_start,
    changeover,
    done_alone,
    is_last,
    must_build,
    put_off,
)
from amcore.nesting.exact import YES, ExactPacker, new_exact_packer, packs, surely_packs
from amcore.nesting.greedy import gather, sort_by
from amcore.nesting.skyline import DENSE, FULL_PLATE, fits
from amcore.policies.outlook import expected_arrivals

EFFORT = 24_000  # of each packing check for a real plate
IMAGINED = -1  # as an effort: nobody will ask for the layout, so small parts are counted by their area
SMALL = 0.02  # of the plate; a part below this is small
MANY = 48  # parts on a plate, beyond which it is checked only once it is filled
COVERED = 2 / 3  # of the plate, for it to be full
LENIENCY = 2.0  # a part may cost the others this many times what it saves, since the rest has to be built too
THERE_AND_BACK = 2  # changeovers by which a part in another material counts as less urgent
MISSES = 8  # parts that may fail to pack before no more are tried

# The first three wait, and the others build.
BLOCKED, SAVED_FOR_LAST, WORTH_WAITING, FULL, LAST_CHANCE, FINES_GROW, OVERDUE, FINAL, NO_MORE = range(9)

# What the heuristic found at its latest call.
#   verdict        one of the reasons above
#   size, area     the plate's number of parts, and their mm²
#   hours, done    its hours of set-up and printing, and the hour at which it would be done
#   crowded        whether a part found no room on it
#   kept           mm² of long parts that are left to the last build
#   fines, saving  money that one more slot of waiting would add, and is expected to save
#   holds_for      hours for which the verdict stays the same unless an order arrives
ADVICE = fields("hours done area kept fines saving holds_for", "size verdict crowded")


class Workspace(NamedTuple):
    """Scratch space, and the latest advice."""

    typical: Record  # OUTLOOK
    advice: Record  # ADVICE
    keys: Array  # [parts]
    bulky: Array  # [longest queue]
    packer: ExactPacker


def new_workspace(typical: Record, longest: int) -> Workspace:
    return Workspace(typical, np.zeros(1, ADVICE)[0], np.zeros(longest), indices(longest), new_exact_packer(longest))


@kernel
def should_start(
    shop: Record, parts: Array, queue: Array, epoch: int, start: float, loaded: int, workspace: Workspace, effort: int
) -> bool:
    """Whether to start the plate that it leaves at the front of `queue`. The details are in `workspace.advice`."""
    advice, typical, now = workspace.advice, workspace.typical, epoch * shop.slot
    advice.holds_for = math.inf
    if epoch == shop.final:
        advice.verdict = FINAL
        return last_plate(shop, parts, queue, workspace, effort, 1.0) > 0
    fill_by_due_date(shop, parts, queue, start, loaded, workspace, effort, LENIENCY, math.inf)
    if must_build(shop, epoch):
        advice.verdict = NO_MORE
        return True
    if not advice.size:
        advice.verdict, advice.fines = SAVED_FOR_LAST if advice.kept else BLOCKED, 0.0
        return False
    if not shop.finishes and _can_be_last(shop, parts, queue, now, workspace):
        advice.verdict = SAVED_FOR_LAST
        return False
    plate, advice.fines = queue[: advice.size], 0.0
    material = parts[plate[0]].material
    later = build_done(shop, put_off(shop, epoch, start), loaded, material, advice.hours)
    _weigh_delay(shop, parts, plate, advice.done, later, advice)
    last_start = _weigh_the_rest(shop, parts, queue[advice.size :], material, later, advice)
    advice.saving = expected_saving(shop, typical, parts, queue, plate, now)
    advice.holds_for = 0.0 if shop.spans else min(advice.holds_for, shop.horizon - (last_start - shop.slot))
    if advice.crowded and advice.area >= COVERED * shop.room:
        advice.verdict = FULL
    elif is_last(shop, last_start):
        advice.verdict = LAST_CHANCE
    elif advice.fines > advice.saving:
        advice.verdict = FINES_GROW
    else:
        overdue = advice.fines and is_overdue(shop, parts, plate, advice.done, typical)
        advice.verdict = OVERDUE if overdue else WORTH_WAITING
    return advice.verdict > WORTH_WAITING


@inner
def _can_be_last(shop: Record, parts: Array, queue: Array, now: float, workspace: Workspace) -> bool:
    """Whether the last build could take the whole queue, for less in fines than a set-up saves."""
    advice, typical, area = workspace.advice, workspace.typical, 0.0
    for i in queue:
        area += parts[i].area
    coming = expected_arrivals(typical, now, shop.final * shop.slot)
    if area / shop.room + coming * typical.share > FULL_PLATE or advice.crowded or not one_material(parts, queue):
        return False
    advice.fines = fines_between(shop, parts, queue, advice.done, shop.horizon)
    advice.saving = shop.operator * (1.0 if len(queue) > advice.size else 1 - math.exp(-coming * typical.orders))
    return advice.fines < advice.saving


@kernel
def expected_saving(shop: Record, typical: Record, parts: Array, queue: Array, plate: Array, now: float) -> float:
    """Of waiting one slot. A new order is taken to be in the plate's material as often as the queue's parts are."""
    alike = 0
    for i in queue:
        alike += parts[i].material == parts[plate[0]].material
    orders = expected_arrivals(typical, now, now + shop.slot) * typical.orders
    return orders * typical.fixed / (len(plate) + 1) * (alike / len(queue))


@kernel
def is_overdue(shop: Record, parts: Array, plate: Array, end: float, typical: Record) -> bool:
    """Whether delay has already cost what a new order would save. The order that is expected may never come."""
    lost = 0.0
    for i in plate:
        earliest = parts[i].arrival + batch_hours(shop, parts[i].scan_hours, parts[i].height)
        lost += fine(shop, max(parts[i].due, earliest), end)
    return lost > typical.fixed / (len(plate) + 1)


@inner
def _weigh_delay(shop: Record, parts: Array, batch: Array, done: float, later: float, advice: Record) -> None:
    for i in batch:
        advice.fines += fine(shop, max(parts[i].due, done), later)
        advice.holds_for = min(advice.holds_for, parts[i].due - done)


@inner
def _weigh_the_rest(shop: Record, parts: Array, rest: Array, loaded: int, later: float, advice: Record) -> float:
    """As if they followed at once, plate after plate, with the first plate done now or `later`.

    Returns when the machine would be free for the last of those plates, after the delay.
    """
    done, start, late_start = advice.done, advice.done, later
    area = scan_hours = height = 0.0
    material = loaded
    for at in range(len(rest)):
        part = parts[rest[at]]
        if not at or area + part.area > FULL_PLATE * shop.room or part.material != material:
            if not one_material(parts, rest[at:]):
                gather(shop, parts, rest[at:])
            start, late_start, area, scan_hours, height = can_start(shop, done), can_start(shop, later), 0.0, 0.0, 0.0
            loaded, material = material, part.material
        area, scan_hours, height = area + part.area, scan_hours + part.scan_hours, max(height, part.height)
        hours = batch_hours(shop, scan_hours, height)
        done = build_done(shop, start, loaded, material, hours)
        later = build_done(shop, late_start, loaded, material, hours)
        _weigh_delay(shop, parts, rest[at : at + 1], done, later, advice)
    return late_start


@kernel
def fill_by_due_date(
    shop: Record,
    parts: Array,
    queue: Array,
    start: float,
    loaded: int,
    workspace: Workspace,
    effort: int,
    leniency: float,
    by: float,
) -> int:
    """Move the plate, in the material of the most urgent part, to the front, and leave the rest in order of urgency.

    It is done `by` that time.
    """
    advice, typical = workspace.advice, workspace.typical
    for i in queue:
        workspace.keys[i] = max(parts[i].due, start + batch_hours(shop, parts[i].scan_hours, parts[i].height))
        workspace.keys[i] += THERE_AND_BACK * changeover(shop, loaded, parts[i].material)
    sort_by(workspace.keys, queue)
    size = misses = 0
    area = scan_hours = height = 0.0
    end, first_due, advice.crowded, advice.kept = start, math.inf, False, 0.0
    for at in range(len(queue)):
        part = parts[queue[at]]
        if size and part.material != parts[queue[0]].material:
            continue
        hours = batch_hours(shop, scan_hours + part.scan_hours, max(height, part.height))
        later = build_done(shop, start, loaded, part.material, hours)
        if later > by or is_last(shop, later):
            continue
        # A long build would make new orders late, and in the last build time is free.
        if (
            not shop.finishes
            and part.due >= shop.horizon
            and later - start > typical.lead
            and advice.kept + part.area <= FULL_PLATE * shop.room
        ):
            advice.kept += part.area
            continue
        if later > first_due:
            alone = batch_hours(shop, part.scan_hours, part.height)
            own = fine(shop, max(part.due, later), done_alone(shop, can_start(shop, end), part))
            others = expected_arrivals(typical, start, max(start, min(part.due, shop.horizon) - alone)) * typical.orders
            saved = own + fixed_cost(shop, part.height) / (len(queue) - size + others)
            if fines_between(shop, parts, queue[:size], end, later) > leniency * saved + EPS:
                continue
        queue[size], queue[at] = queue[at], queue[size]
        if (
            area + part.area > shop.room * (1 + EPS)
            or misses == MISSES
            or not _has_room(shop, parts, queue[: size + 1], area + part.area, workspace, effort)
        ):
            advice.crowded, misses = True, min(misses + (area + part.area <= shop.room), MISSES)
            if size:
                continue
        size, area, scan_hours = size + 1, area + part.area, scan_hours + part.scan_hours
        height, end, first_due, advice.hours = max(height, part.height), later, min(first_due, part.due), hours
    advice.size, advice.done, advice.area = _verified(shop, parts, queue[:size], workspace, effort), end, area
    sort_by(workspace.keys, queue[advice.size :])
    return advice.size


@kernel
def last_plate(shop: Record, parts: Array, queue: Array, workspace: Workspace, effort: int, power: float) -> float:
    """Move a profitable plate to the front, by margin over a power of the area, and return its net profit."""
    for i in queue:
        workspace.keys[i] = (parts[i].own_cost - parts[i].price) / parts[i].area ** power
    sort_by(workspace.keys, queue)
    size = misses = 0
    area = height = 0.0
    material = _richest_material(parts, queue)
    for at in range(len(queue)):
        part = parts[queue[at]]
        if part.material != material:
            continue
        taller = fixed_cost(shop, max(height, part.height)) - fixed_cost(shop, height)
        if part.price - part.own_cost > taller and area + part.area <= shop.room * (1 + EPS) and misses < MISSES:
            queue[size], queue[at] = queue[at], queue[size]
            if _has_room(shop, parts, queue[: size + 1], area + part.area, workspace, effort):
                size, area, height = size + 1, area + part.area, max(height, part.height)
            else:
                misses += 1
    workspace.advice.size, net = _verified(shop, parts, queue[:size], workspace, effort), -fixed_cost(shop, height)
    for i in queue[: workspace.advice.size]:
        net += parts[i].price - parts[i].own_cost
    return net


@inner
def _richest_material(parts: Array, queue: Array) -> int:
    """By the margins of all its parts. The materials are met in the order of their codes."""
    best, top, seen = NONE, -1.0, NONE
    while True:
        material, margin = NONE, 0.0
        for i in queue:
            if seen < parts[i].material and (parts[i].material < material or material == NONE):
                material, margin = parts[i].material, 0.0
            margin += max(parts[i].price - parts[i].own_cost, 0.0) * (parts[i].material == material)
        if material == NONE:
            return best
        best, top, seen = material if margin > top else best, max(top, margin), material


@inner
def _has_room(shop: Record, parts: Array, batch: Array, area: float, workspace: Workspace, effort: int) -> bool:
    """For the last part of the batch, given that the others pack."""
    small = SMALL * shop.room
    if parts[batch[-1]].area < small and (effort == IMAGINED or len(batch) > MANY):
        return area <= (DENSE if effort == IMAGINED else 1) * shop.room
    if surely_packs(shop, parts, batch):
        return True
    if effort != IMAGINED:
        return packs(shop, parts, batch, workspace.packer, effort) == YES
    count = 0
    for i in batch:
        workspace.bulky[count] = i
        count += parts[i].area >= small
    return (count == len(batch) or area <= DENSE * shop.room) and fits(
        shop, parts, workspace.bulky[:count], workspace.packer.quick
    )


@inner
def _verified(shop: Record, parts: Array, batch: Array, workspace: Workspace, effort: int) -> int:
    size = len(batch)
    while effort != IMAGINED and size > 1 and packs(shop, parts, batch[:size], workspace.packer, effort) != YES:
        size -= 1 + size // 64
    return size
