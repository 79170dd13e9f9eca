"""Which orders a plan leaves late, and why."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from amcore.base.words import count, duration
from amcore.files.sheets.details import Details
from amcore.model.formulas import shop_record
from amcore.model.ledger import plan_build
from amcore.model.part import Part, material_code
from amcore.model.state import Build, Placement, State
from amcore.model.timing import can_start, clear_of
from amcore.planning.backlog import line_of, lines, whose, with_owner
from amcore.planning.plan import Plan


class Late(NamedTuple):
    parts: tuple[Part, ...]  # copies in one build
    details: Details
    build: int  # its id
    machine: str
    due: float
    done: float
    ready: float  # after the days that follow its build
    why: str

    @property
    def name(self) -> str:
        return lines(self.parts)[0]

    @property
    def label(self) -> str:
        return with_owner(self.name, whose(self.parts[0], self.details))

    @property
    def hours(self) -> float:
        return self.ready - self.due


def late_orders(plan: Plan, ids: Sequence[int]) -> list[Late]:
    found = []
    for number, build in zip(ids, plan.builds):
        groups: dict[tuple[str, float, float], list[Part]] = {}
        for part in build.parts:
            post = plan.backlog.post_hours(part)
            if (due := plan.backlog.due(part)) is not None and build.done + post > due + 1e-6:
                groups.setdefault((line_of(part), due, post), []).append(part)
        for (_, due, post), parts in groups.items():
            why = "It is overdue already." if due <= 0 else _why(plan, build, parts, due - post)
            why += f" It needs {duration(post)} after its build." if post and due > 0 else ""
            details, machine = plan.backlog.details_of(parts[0]), plan.machine_of(build).name
            found.append(Late(tuple(parts), details, number, machine, due, build.done, build.done + post, why))
    return found


def _alone(plan: Plan, m: int, state: State, parts: list[Part]) -> Build:
    """On machine m, as soon as it can start from this state."""
    machine, layout = plan.backlog.machines[m], tuple(Placement(part, 0, 0, False) for part in parts)
    build = plan_build(machine.shop, state, layout)
    if not machine.downtime:
        return build
    materials = material_code(state.loaded), material_code(build.material)
    hours = build.end - build.printing + machine.shop.machine.setup_hours
    start = clear_of(shop_record(machine.shop), np.array(machine.downtime, float), build.start, *materials, hours)
    return plan_build(machine.shop, state, layout, start)


def _at_first(plan: Plan, m: int) -> State:
    shop = plan.backlog.machines[m].shop
    return State(0, 0.0, shop.slot, (), None, can_start(shop_record(shop), 0.0), shop.rules.loaded or None)


def _why(plan: Plan, build: Build, parts: list[Part], due: float) -> str:
    """`due` is when its build would have to be done."""
    if due <= 0:
        return "It cannot be on time: it would have to be built by now."
    firsts = {m: _alone(plan, m, _at_first(plan, m), parts[:1]) for m in plan.backlog.takers(parts[0])}
    quickest = min(firsts, key=lambda m: firsts[m].done)
    if firsts[quickest].done > due:
        return f"It cannot be on time: {_why_never(plan, quickest, firsts[quickest], due)}."
    m, machine = plan.machine_number(build), plan.machine_of(build)
    run, clock = plan.runs[m], machine.shop.clock
    if build.end <= due:
        return f"Its build ends in time, on {clock(build.end)}, but nobody is there to unload it."
    if len(parts) < len(build.parts) and _alone(plan, m, run.epochs[build.epoch].state, parts).done <= due:
        return "The parts that share its plate make the build longer. A plate of its own would cost more than the fine."
    earlier = [each for each in run.builds if each.start < build.start]
    free_at = can_start(shop_record(machine.shop), earlier[-1].done if earlier else 0.0)
    if down := [end for begin, end in machine.downtime if free_at < end <= build.start]:
        return f"Its build cannot run before {machine.name} is down, which lasts until {clock(down[-1])}."
    if earlier:
        where = f" on {machine.name}" * (len(plan.runs) > 1)
        return (
            f"It waits for {count(len(earlier), 'earlier build')}{where}. No cheaper plan was found that moves it up."
        )
    if build.start > free_at + 1e-6:
        return "Its build waits for an operator." if plan.backlog.shares_operators else "The plan waits."
    if firsts[m].done > due:
        return (
            f"Only another machine could make it in time, such as {plan.backlog.names[quickest]}. That would cost more."
        )
    return "Its build cannot end in time with all of its copies."


def _why_never(plan: Plan, m: int, first: Build, due: float) -> str:
    """Of a part whose soonest build is `first`, on machine m."""
    machine = plan.backlog.machines[m]
    shop, name = machine.shop, machine.name or "the machine"
    where = f" on {name}, its quickest machine" * (len(plan.runs) > 1)
    if first.start > _at_first(plan, m).free_at:
        return f"even alone and first{where}, it has to wait for downtime to end on {shop.clock(first.start)}"
    if first.start >= due:
        cause = f"{name} is busy" if shop.rules.busy_hours >= due else "nobody is there to start it"
        return f"{cause} until {shop.clock(first.start)}"
    return (
        f"even alone and first{where}, it takes {duration(first.end - first.start)} and is unloaded on "
        f"{shop.clock(first.done)}"
    )
