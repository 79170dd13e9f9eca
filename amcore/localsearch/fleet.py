"""The schedules of several machines, and what ties them together: shared operators, split lines and moved parts.

Each machine has an order book and a schedule of its own, as in schedule.py. Compiled code cannot hold a list of them,
so their arrays are stacked, with a row for each machine. One machine is a fleet too.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from amcore.base.jit import EPS, NONE, Array, indices, inner, kernel, view
from amcore.localsearch.schedule import (
    BUILD,
    HEAD,
    OrderBook,
    Schedule,
    batch_of,
    copy_schedule,
    done_if,
    fines_if,
    start_if,
    write_batches,
)
from amcore.model.timing import printing_start

Batches = list[list[int]]  # one machine's, in order
Sequences = list[Batches]  # by machine


class LastPlan(NamedTuple):
    """The builds that a new schedule should keep to. They are numbered machine by machine, in order."""

    homes: Array  # [parts] each one's build, or NONE; empty where there is no last plan
    firsts: Array  # [machines + 1] each one's first build
    move_cost: float  # money for each part that moves
    most_moved: int


class FleetBook(NamedTuple):
    """The first seven fields stack those of the machines' order books."""

    shops: Array
    parts: Array
    worth: Array
    ready: Array
    loaded: Array
    pins: Array
    downtime: Array
    downtimes: Array  # [machines] how many rows of its `downtime` are in use
    tie_break: float
    operators: Array  # [operators] the hour from which each is free for a build's manual work
    lines: Array  # [parts] the first part of each one's line; empty where splitting a line's copies costs nothing
    split_costs: Array  # [parts] by that first part: money for each further build that holds copies of its line
    last: LastPlan


class FleetSchedule(NamedTuple):
    """The first three fields stack those of the machines' schedules, whose times ignore that operators are shared."""

    heads: Array
    builds: Array
    members: Array
    gain: Array  # [1] of them all, as `rate` last found it


class Timetable(NamedTuple):
    """The times at which the builds really run, with the scratch space for working that out and for `rate`."""

    starts: Array  # [machines, parts + 1] by build
    dones: Array  # the same
    begun: Array  # [machines] the builds that have a time so far
    idle_at: Array  # [operators]
    marks: Array  # [parts]
    kept: Array  # [parts]


def new_fleet_book(books: Sequence[OrderBook], operators: Sequence[float] = ()) -> FleetBook:
    """Without `operators`, every machine has its own."""
    counts = np.array([len(book.downtime) for book in books])
    shops, downtime = np.zeros(len(books), books[0].shop.dtype), np.zeros((len(books), counts.max(), 2))
    for m, book in enumerate(books):
        shops[m], downtime[m, : counts[m]] = book.shop, book.downtime
    stacked = [
        np.array([getattr(book, name) for book in books]) for name in ("parts", "worth", "ready", "loaded", "pins")
    ]
    parts, worth, ready, loaded, pins = stacked
    return FleetBook(
        shops, parts, worth, ready, loaded, pins, downtime, counts, books[0].tie_break,
        np.array(operators, float), indices(0), np.zeros(0), LastPlan(indices(0), indices(0), 0.0, 0),
    )  # fmt: skip


def keeping_to(fleet: FleetBook, last: Sequences, move_cost: float, most_moved: int) -> FleetBook:
    """With a charge for each part that leaves its build in the `last` plan."""
    homes, builds = np.full(fleet.parts.shape[1], NONE), [[batch for batch in batches if batch] for batches in last]
    for number, batch in enumerate(batch for batches in builds for batch in batches):
        homes[batch] = number
    return fleet._replace(last=LastPlan(homes, np.cumsum([0, *map(len, builds)]), float(move_cost), most_moved))


def without_operators(fleet: FleetBook) -> FleetBook:
    """As if each machine had its share of the operators to itself, so that its manual work takes that much longer."""
    shops = fleet.shops.copy()
    for name in ("setup_hours", "changeover") if len(fleet.operators) else ():
        shops[name] *= len(shops) / len(fleet.operators)
    return fleet._replace(shops=shops, operators=fleet.operators[:0])


def empty_schedules(fleet: FleetBook) -> FleetSchedule:
    machines, n = fleet.parts.shape
    members = np.zeros((machines, n), np.int64)
    return FleetSchedule(np.zeros(machines, HEAD), np.zeros((machines, n + 1), BUILD), members, np.zeros(1))


def new_timetable(fleet: FleetBook) -> Timetable:
    machines, n = fleet.parts.shape
    starts, dones = np.zeros((2, machines, n + 1))
    return Timetable(starts, dones, indices(machines), fleet.operators.copy(), indices(n), indices(n))


def timed(fleet: FleetBook, sequences: Sequence[Sequence[Sequence[int]]]) -> tuple[FleetSchedule, Timetable]:
    """Empty batches are dropped."""
    schedules, times = empty_schedules(fleet), new_timetable(fleet)
    for m, batches in enumerate(sequences):
        write_batches(book_of(fleet, m), schedule_of(schedules, m), batches)
    rate(fleet, schedules, times)
    return schedules, times


def gain_of(fleet: FleetBook, sequences: Sequences) -> float:
    return float(timed(fleet, sequences)[0].gain[0])


def sequences_of(schedules: FleetSchedule) -> Sequences:
    return [
        [sorted(members[first : first + count].tolist()) for first, count in builds[["first", "count"]][:used].tolist()]
        for used, builds, members in zip(schedules.heads["builds"], schedules.builds, schedules.members)
    ]


@view
def book_of(fleet: FleetBook, m: int) -> OrderBook:
    downtime = fleet.downtime[m][: fleet.downtimes[m]]
    return OrderBook(
        fleet.shops[m],
        fleet.parts[m],
        fleet.worth[m],
        fleet.ready[m],
        fleet.loaded[m],
        fleet.pins[m],
        fleet.tie_break,
        downtime,
    )


@view
def schedule_of(schedules: FleetSchedule, m: int) -> Schedule:
    return Schedule(schedules.heads[m], schedules.builds[m], schedules.members[m])


@inner
def copy_schedules(target: FleetSchedule, source: FleetSchedule, machines: Array) -> None:
    """Only these machines' differ."""
    target.gain[0] = source.gain[0]
    for m in machines:
        copy_schedule(schedule_of(target, m), schedule_of(source, m))


@kernel
def rate(fleet: FleetBook, schedules: FleetSchedule, times: Timetable) -> None:
    """Fill in the timetable, and set the gain of the whole."""
    gain = 0.0
    for m in range(len(fleet.shops)):
        gain += schedules.heads[m].gain
        for b in range(schedules.heads[m].builds):
            times.starts[m, b], times.dones[m, b] = schedules.builds[m, b].start, schedules.builds[m, b].done
    if len(fleet.operators):
        gain -= _share_operators(fleet, schedules, times)
    if len(fleet.lines):
        gain -= _split_cost(fleet, schedules, times.marks)
    if len(fleet.last.homes):
        moved = _moved_parts(fleet.last, schedules, times.marks, times.kept)
        gain -= fleet.last.move_cost * moved if moved <= fleet.last.most_moved else math.inf
    schedules.gain[0] = gain


@inner
def _share_operators(fleet: FleetBook, schedules: FleetSchedule, times: Timetable) -> float:
    """List scheduling: a free operator takes the build that can start first, or of several the one with least slack.

    Returns the fines that the waits add.
    """
    lost = 0.0
    for m in range(len(fleet.shops)):
        times.begun[m] = 0
    for operator in range(len(fleet.operators)):
        times.idle_at[operator] = fleet.operators[operator]
    while True:
        operator, chosen, soonest, least_slack = 0, NONE, math.inf, math.inf
        for other in range(len(fleet.operators)):
            operator = other if times.idle_at[other] < times.idle_at[operator] else operator
        for m in range(len(fleet.shops)):
            b = times.begun[m]
            free_at = max(times.dones[m, b - 1] if b else 0.0, times.idle_at[operator])
            if b < schedules.heads[m].builds and free_at <= soonest + EPS:
                build = schedules.builds[m, b]
                start = start_if(fleet.shops[m], fleet.downtime[m][: fleet.downtimes[m]], build, free_at, build.loaded)
                slack = build.due - build.scan_hours
                if start < soonest - EPS or (start <= soonest + EPS and slack < least_slack):
                    chosen, soonest, least_slack = m, start, slack
        if chosen == NONE:
            return lost
        orders, b = book_of(fleet, chosen), times.begun[chosen]
        build = schedules.builds[chosen, b]
        done = done_if(orders.shop, build, soonest, build.loaded)
        times.starts[chosen, b], times.dones[chosen, b], times.begun[chosen] = soonest, done, b + 1
        times.idle_at[operator] = printing_start(orders.shop, soonest, build.loaded, build.material)
        if done != build.done:
            lost += fines_if(orders, schedule_of(schedules, chosen), build, done) - build.fines


@inner
def _split_cost(fleet: FleetBook, schedules: FleetSchedule, last_build: Array) -> float:
    """Of all lines whose copies are in several builds."""
    cost, number = 0.0, 0
    for line in fleet.lines:
        last_build[line] = NONE
    for m in range(len(fleet.shops)):
        for b in range(schedules.heads[m].builds):
            for i in batch_of(schedule_of(schedules, m), b):
                line = fleet.lines[i]
                cost += fleet.split_costs[line] if last_build[line] != NONE and last_build[line] != number else 0.0
                last_build[line] = number
            number += 1
    return cost


@inner
def _moved_parts(last: LastPlan, schedules: FleetSchedule, shared: Array, kept: Array) -> int:
    """The fewest that must have moved, if the others kept their build, its machine and its place in the order.

    It pairs each machine's new builds with its old ones, as in the longest common subsequence. `kept[h]` is the most
    parts that stay in the old builds up to h.
    """
    moved = 0
    for home in last.homes:
        moved += home != NONE
    for m in range(len(schedules.heads)):
        low, high = last.firsts[m], last.firsts[m + 1]
        for home in range(low, high):
            shared[home] = kept[home] = 0
        for b in range(schedules.heads[m].builds):
            for i in batch_of(schedule_of(schedules, m), b):
                if low <= last.homes[i] < high:
                    shared[last.homes[i]] += 1
            before = most = 0
            for home in range(low, high):
                most = max(most, kept[home], before + shared[home])
                before, kept[home], shared[home] = kept[home], most, 0
        moved -= kept[high - 1] if high > low else 0
    return moved
