"""Planning on from the last plan, so that parts move only where that pays."""

from collections.abc import Sequence
from typing import NamedTuple

from amcore.localsearch.annealing import LocalSearch
from amcore.localsearch.fleet import Sequences, keeping_to
from amcore.localsearch.recreate import MOST_URGENT_FIRST
from amcore.model.ledger import is_valid
from amcore.model.part import by_material
from amcore.model.state import Build, Layout, Placement
from amcore.nesting.layouts import layout_of
from amcore.offline.result import Clock
from amcore.planning.backlog import Backlog
from amcore.planning.bound import least_cost
from amcore.planning.pins import check_pins, set_pins, with_pins
from amcore.planning.plan import Plan, fleet_book, laid_out, verdicts_for
from amcore.planning.solve import EFFORT, HEATS, clock_for, search
from amcore.planning.splits import with_split_costs

SMALL = 0.05  # of the parts, or of the cost: a change up to this is small
MOST_MOVED = 0.04  # of the parts, after a small change
SLIP = 0.25  # hours by which a machine may be off its plan for a change to count as small

Spot = tuple[str, float, float, bool]  # a part's id, x, y, and whether it is turned


class Earlier(NamedTuple):
    """The last plan's builds that have not started, and what has happened since its latest search."""

    builds: tuple[tuple[tuple[Spot, ...], ...], ...]  # by machine, in order
    starts: tuple[float, ...]  # by machine: the hour at which the first was to start
    doubtful: tuple[int, ...]  # by machine: so many first builds may have started without anyone saying so
    cost: float  # their `whole_cost`
    touched: int  # parts that came, went or changed
    unsettled: frozenset[str]  # parts that were put somewhere without a search, and so may move freely
    same_shop: bool


class Continued(NamedTuple):
    plan: Plan
    searched: bool
    pin_cost: float | None = None  # where pins have just been put into effect


def whole_cost(plan: Plan, build: Build) -> float:
    """With the fines that have run up already, so that it does not change merely because time passes."""
    backlog = plan.backlog
    dues = ((backlog.due(part), backlog.post_hours(part)) for part in build.parts)
    late = sum(max(build.done + post - due, 0.0) for due, post in dues if due is not None)
    return build.cost + backlog.shop.costs.fine_per_hour * late


def continued(backlog: Backlog, earlier: Earlier, pinned: Sequence[str] = (), held: Sequence[str] = ()) -> Continued:
    """The last plan with the new parts put in, and improved if the change calls for it."""
    rows = {part.id: i for i, part in enumerate(backlog.rows)}
    layouts = [[_still_valid(backlog, m, spots) for spots in builds] for m, builds in enumerate(earlier.builds)]
    closed = [sum(map(bool, some[:doubtful])) for some, doubtful in zip(layouts, earlier.doubtful)]
    kept = [[[rows[spot.part.id] for spot in layout] for layout in some if layout] for some in layouts]
    fleet, least_saving = with_split_costs(fleet_book(backlog), backlog), backlog.least_move_saving
    filled = LocalSearch(fleet, verdicts_for(fleet), kept, Clock(0, None).flag)
    filled.fill_up(EFFORT, MOST_URGENT_FIRST, closed)
    plan = laid_out(Plan(backlog, (), least_cost(fleet)), filled.sequences, layouts)
    change = abs(sum(whole_cost(plan, build) for build in plan.builds) - earlier.cost)
    pins, firsts = (
        check_pins(backlog, pinned, held),
        {i for batches in plan.sequences for batch in batches[:1] for i in batch},
    )
    breaks_pins = not firsts.issuperset(i for batch in pins[0] for i in batch) or not firsts.isdisjoint(pins[1])
    is_changed = earlier.touched or not earlier.same_shop or change > max(least_saving, 0.01)
    if not breaks_pins and (any(closed) or not is_changed):
        return Continued(plan, False)
    is_small = earlier.same_shop and not breaks_pins and (change < SMALL * plan.cost or _barely_differs(plan, earlier))
    settled = {rows[spot.part.id] for some in layouts for layout in some for spot in layout} - {
        rows[name] for name in earlier.unsettled if name in rows
    }
    homes = [[[i for i in batch if i in settled] for batch in batches] for batches in plan.sequences]
    sequences: Sequences = with_pins(backlog, plan.sequences, *pins) if breaks_pins else plan.sequences
    set_pins(fleet, *pins)
    fleet = keeping_to(fleet, homes, least_saving, int(len(settled) * (MOST_MOVED if is_small else 1)))
    with clock_for(backlog) as clock:
        better = search(plan, fleet, sequences, clock, HEATS)
    return Continued(better, True, max(better.cost - plan.cost, 0.0) if breaks_pins else None)


def _barely_differs(plan: Plan, earlier: Earlier) -> bool:
    """Such as by one more part, or five more minutes, whatever that costs."""
    slips = (
        min(abs(run.builds[0].start - start), abs(run.scenario.shop.rules.busy_hours - start))
        for run, start, builds in zip(plan.runs, earlier.starts, earlier.builds)
        if run.builds and builds
    )
    return earlier.touched <= max(1, SMALL * len(plan.backlog.parts)) and max(slips, default=0.0) <= SLIP


def _still_valid(backlog: Backlog, m: int, spots: tuple[Spot, ...]) -> Layout:
    """What can stay of a build, whose parts or machine may have changed since."""
    shop, parts = backlog.machines[m].shop, backlog.by_id
    there = [parts[name] for name, *_ in spots if name in parts and m in backlog.takers(parts[name])]
    staying = {part.id for part in max(by_material(there), key=len, default=[])}
    layout = tuple(Placement(parts[name], x, y, turned) for name, x, y, turned in spots if name in staying)
    if not layout or is_valid(shop.machine, layout):
        return layout
    smallest_last = sorted((spot.part for spot in layout), key=lambda part: -part.area)
    while not (layout := layout_of(shop, smallest_last)):
        del smallest_last[-1 - len(smallest_last) // 10 :]
    return layout
