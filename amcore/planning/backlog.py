"""The orders that are waiting now, in a shop whose hour 0 is now."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from amcore.base import limits
from amcore.base.jit import EPS
from amcore.base.limits import InputError
from amcore.model.calendar import Calendar, moment_text, parse_calendar
from amcore.model.demand import Demand
from amcore.model.part import NEVER, Part
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop

AHEAD = 336  # hours for which new orders are imagined, if any are
NO_DEMAND = Demand().scaled(0)


class Source(NamedTuple):
    name: str
    parts: tuple[Part, ...]
    start: str  # the date of its hour 0; without one, that is now


@dataclass(frozen=True)
class Backlog:
    shop: Shop  # with the demand that the planner asked for, or none
    parts: tuple[Part, ...]  # all arrive at hour 0
    overdue: tuple[tuple[str, float], ...] = ()  # hours by which parts are late already; no plan can change that
    too_large: tuple[Part, ...] = ()
    later: tuple[Part, ...] = ()  # ordered after now

    @cached_property
    def scenario(self) -> Scenario:
        return Scenario(self.shop, self.parts)

    @property
    def calendar(self) -> Calendar:
        return self.shop.rules.calendar

    @property
    def priced(self) -> bool:
        return not any("price" in part.estimated for part in self.parts)

    @cached_property
    def _overdue(self) -> dict[str, float]:
        return dict(self.overdue)

    def due(self, part: Part) -> float | None:
        return None if part.due >= NEVER else part.due - self._overdue.get(part.id, 0.0)

    def named(self, names: Iterable[str]) -> list[int]:
        """The rows of the scenario's parts that have these ids, or are copies on these lines."""
        rows = set[int]()
        for name in names:
            found = {i for i, part in enumerate(self.scenario.parts) if name in (part.id, line_of(part))}
            if not found:
                raise InputError(f"No part of the plan is called {name[:60]!r}")
            rows |= found
        return sorted(rows)


def line_of(part: Part) -> str:
    """Its id without the number of its copy."""
    return re.sub(r"(?<=.)#\d+$", "", part.id)


def lines(parts: Iterable[Part]) -> list[str]:
    """As in "Sensor bracket ×8"."""
    return [name if copies == 1 else f"{name} ×{copies}" for name, copies in Counter(map(line_of, parts)).items()]


def shop_at(shop: Shop, now: str) -> Shop:
    """With hour 0 moved to now. A machine that was busy for so many hours from a date is free at the same moment."""
    rules = shop.rules
    busy = moment_text(rules.calendar.at(rules.busy_hours)) if rules.start and rules.busy_hours else rules.busy_until
    return replace(shop, rules=replace(rules, start=now, busy_until=busy))


def plan_shop(shop: Shop, demand: Demand | None) -> Shop:
    """For a shop whose hour 0 is now. Its own demand is never used unasked."""
    demand, slot = demand or NO_DEMAND, min(1.0, shop.machine.setup_hours)
    hours = min(AHEAD, limits.MAX_EPOCHS * slot, limits.MAX_EXPECTED_ARRIVALS / (demand.rate * max(demand.profile) + 1))
    horizon = round(math.floor(hours / slot) * slot, 9)
    return replace(shop, horizon=horizon, slot=slot, demand=demand, rules=replace(shop.rules, ending="finish"))


def backlog_of(shop: Shop, sources: Sequence[Source]) -> Backlog:
    """`shop` comes from `plan_shop`."""
    parts, overdue, too_large, later = list[Part](), list[tuple[str, float]](), list[Part](), list[Part]()
    repeated = Counter(name for source in sources for name in set(map(line_of, source.parts)))
    for number, (name, orders, start) in enumerate(sources, 1):
        zero = shop.rules.calendar.hours(parse_calendar(start, shop.rules.timezone).zero) if start else 0.0
        label = name if [each.name for each in sources].count(name) == 1 else f"{name} {number}"
        for part in orders:
            if repeated[line_of(part)] > 1:
                part = replace(part, id=f"{label[-20:]}: {part.id[-75:]}")
            due = NEVER if "due" in part.estimated else min(part.due + zero, NEVER)
            if part.arrival + zero > EPS:
                later.append(part)
            elif not shop.machine.holds(part):
                too_large.append(part)
            else:
                price = 0.0 if "price" in part.estimated else part.price
                parts.append(replace(part, arrival=0.0, due=max(due, 0.0), price=price))
                overdue += [(part.id, -due)] if due < 0 else []
    return Backlog(shop, tuple(parts), tuple(overdue), tuple(too_large), tuple(later))
