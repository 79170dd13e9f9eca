"""A schedule as a sequence of batches, each started as early as it can be, since that never costs anything.

Values are gains over building nothing: a part's worth is its price and the fine that it would pay if never built, less
its own cost. So no part has to be built.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from amcore.base.jit import EPS, Array, Record, fields, inner, kernel
from amcore.model.formulas import batch_hours, epoch_of, fines_between, fixed_cost

# `due` is the earliest of its parts'. Build b holds members[b.first : b.first + b.count].
BUILD = fields("ready start end scan_hours height area due worth fines", "first count")
HEAD = fields("gain", "builds built")


class Orders(NamedTuple):
    shop: Record
    parts: Array  # [parts] PART
    worth: Array  # [parts]
    ready: Array  # [parts] the first time at which each may start


class Plan(NamedTuple):
    head: Record  # HEAD
    builds: Array  # [parts + 1] BUILD
    members: Array  # [parts]; those from `head.built` on are not built


def new_orders(shop: Record, parts: Array, free_at: float = 0.0) -> Orders:
    never_built = shop["fine_per_hour"] * np.maximum(shop["horizon"] - parts["due"], 0)
    ready = np.maximum(np.ceil((parts["arrival"] - EPS) / shop["slot"]) * shop["slot"], free_at)
    return Orders(shop, parts, parts["price"] - parts["own_cost"] + never_built, ready)


def idle_profit(orders: Orders) -> float:
    """Of building nothing."""
    return float((orders.parts["price"] - orders.parts["own_cost"] - orders.worth).sum())


def new_plan(orders: Orders, batches: Sequence[Sequence[int]] = ()) -> Plan:
    built = [part for batch in batches for part in batch]
    members = np.array([*built, *sorted(set(range(len(orders.parts))) - set(built))], np.int64)
    plan = Plan(np.zeros(1, HEAD)[0], np.zeros(len(members) + 1, BUILD), members)
    plan.builds["count"][: len(batches)] = [len(batch) for batch in batches]
    plan.head["builds"], plan.head["built"] = len(batches), len(built)
    rework(orders, plan)
    return plan


def batches_of(orders: Orders, plan: Plan) -> list[tuple[int, tuple[int, ...]]]:
    """Each with its epoch."""
    builds = plan.builds[["start", "first", "count"]][: plan.head["builds"]].tolist()
    return [
        (epoch_of(orders.shop, start), tuple(sorted(plan.members[first : first + count].tolist())))
        for start, first, count in builds
    ]


@kernel
def rework(orders: Orders, plan: Plan) -> None:
    """Work everything out from the members and the builds' counts, and drop the builds that are empty."""
    kept = first = 0
    for b in range(plan.head.builds):
        if plan.builds[b].count:
            build = plan.builds[kept]
            build.first, build.count = first, plan.builds[b].count
            sum_up(orders, plan, build)
            kept, first = kept + 1, first + build.count
    plan.head.builds = kept
    retime(orders, plan)


@inner
def sum_up(orders: Orders, plan: Plan, build: Record) -> None:
    build.ready = build.scan_hours = build.height = build.area = build.worth = 0.0
    build.due, build.end = math.inf, -1.0
    for i in plan.members[build.first : build.first + build.count]:
        part = orders.parts[i]
        build.ready, build.due = max(build.ready, orders.ready[i]), min(build.due, part.due)
        build.scan_hours, build.height = build.scan_hours + part.scan_hours, max(build.height, part.height)
        build.area, build.worth = build.area + part.area, build.worth + orders.worth[i]


@inner
def retime(orders: Orders, plan: Plan) -> None:
    """Set the times, the fines and the gain, which is minus infinity if a build starts too late."""
    shop, free_at, gain = orders.shop, 0.0, 0.0
    for b in range(plan.head.builds):
        build = plan.builds[b]
        build.start = max(free_at, build.ready)
        free_at = build.start + batch_hours(shop, build.scan_hours, build.height)
        if free_at != build.end:
            build.end, build.fines = free_at, fines_if(orders, plan, build, free_at)
        gain += build.worth - build.fines - fixed_cost(shop, build.height)
        if too_late(shop, build.start):
            gain = -math.inf
    plan.head.gain = gain


@kernel
def too_late(shop: Record, start: float) -> bool:
    return start + EPS >= shop.horizon


@inner
def fines_if(orders: Orders, plan: Plan, build: Record, end: float) -> float:
    if end <= build.due:
        return 0.0
    return fines_between(orders.shop, orders.parts, plan.members[build.first : build.first + build.count], 0.0, end)


@inner
def knock_on(orders: Orders, plan: Plan, after: int, free_at: float, most: float) -> float:
    """What builds from `after` on lose if the machine is free only then. It stops counting once that passes `most`."""
    lost = 0.0
    for b in range(after, plan.head.builds):
        build = plan.builds[b]
        if free_at <= build.start or lost > most:
            break
        if too_late(orders.shop, free_at):
            return math.inf
        free_at += build.end - build.start
        lost += fines_if(orders, plan, build, free_at) - build.fines
    return lost


@kernel
def copy_plan(target: Plan, source: Plan) -> None:
    target.head.gain, target.head.builds, target.head.built = source.head.gain, source.head.builds, source.head.built
    for b in range(source.head.builds):
        target.builds[b] = source.builds[b]
    for i in range(len(source.members)):
        target.members[i] = source.members[i]


@inner
def move(members: Array, source: int, target: int) -> None:
    """Move one item, and shift those between."""
    item, step = members[source], 1 if target > source else -1
    for i in range(source, target, step):
        members[i] = members[i + step]
    members[target] = item
