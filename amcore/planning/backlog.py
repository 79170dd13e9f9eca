"""The orders that are waiting now, in a shop whose hour 0 is now."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from amcore.base.jit import EPS
from amcore.base.limits import InputError
from amcore.files.sheets.details import Details
from amcore.model.alloys import alloy_key
from amcore.model.calendar import Calendar, parse_calendar
from amcore.model.part import NEVER, Part
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop
from amcore.planning.settings import NO_SETTINGS, PlanSettings, with_margin


class Source(NamedTuple):
    name: str
    parts: tuple[Part, ...]
    start: str  # the date of its hour 0; without one, that is now
    details: Mapping[str, Details] | None = None  # by the part's id


@dataclass(frozen=True)
class Backlog:
    """The search sees each part as due when its build has to be done, which may be days before the promised date."""

    shop: Shop  # from `plan_shop`, with the demand that the planner asked for, or none
    parts: tuple[Part, ...]  # all arrive at hour 0
    overdue: tuple[tuple[str, float], ...] = ()  # hours by which parts are late already; no plan can change that
    too_large: tuple[Part, ...] = ()
    later: tuple[Part, ...] = ()  # ordered after now
    details: tuple[tuple[str, Details], ...] = ()
    settings: PlanSettings = NO_SETTINGS
    is_example: bool = False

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

    @cached_property
    def _details(self) -> dict[str, Details]:
        return dict(self.details)

    @cached_property
    def whole_shop(self) -> Shop:
        """With the plate's margin, to draw in."""
        return replace(self.shop, machine=with_margin(self.shop.machine, self.settings.edge_margin))

    def details_of(self, part: Part) -> Details:
        return self._details.get(part.id, Details())

    def post_hours(self, part: Part) -> float:
        """From its unloading until it is ready."""
        return _post_hours(self.details_of(part), self.settings)

    def due(self, part: Part) -> float | None:
        """When it has to be ready."""
        return None if part.due >= NEVER else part.due - self._overdue.get(part.id, 0.0) + self.post_hours(part)

    def plus(self, new: "Backlog") -> "Backlog":
        """With further orders, whose parts come last. One whose name is taken gets "New: " before it."""
        taken, prefix = set(map(line_of, self.parts + self.too_large + self.later)), "New: "
        while any(name.startswith(prefix) for name in taken):
            prefix = f"+{prefix}"
        ids = {p.id: prefix + p.id[-80:] if line_of(p) in taken else p.id for p in new.parts}
        spelling = {alloy_key(name): name for name in (self.shop.rules.loaded, *(p.material for p in self.parts))}
        parts = (replace(p, id=ids[p.id], material=spelling.get(alloy_key(p.material), p.material)) for p in new.parts)
        return replace(
            self,
            parts=(*self.parts, *parts),
            overdue=(*self.overdue, *((ids[name], hours) for name, hours in new.overdue)),
            details=(*self.details, *((ids[name], each) for name, each in new.details if name in ids)),
        )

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


def _post_hours(details: Details, settings: PlanSettings) -> float:
    return 24 * (settings.post_days if details.post_days is None else details.post_days)


def backlog_of(shop: Shop, sources: Sequence[Source], settings: PlanSettings = NO_SETTINGS) -> Backlog:
    """`shop` comes from `plan_shop`, with the same settings."""
    parts, overdue, too_large, later = list[Part](), list[tuple[str, float]](), list[Part](), list[Part]()
    repeated = Counter(name for source in sources for name in set(map(line_of, source.parts)))
    all_details, spelling = dict[str, Details](), dict[str, str]()
    for number, (name, orders, start, known) in enumerate(sources, 1):
        zero = shop.rules.calendar.hours(parse_calendar(start, shop.rules.timezone).zero) if start else 0.0
        label = name if [each.name for each in sources].count(name) == 1 else f"{name} {number}"
        for part in orders:
            details = (known or {}).get(part.id, Details())
            if repeated[line_of(part)] > 1:
                part = replace(part, id=f"{label[-20:]}: {part.id[-75:]}")
            all_details |= {part.id: details} if details != Details() else {}
            never = "due" in part.estimated or part.due + zero >= NEVER
            due = NEVER if never else part.due + zero - _post_hours(details, settings)
            if part.arrival + zero > EPS:
                later.append(part)
            elif not shop.machine.holds(part):
                too_large.append(part)
            else:
                price = 0.0 if "price" in part.estimated else part.price
                material = spelling.setdefault(alloy_key(part.material), part.material)
                parts.append(replace(part, arrival=0.0, due=max(due, 0.0), price=price, material=material))
                overdue += [(part.id, -due)] if due < 0 else []
    if loaded := shop.rules.loaded:
        shop = replace(shop, rules=replace(shop.rules, loaded=spelling.get(alloy_key(loaded), loaded)))
    left_out = tuple(too_large), tuple(later)
    return Backlog(shop, tuple(parts), tuple(overdue), *left_out, tuple(all_details.items()), settings)
