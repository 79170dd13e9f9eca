"""The shop's rules once more, minute by minute on the wall clock. It shares no code with the product."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from functools import cache
from itertools import combinations
from math import ceil, floor, inf
from random import Random
from zoneinfo import ZoneInfo

import pytest

from amcore import Rules
from amcore.model.ledger import manual_spans  # only to be checked
from tests.helpers import assert_valid, can_pack, hours_and_cost

STEP = 0.25  # hours; every shift here starts and ends on a quarter
SHIFTS = {  # as typed, and as (weekdays, first hour, hours)
    "Mon-Fri 08:00-17:00": [(range(5), 8, 9)],
    "Sun-Thu 22:00-06:00": [((6, 0, 1, 2, 3), 22, 8)],
    "Mon, Wed 00:30-03:15, 05:00-06:00, Sat 8-12": [((0, 2), 0.5, 2.75), ((0, 2), 5, 1), ((5,), 8, 4)],
    "daily 01:00-04:30": [(range(7), 1, 3.5)],
}


@dataclass(frozen=True)
class Mix:
    finish: bool = False
    shifts: str = ""
    closed: date | None = None
    busy: float = 0.0
    changeover: float = 0.0
    loaded: str = ""
    start: datetime = datetime(2026, 10, 19)
    zone: str = ""
    materials: tuple[str, ...] = ("",)
    by_hand: bool = False  # changeover and set-up need someone there

    @property
    def rules(self):
        return Rules(
            ending="finish" if self.finish else "horizon",
            shifts=self.shifts,
            closed=str(self.closed or ""),
            busy_until=self.busy,
            changeover=self.changeover,
            loaded=self.loaded,
            start=str(self.start),
            timezone=self.zone,
            manual_work="staffed" if self.by_hand else "unattended",
        )

    def on(self, scenario, seed=0):
        rng = Random(seed)
        by_order = cache(lambda _: rng.choice(self.materials))
        parts = tuple(replace(p, material=by_order(p.id.split("#")[0])) for p in scenario.parts)
        return replace(scenario, shop=replace(scenario.shop, rules=self.rules), parts=parts)

    def staffed(self, hour):
        zone = ZoneInfo(self.zone or "UTC")
        wall = (self.start.replace(tzinfo=zone).astimezone(UTC) + timedelta(hours=hour)).astimezone(zone)
        time = wall.hour + wall.minute / 60
        on_shift = any(
            (wall.weekday() - ago) % 7 in days and first <= time + 24 * ago < first + hours
            for days, first, hours in SHIFTS.get(self.shifts, [(range(7), 0, 24)])
            for ago in (0, 1)
        )
        return on_shift and wall.date() != self.closed

    def next_staffed(self, time, grace):
        quarter = floor((time + grace) / STEP)
        while not self.staffed(quarter * STEP):
            quarter += 1
        return max(time, quarter * STEP)

    def manual(self, start, hours):
        """The stretches in which this much manual work is done, quarter by quarter."""
        stretches, time = [], start
        while hours > 1e-9:
            quarter = floor((time + 1e-9) / STEP)
            until = (quarter + 1) * STEP
            if self.staffed(quarter * STEP) or not self.by_hand:
                until = min(until, time + hours)
                stretches.append((time, until))
                hours -= until - time
            time = until
        return stretches

    def manual_hours(self, shop, parts, loaded):
        change = loaded is not None and loaded.lower() != parts[0].material.lower()
        return shop.machine.setup_hours + self.changeover * change

    def timed(self, shop, parts, not_before, loaded):
        """The start, end and unloading of a batch."""
        start = self.next_staffed(max(not_before, self.busy), 1e-9)
        printing = self.manual(start, self.manual_hours(shop, parts, loaded))[-1][1]
        end = printing + hours_and_cost(shop, parts)[0] - shop.machine.setup_hours
        return start, end, self.next_staffed(end, -1e-9)

    def profit(self, scenario, done, batches):
        shop = scenario.shop
        stop, parts = inf if self.finish else shop.horizon, [p for p in scenario.parts if p.arrival <= shop.horizon]
        if self.finish and len(done) < len(parts):
            return -inf
        late = sum(max(0, min(done.get(p.id, stop), stop) - p.due) for p in parts)
        net = sum(sum(p.price for p in batch) - hours_and_cost(shop, batch)[1] for batch in batches)
        return net - shop.costs.fine_per_hour * late


def random_mix(seed):
    rng = Random(seed)
    # Half start in the night in which Berlin's clocks go back.
    start = rng.choice([datetime(2026, 10, 19), datetime(2026, 10, 21, 2, 15), *[datetime(2026, 10, 25, 0, 30)] * 2])
    return Mix(
        finish=rng.random() < 0.5,
        shifts=rng.choice(["", *SHIFTS]),
        closed=rng.choice([None, start.date() + timedelta(days=1)]),
        busy=rng.choice([0, 0, 1.7]),
        changeover=rng.choice([0, 0.6, 3]),
        loaded=rng.choice(["", "ti64", "AlSi10Mg"]),
        start=start,
        zone=rng.choice(["", "Europe/Berlin"]),
        materials=rng.choice([("Ti64",), ("Ti64", "316L"), ("Ti64", "316L", "")]),
        by_hand=rng.random() < 0.6,
    )


def audit(mix, run):
    shop, free, loaded, done = run.scenario.shop, 0.0, mix.loaded or None, {}
    for build in run.builds:
        parts, decided = build.parts, build.epoch * shop.slot
        assert len({p.material.lower() for p in parts}) == 1
        assert all(p.arrival <= min(decided + 1e-9, shop.horizon) and p.id not in done for p in parts)
        assert_valid(shop.machine, build.layout)
        start, end, free = mix.timed(shop, parts, max(decided, free), loaded)
        assert (build.start, build.end, build.done) == pytest.approx((start, end, free), abs=1e-6)
        spans = manual_spans(shop, build)
        assert sum(b - a for a, b in spans) == pytest.approx(mix.manual_hours(shop, parts, loaded), abs=1e-5)
        minutes = (a + minute / 60 for a, b in spans for minute in range(ceil((b - a) * 60 - 1e-3)))
        assert not mix.by_hand or all(mix.staffed(hour + 1e-5) for hour in minutes)
        assert start < decided + shop.slot and (mix.finish or start < shop.horizon)
        loaded, done = parts[0].material, done | {p.id: free for p in parts}
    assert run.finished
    assert run.profit == pytest.approx(mix.profit(run.scenario, done, [b.parts for b in run.builds]), abs=1e-4)


def brute_force(mix, scenario, builds=(), since=0.0):
    """The best of all sequences of batches. A later start never helps, so each starts as soon as it can.

    They follow the `builds` that were made, and none starts before the hour `since`.
    """
    shop, parts = scenario.shop, [p for p in scenario.parts if p.arrival <= scenario.shop.horizon]
    subsets = (subset for size in range(1, len(parts) + 1) for subset in combinations(parts, size))
    allowed = [s for s in subsets if len({p.material for p in s}) == 1 and can_pack(shop.machine, s)]

    def best(batches, done, free, loaded):
        profits = [mix.profit(scenario, done, batches)]
        for batch in (batch for batch in allowed if not any(p.id in done for p in batch)):
            here = ceil(max(p.arrival for p in batch) / shop.slot - 1e-9) * shop.slot
            start, _, end = mix.timed(shop, batch, max(free, here), loaded)
            if mix.finish or start < shop.horizon - 1e-9:
                profits.append(best([*batches, batch], done | {p.id: end for p in batch}, end, batch[0].material))
        return max(profits)

    done, loaded = (
        {p.id: b.done for b in builds for p in b.parts},
        builds[-1].material if builds else mix.loaded or None,
    )
    return best([b.parts for b in builds], done, max([since, *done.values()]), loaded)
