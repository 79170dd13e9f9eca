"""One machine's schedule: a sequence of batches, each started as early as it can be, which never costs anything.

Money is counted as a gain over building nothing. A part's worth is its price, plus the fine that it would pay if it
were never built, less its own cost. So a part may be left unbuilt, unless the run goes on until all are done.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from amcore.base.jit import EPS, Array, Record, fields, indices, inner, kernel, view
from amcore.model.formulas import batch_hours, epoch_of, fines_between, fixed_cost, ready_hours
from amcore.model.part import material_code
from amcore.model.timing import build_done, can_start, changeover, clear_of

# One build of a schedule.
#   first, count              its first row in `members`, and its number of parts
#   ready, start, done        hours: when its last part is there, when it starts, and when it is unloaded
#   free_at                   the hour from which the machine was free when those were worked out
#   due                       the earliest due date of its parts
#   scan_hours, height, area  its parts' hours of scanning, the tallest one's mm, and their mm²
#   worth, fines              money: the sums over its parts
#   material, loaded          its own material, and the one that it finds in the machine
BUILD = fields("ready start done free_at scan_hours height area due worth fines", "first count material loaded")

# The schedule as a whole.
#   gain           money, over building nothing
#   builds, built  the numbers of builds, and of parts in them
HEAD = fields("gain", "builds built")
PINNED, HELD, BARRED = 1, -1, -2
NO_DOWNTIME = np.zeros((0, 2))


class OrderBook(NamedTuple):
    """The orders that are to be scheduled, as one machine sees them."""

    shop: Record
    parts: Array  # [parts] PART
    worth: Array  # [parts] money
    ready: Array  # [parts] the first time at which each may start
    loaded: int  # the material in the machine
    pins: Array  # [parts] PINNED to the first build, HELD back from it, BARRED from this machine, or 0
    tie_break: float  # counted like a fine for each hour until each part is done, so that sooner wins a tie
    downtime: Array  # [any, 2] hours from and to


class Schedule(NamedTuple):
    head: Record  # HEAD
    builds: Array  # [parts + 1] BUILD
    members: Array  # [parts]; those from `head.built` on are not built on this machine


def new_order_book(shop: Record, parts: Array, loaded: str | None, free_at: float = 0.0) -> OrderBook:
    never_built = shop["fine_per_hour"] * np.maximum(shop["horizon"] - parts["due"], 0) * (not shop["finishes"])
    ready = np.maximum(ready_hours(shop, parts), free_at)
    worth = parts["price"] - parts["own_cost"] + never_built
    return OrderBook(shop, parts, worth, ready, material_code(loaded), indices(len(parts)), 0.0, NO_DOWNTIME)


def idle_profit(orders: OrderBook) -> float:
    """Of building nothing."""
    return float((orders.parts["price"] - orders.parts["own_cost"] - orders.worth).sum())


def new_schedule(orders: OrderBook, batches: Sequence[Sequence[int]] = ()) -> Schedule:
    n = len(orders.parts)
    schedule = Schedule(np.zeros(1, HEAD)[0], np.zeros(n + 1, BUILD), indices(n))
    write_batches(orders, schedule, batches)
    return schedule


def write_batches(orders: OrderBook, schedule: Schedule, batches: Sequence[Sequence[int]]) -> None:
    built, unbuilt = [part for batch in batches for part in batch], np.ones(len(orders.parts), bool)
    batches, unbuilt[built] = [batch for batch in batches if len(batch)], False
    schedule.members[: len(built)], schedule.members[len(built) :] = built, np.flatnonzero(unbuilt)
    schedule.builds["count"][: len(batches)] = [len(batch) for batch in batches]
    schedule.head["builds"], schedule.head["built"] = len(batches), len(built)
    recompute(orders, schedule)


def batches_of(orders: OrderBook, schedule: Schedule) -> list[tuple[int, tuple[int, ...]]]:
    """Each with its epoch."""
    builds = schedule.builds[["start", "first", "count"]][: schedule.head["builds"]].tolist()
    return [
        (epoch_of(orders.shop, start), tuple(sorted(schedule.members[first : first + count].tolist())))
        for start, first, count in builds
    ]


@kernel
def recompute(orders: OrderBook, schedule: Schedule) -> None:
    """Work everything out from the members and the builds' counts, and drop the builds that are empty."""
    kept = first = 0
    for b in range(schedule.head.builds):
        if schedule.builds[b].count:
            build = schedule.builds[kept]
            build.first, build.count = first, schedule.builds[b].count
            sum_up(orders, schedule, build)
            kept, first = kept + 1, first + build.count
    schedule.head.builds = kept
    retime(orders, schedule)


@inner
def sum_up(orders: OrderBook, schedule: Schedule, build: Record) -> None:
    build.ready = build.scan_hours = build.height = build.area = build.worth = 0.0
    build.due, build.done, build.material = math.inf, -1.0, orders.parts[schedule.members[build.first]].material
    for i in schedule.members[build.first : build.first + build.count]:
        part = orders.parts[i]
        build.ready, build.due = max(build.ready, orders.ready[i]), min(build.due, part.due)
        build.scan_hours, build.height = build.scan_hours + part.scan_hours, max(build.height, part.height)
        build.area, build.worth = build.area + part.area, build.worth + orders.worth[i]


@inner
def retime(orders: OrderBook, schedule: Schedule) -> None:
    """Set the times, the fines and the gain, which is minus infinity if a build starts too late."""
    shop, free_at, loaded, gain = orders.shop, 0.0, orders.loaded, 0.0
    for b in range(schedule.head.builds):
        build = schedule.builds[b]
        if build.done < 0 or free_at != build.free_at or loaded != build.loaded:
            build.start = start_if(shop, orders.downtime, build, free_at, loaded)
            build.free_at, build.loaded, done = free_at, loaded, done_if(shop, build, build.start, loaded)
            if done != build.done:
                build.done, build.fines = done, fines_if(orders, schedule, build, done)
        free_at, loaded = build.done, build.material
        gain += build.worth - build.fines - fixed_cost(shop, build.height)
        if too_late(shop, build.start):
            gain = -math.inf
    schedule.head.gain = gain


@inner
def start_if(shop: Record, downtime: Array, build: Record, free_at: float, loaded: int) -> float:
    start, hours = can_start(shop, max(free_at, build.ready)), batch_hours(shop, build.scan_hours, build.height)
    return clear_of(shop, downtime, start, loaded, build.material, hours)


@inner
def done_if(shop: Record, build: Record, start: float, loaded: int) -> float:
    return build_done(shop, start, loaded, build.material, batch_hours(shop, build.scan_hours, build.height))


@kernel
def too_late(shop: Record, start: float) -> bool:
    return start + EPS >= shop.horizon


@inner
def fines_if(orders: OrderBook, schedule: Schedule, build: Record, done: float) -> float:
    fines = orders.tie_break * build.count * done
    if done <= build.due:
        return fines
    members = schedule.members[build.first : build.first + build.count]
    return fines + fines_between(orders.shop, orders.parts, members, 0.0, done)


@inner
def cost_of_delay(orders: OrderBook, schedule: Schedule, after: int, free_at: float, loaded: int, most: float) -> float:
    """What builds from `after` on lose if the machine is free only then. It stops counting once that passes `most`."""
    shop, lost = orders.shop, 0.0
    for b in range(after, schedule.head.builds):
        build = schedule.builds[b]
        as_long = changeover(shop, loaded, build.material) == changeover(shop, build.loaded, build.material)
        if (free_at <= build.start and as_long) or lost > most:
            break
        start = can_start(shop, max(free_at, build.ready))
        if len(orders.downtime):  # this is the search's hottest loop, and most machines have none
            start = start_if(shop, orders.downtime, build, start, loaded)
        if too_late(shop, start):
            return math.inf
        free_at, loaded = done_if(shop, build, start, loaded), build.material
        lost += fines_if(orders, schedule, build, free_at) - build.fines
    return lost


@inner
def keeps_pins(orders: OrderBook, schedule: Schedule) -> bool:
    for at in range(schedule.head.built):
        if orders.pins[schedule.members[at]] == (HELD if at < schedule.builds[0].count else PINNED):
            return False
    return True


@view
def batch_of(schedule: Schedule, b: int) -> Array:
    return schedule.members[schedule.builds[b].first : schedule.builds[b].first + schedule.builds[b].count]


@inner
def copy_schedule(target: Schedule, source: Schedule) -> None:
    target.head.gain, target.head.builds, target.head.built = source.head.gain, source.head.builds, source.head.built
    for b in range(source.head.builds):
        target.builds[b] = source.builds[b]
    for i in range(len(source.members)):
        target.members[i] = source.members[i]


@inner
def insert(orders: OrderBook, schedule: Schedule, part: int, b: int, is_new: bool) -> None:
    """Into build b, or into a new one before it."""
    head, builds = schedule.head, schedule.builds
    if is_new:
        for later in range(head.builds, b, -1):
            builds[later] = builds[later - 1]
        builds[b].first, builds[b].count = builds[b + 1].first if b < head.builds else head.built, 0
        head.builds += 1
    at = head.built
    while schedule.members[at] != part:
        at += 1
    schedule.members[at], schedule.members[head.built] = schedule.members[head.built], part
    build: Record = builds[b]
    move(schedule.members, head.built, build.first + build.count)
    head.built, build.count = head.built + 1, build.count + 1
    for later in range(b + 1, head.builds):
        builds[later].first += 1
    sum_up(orders, schedule, build)
    retime(orders, schedule)


@inner
def take_out(schedule: Schedule, b: int, at: int) -> None:
    """The member at this place, from build b. The schedule then needs `recompute`."""
    schedule.head.built -= 1
    schedule.builds[b].count -= 1
    move(schedule.members, at, schedule.head.built)
    for later in range(b + 1, schedule.head.builds):
        schedule.builds[later].first -= 1


@inner
def move(members: Array, source: int, target: int) -> None:
    """Move one item, and shift those between."""
    item, step = members[source], 1 if target > source else -1
    for i in range(source, target, step):
        members[i] = members[i + step]
    members[target] = item
