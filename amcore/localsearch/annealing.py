"""Improving a schedule by ruin and recreate, under simulated annealing.

The problem is to split known orders into batches, and to put those in order. Each step takes some parts out of a few
neighbouring builds, and puts each back where it gains most. A worse schedule is accepted too, ever less often as the
temperature falls, which lets the search leave a local optimum. See docs/methods.md.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from amcore.base.jit import EPS, NONE, Array, Record, indices, inner, kernel, variable
from amcore.base.pacing import pass_gate
from amcore.localsearch.schedule import (
    HELD,
    PINNED,
    OrderBook,
    Schedule,
    copy_schedule,
    cost_of_delay,
    fines_if,
    is_allowed,
    move,
    new_schedule,
    recompute,
    retime,
    split_cost,
    sum_up,
    too_late,
)
from amcore.model.chance import random, stream
from amcore.model.formulas import batch_hours, fine, fixed_cost
from amcore.model.timing import build_done, can_start
from amcore.nesting.exact import YES
from amcore.nesting.greedy import copy_into, sort_by
from amcore.nesting.verdicts import Verdicts, verdict_on

HOT, COLD = 0.25, 0.002  # the first and last temperature, as shares of a set-up's cost
PACKING_A_STEP = 30_000  # effort; where packing takes more, a cooling has fewer steps
# Ruin. The chances are from 0 to 1.
REORDER, MOVE_ON = 0.08, 0.4  # the chance that a step first moves a build later, and that it moves one more place
RUINED_BUILDS, LONGEST_HOP = 4, 4  # the most builds that lose parts, and how far from the first one they lie
RUIN_LAST = 0.15  # the chance that the next of them is the last build
RUIN_WHOLE, MOST_SHARE = 0.3, 0.7  # the chance that a build loses all its parts, and otherwise the largest share
MOST_RUINED, REVIVED = 24, 5  # the parts that a build loses on average at most, and unbuilt ones that are tried too
AT_TALLEST, AT_LATEST, AIMS = 0, 1, 5  # one ruin in AIMS aims at the tallest parts, and one at the latest to arrive
NEARLY_TALLEST = 0.9  # of the build's height
TAKE_AIMED, TAKE_COPY = 0.9, 0.8  # the chance of taking a part that is aimed at, and a copy of the one just taken
# Recreate
SORT_ORDERS = 6  # in which the parts are put back
REACH = 7  # builds on either side of the ruin in which a part may land, beside the last
DISCOUNTED, MOST_DISCOUNT = 0.4, 1.3  # the chance that a new build's fixed cost is discounted, and by how much at most
BLINK = 0.03  # the chance of overlooking a place
TRIES = 3  # builds that a part is tried in, where it does not pack
# Resequence
LONGEST_RUN, FARTHEST = 3, 40  # neighbouring builds that move together, and by how many places at most
MOST_RESEQUENCING = 30_000_000  # trials × parts


class Scratch(NamedTuple):
    current: Schedule
    trial: Schedule
    pool: Array  # [parts] those to be put back
    batch: Array  # [parts]
    keys: Array  # [parts]
    refused: Array  # [parts + 1] by build
    spared: Array  # [parts + 1] by build: the split cost that a part avoids by joining its copies there
    rng: Array
    known: Verdicts
    stop: Array  # [1] set from outside to end the search


class LocalSearch:
    """The same calls give the same schedules."""

    def __init__(
        self, orders: OrderBook, known: Verdicts, batches: Sequence[Sequence[int]], stop: Array, seed: int = 0
    ) -> None:
        n = len(orders.parts)
        self.orders, self.best = orders, new_schedule(orders, batches)
        schedules = new_schedule(orders), new_schedule(orders)
        self._scratch = Scratch(
            *schedules,
            indices(n),
            indices(n),
            np.zeros(n),
            indices(n + 1),
            np.zeros(n + 1),
            stream("plan", seed),
            known,
            stop,
        )

    @property
    def gain(self) -> float:
        return float(self.best.head["gain"])

    def anneal(self, steps: int, effort: int, heat: float = HOT, enough: float = math.inf, around: int = NONE) -> None:
        """One cooling, from the best schedule so far. It ends early once it has gained `enough`.

        Given the part to work `around`, every step begins at that part's build.
        """
        if len(self.orders.parts):
            _anneal(self.orders, self.best, self._scratch, steps, effort, heat, enough, around)

    def resequence(self) -> None:
        """Move a few neighbouring builds to another place, for as long as that gains."""
        _resequence(self.orders, self.best, self._scratch)

    def fill_up(self, effort: int) -> None:
        """Put each part that is not built where it gains most, the largest first."""
        _fill_up(self.orders, self.best, self._scratch, effort)


@kernel
def _anneal(
    orders: OrderBook,
    best: Schedule,
    scratch: Scratch,
    steps: int,
    effort: int,
    heat: float,
    enough: float,
    around: int,
) -> None:
    current, trial = scratch.current, scratch.trial
    set_up = orders.shop.operator + orders.shop.fine_per_hour + EPS
    began = scratch.known.spent[0]
    _rate(orders, best, scratch)
    copy_schedule(current, best)
    for step in range(steps):
        pass_gate(scratch.known.packer.quick.gate)
        spent = max(step / steps, (scratch.known.spent[0] - began) / (steps * PACKING_A_STEP))
        if scratch.stop[0] or best.head.gain > enough or spent >= 1:
            return
        copy_schedule(trial, current)
        focus = int(random(scratch.rng) * trial.head.builds)
        focus = focus if around == NONE else _build_of(trial, around)
        if trial.head.builds > 1 and random(scratch.rng) < REORDER:
            _reorder(orders, trial, focus, scratch.rng)
        pool = scratch.pool[: _ruin(orders, trial, focus, scratch)]
        _sort(orders, pool, scratch.keys, int(random(scratch.rng) * SORT_ORDERS), scratch.rng)
        # A new build pays off only with several parts, so now and then its first part gets it cheaply.
        discount = random(scratch.rng) * MOST_DISCOUNT if random(scratch.rng) < DISCOUNTED else 0.0
        for part in pool:
            builds = trial.head.builds
            _put_back(orders, trial, part, focus - REACH, focus + REACH, discount, scratch, effort)
            discount = discount if trial.head.builds == builds else 0.0
        trial.head.gain -= split_cost(orders, trial, scratch.batch)
        temperature = set_up * heat * min(COLD / heat, 1.0) ** spent
        taken = trial.head.gain > current.head.gain + temperature * math.log(1 - random(scratch.rng))
        if taken and is_allowed(orders, trial) and _all_pack(orders, trial, current, scratch, effort):
            copy_schedule(current, trial)
            if trial.head.gain > best.head.gain + 1e-7:
                copy_schedule(best, trial)


@inner
def _build_of(schedule: Schedule, part: int) -> int:
    for b in range(schedule.head.builds):
        for i in schedule.members[schedule.builds[b].first : schedule.builds[b].first + schedule.builds[b].count]:
            if i == part:
                return b
    return 0


@inner
def _rate(orders: OrderBook, schedule: Schedule, scratch: Scratch) -> None:
    """Set its times, and its gain less the cost of its split lines."""
    retime(orders, schedule)
    schedule.head.gain -= split_cost(orders, schedule, scratch.batch)


@kernel
def _resequence(orders: OrderBook, best: Schedule, scratch: Scratch) -> None:
    """It packs nothing, so it can afford to try every place within reach."""
    trial, builds, work, improved = scratch.trial, best.head.builds, 0, True
    _rate(orders, best, scratch)
    while improved:
        improved = False
        for source in range(builds):
            pass_gate(scratch.known.packer.quick.gate)
            if scratch.stop[0] or work > MOST_RESEQUENCING:
                return
            for target in range(max(source - FARTHEST, 0), min(source + FARTHEST + 1, builds)):
                for length in range(1, min(LONGEST_RUN, builds - max(source, target)) + 1):
                    if target != source:
                        _moved(trial, best, source, length, target)
                        _rate(orders, trial, scratch)
                        work += len(best.members)
                        if trial.head.gain > best.head.gain + 1e-7 and is_allowed(orders, trial):
                            copy_schedule(best, trial)
                            improved = True


@inner
def _moved(target: Schedule, source: Schedule, first: int, length: int, to: int) -> None:
    """A copy in which `length` builds from `first` on begin at the place `to`."""
    copy_schedule(target, source)
    placed = 0
    for b in range(source.head.builds):
        other = b if b < to else b - length  # its place among the builds that do not move
        old = first + b - to if to <= b < to + length else other + length * (other >= first)
        build = source.builds[old]
        target.builds[b] = build
        target.builds[b].first = placed
        placed += copy_into(target.members[placed:], source.members[build.first : build.first + build.count])


@kernel
def _fill_up(orders: OrderBook, schedule: Schedule, scratch: Scratch, effort: int) -> None:
    pool = scratch.pool[: copy_into(scratch.pool, schedule.members[schedule.head.built :])]
    _sort(orders, pool, scratch.keys, variable(0), scratch.rng)
    for part in pool:
        _put_back(orders, schedule, part, variable(0), schedule.head.builds, 0.0, scratch, effort)


@inner
def _all_pack(orders: OrderBook, schedule: Schedule, before: Schedule, scratch: Scratch, effort: int) -> bool:
    """What is left of a batch packs too, but the packer has to find out how. Those of `before` are known to."""
    for b in range(before.head.builds):
        for i in before.members[before.builds[b].first : before.builds[b].first + before.builds[b].count]:
            scratch.batch[i] = b
    for i in before.members[before.head.built :]:
        scratch.batch[i] = NONE
    for b in range(schedule.head.builds):
        batch = schedule.members[schedule.builds[b].first : schedule.builds[b].first + schedule.builds[b].count]
        home = scratch.batch[batch[0]]
        same = home != NONE and before.builds[home].count == len(batch)
        for i in batch:
            same &= scratch.batch[i] == home
        if not same and verdict_on(orders.shop, orders.parts, batch, scratch.known, effort) != YES:
            return False
    return True


@inner
def _reorder(orders: OrderBook, schedule: Schedule, focus: int, rng: Array) -> None:
    """Move a build one or more places on."""
    at = min(focus, schedule.head.builds - 2)
    while at < schedule.head.builds - 1:
        first, second = schedule.builds[at], schedule.builds[at + 1]
        for _ in range(first.count):
            move(schedule.members, first.first, first.first + first.count + second.count - 1)
        first.count, second.count = second.count, first.count
        second.first = first.first + first.count
        at = at + 1 if random(rng) < MOVE_ON else schedule.head.builds
    recompute(orders, schedule)


@inner
def _ruin(orders: OrderBook, schedule: Schedule, focus: int, scratch: Scratch) -> int:
    """Take parts out of the focus and up to three other builds, add some that were not built, and count them."""
    rng, members, taken = scratch.rng, schedule.members, 0
    for _ in range(min(REVIVED, len(members) - schedule.head.built)):
        at = schedule.head.built + taken
        pick = at + int(random(rng) * (len(members) - at))
        members[at], members[pick] = members[pick], members[at]
        scratch.pool[taken], taken = members[at], taken + 1
    b = focus
    for _ in range(min(1 + int(random(rng) * RUINED_BUILDS), schedule.head.builds)):
        build = schedule.builds[b]
        share = min(1.0 if random(rng) < RUIN_WHOLE else random(rng) * MOST_SHARE, MOST_RUINED / max(build.count, 1))
        # Taking the tallest or the latest to arrive is what lets a build get lower, or start sooner.
        aim, goes = int(random(rng) * AIMS), False
        for at in range(build.first + build.count - 1, build.first - 1, -1):
            part, last = orders.parts[members[at]], orders.parts[scratch.pool[taken - 1] if taken else 0]
            is_copy = goes and part.area == last.area and part.due == last.due and random(rng) < TAKE_COPY
            is_tall = aim == AT_TALLEST and part.height > NEARLY_TALLEST * build.height
            aimed = is_tall or (aim == AT_LATEST and orders.ready[members[at]] == build.ready > 0)
            goes = random(rng) < (TAKE_AIMED if aimed and build.count < 4 * MOST_RUINED else share) or is_copy
            if goes and orders.pins[members[at]] != PINNED:
                scratch.pool[taken], taken = members[at], taken + 1
                schedule.head.built, build.count = schedule.head.built - 1, build.count - 1
                move(members, at, schedule.head.built)
                for later in range(b + 1, schedule.head.builds):
                    schedule.builds[later].first -= 1
        hop = 1 + int(random(rng) ** 2 * LONGEST_HOP)
        if random(rng) < RUIN_LAST:
            b = schedule.head.builds - 1
        else:
            b = (focus + (hop if random(rng) < 0.5 else -hop)) % schedule.head.builds
    recompute(orders, schedule)
    return taken


@inner
def _sort(orders: OrderBook, pool: Array, keys: Array, by: int, rng: Array) -> None:
    salt = 1 + random(rng)
    for i in pool:
        part = orders.parts[i]
        anyhow = math.sin(salt * (part.area + part.due))  # the same for copies
        keys[i] = (-part.area, part.due, -part.height, -orders.ready[i], -orders.worth[i] / part.area, anyhow)[by]
    sort_by(keys, pool)


@inner
def _put_back(
    orders: OrderBook,
    schedule: Schedule,
    part: int,
    low: int,
    high: int,
    discount: float,
    scratch: Scratch,
    effort: int,
) -> None:
    """Into one of the builds from `low` to `high` or the last, or into a new one before any of them or at the end."""
    for b in range(schedule.head.builds):
        scratch.refused[b], scratch.spared[b] = False, 0.0
        if len(orders.lines):
            for i in schedule.members[schedule.builds[b].first : schedule.builds[b].first + schedule.builds[b].count]:
                if orders.lines[i] == orders.lines[part]:
                    scratch.spared[b] = orders.split_costs[orders.lines[i]]
    for attempt in range(TRIES + 1):
        place, is_new, top = NONE, False, -math.inf if orders.shop.finishes else 0.0
        for b in range(max(low, 0), schedule.head.builds + 1):
            if (b > high and b < schedule.head.builds - 1) or (not b and orders.pins[part] == HELD):
                continue
            if b < schedule.head.builds and attempt < TRIES and not scratch.refused[b] and random(scratch.rng) > BLINK:
                gain = _gain_of_joining(orders, schedule, part, b, top - scratch.spared[b]) + scratch.spared[b]
                if gain > top:
                    place, is_new, top = b, False, gain
            gain = _gain_alone(orders, schedule, part, b, top, discount)
            if gain > top:
                place, is_new, top = b, True, gain
        if place == NONE:
            return
        if not is_new:
            build = schedule.builds[place]
            scratch.batch[copy_into(scratch.batch, schedule.members[build.first : build.first + build.count])] = part
            scratch.refused[place] = (
                verdict_on(orders.shop, orders.parts, scratch.batch[: build.count + 1], scratch.known, effort) != YES
            )
        if is_new or not scratch.refused[place]:
            _insert(orders, schedule, part, place, is_new)
            return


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
    done = build_done(shop, start, build.loaded, part.material, hours)
    gain = _worth_if(orders, i, done) - fixed_cost(shop, height) + fixed_cost(shop, build.height)
    if gain > to_beat:
        gain -= fines_if(orders, schedule, build, done) - build.fines
    return gain - cost_of_delay(orders, schedule, b + 1, done, part.material, gain - to_beat)


@inner
def _worth_if(orders: OrderBook, i: int, done: float) -> float:
    return orders.worth[i] - fine(orders.shop, orders.parts[i].due, done) - orders.tie_break * done


@inner
def _gain_alone(orders: OrderBook, schedule: Schedule, i: int, b: int, to_beat: float, discount: float) -> float:
    """In a new build before build b."""
    shop, part = orders.shop, orders.parts[i]
    start = can_start(shop, max(schedule.builds[b - 1].done if b else 0.0, orders.ready[i]))
    if too_late(shop, start) or (orders.worth[i] <= 0 and not shop.finishes):
        return -math.inf
    loaded = schedule.builds[b - 1].material if b else orders.loaded
    done = build_done(shop, start, loaded, part.material, batch_hours(shop, part.scan_hours, part.height))
    gain = _worth_if(orders, i, done) - fixed_cost(shop, part.height) * (1 - discount)
    return gain - cost_of_delay(orders, schedule, b, done, part.material, gain - to_beat)


@inner
def _insert(orders: OrderBook, schedule: Schedule, part: int, b: int, is_new: bool) -> None:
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
