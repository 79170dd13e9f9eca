"""A first schedule for a backlog, by beam search over the builds, from the first to the last.

Local search rarely changes in which order the materials come, since every step towards that costs a day. So that order
is chosen here. A partial schedule is judged by its cost so far, plus the fines of the remaining parts if they flowed
through the machines one by one, like a liquid. No random number is used.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from amcore.base.jit import EPS, NONE, Array, Record, kernel
from amcore.base.pacing import checkpoint, spend
from amcore.localsearch.fleet import FleetBook, Sequences, book_of
from amcore.localsearch.schedule import BARRED, OrderBook
from amcore.localsearch.scratch import Scratch
from amcore.model.formulas import fine, fixed_cost, price_batch
from amcore.model.timing import build_done, can_start, clear_of, printing_start
from amcore.nesting.exact import surely_packs
from amcore.nesting.skyline import Packer, fits

COVERED = 0.92  # the share of a plate that a batch is taken to cover, before it is packed
MISFITS = 25  # parts that fail to pack, after which a batch counts as full
HEIGHTS = 8  # limits on a batch's height that are tried
HASTES = np.array([[0.3], [1.0], [3.0]])  # how much a part's share of the time counts, beside its share of the plate
LENGTHS = 0.0, 0.5, 1.0, 2.0  # of the builds that are tried, as multiples of a usual one's
STAGES = 4  # for each usual build: partial schedules within one stage compete with each other
SOON = 4.0  # usual builds: how long a part tends to wait for a build in its material
CHILD_WORK, PART_WORK = 7_000, 12  # of a further build, and on top for each part that is left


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
        weights = hours + overhead * shares  # the plate counts twice, since nights have hours to spare
        hours = weights * hours.sum() / weights.sum()
        self.flow = caution * hours.mean(axis=0, where=takes) / len(shops)  # hours that each part holds up the others
        self.books, self.wait = [book_of(fleet, m) for m in range(len(shops))], SOON * self.usual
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
            order.append(i := int(np.argmin(keys + np.maximum(due - now, 0) / (self.wait / 2))))
            keys[i], now = np.inf, now + self.flow[i]
        return np.array(order)

    def _lateness(self, left: Array, free_at: tuple[float, ...]) -> Array:
        """The hours that each of these parts is expected to be late, as they flow through the machines."""
        ready = sum(_ready(book.shop, hour) for book, hour in zip(self.books, free_at)) / len(free_at)
        hours, now = np.empty(len(left)), np.interp(ready, self.clock, self.running)
        _flow(left, self.flow, self.due, self.clock, self.running, now, self.wait, hours)
        return hours

    def _children(self, partial: Partial) -> Iterator[Partial]:
        """Each has one more build, on the machine that is free first."""
        left, takes = partial.left, self.fleet.pins[:, partial.left] != BARRED
        m = min(np.flatnonzero(takes.any(axis=1)).tolist(), key=partial.free_at.__getitem__)
        lateness, materials = self._lateness(left, partial.free_at), self.books[m].parts["material"][left]
        # A part that stays is late itself, and holds up those behind it that are likely to be late.
        behind = np.minimum(lateness / self.wait, 1)[::-1].cumsum()[::-1]
        harm = lateness + self.flow[left] * behind * (self.clock[-2] / self.running[-2])
        for material in dict.fromkeys(materials[takes[m]].tolist()):
            fitting, loaded = takes[m] & (materials == material), _with(partial.loaded, m, material)
            for batch, cost, done in self._builds(partial, m, material, left[fitting], harm[fitting]):
                spend(self.scratch.stop, CHILD_WORK + PART_WORK * len(left))
                is_left = np.ones(len(self.due), bool)
                is_left[batch] = False
                rest, free_at, cost = left[is_left[left]], _with(partial.free_at, m, done), partial.cost + cost
                estimate = cost + self.fine * self._lateness(rest, free_at).sum()
                yield Partial(estimate, cost, free_at, loaded, rest, (*partial.builds, (m, batch)))

    def _builds(
        self, partial: Partial, m: int, material: int, rows: Array, harm: Array
    ) -> Iterator[tuple[Array, float, float]]:
        """Batches from these rows of one material, each with its cost and the hour at which it is done."""
        orders, packer, batch = self.books[m], self.scratch.known.packer.quick, self.scratch.batch
        shop, parts, due = orders.shop, orders.parts, self.due[rows]
        scan_hours, height, shares = (
            parts["scan_hours"][rows],
            parts["height"][rows],
            parts["area"][rows] / shop["room"],
        )
        start = can_start(shop, partial.free_at[m])
        printing = printing_start(shop, start, partial.loaded[m], material)
        soonest = printing + (scan_hours + shop["recoat_hours"] * height).min() + 1e-6
        heights = np.sort(height)[(np.arange(1, HEIGHTS + 1) * len(rows) - 1) // HEIGHTS]
        for end in sorted({_deadline(shop, soonest, printing + share * self.usual) for share in LENGTHS}):
            values = np.maximum(harm + np.minimum(due - end, 0), 0) + 1e-3
            values += self.wait / 2 * np.exp(np.minimum(end - due, 0) / self.wait)  # for being due soon
            ranks = np.argsort((HASTES / (end - printing) * scan_hours + shares) / values, kind="stable")
            size = _fill(shop, parts, rows[ranks], values[ranks], heights, end - printing, batch, packer)
            yield batch[:size].copy(), *_priced(orders, batch[:size], start, partial.loaded[m])


def _with(each: tuple[Any, ...], m: int, value: Any) -> tuple[Any, ...]:
    return (*each[:m], value, *each[m + 1 :])


def _running_hours(shop: Record, usual: float) -> tuple[Array, Array]:
    """Hours on the clock, and those in which a machine can have run by then: one build, while nobody is there."""
    spans = np.stack([shop["opens"], shop["closes"]], axis=1)[: max(shop["spans"] - 1, 0)]
    clock = np.concatenate([[0.0], spans.ravel() if len(spans) else [0.0, 1.0]])
    passed = np.diff(clock)
    passed[::2] = np.minimum(passed[::2], 1.25 * usual)
    return np.append(clock, 1e9), np.concatenate([[0.0], passed.cumsum(), [1e9]])


@kernel
def _deadline(shop: Record, soonest: float, wanted: float) -> float:
    """When a build had best end: as a shift begins, or in time to set up the next before the shift ends."""
    time, span = max(soonest, wanted), 0
    while span < shop.spans - 1 and shop.closes[span] < time:
        span += 1
    if span >= shop.spans - 1:
        return time
    if shop.opens[span] > time:
        return shop.opens[span]
    in_time = shop.closes[span] - shop.work_pauses * shop.setup_hours - 1e-6
    return min(in_time if in_time >= soonest else shop.closes[span], time + 24)


@kernel
def _ready(shop: Record, free_at: float) -> float:
    """When the next build begins in effect: a set-up that the shift's end interrupts loses the night."""
    return printing_start(shop, can_start(shop, free_at), NONE, NONE) - shop.setup_hours


@kernel
def _flow(
    left: Array, flow: Array, due: Array, clock: Array, running: Array, now: float, wait: float, hours: Array
) -> None:
    """Fill `hours`. After its turn, each part waits for a build: a random time, exponential with the mean `wait`."""
    k = 0
    for at in range(len(left)):
        now += flow[left[at]]
        while k < len(running) - 2 and running[k + 1] <= now:
            k += 1
        late = clock[k] + (now - running[k]) * (clock[k + 1] - clock[k]) / (running[k + 1] - running[k]) - due[left[at]]
        hours[at] = late + wait if late > 0 else wait * math.exp(late / wait)


@kernel
def _fill(
    shop: Record, parts: Array, rows: Array, values: Array, heights: Array, hours: float, batch: Array, packer: Packer
) -> int:
    """Fill the batch with parts that print within so many hours, and return its size.

    `rows` has several rankings of the parts. Of those and the limits on height, the pair with the most value is packed.
    """
    best, ranking, tallest = -1.0, 0, 0.0
    for r in range(len(rows)):
        for height in heights:
            time, room, total = hours - shop.recoat_hours * height, COVERED * shop.room, 0.0
            for at in range(len(rows[r])):
                part = parts[rows[r, at]]
                if (part.height <= height) & (part.scan_hours <= time) & ((part.area <= room) | (total == 0)):
                    time, room, total = time - part.scan_hours, room - part.area, total + values[r, at]
            if total > best:
                best, ranking, tallest = total, r, height
    time, room, size, misfits = hours - shop.recoat_hours * tallest, shop.room * (1 + EPS), 0, 0
    for i in rows[ranking]:
        if misfits < MISFITS and parts[i].height <= tallest and parts[i].scan_hours <= time and parts[i].area <= room:
            batch[size] = i
            if not size or surely_packs(shop, parts, batch[: size + 1]) or fits(shop, parts, batch[: size + 1], packer):
                time, room, size = time - parts[i].scan_hours, room - parts[i].area, size + 1
            else:
                misfits += 1
    if not size:
        batch[0] = rows[ranking, 0]
    return max(size, 1)


@kernel
def _priced(orders: OrderBook, batch: Array, start: float, loaded: int) -> tuple[float, float]:
    """What a build costs, fines included, and when it is done."""
    shop, material, hours = (
        orders.shop,
        orders.parts[batch[0]].material,
        price_batch(orders.shop, orders.parts, batch)[2],
    )
    done = build_done(shop, clear_of(shop, orders.downtime, start, loaded, material, hours), loaded, material, hours)
    cost = height = 0.0
    for i in batch:
        cost, height = (
            cost + fine(shop, orders.parts[i].due, done) - orders.worth[i],
            max(height, orders.parts[i].height),
        )
    return cost + fixed_cost(shop, height), done
