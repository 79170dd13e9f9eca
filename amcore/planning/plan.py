"""A plan, and the way from the search's batches to one: layouts, times, and a run through each machine's ledger."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from amcore.localsearch.fleet import Batches, FleetBook, Sequences, new_fleet_book, timed
from amcore.localsearch.schedule import BARRED, new_order_book
from amcore.model.formulas import part_records, shop_record
from amcore.model.ledger import Run, manual_spans
from amcore.model.part import mixed_materials
from amcore.model.scenario import Scenario
from amcore.model.shifts import Span
from amcore.model.state import Build, Layout
from amcore.nesting.exact import nest_exactly
from amcore.nesting.layouts import EFFORTS, layout_of
from amcore.nesting.verdicts import Verdicts, new_verdicts
from amcore.offline.replay import replay_at
from amcore.planning.backlog import Backlog, Task, line_of
from amcore.planning.machines import FleetMachine

TIE_BREAK = 1e-6  # money for each hour that a part is done later: enough to break a tie, and no more

Layouts = Sequence[Sequence[Layout]]  # by machine, in order


class Split(NamedTuple):
    line: str
    saving: float | None  # over the best plan found with the line in one build; None if it cannot be in one


class Wait(NamedTuple):
    """A machine's wait for new orders."""

    until: float
    saving: float  # expected, over starting as soon as possible
    margin: float  # half of its 95% interval

    @property
    def pays(self) -> bool:
        return self.saving > self.margin


@dataclass(frozen=True, kw_only=True)
class FleetBuild(Build):
    """A build on one of a plan's machines."""

    machine: FleetMachine
    manual: tuple[Span, ...]  # the times at which someone works on it
    id: int = 0  # given once the plan is recorded
    is_running: bool = False

    @property
    def name(self) -> str:
        return f"Build {self.id} on {self.machine.name}" if self.machine.name else f"Build {self.id}"

    @classmethod
    def on(cls, machine: FleetMachine, build: Build) -> "FleetBuild":
        values = (getattr(build, each.name) for each in fields(Build))
        return cls(*values, machine=machine, manual=tuple(manual_spans(machine.shop, build)))


@dataclass(frozen=True)
class Plan:
    task: Task
    runs: tuple[Run, ...] = field(default=(), hash=False)  # by machine; a plan is a key of the server's cache
    least: float = 0.0  # no plan costs less
    splits: tuple[Split, ...] = ()
    together: float = 0.0  # what keeping each line's copies together adds to its cost
    pin_cost: float | None = None  # what its pins add, if they have just been put into effect
    waits: tuple[Wait | None, ...] = ()  # by machine, the best of those tried; its times hold those that pay
    searched: bool = False  # or else it only carries an earlier plan over
    cut_short: bool = False  # the clock ended its search

    @property
    def backlog(self) -> Backlog:
        return self.task.backlog

    @cached_property
    def builds(self) -> tuple[FleetBuild, ...]:
        """Of all machines, in the order of their starts."""
        lanes = zip(self.backlog.machines, self.runs)
        every = (FleetBuild.on(machine, build) for machine, run in lanes for build in run.builds)
        return tuple(sorted(every, key=lambda build: (build.start, build.machine.place)))

    @property
    def layouts(self) -> Layouts:
        return [[build.layout for build in run.builds] for run in self.runs]

    @property
    def sequences(self) -> Sequences:
        return rows_in(self.backlog, self.layouts)

    @cached_property
    def production_cost(self) -> float:
        return sum(run.production_cost for run in self.runs)

    @cached_property
    def fines(self) -> float:
        """From now on."""
        return sum(run.fines for run in self.runs)

    @property
    def cost(self) -> float:
        return self.production_cost + self.fines

    @property
    def profit(self) -> float:
        return sum(run.revenue for run in self.runs) - self.cost

    @property
    def gap(self) -> float:
        return max(self.cost - self.least, 0.0)

    def without_waits(self) -> "Plan":
        """Plans are compared in this form, since a wait pays only through orders that are in none of them."""
        return timed_plan(replace(self, waits=()), self.layouts) if any(self.waits) else self


def rows_in(backlog: Backlog, layouts: Layouts) -> Sequences:
    return [[[backlog.rows[spot.part.id] for spot in layout] for layout in some] for some in layouts]


def fleet_book(backlog: Backlog) -> FleetBook:
    """A part's worth is what it saves over the dearest machine, since every part is built, whatever its price."""
    books = []
    for m, machine in enumerate(backlog.machines):
        shop = machine.shop
        book = new_order_book(shop_record(shop), part_records(shop, backlog.parts), shop.rules.loaded or None)
        pins = np.array([0 if m in takers else BARRED for takers in backlog.takers], np.int64)
        books.append(book._replace(pins=pins, tie_break=TIE_BREAK, downtime=machine.downtime_array))
    busy = sorted((machine.manual_until for machine in backlog.machines), reverse=True)
    fleet = new_fleet_book(books, busy[: backlog.settings.operators] if backlog.shares_operators else ())
    return fleet._replace(worth=fleet.parts["own_cost"].max(axis=0) - fleet.parts["own_cost"])


def verdicts_for(fleet: FleetBook) -> Verdicts:
    plates = fleet.shops[["length", "width", "gap"]].tolist()
    return new_verdicts(fleet.parts[0], 18 + (len(plates) > 1), list(map(plates.index, plates)))


def packs(backlog: Backlog, m: int, batch: Sequence[int], effort: int = EFFORTS[0]) -> bool:
    """Whether machine m can build these parts together."""
    parts = [backlog.parts[i] for i in batch]
    allowed = not mixed_materials(parts) and all(m in backlog.takers[i] for i in batch)
    return allowed and bool(nest_exactly(backlog.machines[m].shop, parts, effort)[1])


def on_plates(backlog: Backlog, m: int, rows: Sequence[int]) -> Batches:
    """These parts in batches of their own: each, the largest first, joins the latest batch if it fits."""
    batches = Batches()
    for i in sorted(rows, key=lambda i: (backlog.parts[i].material, -backlog.parts[i].area, i)):
        if batches and packs(backlog, m, [*batches[-1], i]):
            batches[-1].append(i)
        else:
            batches.append([i])
    return batches


def laid_out(plan: Plan, sequences: Sequences, known: Layouts = ()) -> Plan:
    """The plan with these batches in place of its own. Its layouts, or those `known`, are kept where they serve."""
    backlog, layouts = plan.backlog, []
    for m, (batches, old) in enumerate(zip(sequences, known or plan.layouts, strict=True)):
        before = {frozenset(spot.part.id for spot in layout): layout for layout in old}
        layouts.append([each for batch in filter(None, batches) for each in _layouts(backlog, m, batch, before)])
    return timed_plan(plan, layouts)


def _layouts(backlog: Backlog, m: int, batch: list[int], before: Mapping[frozenset[str], Layout]) -> list[Layout]:
    """A batch's layout, or several if the packer does not find again what it found during the search."""
    parts = {backlog.parts[i].id: backlog.parts[i] for i in sorted(batch)}
    known = next((layout for whole, layout in before.items() if whole.issuperset(parts)), ())
    layout = layout_of(backlog.machines[m].shop, list(parts.values())) if len(known) != len(parts) else known
    if not (spots := layout or [spot for spot in known if spot.part.id in parts]):
        return _layouts(backlog, m, batch[:-1], before) + _layouts(backlog, m, batch[-1:], before)
    return [tuple(sorted(spots, key=lambda spot: (line_of(spot.part), len(spot.part.id), spot.part.id)))]


def timed_plan(plan: Plan, layouts: Layouts) -> Plan:
    """The plan with these builds in place of its own, each as early as it can be, after any wait that pays."""
    fleet, runs = fleet_book(plan.backlog), []
    for m, wait in enumerate(plan.waits):
        fleet.ready[m] = wait.until if wait and wait.pays else 0.0
    _, times = timed(fleet, rows_in(plan.backlog, layouts))
    for machine, some, starts in zip(plan.backlog.machines, layouts, times.starts):
        scenario = Scenario(machine.shop, tuple(spot.part for layout in some for spot in layout))
        runs.append(replay_at(scenario, zip(starts.tolist(), some), "plan"))
    return replace(plan, runs=tuple(runs))
