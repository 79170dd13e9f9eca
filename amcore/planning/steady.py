"""The next plan. It keeps to the last, so that parts move only where that pays."""

from typing import NamedTuple

from amcore.model.state import Build
from amcore.planning.backlog import Task
from amcore.planning.pins import Pins
from amcore.planning.plan import Plan
from amcore.planning.solve import Stop, solve
from amcore.planning.start import Start, carried_over
from amcore.planning.waiting import with_waits

SMALL = 0.05  # of the parts, or of the cost: a change up to this is small
MOST_MOVED = 0.04  # of the parts, after a small change
SLIP = 0.25  # hours by which a machine may be off its plan for a change to count as small


class Earlier(NamedTuple):
    """The last plan's builds that have not started, and what has happened since its latest search."""

    start: Start
    firsts: tuple[float, ...]  # by machine: the hour at which its first build was to start
    cost: float  # the sum of the builds' `whole_cost`
    touched: int  # parts that came, went or changed
    same_shop: bool


def whole_cost(plan: Plan, build: Build) -> float:
    """A build's cost with the fines that have run up already, so that it does not change merely as time passes."""
    late = sum(plan.backlog.terms[part.id].late(build.done) for part in build.parts)
    return build.cost + plan.backlog.shop.costs.fine_per_hour * late


def next_plan(task: Task, earlier: Earlier | None, stop: Stop, seed: int) -> Plan:
    """This is the part that takes time. It searches only if the change since the `earlier` plan calls for that."""
    if earlier is None:
        return with_waits(solve(task, Start(), stop, seed))
    start, plan = earlier.start, carried_over(task, earlier.start)
    change = abs(sum(whole_cost(plan, build) for build in plan.builds) - earlier.cost)
    if Pins(task).are_kept(plan.sequences):
        is_changed = earlier.touched or not earlier.same_shop or change > max(task.backlog.least_move_saving, 0.01)
        if any(start.doubtful) or not is_changed:
            return with_waits(plan)
        if earlier.same_shop and (change < SMALL * plan.cost or _barely_differs(plan, earlier)):
            start = start._replace(may_move=MOST_MOVED)
    return with_waits(solve(task, start, stop, seed))


def _barely_differs(plan: Plan, earlier: Earlier) -> bool:
    """Whether the change is like one more part, or five more minutes, whatever it costs."""
    slips = (
        min(abs(run.builds[0].start - first), abs(run.scenario.shop.rules.busy_hours - first))
        for run, first, builds in zip(plan.runs, earlier.firsts, earlier.start.builds)
        if run.builds and builds
    )
    return earlier.touched <= max(1, SMALL * len(plan.backlog.parts)) and max(slips, default=0.0) <= SLIP
