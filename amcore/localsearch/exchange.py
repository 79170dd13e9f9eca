"""Annealing by small moves: a part changes builds, two trade places, one starts a new build, or a few builds move.

Such a move is judged in a thousandth of the time of a step of ruin and recreate, and packed only if it is taken. A
long, late schedule needs millions of them, since each build has to end just before a shift does. Every part has to be
built already. The moves know no pins, no last plan and no shared operators.
"""

import math
from typing import NamedTuple

from amcore.base.jit import EPS, NONE, Array, Record, inner, kernel, variable
from amcore.base.pacing import WORK, pass_gate, spend
from amcore.localsearch.fleet import FleetBook, FleetSchedule, book_of, schedule_of
from amcore.localsearch.resequence import with_builds_moved
from amcore.localsearch.schedule import (
    BARRED,
    OrderBook,
    Schedule,
    batch_of,
    copy_schedule,
    fines_if,
    insert,
    recompute,
    retime,
    sum_up,
    take_out,
)
from amcore.localsearch.scratch import Scratch
from amcore.model.chance import random
from amcore.model.formulas import batch_hours, fine, fixed_cost
from amcore.model.timing import build_done, can_start, clear_of
from amcore.nesting.exact import surely_packs
from amcore.nesting.skyline import fits, lay_out_again

# The chances are from 0 to 1.
RESHAPE, NEW_BUILD = 0.01, 0.6  # the chance that a move changes the builds, and that it then adds one
TRADE, OTHER_MACHINE = 0.6, 0.5  # the chance that a part comes back for the one that goes, and that it changes machines
FARTHEST, LONGEST_RUN = 10, 6  # builds that a part or a build passes at most, and builds that move together
MOVES = 100  # between two looks at the work that is left
MOVE_WORK, TAKING_WORK, BUILD_WORK = 9, 30, 6  # of picking a move, of taking it, and of timing one build


class Cooling(NamedTuple):
    work: int  # for which it lasts
    hot: float  # money: its first temperature
    cold: float  # and its last
    cover: float = 0.0  # if given, nothing is packed: a batch counts as packing up to this share of the plate
    attempts: int = 0  # at packing a batch again, where best-fit fails


@kernel
def anneal_by_moves(
    fleet: FleetBook, current: FleetSchedule, trial: FleetSchedule, cooling: Cooling, scratch: Scratch
) -> None:
    began, rng = scratch.stop[WORK], scratch.rng
    while not scratch.stop[0] and began - scratch.stop[WORK] < cooling.work:
        pass_gate(scratch.known.packer.quick.gate)
        temperature = cooling.hot * (cooling.cold / cooling.hot) ** ((began - scratch.stop[WORK]) / cooling.work)
        spend(scratch.stop, MOVES * MOVE_WORK)
        for _ in range(MOVES):
            m, bearable = int(random(rng) * len(fleet.shops)), -temperature * math.log(1 - random(rng))
            if current.heads[m].builds and random(rng) < RESHAPE:
                _reshape(fleet, m, schedule_of(current, m), schedule_of(trial, m), bearable, cooling, scratch)
            elif current.heads[m].builds:
                _exchange(fleet, m, current, bearable, cooling, scratch)


@inner
def _reshape(
    fleet: FleetBook, m: int, schedule: Schedule, trial: Schedule, bearable: float, cooling: Cooling, scratch: Scratch
) -> None:
    """Give a part a build of its own, or move a few builds, if that loses no more than is `bearable`."""
    orders, rng, builds, part = book_of(fleet, m), scratch.rng, schedule.head.builds, variable(NONE)
    b = int(random(rng) * builds)
    to = min(max(b + int((2 * random(rng) - 1) * FARTHEST), 0), builds)
    length = 1 + int(random(rng) ** 2 * LONGEST_RUN)
    if random(rng) < NEW_BUILD and schedule.builds[b].count > 1:
        at = _any_member(schedule.builds[b], scratch)
        part = schedule.members[at]
        bearable -= _bond(fleet, part, batch_of(schedule, b))
        copy_schedule(trial, schedule)
        take_out(trial, b, at)
        sum_up(orders, trial, trial.builds[b])
        insert(orders, trial, part, to, True)
    elif to != b and max(b, to) + length <= builds:
        with_builds_moved(trial, schedule, b, length, to)
        retime(orders, trial)
    else:
        return
    spend(scratch.stop, BUILD_WORK * builds + len(schedule.members) // 8)
    is_bearable = trial.head.gain > schedule.head.gain - bearable
    if is_bearable and _packs(orders, schedule, b, part, variable(NONE), cooling, scratch):
        copy_schedule(schedule, trial)


@inner
def _exchange(
    fleet: FleetBook, m: int, current: FleetSchedule, bearable: float, cooling: Cooling, scratch: Scratch
) -> None:
    """A part goes from build a on machine m to build b on the same or another, and perhaps one comes back."""
    other = int(random(scratch.rng) * len(fleet.shops)) if random(scratch.rng) < OTHER_MACHINE else m
    spend(scratch.stop, MOVE_WORK * (len(fleet.shops) > 1))
    giver, given = book_of(fleet, m), schedule_of(current, m)
    taker, taken = book_of(fleet, other), schedule_of(current, other)
    a = int(random(scratch.rng) * given.head.builds)
    source = given.builds[a]
    b = _near(taken, a * taken.head.builds // given.head.builds, source.material, other == m, scratch)
    if b == NONE:
        return
    target = taken.builds[b]
    at, back = _any_member(source, scratch), _any_member(target, scratch) if random(scratch.rng) < TRADE else NONE
    goes, comes = given.members[at], taken.members[back] if back != NONE else NONE
    if not (_has_room(taker, target, comes, goes, cooling) and _has_room(giver, source, goes, comes, cooling)):
        return
    if len(fleet.lines):
        if comes != NONE and fleet.lines[comes] == fleet.lines[goes]:
            return
        here, there = batch_of(given, a), batch_of(taken, b)
        bearable += _bond(fleet, goes, there) - _bond(fleet, goes, here)
        bearable += _bond(fleet, comes, here) - _bond(fleet, comes, there) if comes != NONE else 0.0
    if other == m:
        loss = _loss(giver, given, a, b, goes, comes, bearable, scratch)
    else:
        loss = _loss(taker, taken, b, b, comes, goes, math.inf, scratch)
        loss += _loss(giver, given, a, a, goes, comes, bearable - loss, scratch)
    if loss > bearable or not _packs(taker, taken, b, comes, goes, cooling, scratch):
        return
    if not _packs(giver, given, a, goes, comes, cooling, scratch):
        return
    spend(scratch.stop, TAKING_WORK + given.head.builds)
    if other == m and comes != NONE:  # the commonest move, which shifts no other member
        given.members[at], given.members[back] = comes, goes
        sum_up(giver, given, target)
    else:
        spend(scratch.stop, given.head.built // 8)
        take_out(given, a, at)
        if comes != NONE:
            take_out(taken, b, back)
            insert(giver, given, comes, a, False)
        insert(taker, taken, goes, b, False)
    if source.count:
        sum_up(giver, given, source)
        retime(giver, given)
    else:
        recompute(giver, given)


@inner
def _bond(fleet: FleetBook, part: int, batch: Array) -> float:
    """The cost of a split, if this batch holds another copy of the part."""
    for i in batch[: len(fleet.lines)]:
        if fleet.lines[i] == fleet.lines[part] and i != part:
            return fleet.split_costs[fleet.lines[i]]
    return 0.0


@inner
def _any_member(build: Record, scratch: Scratch) -> int:
    return build.first + int(random(scratch.rng) * build.count)


@inner
def _near(schedule: Schedule, b: int, material: int, skips: bool, scratch: Scratch) -> int:
    """One of the next few builds in this material, before or after b, which counts too unless it `skips` that."""
    found, hops = NONE, 1 + int(random(scratch.rng) ** 2 * FARTHEST)
    step = 1 if random(scratch.rng) < 0.5 else -1
    b += step * skips
    while hops and 0 <= b < schedule.head.builds:
        if schedule.builds[b].material == material:
            found, hops = b, hops - 1
        b += step
    return found


@inner
def _has_room(orders: OrderBook, build: Record, leaves: int, joins: int, cooling: Cooling) -> bool:
    if joins == NONE:
        return True
    added = orders.parts[joins].area - (orders.parts[leaves].area if leaves != NONE else 0.0)
    room = max((cooling.cover or 1 + EPS) * orders.shop.room, build.area)
    return orders.pins[joins] != BARRED and build.area + added <= room


@inner
def _loss(
    orders: OrderBook, schedule: Schedule, a: int, b: int, goes: int, comes: int, bearable: float, scratch: Scratch
) -> float:
    """What one machine loses if `goes` leaves build a for b, and `comes` leaves b for a.

    Where b is a, they leave and join the machine. It stops counting once the loss is clearly more than is `bearable`.
    """
    shop, builds, last, lost = orders.shop, schedule.builds, max(a, b), 0.0
    k = min(a, b)
    free_at, loaded = builds[k].free_at, builds[k].loaded
    hope = shop.operator + 2 * shop.fine_per_hour * (
        builds[last].done - builds[k].start
    )  # what the later build may gain
    while k < schedule.head.builds:
        build = builds[k]
        leaves, joins = (goes, comes) if k == a else (comes, goes) if k == b else (NONE, NONE)
        if leaves == joins and loaded == build.loaded and free_at == build.free_at:
            if k > last:
                break
            k, free_at, loaded = last, builds[last].free_at, builds[last].loaded  # those between keep their times
            continue
        k += 1
        spend(scratch.stop, BUILD_WORK)
        if leaves != NONE and joins == NONE and build.count == 1:
            lost += build.worth - build.fines - fixed_cost(shop, build.height)
            continue
        scan_hours, height = build.scan_hours, _height_without(orders, schedule, k - 1, leaves)
        if leaves != NONE:
            scan_hours -= orders.parts[leaves].scan_hours
        if joins != NONE:
            scan_hours, height = scan_hours + orders.parts[joins].scan_hours, max(height, orders.parts[joins].height)
        start, hours = can_start(shop, max(free_at, build.ready)), batch_hours(shop, scan_hours, height)
        if len(orders.downtime):
            start = clear_of(shop, orders.downtime, start, loaded, build.material, hours)
        free_at, loaded = build_done(shop, start, loaded, build.material, hours), build.material
        if free_at != build.done:
            lost += fines_if(orders, schedule, build, free_at) - build.fines
        lost += fixed_cost(shop, height) - fixed_cost(shop, build.height)
        if leaves != NONE:
            lost += orders.worth[leaves] - fine(shop, orders.parts[leaves].due, free_at)
        if joins != NONE:
            lost -= orders.worth[joins] - fine(shop, orders.parts[joins].due, free_at)
        if free_at >= build.done and lost > bearable + (0.0 if k > last else hope):
            break
    return lost


@inner
def _height_without(orders: OrderBook, schedule: Schedule, b: int, leaves: int) -> float:
    if leaves == NONE or orders.parts[leaves].height < schedule.builds[b].height:
        return schedule.builds[b].height
    height = 0.0
    for i in batch_of(schedule, b):
        height = height if i == leaves else max(height, orders.parts[i].height)
    return height


@inner
def _packs(
    orders: OrderBook, schedule: Schedule, b: int, leaves: int, joins: int, cooling: Cooling, scratch: Scratch
) -> bool:
    """Whether best-fit packs build b after this change."""
    if cooling.cover or leaves == joins:
        return True
    size = 0
    for i in batch_of(schedule, b):
        scratch.batch[size] = i
        size += i != leaves
    if joins != NONE:
        scratch.batch[size], size = joins, size + 1
    batch = scratch.batch[:size]
    if size < 2 or surely_packs(orders.shop, orders.parts, batch):
        return True
    packer, work = scratch.known.packer.quick, size * (size + 20) // 6
    spend(scratch.stop, work)
    if fits(orders.shop, orders.parts, batch, packer):
        return True
    for attempt in range(cooling.attempts):
        spend(scratch.stop, work)
        if lay_out_again(orders.shop, orders.parts, batch, packer, attempt):
            return True
    return False
