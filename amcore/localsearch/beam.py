"""A first schedule for a backlog, by beam search over the builds, from the first to the last.

Local search rarely changes in which order the materials come, since every step towards that costs a day. So that order
is chosen here. A partial schedule is judged by its cost so far, plus the fines of the remaining parts if they flowed
through the machines one by one, like a liquid. No random number is used.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from amcore.base.jit import Array, Record, kernel
from amcore.base.pacing import checkpoint, spend
from amcore.localsearch.fleet import FleetBook, Sequences, book_of
from amcore.localsearch.schedule import BARRED, OrderBook
from amcore.localsearch.scratch import Scratch
from amcore.model.formulas import fixed_cost, price_batch
from amcore.model.timing import build_done, can_start, clear_of, printing_start
from amcore.nesting.skyline import fits

COVERED = 0.88  # the share of a plate that a batch is filled to, before it is packed
HEIGHTS = 8  # limits on a batch's height that are tried
LENGTHS = 0.0, 0.5, 1.0, 2.0  # of the builds that are tried, as multiples of a usual one's
STAGES = 4  # for each usual build: partial schedules within one stage compete with each other
SOON = 4.0  # usual builds: a part that is due within so many is worth taking now
CHILD_WORK, PART_WORK = 9_000, 8  # of a further build, and on top for each part that is left


class Partial(NamedTuple):
    estimate: float  # of the whole schedule's cost
    cost: float
    free_at: tuple[float, ...]  # by machine
    loaded: tuple[int, ...]  # by machine
    left: Array  # the parts that are not built yet, in the order in which they would flow
    builds: tuple[tuple[int, Array], ...]  # each one's machine and batch


class Beam:
    """`caution` multiplies the time that the remaining parts are expected to take."""

    def __init__(self, fleet: FleetBook, scratch: Scratch, caution: float) -> None:
        shops, parts, takes = fleet.shops[:, None], fleet.parts, fleet.pins != BARRED
        self.fleet, self.scratch, self.due = fleet, scratch, parts["due"][0].copy()
        self.fine = float(fleet.shops[0]["fine_per_hour"])
        heights = 0.7 * (parts["height"] + parts["height"].mean())  # a build is taller than most of its parts
        overhead = shops["setup_hours"] + shops["changeover"] / 3 + shops["recoat_hours"] * heights
        shares = parts["area"] / shops["room"] / 0.8
        hours = parts["scan_hours"] + overhead * shares
        self.usual = float(hours.sum() / shares.sum())  # hours of a build with a full plate
        self.flow = caution * hours.mean(axis=0, where=takes) / len(shops)  # hours that each part holds up the others
        self.clock, self.running = _running_hours(fleet.shops[0], self.usual)

    def search(self, width: int) -> Sequences:
        """In each stage, so many partial schedules go on for each loaded material."""
        machines = range(len(self.fleet.shops))
        first = Partial(0.0, 0.0, (0.0,) * len(machines), tuple(self.fleet.loaded.tolist()), self._order(), ())
        stages, finished = defaultdict(list, {0: [first]}), list[Partial]()
        while stages:
            stage, kept = min(stages), Counter[int]()
            for partial in sorted({each.estimate: each for each in stages.pop(stage)}.values()):
                checkpoint()
                kept[material := partial.loaded[partial.builds[-1][0] if partial.builds else 0]] += 1
                for child in (
                    self._children(partial) if kept[material] <= (1 if self.scratch.stop[0] else width) else ()
                ):
                    later = max(int(STAGES * sum(child.free_at) / self.usual), stage + 1)
                    (stages[later] if len(child.left) else finished).append(child)
        builds = min(finished, key=lambda partial: partial.cost).builds
        return [[batch.tolist() for at, batch in builds if at == m] for m in machines]

    def _order(self) -> Array:
        """By apparent tardiness cost (Vepsalainen and Morton): of the parts that are nearly due, the quickest first."""
        due, keys, order, now = np.interp(self.due, self.clock, self.running), np.log(self.flow), [], 0.0
        for _ in self.due:
            order.append(i := int(np.argmin(keys + np.maximum(due - now, 0) / (SOON / 2 * self.usual))))
            keys[i], now = np.inf, now + self.flow[i]
        return np.array(order)

    def _lateness(self, left: Array, free_at: tuple[float, ...]) -> Array:
        """Hours, of each of these parts as they flow through the machines."""
        running = np.interp(sum(free_at) / len(free_at), self.clock, self.running) + self.flow[left].cumsum()
        return np.maximum(np.interp(running, self.running, self.clock) - self.due[left], 0)

    def _children(self, partial: Partial) -> Iterator[Partial]:
        """Each has one more build, on the machine that is free first."""
        left, takes = partial.left, self.fleet.pins[:, partial.left] != BARRED
        m = min(np.flatnonzero(takes.any(axis=1)).tolist(), key=partial.free_at.__getitem__)
        orders, lateness = book_of(self.fleet, m), self._lateness(left, partial.free_at)
        # A part that stays is late itself, and holds up the late ones behind it.
        harm = lateness + self.flow[left] * (lateness > 0)[::-1].cumsum()[::-1] * self.clock[-2] / self.running[-2]
        materials = orders.parts["material"][left]
        for material in dict.fromkeys(materials[takes[m]].tolist()):
            fitting = takes[m] & (materials == material)
            for batch, cost, done in self._builds(orders, partial, m, left[fitting], harm[fitting]):
                spend(self.scratch.stop, CHILD_WORK + PART_WORK * len(left))
                is_left = np.ones(len(self.due), bool)
                is_left[batch] = False
                rest, free_at = left[is_left[left]], (*partial.free_at[:m], done, *partial.free_at[m + 1 :])
                cost += partial.cost + self.fine * np.maximum(done - self.due[batch], 0).sum()
                estimate = cost + self.fine * self._lateness(rest, free_at).sum()
                loaded = (*partial.loaded[:m], material, *partial.loaded[m + 1 :])
                yield Partial(estimate, cost, free_at, loaded, rest, (*partial.builds, (m, batch)))

    def _builds(
        self, orders: OrderBook, partial: Partial, m: int, rows: Array, harm: Array
    ) -> Iterator[tuple[Array, float, float]]:
        """Batches from these rows of one material, each with its cost and the hour at which it is done."""
        shop, parts = orders.shop, orders.parts[rows]
        materials, start = (partial.loaded[m], int(parts["material"][0])), can_start(shop, partial.free_at[m])
        printing = printing_start(shop, start, *materials)
        shortest = (parts["scan_hours"] + shop["recoat_hours"] * parts["height"]).min() + 1e-6
        heights = np.unique(np.sort(parts["height"])[(np.arange(1, HEIGHTS + 1) * len(rows) - 1) // HEIGHTS])
        for end in sorted({_boundary(shop, printing + max(shortest, share * self.usual)) for share in LENGTHS}):
            slack = parts["due"] - end
            values = np.maximum(harm + np.minimum(slack, 0), 0) + 1e-3
            values += 2 * self.usual * np.exp(-np.maximum(slack, 0) / (SOON * self.usual))
            best_first = np.argsort(
                (1.5 * parts["scan_hours"] / (end - printing) + parts["area"] / shop["room"]) / values, kind="stable"
            )
            size = _fill(
                shop, orders.parts, rows[best_first], values[best_first], heights, end - printing, self.scratch
            )
            batch = self.scratch.batch[:size].copy()
            hours = price_batch(shop, orders.parts, batch)[2]
            done = build_done(shop, clear_of(shop, orders.downtime, start, *materials, hours), *materials, hours)
            yield batch, fixed_cost(shop, orders.parts["height"][batch].max()) - orders.worth[batch].sum(), done


def _running_hours(shop: Record, usual: float) -> tuple[Array, Array]:
    """Hours on the clock, and those in which a machine can have run by then: one build, while nobody is there."""
    spans = np.stack([shop["opens"], shop["closes"]], axis=1)[: max(shop["spans"] - 1, 0)]
    clock = np.concatenate([[0.0], spans.ravel() if len(spans) else [0.0, 1.0]])
    passed = np.diff(clock)
    passed[::2] = np.minimum(passed[::2], 1.25 * usual)
    return np.append(clock, 1e9), np.concatenate([[0.0], passed.cumsum(), [1e9]])


def _boundary(shop: Record, time: float) -> float:
    """The first moment from this time on at which a shift begins or ends, unless that is far off."""
    span = np.searchsorted(shop["closes"][: shop["spans"]], time)
    if span >= shop["spans"] - 1:
        return time
    return float(shop["opens"][span] if shop["opens"][span] > time else min(shop["closes"][span], time + 24))


@kernel
def _fill(
    shop: Record, parts: Array, rows: Array, values: Array, heights: Array, hours: float, scratch: Scratch
) -> int:
    """Take these rows in order as long as they print within so many hours, under the limit on height that gives the
    most value. The batch is left in the scratch space, and its size returned."""
    best, size = 0.0, 1
    scratch.batch[0] = rows[0]
    for height in heights:
        time, room, total, taken = hours - shop.recoat_hours * height, COVERED * shop.room, 0.0, 0
        for at in range(len(rows)):
            part = parts[rows[at]]
            if part.height <= height and part.scan_hours <= time and (part.area <= room or not taken):
                time, room, total = time - part.scan_hours, room - part.area, total + values[at]
                scratch.pool[taken], taken = rows[at], taken + 1
        if total > best:
            best, size = total, taken
            for at in range(taken):
                scratch.batch[at] = scratch.pool[at]
    while size > 1 and not fits(shop, parts, scratch.batch[:size], scratch.known.packer.quick):
        size -= 1 + size // 32
    return size
