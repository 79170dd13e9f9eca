"""What has happened to a build: it started, is done, failed, or is not that far yet. Each returns the words for it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from amcore.base.limits import InputError
from amcore.base.words import count
from amcore.model.calendar import moment_text
from amcore.model.ledger import plan_build
from amcore.model.rules import UNATTENDED
from amcore.model.state import State
from amcore.planning.plan import FleetBuild
from amcore.shopfile.backlog import GRACE, overdue_starts
from amcore.shopfile.planning import layout_of, times_of
from amcore.shopfile.records import DONE, FAILED, PLANNED, STARTED, Copy, KeptBuild, Line, Records
from amcore.shopfile.settings import calendar_of, fleet_at, hours_of, machine_of, set_state

UNKNOWN = "2999-01-01 00:00"  # as an expected start, until the next plan sets one
UNTIL_ANSWERED = "No part is moved until it is clear which builds have started."
LONGER = 1.0  # hours that a build gets when it has not ended yet


def questions(records: Records, now: str) -> dict[int, str]:
    """By id, on the builds that should have ended or started by now."""
    calendar, found = calendar_of(records, now), {}
    for build in records.with_status(STARTED):
        if (end := hours_of(calendar, build.end)) <= 0:
            found[build.id] = f"{_name(build)} should have ended on {calendar.words(end)}. Is it done?"
    for build in overdue_starts(records, now):
        when = calendar.words(hours_of(calendar, build.expected))
        found[build.id] = f"{_name(build)} was to start on {when}. Did it?"
    return found


def _name(build: KeptBuild) -> str:
    return f"Build {build.id} on {build.machine}" if build.machine else f"Build {build.id}"


def _names(line: Line) -> tuple[str, str]:
    return line.name, line.order_no


def _find(records: Records, number: int, *allowed: str) -> KeptBuild:
    if 0 < number <= records.last_build:
        records.fetch("builds", "id = ?", (number,))
    if number not in records.builds:
        ids = ", ".join(str(build.id) for build in records.with_status(STARTED) + records.with_status(PLANNED))
        gone = "is no longer in the plan" if 0 < number <= records.last_build else "does not exist"
        raise InputError(f"Build {number} {gone}. The open builds are: {ids[:200] or 'none'}")
    if records.builds[number].status not in allowed:
        raise InputError(f"Build {number} is marked as {records.builds[number].status} already")
    return records.builds[number]


def start(records: Records, number: int, now: str) -> str:
    build = _find(records, number, PLANNED)
    m, calendar = _free_machine(records, build), calendar_of(records, now)
    [machine] = (each for each in fleet_at(records, now)[0] if each.name == m)
    if machine.shop.rules.closed_between(0.0, 1e-3):  # whoever starts a build out of hours stays to set it up
        machine = machine.with_rules(manual_work=UNATTENDED)
    state = State(0, 0.0, machine.shop.slot, (), loaded=machine.shop.rules.loaded or None)
    timed = FleetBuild.on(machine, plan_build(machine.shop, state, layout_of(records, build, calendar)))
    records.builds[number] = replace(build, **times_of(timed, calendar), status=STARTED)
    set_state(records, m, build.material, now)
    _release_pins(records, build)
    _not_started_before(records, m, records.builds[number].end)
    words = f"{_name(build)} started on {calendar.words(0)}, and ends on {calendar.words(timed.end)}."
    for other in (each for each in records.builds.values() if each.marked and machine_of(records, each) == m):
        if (done := hours_of(calendar, other.done)) > GRACE:
            return f"{words} But build {other.id} was on that machine until {calendar.words(done)}. Is the time right?"
    return words


def finish(records: Records, number: int, now: str) -> str:
    _unload(records, build := _find(records, number, PLANNED, STARTED), now)
    return f"{_name(build)} is done, with {count(len(build.spots), 'part')}."


def fail(records: Records, number: int, now: str, names: Sequence[str] = ()) -> str:
    """The parts with these `names`, or all, go back into the queue, and the others are made. It may be done already."""
    good = copies_by_name(records, build := _find(records, number, PLANNED, STARTED, DONE))
    lost = set[Copy]() if names else set(good.values())
    for name in names:
        found = {copy for part, copy in good.items() if name in (part, *_names(records.lines[copy.line]))}
        if not found:
            raise InputError(f"Build {number} has no good part called {name[:60]!r}. It holds {build.contents[:300]}")
        lost |= found
    if build.status in (PLANNED, STARTED):
        _unload(records, build, now)
    for line in (records.lines[key] for key in {copy.line for copy in lost}):
        failed = {*line.failed, *(copy.number for copy in lost if copy.line == line.id)}
        records.change(line.id, made=tuple(n for n in line.made if n not in failed), failed=tuple(sorted(failed)))
    status = FAILED if len(lost) == len(good) else DONE
    records.builds[number] = replace(records.builds[number], status=status, failed=(*build.failed, *sorted(lost)))
    records.facts.touched += len(lost)
    records.make_names_unique()
    return f"{_name(build)} failed: {count(len(lost), 'part')} of {len(build.spots)} went back into the queue."


def copies_by_name(records: Records, build: KeptBuild) -> dict[str, Copy]:
    """The build's copies that have not failed."""
    if missing := {(line,) for line, _ in build.copies if line not in records.lines}:
        records.fetch("lines", "id = ?", *missing)
    found: dict[str, Copy] = {}
    for copy in (copy for copy in build.copies if copy not in build.failed):
        name = records.lines[copy.line].part_id(copy.number)
        found[f"{name} (line {copy.line})" if name in found else name] = copy
    return found


def not_yet(records: Records, number: int, now: str) -> str:
    build, calendar = _find(records, number, PLANNED, STARTED), calendar_of(records, now)
    if build.status == PLANNED:
        _not_started_before(records, machine_of(records, build), None)
        return f"{_name(build)} has not started yet."
    hours = max(hours_of(calendar, build.end), 0.0) + LONGER
    end = moment_text(calendar.at(hours))
    records.builds[number] = replace(build, end=end, done=end)
    _not_started_before(records, machine_of(records, build), end)
    return f"{_name(build)} is still running, and is expected to end on {calendar.words(hours)}."


def _free_machine(records: Records, build: KeptBuild) -> str:
    if (m := machine_of(records, build)) is None:
        raise InputError(f"There is no machine {build.machine} any more; plan again first")
    for other in records.with_status(STARTED):
        if machine_of(records, other) == m and other.id != build.id:
            raise InputError(f"{_name(other)} is still marked as running. Mark it as done or failed first")
    return m


def _unload(records: Records, build: KeptBuild, now: str) -> None:
    """Its parts are made, and its machine is free. No time of the build stays later than that."""
    calendar = calendar_of(records, now)
    m = _free_machine(records, build) if build.status == PLANNED else machine_of(records, build) or ""
    if build.status == STARTED and (began := hours_of(calendar, build.start)) > 1 / 60:
        raise InputError(f"{_name(build)} started on {calendar.words(began)}, so it is not over on {calendar.words(0)}")

    def by_now(moment: str) -> str:
        return moment if hours_of(calendar, moment) < 0 else moment_text(calendar.zero)

    times: dict[str, Any] = {name: by_now(getattr(build, name)) for name in ("start", "printing", "end")}
    manual = tuple((begin, by_now(end)) for begin, end in build.manual if hours_of(calendar, begin) < 0)
    done, marked = moment_text(calendar.zero), records.revision + 1
    records.builds[build.id] = replace(build, **times, manual=manual, done=done, status=DONE, marked=marked)
    for line, number in build.copies:
        made = tuple(sorted({*records.lines[line].made, number}))
        records.change(line, made=made, failed=tuple(n for n in records.lines[line].failed if n != number))
    set_state(records, m, build.material, now)
    _release_pins(records, build)
    _not_started_before(records, m, done)


def _not_started_before(records: Records, m: str | None, moment: str | None) -> None:
    """Machine m was taken until then, so its planned builds need no question about any earlier start."""
    for build in records.with_status(PLANNED):
        calendar = calendar_of(records, moment or build.expected)
        if machine_of(records, build) == m and (moment is None or hours_of(calendar, build.expected) < 0):
            records.builds[build.id] = replace(build, expected=moment or UNKNOWN)


def _release_pins(records: Records, build: KeptBuild) -> None:
    """Pins are about the next build, which this was. With several machines, the others' pinned parts stay."""
    if build.status == PLANNED and any(pins := records.facts.pins):
        lines = [(records.lines[key], number) for key, number in build.copies]
        inside = {name for line, number in lines for name in (line.name, line.part_id(number))}
        records.facts.pins = [[name for name in pins[0] if name not in inside] if build.machine else [], []]
