"""Ruin and recreate under simulated annealing: take some parts out, and put each back where it gains most."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from amcore.base.jit import EPS, NONE, Array, Record, indices, inner, kernel, variable
from amcore.base.pacing import pass_gate
from amcore.localsearch.schedule import (
    HELD,
    PINNED,
    Orders,
    Plan,
    copy_plan,
    fines_if,
    is_allowed,
    knock_on,
    move,
    new_plan,
    retime,
    rework,
    sum_up,
    too_late,
)
from amcore.model.chance import random, stream
from amcore.model.formulas import batch_hours, fine, fixed_cost
from amcore.model.timing import can_start, changeover, unloaded
from amcore.nesting.exact import YES
from amcore.nesting.greedy import copy_into, sort_by
from amcore.nesting.verdicts import Verdicts, verdict_on

HOT, COLD = 0.25, 0.002  # temperatures, in set-ups
REACH = 7  # builds on either side of the ruin in which a part may land, beside the last
MOST_RUINED, REVIVED = 24, 5  # parts; the latter were not built
BLINK = 0.03  # the chance of overlooking a place
PACKING_A_STEP = 30_000  # effort; where packing takes more, a cooling has fewer steps
TRIES = 3  # builds that a part is tried in, where it does not pack


class Workshop(NamedTuple):
    current: Plan
    trial: Plan
    pool: Array  # [parts] those to be put back
    batch: Array  # [parts]
    keys: Array  # [parts]
    refused: Array  # [parts + 1] by build
    rng: Array
    known: Verdicts
    stop: Array  # [1] set from outside to end the search


class Planner:
    """The same calls give the same plans."""

    def __init__(
        self, orders: Orders, known: Verdicts, batches: Sequence[Sequence[int]], stop: Array, seed: int = 0
    ) -> None:
        n = len(orders.parts)
        self.orders, self.best = orders, new_plan(orders, batches)
        plans = new_plan(orders), new_plan(orders)
        self._workshop = Workshop(
            *plans, indices(n), indices(n), np.zeros(n), indices(n + 1), stream("plan", seed), known, stop
        )

    @property
    def gain(self) -> float:
        return float(self.best.head["gain"])

    def anneal(self, steps: int, effort: int, heat: float = HOT, enough: float = math.inf) -> None:
        """One cooling, from the best plan so far. It ends early once it has gained `enough`."""
        if len(self.orders.parts):
            _anneal(self.orders, self.best, self._workshop, steps, effort, heat, enough)

    def fill_up(self, effort: int) -> None:
        """Put each part that is not built where it gains most, the largest first."""
        _fill_up(self.orders, self.best, self._workshop, effort)


@kernel
def _anneal(orders: Orders, best: Plan, work: Workshop, steps: int, effort: int, heat: float, enough: float) -> None:
    current, trial = work.current, work.trial
    set_up = orders.shop.operator + orders.shop.fine_per_hour + EPS
    began = work.known.spent[0]
    copy_plan(current, best)
    for step in range(steps):
        pass_gate(work.known.packer.quick.gate)
        spent = max(step / steps, (work.known.spent[0] - began) / (steps * PACKING_A_STEP))
        if work.stop[0] or best.head.gain > enough or spent >= 1:
            return
        copy_plan(trial, current)
        focus = int(random(work.rng) * trial.head.builds)
        if trial.head.builds > 1 and random(work.rng) < 0.08:
            _reorder(orders, trial, focus, work.rng)
        pool = work.pool[: _ruin(orders, trial, focus, work)]
        _sort(orders, pool, work.keys, int(random(work.rng) * 6), work.rng)
        # A new build pays off only with several parts, so now and then its first part gets it cheaply.
        discount = random(work.rng) * 1.3 if random(work.rng) < 0.4 else 0.0
        for part in pool:
            builds = trial.head.builds
            _put_back(orders, trial, part, focus - REACH, focus + REACH, discount, work, effort)
            discount *= trial.head.builds == builds
        temperature = set_up * heat * min(COLD / heat, 1.0) ** spent
        taken = trial.head.gain > current.head.gain + temperature * math.log(1 - random(work.rng))
        if taken and is_allowed(orders, trial) and _all_pack(orders, trial, current, work, effort):
            copy_plan(current, trial)
            if trial.head.gain > best.head.gain + 1e-7:
                copy_plan(best, trial)


@kernel
def _fill_up(orders: Orders, plan: Plan, work: Workshop, effort: int) -> None:
    pool = work.pool[: copy_into(work.pool, plan.members[plan.head.built :])]
    _sort(orders, pool, work.keys, variable(0), work.rng)
    for part in pool:
        _put_back(orders, plan, part, variable(0), plan.head.builds, 0.0, work, effort)


@inner
def _all_pack(orders: Orders, plan: Plan, before: Plan, work: Workshop, effort: int) -> bool:
    """What is left of a batch packs too, but the packer has to find out how. Those of `before` are known to."""
    for b in range(before.head.builds):
        for i in before.members[before.builds[b].first : before.builds[b].first + before.builds[b].count]:
            work.batch[i] = b
    for i in before.members[before.head.built :]:
        work.batch[i] = NONE
    for b in range(plan.head.builds):
        batch = plan.members[plan.builds[b].first : plan.builds[b].first + plan.builds[b].count]
        home = work.batch[batch[0]]
        same = home != NONE and before.builds[home].count == len(batch)
        for i in batch:
            same &= work.batch[i] == home
        if not same and verdict_on(orders.shop, orders.parts, batch, work.known, effort) != YES:
            return False
    return True


@inner
def _reorder(orders: Orders, plan: Plan, focus: int, rng: Array) -> None:
    """Move a build one or more places on."""
    at = min(focus, plan.head.builds - 2)
    while at < plan.head.builds - 1:
        first, second = plan.builds[at], plan.builds[at + 1]
        for _ in range(first.count):
            move(plan.members, first.first, first.first + first.count + second.count - 1)
        first.count, second.count = second.count, first.count
        second.first = first.first + first.count
        at = at + 1 if random(rng) < 0.4 else plan.head.builds
    rework(orders, plan)


@inner
def _ruin(orders: Orders, plan: Plan, focus: int, work: Workshop) -> int:
    """Take parts out of the focus and up to three other builds, add some that were not built, and count them."""
    rng, members, taken = work.rng, plan.members, 0
    for _ in range(min(REVIVED, len(members) - plan.head.built)):
        at = plan.head.built + taken
        pick = at + int(random(rng) * (len(members) - at))
        members[at], members[pick] = members[pick], members[at]
        work.pool[taken], taken = members[at], taken + 1
    b = focus
    for _ in range(min(1 + int(random(rng) * 4), plan.head.builds)):
        build = plan.builds[b]
        share = min(1.0 if random(rng) < 0.3 else random(rng) * 0.7, MOST_RUINED / max(build.count, 1))
        # Taking the tallest or the latest to arrive is what lets a build get lower, or start sooner.
        aim, goes = int(random(rng) * 5), False
        for at in range(build.first + build.count - 1, build.first - 1, -1):
            part, last = orders.parts[members[at]], orders.parts[work.pool[taken - 1] if taken else 0]
            is_copy = goes and part.area == last.area and part.due == last.due and random(rng) < 0.8
            aimed = (aim == 0 and part.height > 0.9 * build.height) or (
                aim == 1 and orders.ready[members[at]] == build.ready > 0
            )
            goes = random(rng) < (0.9 if aimed and build.count < 4 * MOST_RUINED else share) or is_copy
            if goes and orders.pins[members[at]] != PINNED:
                work.pool[taken], taken = members[at], taken + 1
                plan.head.built, build.count = plan.head.built - 1, build.count - 1
                move(members, at, plan.head.built)
                for later in range(b + 1, plan.head.builds):
                    plan.builds[later].first -= 1
        hop = 1 + int(random(rng) ** 2 * 4)
        b = (
            plan.head.builds - 1
            if random(rng) < 0.15
            else (focus + (hop if random(rng) < 0.5 else -hop)) % plan.head.builds
        )
    rework(orders, plan)
    return taken


@inner
def _sort(orders: Orders, pool: Array, keys: Array, by: int, rng: Array) -> None:
    salt = 1 + random(rng)
    for i in pool:
        part = orders.parts[i]
        anyhow = math.sin(salt * (part.area + part.due))  # the same for copies
        keys[i] = (-part.area, part.due, -part.height, -orders.ready[i], -orders.worth[i] / part.area, anyhow)[by]
    sort_by(keys, pool)


@inner
def _put_back(
    orders: Orders, plan: Plan, part: int, low: int, high: int, discount: float, work: Workshop, effort: int
) -> None:
    """Into one of the builds from `low` to `high` or the last, or into a new one before any of them or at the end."""
    for b in range(plan.head.builds):
        work.refused[b] = False
    for attempt in range(TRIES + 1):
        place, is_new, top = NONE, False, -math.inf if orders.shop.finishes else 0.0
        for b in range(max(low, 0), plan.head.builds + 1):
            if (b > high and b < plan.head.builds - 1) or (not b and orders.pins[part] == HELD):
                continue
            if b < plan.head.builds and attempt < TRIES and not work.refused[b] and random(work.rng) > BLINK:
                gain = _gain_of_joining(orders, plan, part, b, top)
                if gain > top:
                    place, is_new, top = b, False, gain
            gain = _gain_alone(orders, plan, part, b, top, discount)
            if gain > top:
                place, is_new, top = b, True, gain
        if place == NONE:
            return
        if not is_new:
            build = plan.builds[place]
            work.batch[copy_into(work.batch, plan.members[build.first : build.first + build.count])] = part
            work.refused[place] = (
                verdict_on(orders.shop, orders.parts, work.batch[: build.count + 1], work.known, effort) != YES
            )
        if is_new or not work.refused[place]:
            _insert(orders, plan, part, place, is_new)
            return


@inner
def _gain_of_joining(orders: Orders, plan: Plan, i: int, b: int, to_beat: float) -> float:
    """Exact only if it is above `to_beat`."""
    shop, part, build = orders.shop, orders.parts[i], plan.builds[b]
    if part.material != build.material or build.area + part.area > shop.room * (1 + EPS):
        return -math.inf
    start, height = build.start, max(build.height, part.height)
    if orders.ready[i] > start:
        start = can_start(shop, orders.ready[i])
    if too_late(shop, start):
        return -math.inf
    done = unloaded(shop, start + build.change + batch_hours(shop, build.scan_hours + part.scan_hours, height))
    gain = _worth_if(orders, i, done) - fixed_cost(shop, height) + fixed_cost(shop, build.height)
    if gain > to_beat:
        gain -= fines_if(orders, plan, build, done) - build.fines
    return gain - knock_on(orders, plan, b + 1, done, part.material, gain - to_beat)


@inner
def _worth_if(orders: Orders, i: int, done: float) -> float:
    return orders.worth[i] - fine(orders.shop, orders.parts[i].due, done) - orders.haste * done


@inner
def _gain_alone(orders: Orders, plan: Plan, i: int, b: int, to_beat: float, discount: float) -> float:
    """In a new build before build b."""
    shop, part = orders.shop, orders.parts[i]
    start = can_start(shop, max(plan.builds[b - 1].done if b else 0.0, orders.ready[i]))
    if too_late(shop, start) or (orders.worth[i] <= 0 and not shop.finishes):
        return -math.inf
    change = changeover(shop, plan.builds[b - 1].material if b else orders.loaded, part.material)
    done = unloaded(shop, start + change + batch_hours(shop, part.scan_hours, part.height))
    gain = _worth_if(orders, i, done) - fixed_cost(shop, part.height) * (1 - discount)
    return gain - knock_on(orders, plan, b, done, part.material, gain - to_beat)


@inner
def _insert(orders: Orders, plan: Plan, part: int, b: int, is_new: bool) -> None:
    head, builds = plan.head, plan.builds
    if is_new:
        for later in range(head.builds, b, -1):
            builds[later] = builds[later - 1]
        builds[b].first, builds[b].count = builds[b + 1].first if b < head.builds else head.built, 0
        head.builds += 1
    at = head.built
    while plan.members[at] != part:
        at += 1
    plan.members[at], plan.members[head.built] = plan.members[head.built], part
    build: Record = builds[b]
    move(plan.members, head.built, build.first + build.count)
    head.built, build.count = head.built + 1, build.count + 1
    for later in range(b + 1, head.builds):
        builds[later].first += 1
    sum_up(orders, plan, build)
    retime(orders, plan)
