"""The machines that a plan may use, and which parts each can take."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from amcore.base.limits import InputError
from amcore.base.words import some_of
from amcore.files.machines import MACHINE_SETTINGS, downtime_of
from amcore.model.alloys import alloy_key, alloys_in, plain_spelling
from amcore.model.demand import Demand
from amcore.model.part import Part
from amcore.model.settings import SETTINGS, make_shop
from amcore.model.shifts import Span, merged
from amcore.model.shop import Machine, Shop
from amcore.planning.settings import PlanSettings, expecting, plan_shop

ANY = re.compile(r"(?i)\s*(any|all|either|both|alle|egal|\*|)( ?(machine|printer)s?)?\s*")  # in a list of names
YEAR = 8760.0  # hours for which a downtime without an end is laid out


@dataclass(frozen=True)
class FleetMachine:
    shop: Shop  # from `plan_shop`: the shop as it would be with this machine alone
    name: str = ""  # a shop's only machine needs none
    materials: tuple[str, ...] = ()  # that it may run; without any, all
    downtime: tuple[Span, ...] = ()
    manual_until: float = 0.0  # the hour until which its running build takes up an operator
    place: int = 0  # in the table of machines
    down_from: float | None = None  # the hour from which it is down until further notice

    @property
    def is_down(self) -> bool:
        return self.down_from is not None and self.down_from <= 0

    def runs(self, material: str) -> bool:
        """A part that names no material may go anywhere."""
        return not (material and self.materials) or _key(material) in map(_key, self.materials)

    def takes(self, part: Part) -> bool:
        return not self.is_down and self.runs(part.material) and self.shop.machine.holds(part)

    @property
    def downtime_array(self) -> np.ndarray:
        return np.reshape(self.downtime, (-1, 2)).astype(float)

    def with_rules(self, **changes: Any) -> "FleetMachine":
        return replace(self, shop=replace(self.shop, rules=replace(self.shop.rules, **changes)))


Fleet = tuple[FleetMachine, ...]
_key = lru_cache(maxsize=1024)(alloy_key)


def fleet_of(rows: Sequence[Mapping[str, str]], shop: Shop, demand: Demand, settings: PlanSettings) -> Fleet:
    """The machines in the rows of `read_machines`, or else the shop's one. They are sorted by name, as parts are by
    what they are. Each expected order is shared equally among the machines that can take it."""
    fleet = []
    for place, row in enumerate(rows or [{}]):
        try:
            fleet.append(replace(_machine(row, shop, settings), place=place))
        except InputError as error:
            raise InputError(f"Machine {row['name']}: {error}" if row else str(error)) from None
    takers = {part: sum(machine.takes(part) for machine in fleet) for part in set(demand.history)}
    for place, machine in enumerate(fleet):
        taken = tuple(filter(machine.takes, demand.history))
        share = sum(1 / takers[part] for part in taken) / len(demand.history) if demand.history else 1 / len(fleet)
        fleet[place] = replace(machine, shop=expecting(machine.shop, replace(demand, history=taken).scaled(share)))
    return tuple(sorted(fleet, key=lambda machine: machine.name))


def _machine(row: Mapping[str, str], shop: Shop, settings: PlanSettings) -> FleetMachine:
    calendar, materials = shop.rules.calendar, "" if ANY.fullmatch(text := row.get("materials", "")) else text
    values = {name: SETTINGS[name].parse(row[name]) for name in MACHINE_SETTINGS if name in row and name != "closed"}
    closed, endless = downtime_of(row.get("closed", ""))
    down_from = min(map(calendar.hours, endless), default=None)
    spans = [(calendar.hours(first), calendar.hours(last)) for first, last in closed]
    spans += [] if down_from is None else [(max(down_from, 0.0), max(down_from, 0.0) + YEAR)]
    downtime = tuple(merged([(begin, end) for begin, end in spans if end > 0]))
    own = plan_shop(make_shop(values, shop), settings)
    return FleetMachine(own, row.get("name", ""), alloys_in(materials), downtime, down_from=down_from)


@lru_cache(maxsize=1024)
def asked_for(text: str, names: tuple[str, ...]) -> tuple[tuple[int, ...], tuple[str, ...]]:
    """The numbers of the machines that an order's `machine` cell allows, and the names in it that no machine has."""
    stems = [plain_spelling(re.sub(r" \(\d+\)$", "", name)) for name in names]  # "M290" means "M290 (1)" too
    numbers = {stem: [m for m, each in enumerate(stems) if each == stem] for stem in stems}
    numbers |= {plain_spelling(name): [m] for m, name in enumerate(names)}
    if not names[0] or (ANY.fullmatch(text) and plain_spelling(text) not in numbers):
        return tuple(range(len(names))), ()
    known, unknown = set[int](), list[str]()
    pieces = re.split(r"(?i)([,;|/&+]|\s(?:or|and|oder)\s)", text)  # each is followed by its separator
    while pieces:  # a name may hold separators itself, so the longest known one is taken first
        ends = (end for end in range(len(pieces), 0, -2) if plain_spelling("".join(pieces[:end])) in numbers)
        name = "".join(pieces[: (end := next(ends, 1))]).strip()
        words = [name] if plain_spelling(name) in numbers else name.split()
        if all(plain_spelling(word) in numbers for word in words):
            known.update(m for word in words for m in numbers[plain_spelling(word)])
        else:
            unknown.append(name)
        del pieces[: end + 1]
    return tuple(sorted(known)), tuple(unknown)


def _size(box: Part | Machine) -> str:
    return f"{box.length:g} × {box.width:g} × {box.height:g} mm"


def why_none_takes(fleet: Sequence[FleetMachine], part: Part, asked: str, has_margin: bool) -> str:
    numbers, unknown = asked_for(asked, tuple(machine.name for machine in fleet))
    if not numbers:
        return f"It asks for {some_of(unknown or [asked])}, but no machine has that name."
    named = [fleet[m] for m in numbers]
    only = f"It may go only on {some_of([machine.name for machine in named])}. " if len(named) < len(fleet) else ""
    such = "such " if only else ""
    if down := [each.name for each in named if each.is_down and replace(each, down_from=None).takes(part)]:
        return f"{only}It needs {some_of(down)}, which is down until further notice."
    if not (running := [machine for machine in named if machine.runs(part.material)]):
        return f"{only}No {such}machine runs {part.material}."
    size, margin = _size(part), " within the margin" if has_margin else ""
    if len(running) == 1:
        room, whose = running[0].shop.machine, running[0].name or "the machine"
        alone = f"Only {whose} runs {part.material}. " if len(named) > 1 else ""
        return f"{only}{alone}At {size} it does not fit {whose}'s {_size(room)}{margin}."
    which = f" that runs {part.material}" if len(running) < len(named) else ""
    return f"{only}At {size} it fits no {such}machine{which}{margin}."
