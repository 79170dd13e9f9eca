"""A plan, and the way from the search's batches to one: layouts, times, and a run through each machine's ledger."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from amcore.localsearch.fleet import Batches, FleetBook, Sequences, new_fleet_book, timed
from amcore.localsearch.schedule import BARRED, new_order_book
from amcore.model.formulas import part_records, shop_record
from amcore.model.ledger import Run
from amcore.model.part import Part, mixed_materials
from amcore.model.scenario import Scenario
from amcore.model.state import Build, Layout
from amcore.nesting.exact import nest_exactly
from amcore.nesting.layouts import EFFORTS, layout_of
from amcore.nesting.verdicts import Verdicts, new_verdicts
from amcore.offline.replay import replay_at
from amcore.planning.backlog import Backlog, line_of
from amcore.planning.machines import FleetMachine

TIE_BREAK = 1e-6  # money for each hour that a part is done later: enough to break a tie, and no more

Layouts = Sequence[Sequence[Layout]]  # by machine, in order


class Split(NamedTuple):
    line: str
    saving: float | None  # over the best plan found with the line in one build; None if it cannot be in one


@dataclass(frozen=True)
class Plan:
    backlog: Backlog
    runs: tuple[Run, ...] = field(hash=False)  # by machine; a plan is a key of the server's cache
    least: float  # no plan costs less
    splits: tuple[Split, ...] = ()
    together: float = 0.0  # what keeping each line's copies together adds to its cost

    @cached_property
    def builds(self) -> tuple[Build, ...]:
        """Of all machines, in the order of their starts."""
        return tuple(sorted((build for run in self.runs for build in run.builds), key=lambda build: build.start))

    @cached_property
    def _machines(self) -> dict[str, int]:
        return {part.id: m for m, run in enumerate(self.runs) for part in run.scenario.parts}

    def machine_number(self, build: Build) -> int:
        return self._machines[build.layout[0].part.id]

    def machine_of(self, build: Build) -> FleetMachine:
        return self.backlog.machines[self.machine_number(build)]

    @property
    def layouts(self) -> Layouts:
        return [[build.layout for build in run.builds] for run in self.runs]

    @property
    def sequences(self) -> Sequences:
        row = {part.id: i for i, part in enumerate(self.backlog.rows)}
        return [[[row[part.id] for part in build.parts] for build in run.builds] for run in self.runs]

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
        return sum(run.revenue for run in self.runs) - self.production_cost - self.fines

    @property
    def gap(self) -> float:
        return max(self.cost - self.least, 0.0)


def fleet_book(backlog: Backlog) -> FleetBook:
    """A part's worth is what it saves over the dearest machine, since every part is built, whatever its price."""
    books, allowed = [], np.zeros((len(backlog.machines), len(backlog.rows)), bool)
    for i, part in enumerate(backlog.rows):
        allowed[backlog.takers(part), i] = True
    for machine, takes in zip(backlog.machines, allowed):
        shop = machine.shop
        book = new_order_book(shop_record(shop), part_records(shop, backlog.rows), shop.rules.loaded or None)
        downtime = np.reshape(machine.downtime, (-1, 2)).astype(float)
        books.append(book._replace(pins=np.where(takes, 0, BARRED), tie_break=TIE_BREAK, downtime=downtime))
    busy = sorted((machine.manual_until for machine in backlog.machines), reverse=True)
    fleet = new_fleet_book(books, busy[: backlog.settings.operators] if backlog.shares_operators else ())
    return fleet._replace(worth=fleet.parts["own_cost"].max(axis=0) - fleet.parts["own_cost"])


def verdicts_for(fleet: FleetBook) -> Verdicts:
    plates = fleet.shops[["length", "width", "gap"]].tolist()
    return new_verdicts(fleet.parts[0], 18 + (len(plates) > 1), list(map(plates.index, plates)))


def packs(backlog: Backlog, m: int, batch: Sequence[int], effort: int = EFFORTS[0]) -> bool:
    """Whether machine m can build these parts together."""
    parts = [backlog.rows[i] for i in batch]
    allowed = not mixed_materials(parts) and all(m in backlog.takers(part) for part in parts)
    return allowed and bool(nest_exactly(backlog.machines[m].shop, parts, effort)[1])


def on_plates(backlog: Backlog, m: int, rows: Sequence[int]) -> Batches:
    """These parts in batches of their own: each, the largest first, joins the latest batch if it fits."""
    batches = Batches()
    for i in sorted(rows, key=lambda i: (backlog.rows[i].material, -backlog.rows[i].area)):
        if batches and packs(backlog, m, [*batches[-1], i]):
            batches[-1].append(i)
        else:
            batches.append([i])
    return batches


def laid_out(start: Plan, sequences: Sequences, known: Layouts = ()) -> Plan:
    """With these batches in place of its own, each as early as it can be. Its layouts, or those `known`, are kept."""
    backlog, layouts = start.backlog, []
    for m, batches in enumerate(sequences):
        before = {
            frozenset(spot.part for spot in layout): layout
            for some in (known or start.layouts)[m : m + 1]
            for layout in some
        }
        layouts.append([layout for batch in batches if batch for layout in _layouts(backlog, m, batch, before)])
    return through_ledgers(start, layouts)


def _layouts(backlog: Backlog, m: int, batch: list[int], before: Mapping[frozenset[Part], Layout]) -> list[Layout]:
    """One, unless the packer does not find again what it found during the search."""
    parts = [backlog.rows[i] for i in batch]
    known = next((layout for whole, layout in before.items() if whole.issuperset(parts)), ())
    layout = layout_of(backlog.machines[m].shop, parts) if len(known) != len(parts) else known
    if not (spots := layout or [spot for spot in known if spot.part in parts]):
        return _layouts(backlog, m, batch[:-1], before) + _layouts(backlog, m, batch[-1:], before)
    return [tuple(sorted(spots, key=lambda spot: (line_of(spot.part), len(spot.part.id), spot.part.id)))]


def through_ledgers(start: Plan, layouts: Layouts, not_before: Mapping[int, float] | None = None) -> Plan:
    """With these builds in place of its own. `not_before` holds some machines' first builds back until an hour."""
    backlog, fleet, runs = start.backlog, fleet_book(start.backlog), []
    for m, until in (not_before or {}).items():
        fleet.ready[m] = until
    row = {part.id: i for i, part in enumerate(backlog.rows)}
    _, times = timed(fleet, [[[row[spot.part.id] for spot in layout] for layout in some] for some in layouts])
    for machine, some, starts in zip(backlog.machines, layouts, times.starts):
        scenario = Scenario(machine.shop, tuple(spot.part for layout in some for spot in layout))
        runs.append(replay_at(scenario, zip(starts.tolist(), some), "plan"))
    return replace(start, runs=tuple(runs))
