"""The check before every plan that is shown or stored. It shares no code with the search."""

from collections import Counter
from collections.abc import Iterator

from amcore.base.limits import InputError
from amcore.model.ledger import is_valid
from amcore.model.part import mixed_materials
from amcore.planning.backlog import Backlog, line_of
from amcore.planning.machines import asked_for
from amcore.planning.plan import FleetBuild, Plan

CLOSE = 1e-6  # hours


def check(plan: Plan) -> None:
    if fault := next(_faults(plan), None):
        raise InputError(f"The plan was not used, since {fault}. That is a fault of Print or Wait; please report it")


def _faults(plan: Plan) -> Iterator[str]:
    backlog, planned = plan.backlog, Counter(part.id for build in plan.builds for part in build.parts)
    for name in {*planned, *backlog.rows}:
        if planned[name] != (name in backlog.rows):
            yield f"{name} is in it {planned[name]} times"
    latest: dict[str, FleetBuild] = {}  # by machine
    for number, build in enumerate(plan.builds, 1):
        before, latest[build.machine.name] = latest.get(build.machine.name), build
        faults = (*_of_plate(backlog, build), *_of_times(build, before), *_of_pins(plan, build, is_next=not before))
        yield from (f"its build {number} {fault}" for fault in faults)
        at_work = sum(other.start - CLOSE <= build.start < other.printing - CLOSE for other in plan.builds)
        at_work += sum(build.start < machine.manual_until - CLOSE for machine in backlog.machines)
        if backlog.shares_operators and at_work > (backlog.settings.operators or 0):
            yield f"its build {number} starts while every operator is at work"


def _of_plate(backlog: Backlog, build: FleetBuild) -> Iterator[str]:
    names = tuple(machine.name for machine in backlog.machines)
    for part in build.parts:
        allowed = [names[m] for m in asked_for(backlog.terms[part.id].machine, names)[0]]
        if build.machine.name not in allowed or not build.machine.takes(part):
            yield f"holds {part.id}, which its machine cannot take"
    if mixed_materials(build.parts):
        yield "holds several materials"
    if not is_valid(build.machine.shop.machine, build.layout):
        yield "has parts that overlap or leave the plate"


def _of_times(build: FleetBuild, before: FleetBuild | None) -> Iterator[str]:
    shop, rules = build.machine.shop, build.machine.shop.rules
    if build.start < (before.done if before else rules.busy_hours) - CLOSE:
        yield "starts before its machine is free"
    if any(build.start < end - CLOSE and build.done > begin + CLOSE for begin, end in build.machine.downtime):
        yield "runs across its machine's downtime"
    moments = build.start + 2 * CLOSE, build.done
    if rules.spans and not all(any(a - CLOSE <= moment <= b + CLOSE for a, b in rules.spans) for moment in moments):
        yield "starts or is unloaded while nobody is there"
    loaded = before.material if before else rules.loaded or build.material
    work = shop.machine.setup_hours + (rules.changeover if loaded.casefold() != build.material.casefold() else 0.0)
    pauses = rules.closed_between(build.start, build.printing) if rules.work_pauses else []
    if build.printing - build.start - sum(end - start for start, end in pauses) < work - CLOSE:
        yield "prints before someone can have done its manual work"


def _of_pins(plan: Plan, build: FleetBuild, is_next: bool) -> Iterator[str]:
    barred = plan.task.held if is_next else plan.task.pinned
    for part in build.parts:
        if part.id in barred or line_of(part) in barred:
            yield f"holds {part.id}, which is {'held back' if is_next else 'pinned to a next build'}"
