"""The orders that are waiting now, in a shop whose hour 0 is now."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from amcore.base.limits import MAX_PARTS, InputError
from amcore.files.sheets.dates import DATED
from amcore.files.sheets.details import Details, SetAside
from amcore.files.sheets.orders import Orders
from amcore.model.alloys import alloy_key
from amcore.model.calendar import Calendar, parse_calendar
from amcore.model.part import NEVER, Part
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop
from amcore.planning.machines import Fleet, FleetMachine, asked_for, why_none_takes
from amcore.planning.settings import NO_SETTINGS, PlanSettings


class Source(NamedTuple):
    name: str
    parts: tuple[Part, ...]
    start: str  # the date of its hour 0; without one, that is now
    details: Mapping[str, Details] | None = None  # by the part's id
    undated: tuple[str, ...] = ()  # those of arrival and due that its file does not give as dates
    set_aside: tuple[SetAside, ...] = ()

    @classmethod
    def of(cls, name: str, orders: Orders, start: str = "") -> "Source":
        """Hours in the file count from `start`, if that is given."""
        dated = [field for field, column in orders.columns.items() if column.unit == DATED]
        undated = tuple(field for field in ("arrival", "due") if dated and not start and field not in dated)
        return cls(name, orders.parts, orders.start or start, orders.details, undated, orders.set_aside)


@dataclass(frozen=True)
class Backlog:
    """The search sees each part as due when its build has to be done, which may be days before the promised date."""

    machines: Fleet
    parts: tuple[Part, ...]  # all arrive at hour 0
    overdue: tuple[tuple[str, float], ...] = ()  # hours by which parts are late already; no plan can change that
    refused: tuple[Part, ...] = ()  # no machine can take them
    later: tuple[Part, ...] = ()  # ordered after now
    details: tuple[tuple[str, Details], ...] = ()
    settings: PlanSettings = NO_SETTINGS
    is_example: bool = False
    is_kept: bool = False  # in a shop file, where each plan keeps to the last

    def __post_init__(self) -> None:
        if len(self.parts) > MAX_PARTS:
            raise InputError(f"There are {len(self.parts):,} parts; the limit is {MAX_PARTS:,}")

    @property
    def shop(self) -> Shop:
        """The first machine's, for what all of them share: the calendar, the shifts, the fine and the currency."""
        return self.machines[0].shop

    @cached_property
    def rows(self) -> tuple[Part, ...]:
        """The parts in the order in which the search numbers them, which is a scenario's."""
        return tuple(sorted(self.parts, key=lambda part: (len(part.id), part.id)))

    @cached_property
    def by_id(self) -> dict[str, Part]:
        return {part.id: part for part in self.parts}

    @property
    def least_move_saving(self) -> float:
        return min(self.settings.least_move_saving(machine.shop) for machine in self.machines)

    @cached_property
    def scenario(self) -> Scenario:
        """Of a backlog for one machine."""
        return Scenario(self.shop, self.parts)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(machine.name for machine in self.machines)

    @property
    def shares_operators(self) -> bool:
        return (self.settings.operators or len(self.machines)) < len(self.machines)

    def takers(self, part: Part) -> list[int]:
        """The numbers of the machines that may build it."""
        return _takers(self.machines, part, self.details_of(part))

    def why_refused(self, part: Part) -> str:
        return why_none_takes(self.machines, part, self.details_of(part).machine, bool(self.settings.edge_margin))

    def require_takers(self) -> None:
        if self.refused:
            raise InputError(f"No machine can take {lines(self.refused)[0]}. {self.why_refused(self.refused[0])[:-1]}")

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

    def details_of(self, part: Part) -> Details:
        return self._details.get(part.id, Details())

    def post_hours(self, part: Part) -> float:
        """From its unloading until it is ready."""
        return self.settings.post_hours(self.details_of(part).post_days)

    def due(self, part: Part) -> float | None:
        """When it has to be ready."""
        return None if part.due >= NEVER else part.due - self._overdue.get(part.id, 0.0) + self.post_hours(part)

    def of_others(self, source: Source) -> "Backlog":
        """Of other orders, for the same machines."""
        return backlog_of(self.machines, [source], self.settings)

    def plus(self, new: "Backlog") -> "Backlog":
        """With further orders, whose parts come last. One whose name is taken gets "New: " before it."""
        taken, prefix = set(map(line_of, self.parts + self.refused + self.later)), "New: "
        while any(name.startswith(prefix) for name in taken):
            prefix = f"+{prefix}"
        ids = {p.id: prefix + p.id[-80:] if line_of(p) in taken else p.id for p in new.parts}
        known = (*(machine.shop.rules.loaded for machine in self.machines), *(p.material for p in self.parts))
        spelling = {alloy_key(name): name for name in known}
        parts = (replace(p, id=ids[p.id], material=spelling.get(alloy_key(p.material), p.material)) for p in new.parts)
        return replace(
            self,
            parts=(*self.parts, *parts),
            overdue=(*self.overdue, *((ids[name], hours) for name, hours in new.overdue)),
            details=(*self.details, *((ids[name], each) for name, each in new.details if name in ids)),
        )

    def named(self, names: Iterable[str]) -> list[int]:
        """The rows of the parts that have these ids, or are copies on these lines."""
        rows = set[int]()
        for name in names:
            found = {i for i, part in enumerate(self.rows) if name in (part.id, line_of(part))}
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


def _takers(machines: Fleet, part: Part, details: Details) -> list[int]:
    allowed, _ = asked_for(details.machine, tuple(machine.name for machine in machines))
    return [m for m in allowed if machines[m].takes(part)]


def backlog_of(machines: Fleet | Shop, sources: Sequence[Source], settings: PlanSettings = NO_SETTINGS) -> Backlog:
    """The machines come from `fleet_of`, or one from `plan_shop`, with the same settings."""
    fleet = (FleetMachine(machines),) if isinstance(machines, Shop) else machines
    shop = fleet[0].shop
    parts, overdue, refused, later = list[Part](), list[tuple[str, float]](), list[Part](), list[Part]()
    repeated = Counter(name for source in sources for name in set(map(line_of, source.parts)))
    all_details, spelling = dict[str, Details](), dict[str, str]()
    for number, (name, orders, start, known, *_) in enumerate(sources, 1):
        zero = shop.rules.calendar.hours(parse_calendar(start, shop.rules.timezone).zero) if start else 0.0
        label = name if [each.name for each in sources].count(name) == 1 else f"{name} {number}"
        for part in orders:
            details = (known or {}).get(part.id, Details())
            if repeated[line_of(part)] > 1:
                part = replace(part, id=f"{label[-20:]}: {part.id[-75:]}")
            all_details |= {part.id: details} if details != Details() else {}
            never = "due" in part.estimated or part.due + zero >= NEVER
            due = NEVER if never else part.due + zero - settings.post_hours(details.post_days)
            if part.arrival + zero > 1e-9:
                later.append(part)
            elif not _takers(fleet, part, details):
                refused.append(part)
            else:
                price = 0.0 if "price" in part.estimated else part.price
                material = spelling.setdefault(alloy_key(part.material), part.material)
                parts.append(replace(part, arrival=0.0, due=max(due, 0.0), price=price, material=material))
                overdue += [(part.id, -due)] if due < 0 else []
    fleet = tuple(_respelt(machine, spelling) for machine in fleet)
    return Backlog(
        fleet, tuple(parts), tuple(overdue), tuple(refused), tuple(later), tuple(all_details.items()), settings
    )


def _respelt(machine: FleetMachine, spelling: dict[str, str]) -> FleetMachine:
    """With its loaded material spelt as the orders and the other machines spell it."""
    if not (loaded := machine.shop.rules.loaded):
        return machine
    rules = replace(machine.shop.rules, loaded=spelling.setdefault(alloy_key(loaded), loaded))
    return replace(machine, shop=replace(machine.shop, rules=rules))


def whose(part: Part, details: Details) -> str:
    """Its order's number and its customer, as far as they are known and not its name."""
    return ", ".join(each for each in (details.order, details.customer) if each and each != line_of(part))


def with_owner(name: str, owner: str) -> str:
    """As in "Bracket ×2 (A-17, Northgate)"."""
    return f"{name} ({owner})" if owner else name
