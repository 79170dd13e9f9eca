"""Improving a schedule by ruin and recreate, under simulated annealing.

The problem is to split known orders into batches, and to put those in order on one machine or several. Each step takes
some parts out of a few neighbouring builds, and puts each back where it gains most. With several machines, a step works
on up to three of them at about the same time of day, so that parts and whole builds change machines. A worse schedule
is accepted too, ever less often as the temperature falls, which lets the search leave a local optimum.
See docs/methods.md.
"""

import math
from collections.abc import Sequence

import numpy as np

from amcore.base.jit import EPS, NONE, Array, indices, inner, kernel, variable
from amcore.base.pacing import pass_gate, spend
from amcore.localsearch.beam import Beam
from amcore.localsearch.exchange import Cooling, anneal_by_moves
from amcore.localsearch.fleet import (
    FleetBook,
    FleetSchedule,
    Sequences,
    Timetable,
    book_of,
    copy_schedules,
    empty_schedules,
    new_fleet_book,
    rate,
    schedule_of,
    sequences_of,
    timed,
)
from amcore.localsearch.recreate import LARGEST_FIRST, MOST_URGENT_FIRST, SORT_ORDERS, put_back, sort_pool
from amcore.localsearch.resequence import resequence
from amcore.localsearch.ruin import add_build, reorder, revive, ruin, take_build
from amcore.localsearch.schedule import BARRED, OrderBook, Schedule, batch_of, keeps_pins
from amcore.localsearch.scratch import Scratch, new_scratch
from amcore.model.chance import random
from amcore.nesting.exact import YES
from amcore.nesting.skyline import fits
from amcore.nesting.verdicts import Verdicts, on_machine, verdict_on

HOT, COLD = 0.25, 0.002  # the first and last temperature, as shares of a set-up's cost
PACKING_A_STEP = 30_000  # effort; where packing takes more, a cooling has fewer steps
STEP_WORK, PART_WORK, PACKING_WORK = 1_500, 20, 5  # of a step, of each part on a machine, and of a unit of effort
# The chances are from 0 to 1.
REORDER = 0.08  # the chance that a step first moves a build later
RUINED_BUILDS = 4  # the most that lose parts on one machine; half as many where a step works on several
REACH = 7  # builds on either side of the ruin in which a part may land, beside the last
DISCOUNTED, MOST_DISCOUNT = 0.4, 1.3  # the chance that a new build's cost is discounted, and by how much at most
# With several machines
MOST_MACHINES, ANOTHER = 3, 0.7  # that a step works on, and the chance of each further one
ANY_TIME = 0.15  # the chance that its builds are picked at any time, not at that of the first machine's
RUIN_OTHER = 0.6  # the chance that a further machine loses parts too
HAND_OVER, SWAP = 0.15, 0.5  # the chance that a whole build changes machines, and that one then comes back for it


class LocalSearch:
    """The same calls give the same schedules."""

    def __init__(
        self,
        fleet: FleetBook,
        known: Verdicts,
        sequences: Sequence[Sequence[Sequence[int]]],
        stop: Array,
        seed: int = 0,
    ) -> None:
        self.fleet, (self._best, self._times) = fleet, timed(fleet, sequences)
        self._current, self._trial = empty_schedules(fleet), empty_schedules(fleet)
        self._scratch = new_scratch(fleet, known, stop, seed)

    @classmethod
    def on_one_machine(
        cls, orders: OrderBook, known: Verdicts, batches: Sequence[Sequence[int]], stop: Array, seed: int = 0
    ) -> "LocalSearch":
        return cls(new_fleet_book([orders]), known, [batches], stop, seed)

    @property
    def gain(self) -> float:
        return float(self._best.gain[0])

    @property
    def cost_a_part(self) -> float:
        """In set-ups and fines, and so a scale for temperatures."""
        return max(self.fleet.worth.max(axis=0).sum() - self.gain, 1e-6) / max(self.fleet.parts.shape[1], 1)

    @property
    def stopped(self) -> bool:
        return bool(self._scratch.stop[0])

    @property
    def best(self) -> Schedule:
        """The first machine's."""
        return schedule_of(self._best, 0)

    @property
    def sequences(self) -> Sequences:
        return sequences_of(self._best)

    def branch(self, fleet: FleetBook, sequences: Sequences, seed: int = 0) -> "LocalSearch":
        """Another search, which shares this one's stop and what it knows of packing."""
        return LocalSearch(fleet, self._scratch.known, sequences, self._scratch.stop, seed)

    def anneal(self, steps: int, effort: int, heat: float = HOT, enough: float = math.inf, around: int = NONE) -> None:
        """One cooling, from the best schedule so far. It ends early once it has gained `enough`.

        Given the part to work `around`, every step begins at that part's build.
        """
        if self.fleet.parts.size:
            schedules, every = (self._best, self._current, self._trial), indices(len(self.fleet.shops))
            _anneal(self.fleet, *schedules, self._times, self._scratch, every, steps, effort, heat, enough, around)

    def draft(self, width: int, caution: float) -> Sequences:
        """The schedule that a beam search finds, with this search's stop."""
        return Beam(self.fleet, self._scratch, caution).search(width)

    def anneal_by_moves(self, *coolings: Cooling) -> None:
        """From the best schedule so far, one cooling after another."""
        found, quick = timed(self.fleet, self.sequences)[0], self._scratch.known.packer.quick
        for cooling in coolings:
            anneal_by_moves(self.fleet, found, self._trial, cooling, self._scratch)
            if cooling.cover:  # what does not pack loses its least urgent parts, which go where they can
                due, sequences = self.fleet.parts["due"][0], sequences_of(found)
                for m, batch in ((m, batch) for m, batches in enumerate(sequences) for batch in batches):
                    batch.sort(key=due.__getitem__)
                    while len(batch) > 1 and not fits(self.fleet.shops[m], self.fleet.parts[m], np.array(batch), quick):
                        del batch[-1 - len(batch) // 32 :]
                found = self._filled(timed(self.fleet, sequences)[0], 0, MOST_URGENT_FIRST)
        rate(self.fleet, found, self._times)
        self._best = found if found.gain[0] > self.gain else self._best

    def resequence(self) -> None:
        """Move a few neighbouring builds to another place, for as long as that gains."""
        resequence(self.fleet, self._best, self._trial, self._times, self._scratch)

    def fill_up(self, effort: int, order: int = LARGEST_FIRST, closed: Sequence[int] = ()) -> None:
        """Put each part that is not built where it gains most. On each machine, so many first builds are `closed`."""
        self._filled(self._best, effort, order, closed)

    def _filled(self, schedules: FleetSchedule, effort: int, order: int, closed: Sequence[int] = ()) -> FleetSchedule:
        windows = self._scratch.windows
        windows["machine"], windows["low"], windows["high"] = range(len(windows)), closed or 0, self.fleet.parts.size
        _fill_up(self.fleet, schedules, self._times, self._scratch, order, effort)
        return schedules


@kernel
def _anneal(
    fleet: FleetBook,
    best: FleetSchedule,
    current: FleetSchedule,
    trial: FleetSchedule,
    times: Timetable,
    scratch: Scratch,
    machines: Array,
    steps: int,
    effort: int,
    heat: float,
    enough: float,
    around: int,
) -> None:
    """`machines` is scratch space for their numbers. Those that a step works on come first."""
    set_up, began = EPS, scratch.known.spent[0]
    for m in range(len(machines)):
        machines[m] = m
        set_up += (fleet.shops[m].operator + fleet.shops[m].fine_per_hour) / len(machines)
    copy_schedules(current, best, machines)
    copy_schedules(trial, best, machines)
    for step in range(steps):
        pass_gate(scratch.known.packer.quick.gate)
        packed = scratch.known.spent[0]
        spent = max(step / steps, (packed - began) / (steps * PACKING_A_STEP))
        if scratch.stop[0] or best.gain[0] > enough or spent >= 1:
            return
        changed = machines[: _step(fleet, trial, machines, around, scratch, effort)]
        rate(fleet, trial, times)
        temperature = set_up * heat * min(COLD / heat, 1.0) ** spent
        taken = trial.gain[0] > current.gain[0] + temperature * math.log(1 - random(scratch.rng))
        if taken and _is_valid(fleet, trial, current, changed, scratch, effort):
            copy_schedules(current, trial, changed)
            if trial.gain[0] > best.gain[0] + 1e-7:
                copy_schedules(best, trial, machines)
        else:
            copy_schedules(trial, current, changed)
        packing = PACKING_WORK * (scratch.known.spent[0] - packed)
        spend(scratch.stop, STEP_WORK + PART_WORK * len(scratch.pool) // len(machines) + packing)


@inner
def _step(fleet: FleetBook, trial: FleetSchedule, machines: Array, around: int, scratch: Scratch, effort: int) -> int:
    """Ruin and recreate. Returns the number of machines that it worked on."""
    rng, is_fleet = scratch.rng, len(machines) > 1
    windows = scratch.windows[: _pick_builds(fleet, trial, machines, around, scratch)]
    if len(windows) > 1 and random(rng) < HAND_OVER:
        _hand_over(fleet, trial, windows, scratch)
    taken, most = 0, RUINED_BUILDS if len(windows) == 1 else RUINED_BUILDS // 2
    for w in range(len(windows)):
        orders, schedule = book_of(fleet, windows[w].machine), schedule_of(trial, windows[w].machine)
        focus = max(min(windows[w].low + REACH, schedule.head.builds - 1), 0)
        if not w and schedule.head.builds > 1 and random(rng) < REORDER:
            reorder(orders, schedule, focus, rng)
        taken = taken if is_fleet else revive(schedule, scratch.pool, rng)
        if not w or random(rng) < RUIN_OTHER:
            taken = ruin(orders, schedule, focus, most, scratch.pool, taken, rng)
    pool = scratch.pool[:taken]
    sort_pool(book_of(fleet, windows[0].machine), pool, scratch.keys, int(random(rng) * SORT_ORDERS), rng)
    # A new build pays off only with several parts, so now and then its first part gets it cheaply.
    discount = random(rng) * MOST_DISCOUNT if random(rng) < DISCOUNTED else 0.0
    for part in pool:
        if put_back(fleet, trial, part, windows, discount, scratch, effort):
            discount = 0.0
    return len(windows)


@inner
def _pick_builds(fleet: FleetBook, schedules: FleetSchedule, machines: Array, around: int, scratch: Scratch) -> int:
    """Open a window around a build, and on other machines that could take a part of it. Returns their number."""
    rng, windows, builds, m = scratch.rng, scratch.windows, 0, variable(0)
    for other in range(len(machines)):
        builds += schedules.heads[other].builds
    focus = int(random(rng) * builds)
    while builds and focus >= schedules.heads[m].builds:
        m, focus = m + 1, focus - schedules.heads[m].builds
    if around != NONE:
        m, focus = _build_of(schedules, around)
    _open(windows, machines, variable(0), m, focus)
    opened, batch, time = 1, batch_of(schedule_of(schedules, m), focus), schedules.builds[m, focus].start
    while opened < min(len(machines), MOST_MACHINES) and len(batch) and random(rng) < ANOTHER:
        part, takers, other = batch[int(random(rng) * len(batch))], 0, NONE
        for candidate in machines[opened:]:
            if fleet.pins[candidate, part] != BARRED:
                takers += 1
                other = candidate if random(rng) * takers < 1 else other
        if other == NONE:
            break
        b, builds = 0, schedules.heads[other].builds
        while b < builds and schedules.builds[other, b].done <= time:
            b += 1
        _open(windows, machines, opened, other, int(random(rng) * builds) if random(rng) < ANY_TIME else b)
        opened += 1
    return opened


@inner
def _open(windows: Array, machines: Array, w: int, m: int, focus: int) -> None:
    windows[w].machine, windows[w].low, windows[w].high = m, focus - REACH, focus + REACH
    for at in range(w, len(machines)):
        if machines[at] == m:
            machines[at], machines[w] = machines[w], m


@inner
def _build_of(schedules: FleetSchedule, part: int) -> tuple[int, int]:
    for m in range(len(schedules.heads)):
        for b in range(schedules.heads[m].builds):
            for i in batch_of(schedule_of(schedules, m), b):
                if i == part:
                    return m, b
    return 0, 0


@inner
def _hand_over(fleet: FleetBook, schedules: FleetSchedule, windows: Array, scratch: Scratch) -> None:
    """The first window's build goes to the second's machine, perhaps in exchange for the build there."""
    giver, given = book_of(fleet, windows[0].machine), schedule_of(schedules, windows[0].machine)
    taker, taken = book_of(fleet, windows[1].machine), schedule_of(schedules, windows[1].machine)
    here, there = windows[0].low + REACH, windows[1].low + REACH
    size = take_build(giver, given, here, taker, scratch.pool)
    if there < taken.head.builds and random(scratch.rng) < SWAP:
        add_build(giver, given, here, scratch.batch[: take_build(taker, taken, there, giver, scratch.batch)])
    add_build(taker, taken, there, scratch.pool[:size])


@kernel
def _fill_up(
    fleet: FleetBook, schedules: FleetSchedule, times: Timetable, scratch: Scratch, order: int, effort: int
) -> None:
    is_built, size = scratch.batch, 0
    for i in range(len(is_built)):
        is_built[i] = False
    for m in range(len(fleet.shops)):
        for i in schedules.members[m][: schedules.heads[m].built]:
            is_built[i] = True
    for i in schedules.members[0]:
        if not is_built[i]:
            scratch.pool[size], size = i, size + 1
    sort_pool(book_of(fleet, variable(0)), scratch.pool[:size], scratch.keys, order, scratch.rng)
    for part in scratch.pool[:size]:
        pass_gate(scratch.known.packer.quick.gate)
        put_back(fleet, schedules, part, scratch.windows, 0.0, scratch, effort)
    rate(fleet, schedules, times)


@inner
def _is_valid(
    fleet: FleetBook, trial: FleetSchedule, before: FleetSchedule, changed: Array, scratch: Scratch, effort: int
) -> bool:
    """Whether it keeps the pins, builds all that has to be built, and packs."""
    built = 0
    for m in range(len(fleet.shops)):
        built += trial.heads[m].built
    for m in changed:
        if not keeps_pins(book_of(fleet, m), schedule_of(trial, m)):
            return False
    if built < len(scratch.pool) and fleet.shops[0].finishes:
        return False
    for m in changed:
        known = on_machine(scratch.known, m, len(scratch.pool))
        if not _all_pack(
            book_of(fleet, m), schedule_of(trial, m), schedule_of(before, m), scratch.batch, known, effort
        ):
            return False
    return True


@inner
def _all_pack(
    orders: OrderBook, schedule: Schedule, before: Schedule, homes: Array, known: Verdicts, effort: int
) -> bool:
    """What is left of a batch packs too, but the packer has to find out how. Those of `before` are known to."""
    for b in range(before.head.builds):
        for i in batch_of(before, b):
            homes[i] = b
    for i in before.members[before.head.built :]:
        homes[i] = NONE
    for b in range(schedule.head.builds):
        batch = batch_of(schedule, b)
        home = homes[batch[0]]
        same = home != NONE and before.builds[home].count == len(batch)
        for i in batch:
            same &= homes[i] == home
        if not same and verdict_on(orders.shop, orders.parts, batch, known, effort) != YES:
            return False
    return True
