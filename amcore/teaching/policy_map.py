"""A policy map: what a policy decides with so many like parts waiting, and so many hours of slack.

Slack is how long a part can still wait, and be on time if it is then built alone.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from amcore.model import textbook
from amcore.model.arrivals import as_parts
from amcore.model.formulas import part_records, price_batch, shop_record
from amcore.model.part import Part
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.model.timing import can_start
from amcore.policies.bellman.values import Judged, judge
from amcore.policies.outlook import sample_parts
from amcore.policies.own.source import PolicyFile
from amcore.simulation import ready

MOST_ROWS, MOST_PARTS = 6, 40
TIGHT = (2, 1, 0, -1, -3)  # hours of slack; three looser columns stand before these


class Cell(NamedTuple):
    built: int  # parts; 0 to wait
    reason: str
    judged: Judged | None  # where exact values are known


@dataclass(frozen=True)
class Grid:
    """The states of a map. In each the machine is free, and has built nothing yet."""

    shop: Shop
    part: Part  # as it would be if it arrived at hour 0
    epoch: int

    @property
    def alone(self) -> float:
        """The hours of a build that holds only the part."""
        return round(price_batch(shop_record(self.shop), part_records(self.shop, [self.part]), np.arange(1))[2], 9)

    @property
    def lengths(self) -> list[int]:
        """Of the queue: from one part to one more than the plate holds."""
        machine, sides = self.shop.machine, (self.part.length, self.part.width)
        plateful = max(
            int((machine.length + machine.gap) / (a + machine.gap))
            * int((machine.width + machine.gap) / (b + machine.gap))
            for a, b in (sides, sides[::-1])
        )
        most = min(plateful + 1, MOST_PARTS)
        return list(range(1, most + 1)) if most <= MOST_ROWS else _whole_steps(1, most, MOST_ROWS)

    @property
    def slacks(self) -> list[int]:
        """From that of a part which has just arrived, down to one that will be late."""
        loosest = math.floor(self.part.due - self.alone)
        loose = _whole_steps(TIGHT[0], loosest, 4) if loosest > TIGHT[0] else []
        slacks = {slack for slack in (*loose, *TIGHT, loosest) if slack <= loosest}
        return sorted(slacks, reverse=True)

    def empty_state(self) -> State:
        now, loaded = self.epoch * self.shop.slot, self.shop.rules.loaded or None
        start = can_start(shop_record(self.shop), float(now))
        return State(self.epoch, now, now + self.shop.slot, (), None, start, loaded)

    def state(self, length: int, slack: int) -> State | None:
        """None where it is too early in the run for parts to have waited so long."""
        state = self.empty_state()
        due = state.time + self.alone + slack
        arrival = due - self.part.due
        if due < 0 or (arrival < 0 and self.shop.demand.textbook):
            return None
        one = replace(self.part, arrival=min(max(arrival, 0), state.time), due=due)
        return replace(state, queue=tuple(replace(one, id=f"P{number + 1}") for number in range(length)))


def _whole_steps(low: int, high: int, count: int) -> list[int]:
    """Closer together at the low end."""
    return sorted(set(np.geomspace(low, high, count).round().astype(int).tolist()))


def typical_part(shop: Shop) -> Part:
    """Of a sample of the demand's parts, the one nearest to the middle in area, height, scanning and time allowed."""
    rows = sample_parts(shop)
    ranks = [np.searchsorted(np.sort(rows[name]), rows[name]) for name in ("area", "height", "scan_hours", "due")]
    nearest = np.abs(np.array(ranks) - len(rows) / 2).sum(axis=0).argmin()
    [part] = as_parts(rows[nearest : nearest + 1], "P", shop.demand.history)
    return replace(part, material=shop.rules.loaded or part.material)


def part_to_map(shop: Shop, kind: str) -> Part:
    """`kind` names one of the textbook shop's."""
    return next(part for part in textbook.KINDS if part.id == kind) if shop.demand.textbook else typical_part(shop)


def first_free_epoch(shop: Shop) -> int:
    """From the middle of the run on, or else from its start."""
    epochs = (*range(shop.epochs // 2, shop.epochs), *range(shop.epochs // 2))
    return next((k for k in epochs if not Grid(shop, textbook.SMALL, k).empty_state().busy), 0)


def decide(shop: Shop, state: State, spec: str, source: PolicyFile | None, seed: int, exact: bool) -> Cell:
    decision = ready(spec, source).decide(shop, state, seed)
    parts = [spot.part.id for spot in decision.layout]
    return Cell(len(parts), decision.reason, judge(shop, state, parts) if exact else None)
