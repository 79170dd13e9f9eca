"""The orders that are waiting now, and the machines for them. Hour 0 is now."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from amcore.base.limits import MAX_PARTS, InputError
from amcore.model.alloys import alloy_key
from amcore.model.calendar import Calendar
from amcore.model.part import NEVER, Part
from amcore.model.shop import Shop
from amcore.planning.machines import Fleet, FleetMachine, asked_for, why_none_takes
from amcore.planning.settings import PlanSettings


class Terms(NamedTuple):
    """What an order says of a part, beyond its shape and material."""

    due: float | None = None  # when it has to be ready, which may be in the past
    post_days: float = 0.0  # from its unloading until it is ready
    machine: str = ""  # the names of those that it may go on, as written
    order: str = ""  # its number
    customer: str = ""
    file: str = ""  # of its mesh
    turn: float | None = None  # degrees counter-clockwise from the mesh as drawn to the part's footprint
    calendar: Calendar = Calendar()

    @property
    def unload_by(self) -> float | None:
        return None if self.due is None else self.calendar.days_later(self.due, -self.post_days)

    def ready(self, done: float) -> float:
        return self.calendar.days_later(done, self.post_days)

    def late(self, done: float) -> float:
        """The hours by which the part is late if it is unloaded then."""
        return 0.0 if self.due is None else max(self.ready(done) - self.due, 0.0)


@dataclass(frozen=True)
class Backlog:
    """The search knows a part by its row in `parts`, and sees it as due when its build has to be done."""

    machines: Fleet
    settings: PlanSettings
    parts: tuple[Part, ...]
    refused: tuple[Part, ...]  # no machine can take them
    later: tuple[Part, ...]  # ordered after now
    terms: Mapping[str, Terms] = field(hash=False)  # by the part's id; a backlog is a key of the server's cache

    @property
    def shop(self) -> Shop:
        """The first machine's, for what all of them share: the calendar, the shifts, the fine and the currency."""
        return self.machines[0].shop

    @property
    def calendar(self) -> Calendar:
        return self.shop.rules.calendar

    @property
    def as_listed(self) -> list[FleetMachine]:
        """The machines in the order of their table."""
        return sorted(self.machines, key=lambda machine: machine.place)

    @cached_property
    def rows(self) -> dict[str, int]:
        """By the part's id."""
        return {part.id: i for i, part in enumerate(self.parts)}

    @cached_property
    def takers(self) -> list[list[int]]:
        """By row: the numbers of the machines that may build the part."""
        return [_takers(self.machines, part, self.terms[part.id]) for part in self.parts]

    @property
    def least_move_saving(self) -> float:
        return min(self.settings.least_move_saving(machine.shop) for machine in self.machines)

    @property
    def shares_operators(self) -> bool:
        return (self.settings.operators or len(self.machines)) < len(self.machines)

    @property
    def priced(self) -> bool:
        return not any("price" in part.estimated for part in self.parts)

    def why_refused(self, part: Part) -> str:
        return why_none_takes(self.as_listed, part, self.terms[part.id].machine, bool(self.settings.edge_margin))

    def named(self, names: Iterable[str]) -> list[int]:
        """The rows of the parts that have these ids, or are copies on these lines."""
        rows = set[int]()
        for name in names:
            if not (found := {i for i, part in enumerate(self.parts) if name in (part.id, line_of(part))}):
                raise InputError(f"No part of the plan is called {name[:60]!r}")
            rows |= found
        return sorted(rows)


class Task(NamedTuple):
    """All that a plan has to meet."""

    backlog: Backlog
    pinned: tuple[str, ...] = ()  # the lines or parts that go into a next build
    held: tuple[str, ...] = ()  # and those that stay out of every next build

    @property
    def has_pins(self) -> bool:
        return bool(self.pinned or self.held)


def line_of(part: Part) -> str:
    """The part's id without the number of its copy."""
    return re.sub(r"(?<=.)#\d+$", "", part.id)


def lines(parts: Iterable[Part]) -> list[str]:
    """As in "Sensor bracket ×8"."""
    return [name if copies == 1 else f"{name} ×{copies}" for name, copies in Counter(map(line_of, parts)).items()]


def _takers(machines: Fleet, part: Part, terms: Terms) -> list[int]:
    allowed, _ = asked_for(terms.machine, tuple(machine.name for machine in machines))
    return [m for m in allowed if machines[m].takes(part)]


def backlog_of(fleet: Fleet, settings: PlanSettings, parts: Iterable[Part], terms: Mapping[str, Terms]) -> Backlog:
    """The parts are sorted by what they are, so the order of a sheet's rows changes no plan."""
    waiting, refused, later, spelling = list[Part](), list[Part](), list[Part](), dict[str, str]()
    for part in parts:
        own = terms[part.id]
        if part.arrival > 1e-9:
            later.append(part)
        elif not _takers(fleet, part, own):
            refused.append(part)
        else:
            due = NEVER if own.unload_by is None else max(own.unload_by, 0.0)
            waiting.append(replace(part, due=due, material=_spelt(part.material, spelling)))
    if len(waiting) > MAX_PARTS:
        raise InputError(f"There are {len(waiting):,} parts; the limit is {MAX_PARTS:,}")
    copies = Counter(map(line_of, waiting))

    def key(part: Part) -> tuple[object, ...]:
        """The name comes last, since a sheet's repeated or missing names are numbered by row."""
        own, line = terms[part.id], line_of(part)
        shape = alloy_key(part.material), part.height, part.length, part.width, part.volume, part.support
        due = math.inf if own.due is None else own.due
        return part.due, shape, copies[line], own.machine, own.order, own.customer, due, line, len(part.id), part.id

    fleet = tuple(machine.with_rules(loaded=_spelt(machine.shop.rules.loaded, spelling)) for machine in fleet)
    return Backlog(fleet, settings, tuple(sorted(waiting, key=key)), tuple(refused), tuple(later), terms)


def _spelt(material: str, spelling: dict[str, str]) -> str:
    """As the orders and the other machines spell this material."""
    return material and spelling.setdefault(alloy_key(material), material)
