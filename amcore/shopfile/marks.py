"""What has happened to a build: it started, is done, failed, or is not that far yet. Each returns the words for it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from amcore.base.limits import InputError
from amcore.base.words import count
from amcore.model.calendar import moment_text
from amcore.model.ledger import plan_build
from amcore.model.state import Placement, State
from amcore.planning.downloads.events import times_of
from amcore.shopfile.backlog import part_of
from amcore.shopfile.records import DONE, FAILED, PLANNED, STARTED, Copy, KeptBuild, Records
from amcore.shopfile.settings import calendar_of, fleet_at, hours_of, machine_number, set_state

GRACE = 0.25  # hours by which a start may be overdue before it is asked about
FAR_OFF = "2999-01-01 00:00"  # as an expected start, until the next plan sets one
UNTIL_ANSWERED = "No part is moved until it is clear which builds have started."
LONGER = 1.0  # hours that a build gets when it has not ended yet


class Question(NamedTuple):
    build: KeptBuild
    words: str


def overdue_starts(records: Records, now: str) -> list[KeptBuild]:
    calendar = calendar_of(records, now)
    return [build for build in records.with_status(PLANNED) if hours_of(calendar, build.expected) < -GRACE]


def questions(records: Records, now: str) -> list[Question]:
    """The builds that should have ended or started by now."""
    calendar, found = calendar_of(records, now), []
    for build in records.with_status(STARTED):
        if (end := hours_of(calendar, build.end)) <= 0:
            found.append(Question(build, f"{_name(build)} should have ended on {calendar.words(end)}. Is it done?"))
    for build in overdue_starts(records, now):
        when = calendar.words(hours_of(calendar, build.expected))
        found.append(Question(build, f"{_name(build)} was to start on {when}. Did it?"))
    return found


def _name(build: KeptBuild) -> str:
    return f"Build {build.id}" + f" on {build.machine}" * bool(build.machine)


def find(records: Records, number: int) -> KeptBuild:
    if 0 < number <= records.last_build:
        records.fetch("builds", "id = ?", (number,))
    if number not in records.builds:
        ids = ", ".join(str(build.id) for build in records.with_status(STARTED) + records.with_status(PLANNED))
        gone = "is no longer in the plan" if 0 < number <= records.last_build else "does not exist"
        raise InputError(f"Build {number} {gone}. The open builds are: {ids[:200] or 'none'}")
    return records.builds[number]


def start(records: Records, number: int, now: str) -> str:
    build = find(records, number)
    if build.status != PLANNED:
        raise InputError(f"Build {number} is marked as {build.status} already")
    m = _free_machine(records, build)
    machine, calendar = fleet_at(records, now)[0][m], calendar_of(records, now)
    layout = tuple(
        Placement(part_of(records.lines[line], copy, calendar), x, y, turned)
        for line, copy, x, y, turned in build.spots
    )
    timed = plan_build(
        machine.shop, State(0, 0.0, machine.shop.slot, (), loaded=machine.shop.rules.loaded or None), layout
    )
    records.builds[number] = replace(build, **times_of(machine.shop, timed), status=STARTED)
    set_state(records, m, build.material, now)
    _release_pins(records, build)
    _not_started_before(records, m, records.builds[number].end)
    words = f"{_name(build)} started on {calendar.words(0)}, and ends on {calendar.words(timed.end)}."
    for other in (each for each in records.builds.values() if each.marked and machine_number(records, each) == m):
        if (done := hours_of(calendar, other.done)) > GRACE:
            return f"{words} But build {other.id} was on that machine until {calendar.words(done)}. Is the time right?"
    return words


def finish(records: Records, number: int, now: str) -> str:
    build = find(records, number)
    if build.status in (DONE, FAILED):
        raise InputError(f"Build {number} is marked as {build.status} already")
    _unload(records, build, now)
    return f"{_name(build)} is done, with {count(len(build.spots), 'part')}."


def fail(records: Records, number: int, now: str, names: Sequence[str] = ()) -> str:
    """The parts with these `names`, or all, go back into the queue, and the others are made. It may be done already."""
    build = find(records, number)
    if not (good := copies_by_name(records, build)):
        raise InputError(f"Build {number} is marked as failed already")
    lost = set[Copy]() if names else set(good.values())
    for name in names:
        found = {copy for part, copy in good.items() if name in (part, records.lines[copy.line].name)}
        if not found:
            raise InputError(f"Build {number} has no good part called {name[:60]!r}. It holds {build.contents[:300]}")
        lost |= found
    if build.status in (PLANNED, STARTED):
        _unload(records, build, now)
    for line in {copy.line for copy in lost}:
        records.change(line, made=tuple(n for n in records.lines[line].made if (line, n) not in lost))
    status = FAILED if len(lost) == len(good) else DONE
    records.builds[number] = replace(records.builds[number], status=status, failed=(*build.failed, *sorted(lost)))
    records.touch(len(lost))
    records.make_names_unique()
    return f"{_name(build)} failed: {count(len(lost), 'part')} of {len(build.spots)} went back into the queue."


def copies_by_name(records: Records, build: KeptBuild) -> dict[str, Copy]:
    """Those that have not failed."""
    if missing := {(line,) for line, _ in build.copies if line not in records.lines}:
        records.fetch("lines", "id = ?", *missing)
    found: dict[str, Copy] = {}
    for copy in (copy for copy in build.copies if copy not in build.failed):
        name = records.lines[copy.line].part_id(copy.number)
        found[f"{name} (line {copy.line})" if name in found else name] = copy
    return found


def not_yet(records: Records, number: int, now: str) -> str:
    build, calendar = find(records, number), calendar_of(records, now)
    if build.status == PLANNED:
        _not_started_before(records, machine_number(records, build), None)
        return f"{_name(build)} has not started yet."
    if build.status != STARTED:
        raise InputError(f"Build {number} is marked as {build.status} already")
    hours = max(hours_of(calendar, build.end), 0.0) + LONGER
    end = moment_text(calendar.at(hours))
    records.builds[number] = replace(build, end=end, done=end)
    _not_started_before(records, machine_number(records, build), end)
    return f"{_name(build)} is still running, and is expected to end on {calendar.words(hours)}."


def _free_machine(records: Records, build: KeptBuild) -> int:
    if (m := machine_number(records, build)) is None:
        raise InputError(f"There is no machine {build.machine} any more; plan again first")
    for other in records.with_status(STARTED):
        if machine_number(records, other) == m and other.id != build.id:
            raise InputError(f"{_name(other)} is still marked as running. Mark it as done or failed first")
    return m


def _unload(records: Records, build: KeptBuild, now: str) -> None:
    """Its parts are made, and its machine is free. No time of the build stays later than that."""
    calendar = calendar_of(records, now)
    m = _free_machine(records, build) if build.status == PLANNED else machine_number(records, build) or 0
    if build.status == STARTED and (began := hours_of(calendar, build.start)) > 1 / 60:
        raise InputError(
            f"Build {build.id} started on {calendar.words(began)}, so it cannot be over on {calendar.words(0)}"
        )

    def by_now(moment: str) -> str:
        return moment if hours_of(calendar, moment) < 0 else moment_text(calendar.zero)

    times: dict[str, Any] = {name: by_now(getattr(build, name)) for name in ("start", "printing", "end")}
    manual = tuple((begin, by_now(end)) for begin, end in build.manual if hours_of(calendar, begin) < 0)
    done = moment_text(calendar.zero)
    records.builds[build.id] = replace(
        build, **times, manual=manual, done=done, status=DONE, marked=records.revision + 1
    )
    for line in {line for line, _ in build.copies}:
        records.change(
            line, made=tuple(sorted({*records.lines[line].made, *(n for k, n in build.copies if k == line)}))
        )
    set_state(records, m, build.material, now)
    _release_pins(records, build)
    _not_started_before(records, m, done)


def _not_started_before(records: Records, m: int | None, moment: str | None) -> None:
    """Machine m was taken until then, so its planned builds need no question about any earlier start."""
    for build in records.with_status(PLANNED):
        calendar = calendar_of(records, moment or build.expected)
        if machine_number(records, build) == m and (moment is None or hours_of(calendar, build.expected) < 0):
            records.builds[build.id] = replace(build, expected=moment or FAR_OFF)


def _release_pins(records: Records, build: KeptBuild) -> None:
    """They were about the next build, which this was."""
    if build.status == PLANNED and (pins := records.facts.get("pins")):
        inside = {
            name for line, n in build.copies for name in (records.lines[line].name, records.lines[line].part_id(n))
        }
        records.facts["pins"] = [[name for name in pins[0] if name not in inside] if build.machine else [], []]
