"""What a search starts from: an earlier plan's builds, carried over to the orders and machines of now, and a bound."""

from typing import NamedTuple

import numpy as np

from amcore.base.pacing import new_stop
from amcore.localsearch.annealing import LocalSearch
from amcore.localsearch.fleet import FleetBook, book_of
from amcore.localsearch.recreate import MOST_URGENT_FIRST
from amcore.localsearch.schedule import BARRED
from amcore.model.ledger import is_valid
from amcore.model.part import by_material
from amcore.model.state import Layout, Placement
from amcore.nesting.layouts import layout_of
from amcore.offline.finishing import earliest_done
from amcore.planning.backlog import Backlog, Task
from amcore.planning.plan import Plan, fleet_book, laid_out, rows_in, verdicts_for

MANY, EFFORT, QUICK_EFFORT = 200, 4_000, 500  # with more parts, more steps are worth more than harder packing

Spot = tuple[str, float, float, bool]  # a part's id, x, y, and whether it is turned


class Start(NamedTuple):
    """By default there is no earlier plan."""

    builds: tuple[tuple[tuple[Spot, ...], ...], ...] = ()  # by machine, in order
    doubtful: tuple[int, ...] = ()  # by machine: so many first builds may have started without anyone saying so
    unsettled: frozenset[str] = frozenset()  # parts that were put somewhere without a search, and so move freely
    may_move: float | None = 1.0  # the share of the others that may move, each at a cost; None if all move freely
    least: float = 0.0  # a bound that still holds

    @classmethod
    def of(cls, plan: Plan, may_move: float | None = 1.0) -> "Start":
        """For a task with the same orders as this plan's, or more."""
        builds = tuple(
            tuple(tuple((spot.part.id, spot.x, spot.y, spot.rotated) for spot in layout) for layout in some)
            for some in plan.layouts
        )
        return cls(builds, may_move=may_move, least=plan.least)

    @property
    def settled(self) -> set[str]:
        return {name for some in self.builds for spots in some for name, *_ in spots} - self.unsettled


def packing_effort(backlog: Backlog) -> int:
    return QUICK_EFFORT if len(backlog.parts) > MANY else EFFORT


def carried_over(task: Task, start: Start) -> Plan:
    """The start's builds as far as they still hold, with every other part put where it costs least. It ignores pins."""
    backlog, fleet = task.backlog, fleet_book(task.backlog)
    lanes = start.builds or [() for _ in backlog.machines]
    layouts = [[_still_valid(backlog, m, spots) for spots in lane] for m, lane in enumerate(lanes)]
    closed = [sum(map(bool, some[:doubtful])) for some, doubtful in zip(layouts, start.doubtful)]
    filled = LocalSearch(fleet, verdicts_for(fleet), rows_in(backlog, layouts), new_stop())
    filled.fill_up(packing_effort(backlog), MOST_URGENT_FIRST, closed)
    return laid_out(Plan(task, least=max(_least_cost(fleet), start.least)), filled.sequences, layouts)


def _still_valid(backlog: Backlog, m: int, spots: tuple[Spot, ...]) -> Layout:
    """What can stay of a build, whose parts or machine may have changed since."""
    shop, rows = backlog.machines[m].shop, sorted(backlog.rows[name] for name, *_ in spots if name in backlog.rows)
    there = (backlog.parts[i] for i in rows if m in backlog.takers[i])
    staying = {part.id: part for part in max(by_material(there), key=len, default=[])}
    layout = tuple(Placement(staying[name], x, y, turned) for name, x, y, turned in spots if name in staying)
    if not layout or is_valid(shop.machine, layout):
        return layout
    smallest_last = sorted(staying.values(), key=lambda part: -part.area)
    while not (layout := layout_of(shop, smallest_last)):
        del smallest_last[-1 - len(smallest_last) // 10 :]
    return layout


def _least_cost(fleet: FleetBook) -> float:
    """A bound: each part gets its best machine to itself, and builds are as few as if parts could be poured."""
    shops, parts, barred = fleet.shops[:, None], fleet.parts, fleet.pins == BARRED
    if not parts.size:
        return 0.0
    done = np.array([earliest_done(book_of(fleet, m)) for m in range(len(parts))])
    own = parts["own_cost"] + shops["fine_per_hour"] * np.maximum(done - parts["due"], 0)
    shares = np.where(barred, np.inf, parts["area"] / shops["room"]).min(axis=0)  # of a plate
    fixed = (shops["operator"] + shops["hourly"] * shops["recoat_hours"] * parts["height"]).min(axis=0)
    least = float(np.where(barred, np.inf, own).min(axis=0).sum())
    for material in np.unique(parts["material"][0]):
        tallest_first = np.flatnonzero(parts["material"][0] == material)
        tallest_first = tallest_first[np.argsort(-parts["height"][0][tallest_first])]
        plates = np.maximum(np.ceil(np.cumsum(shares[tallest_first]) - 1e-7), 1)
        least += float(fixed[tallest_first][np.diff(plates, prepend=0) > 0].sum())
    return least
