"""Which orders a plan leaves late and why, and which dates a small overrun of one build would break."""

from collections.abc import Iterable
from typing import NamedTuple

from amcore.base.words import count, duration
from amcore.model.formulas import shop_record
from amcore.model.ledger import plan_build
from amcore.model.part import Part, material_code
from amcore.model.state import Build, Placement, State
from amcore.model.timing import build_done, can_start, clear_of, unloaded_at
from amcore.planning.backlog import Terms, line_of
from amcore.planning.machines import FleetMachine
from amcore.planning.plan import FleetBuild, Plan

SMALL_OVERRUN = 5.0  # per cent of a build's printing time
MOST_BUILDS = 60  # that are looked at; later ones will be planned again long before
MINUTE = 1 / 60


class Late(NamedTuple):
    parts: tuple[Part, ...]  # copies in one build
    terms: Terms
    build: FleetBuild
    hours: float
    why: str


def late_orders(plan: Plan, builds: Iterable[FleetBuild]) -> list[Late]:
    found = []
    for build in builds:
        groups: dict[tuple[str, Terms], list[Part]] = {}
        for part in build.parts:
            if (terms := plan.backlog.terms[part.id]).late(build.done) > 1e-6:
                groups.setdefault((line_of(part), terms), []).append(part)
        for (_, terms), parts in groups.items():
            if build.is_running or (terms.due or 0) <= 0:
                why = "Its build is running already." if build.is_running else "It is overdue already."
            else:
                why = _why(plan, build, parts, terms.unload_by or 0.0)
                why += f" It needs {duration(24 * terms.post_days)} after its build." if terms.post_days else ""
            found.append(Late(tuple(parts), terms, build, terms.late(build.done), why))
    return found


def _alone(machine: FleetMachine, state: State, parts: list[Part]) -> Build:
    """The build of these parts alone, as soon as it can start from this state."""
    layout = tuple(Placement(part, 0, 0, False) for part in parts)
    build = plan_build(machine.shop, state, layout)
    materials = material_code(state.loaded), material_code(build.material)
    hours = build.end - build.printing + machine.shop.machine.setup_hours
    start = clear_of(shop_record(machine.shop), machine.downtime_array, build.start, *materials, hours)
    return plan_build(machine.shop, state, layout, start)


def _at_first(machine: FleetMachine) -> State:
    shop = machine.shop
    return State(0, 0.0, shop.slot, (), None, can_start(shop_record(shop), 0.0), shop.rules.loaded or None)


def _why(plan: Plan, build: FleetBuild, parts: list[Part], due: float) -> str:
    """Why these parts are late. `due` is when their build would have to be done."""
    if due <= 0:
        return "It cannot be on time: it would have to be built by now."
    machines, machine, clock = plan.backlog.machines, build.machine, build.machine.shop.clock
    takers = plan.backlog.takers[plan.backlog.rows[parts[0].id]]
    firsts = {m: _alone(machines[m], _at_first(machines[m]), parts[:1]) for m in takers}
    quickest, m = min(firsts, key=lambda m: firsts[m].done), [each.name for each in machines].index(machine.name)
    if firsts[quickest].done > due:
        return f"It cannot be on time: {_why_never(machines[quickest], firsts[quickest], due, len(machines) > 1)}."
    if build.end <= due:
        return f"Its build ends in time, on {clock(build.end)}, but nobody is there to unload it."
    if len(parts) < len(build.parts) and _alone(machine, plan.runs[m].epochs[build.epoch].state, parts).done <= due:
        return "The parts that share its plate make the build longer. A plate of its own would cost more than the fine."
    earlier = [each for each in plan.runs[m].builds if each.start < build.start]
    free_at = can_start(shop_record(machine.shop), earlier[-1].done if earlier else 0.0)
    if down := [end for begin, end in machine.downtime if free_at < end <= build.start]:
        return f"Its build cannot run before {machine.name} is down, which lasts until {clock(down[-1])}."
    if earlier:
        ahead = count(len(earlier), "earlier build") + (f" on {machine.name}" if len(machines) > 1 else "")
        return f"It waits for {ahead}. No cheaper plan was found that moves it up."
    if build.start > free_at + 1e-6:
        return "Its build waits for an operator." if plan.backlog.shares_operators else "The plan waits."
    if firsts[m].done > due:
        return f"Only another machine could make it in time, such as {machines[quickest].name}. That would cost more."
    return "Its build cannot end in time with all of its copies."


def _why_never(machine: FleetMachine, first: Build, due: float, has_others: bool) -> str:
    """Why a part cannot be on time, if its soonest build is `first`, on this machine."""
    shop, name = machine.shop, machine.name or "the machine"
    where = f" on {name}, its quickest machine" if has_others else ""
    if first.start > _at_first(machine).free_at:
        return f"even alone and first{where}, it has to wait for downtime to end on {shop.clock(first.start)}"
    if first.start >= due:
        cause = f"{name} is busy" if shop.rules.busy_hours >= due else "nobody is there to start it"
        return f"{cause} until {shop.clock(first.start)}"
    takes = duration(first.end - first.start)
    return f"even alone and first{where}, it takes {takes} and is unloaded on {shop.clock(first.done)}"


class Risk(NamedTuple):
    build: int  # its place among the plan's builds
    overrun: float  # the least that breaks a date, in hours beyond its planned end
    parts: tuple[Part, ...]  # that are on time, and would be late after a small overrun


def risks(plan: Plan) -> list[Risk]:
    """The plan's reserve is part of the overrun, so with a reserve that large there are none."""
    reserve, found = plan.backlog.settings.reserve, []
    for at, build in enumerate(plan.builds[:MOST_BUILDS]):
        most = (build.end - build.printing) * (SMALL_OVERRUN - reserve) / (100 + reserve)
        if most > 0 and (parts := _broken(plan, at, most)):
            safe, breaking = 0.0, most
            while breaking - safe > MINUTE / 4:
                middle = (safe + breaking) / 2
                safe, breaking = (safe, middle) if _broken(plan, at, middle) else (middle, breaking)
            found.append(Risk(at, breaking, parts))
    return found


def _broken(plan: Plan, at: int, overrun: float) -> tuple[Part, ...]:
    """The parts that this overrun makes late. Later builds keep their order, and none starts earlier than planned."""
    machine, late = plan.builds[at].machine, list[Part]()
    shop, downtime = shop_record(machine.shop), machine.downtime_array
    builds = [build for build in plan.builds[at:MOST_BUILDS] if build.machine is machine]
    done = unloaded_at(shop, builds[0].end + overrun)
    for before, build in zip([None, *builds], builds):
        if before:
            materials = material_code(before.material), material_code(build.material)
            hours = build.end - build.printing + machine.shop.machine.setup_hours
            start = clear_of(shop, downtime, can_start(shop, max(done, build.start)), *materials, hours)
            done = build_done(shop, start, *materials, hours)
        if done <= build.done + 1e-6:
            break
        late += [part for part in build.parts if build.done <= part.due + 1e-6 < done]
    return tuple(late)
