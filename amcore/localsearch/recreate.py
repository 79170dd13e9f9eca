"""The second half of a step of local search: putting each part back where it gains most."""

import math

from amcore.base.jit import EPS, NONE, Array, inner
from amcore.localsearch.fleet import FleetBook, FleetSchedule, book_of, schedule_of
from amcore.localsearch.schedule import (
    BARRED,
    HELD,
    OrderBook,
    Schedule,
    batch_of,
    cost_of_delay,
    fines_if,
    insert,
    too_late,
)
from amcore.localsearch.scratch import Scratch
from amcore.model.chance import random
from amcore.model.formulas import batch_hours, fine, fixed_cost
from amcore.model.timing import build_done, can_start, clear_of
from amcore.nesting.exact import YES
from amcore.nesting.greedy import copy_into, sort_by
from amcore.nesting.verdicts import on_machine, verdict_on

LARGEST_FIRST, MOST_URGENT_FIRST, SORT_ORDERS = 0, 1, 6  # in which the parts are put back
BLINK = 0.03  # the chance of overlooking a place
TRIES = 3  # builds that a part is tried in, where it does not pack


@inner
def sort_pool(orders: OrderBook, pool: Array, keys: Array, by: int, rng: Array) -> None:
    salt = 1 + random(rng)
    for i in pool:
        part = orders.parts[i]
        anyhow = math.sin(salt * (part.area + part.due))  # the same for copies
        keys[i] = (-part.area, part.due, -part.height, -orders.ready[i], -orders.worth[i] / part.area, anyhow)[by]
    sort_by(keys, pool)


@inner
def put_back(
    fleet: FleetBook,
    schedules: FleetSchedule,
    part: int,
    windows: Array,
    discount: float,
    scratch: Scratch,
    effort: int,
) -> bool:
    """Into a build in one of the windows, or into a new one before any of those or last. Returns whether it is new.

    A new build counts as cheaper by the share `discount`.
    """
    for w in range(len(windows)):
        m = windows[w].machine
        schedule = schedule_of(schedules, m)
        for b in range(max(windows[w].low, 0), schedule.head.builds):
            scratch.refused[m, b], scratch.spared[m, b] = False, 0.0
            if (len(fleet.lines) or len(fleet.last.homes)) and (b <= windows[w].high or b == schedule.head.builds - 1):
                scratch.spared[m, b] = _spared(fleet, part, batch_of(schedule, b))
    # With several machines, the delay that a new build causes is often its whole cost.
    delay_share = max(1 - discount, EPS) if len(fleet.shops) > 1 else 1.0
    for attempt in range(TRIES + 1):
        machine, place, is_new, top = NONE, NONE, False, -math.inf if fleet.shops[0].finishes else 0.0
        for w in range(len(windows)):
            m = windows[w].machine
            orders, schedule = book_of(fleet, m), schedule_of(schedules, m)
            for b in range(max(windows[w].low, 0), schedule.head.builds + 1 if orders.pins[part] != BARRED else 0):
                if (b > windows[w].high and b < schedule.head.builds - 1) or (not b and orders.pins[part] == HELD):
                    continue
                may_join = b < schedule.head.builds and attempt < TRIES and not scratch.refused[m, b]
                if may_join and random(scratch.rng) > BLINK:
                    gain = (
                        _gain_of_joining(orders, schedule, part, b, top - scratch.spared[m, b]) + scratch.spared[m, b]
                    )
                    if gain > top:
                        machine, place, is_new, top = m, b, False, gain
                gain = _gain_alone(orders, schedule, part, b, top, discount, delay_share)
                if gain > top:
                    machine, place, is_new, top = m, b, True, gain
        if place == NONE:
            break
        orders, schedule = book_of(fleet, machine), schedule_of(schedules, machine)
        if not is_new:
            size = copy_into(scratch.batch, batch_of(schedule, place))
            scratch.batch[size], known = part, on_machine(scratch.known, machine, len(orders.parts))
            verdict = verdict_on(orders.shop, orders.parts, scratch.batch[: size + 1], known, effort)
            scratch.refused[machine, place] = verdict != YES
        if is_new or not scratch.refused[machine, place]:
            insert(orders, schedule, part, place, is_new)
            return is_new
    return False


@inner
def _spared(fleet: FleetBook, part: int, batch: Array) -> float:
    """By joining its copies in this batch, or the parts that it was with in the last plan."""
    split = moved = 0.0
    for i in batch:
        if len(fleet.lines) and fleet.lines[i] == fleet.lines[part]:
            split = fleet.split_costs[fleet.lines[i]]
        if len(fleet.last.homes) and fleet.last.homes[i] == fleet.last.homes[part] != NONE:
            moved = fleet.last.move_cost
    return split + moved


@inner
def _gain_of_joining(orders: OrderBook, schedule: Schedule, i: int, b: int, to_beat: float) -> float:
    """Exact only if it is above `to_beat`."""
    shop, part, build = orders.shop, orders.parts[i], schedule.builds[b]
    if part.material != build.material or build.area + part.area > shop.room * (1 + EPS):
        return -math.inf
    start, height = build.start, max(build.height, part.height)
    if orders.ready[i] > start:
        start = can_start(shop, orders.ready[i])
    if too_late(shop, start):
        return -math.inf
    hours = batch_hours(shop, build.scan_hours + part.scan_hours, height)
    if len(orders.downtime):
        start = clear_of(shop, orders.downtime, start, build.loaded, part.material, hours)
    done = build_done(shop, start, build.loaded, part.material, hours)
    gain = _worth_if(orders, i, done) - fixed_cost(shop, height) + fixed_cost(shop, build.height)
    if gain > to_beat:
        gain -= fines_if(orders, schedule, build, done) - build.fines
    return gain - cost_of_delay(orders, schedule, b + 1, done, part.material, gain - to_beat)


@inner
def _worth_if(orders: OrderBook, i: int, done: float) -> float:
    return orders.worth[i] - fine(orders.shop, orders.parts[i].due, done) - orders.tie_break * done


@inner
def _gain_alone(
    orders: OrderBook, schedule: Schedule, i: int, b: int, to_beat: float, discount: float, delay_share: float
) -> float:
    """In a new build before build b."""
    shop, part = orders.shop, orders.parts[i]
    start = can_start(shop, max(schedule.builds[b - 1].done if b else 0.0, orders.ready[i]))
    if too_late(shop, start) or (orders.worth[i] <= 0 and not shop.finishes):
        return -math.inf
    loaded = schedule.builds[b - 1].material if b else orders.loaded
    hours = batch_hours(shop, part.scan_hours, part.height)
    if len(orders.downtime):
        start = clear_of(shop, orders.downtime, start, loaded, part.material, hours)
    done = build_done(shop, start, loaded, part.material, hours)
    gain = _worth_if(orders, i, done) - fixed_cost(shop, part.height) * (1 - discount)
    return gain - delay_share * cost_of_delay(orders, schedule, b, done, part.material, (gain - to_beat) / delay_share)
