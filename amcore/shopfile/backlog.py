"""From a shop file's records to the task of a moment: the backlog, the pins, and what the last plan was."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from amcore.base.limits import MAX_PARTS, InputError
from amcore.files.estimates import estimate
from amcore.model.calendar import Calendar, calendar_from, hour_of_week, moment_text
from amcore.model.demand import Demand
from amcore.model.part import NEVER, Part
from amcore.planning.backlog import Backlog, Task, Terms, backlog_of, line_of
from amcore.planning.pins import Pins
from amcore.planning.start import Spot, Start
from amcore.planning.steady import Earlier
from amcore.shopfile.records import PLANNED, Copy, KeptBuild, Line, Records
from amcore.shopfile.settings import OWN_HISTORY, basis_of, calendar_of, fleet_at, hours_of, machine_of, shop_at

HISTORY_LINES = 300  # the latest that were made
GRACE = 0.25  # hours by which a start may be overdue before it is asked about


def part_of(line: Line, copy: int, calendar: Calendar) -> Part:
    """Times before the calendar's hour 0 count as hour 0."""
    arrival = max(hours_of(calendar, line.ordered), 0.0)
    due = max(hours_of(calendar, line.due), arrival) if line.due else NEVER
    sizes = line.length, line.width, line.height, line.volume, line.support
    estimated = tuple(name for name in line.estimated if name != "due" or not line.due)
    return Part(line.part_id(copy), arrival, *sizes, due, line.price, estimated, line.outline, material=line.material)


def backlog_at(records: Records, now: str, history: Demand | None = None) -> Backlog:
    """`history` takes the place of the file's own. The backlog has the terms of the running parts too."""
    fleet, settings = fleet_at(records, now, history or own_history(records, now))
    calendar, waiting, parts, terms = calendar_of(records, now), dict(records.waiting()), [], dict[str, Terms]()
    for key, copies in (*records.running().items(), *waiting.items()):
        line = records.lines[key]
        due, days = hours_of(calendar, line.due) if line.due else None, settings.days_after(line.post_days)
        own = Terms(due, days, line.machine, line.order_no, line.customer, line.file, line.turn, calendar)
        terms |= dict.fromkeys(map(line.part_id, copies), own)
    for key, copies in sorted(waiting.items()):
        part = part_of(line := records.lines[key], copies[0], calendar)
        # An order that the file has taken in has come, even if the planner then looks at an earlier moment.
        arrival = part.arrival if hours_of(calendar, line.ordered) > hours_of(calendar, line.added) else 0.0
        parts += [replace(part, id=line.part_id(copy), arrival=arrival) for copy in copies]
    return backlog_of(fleet, settings, parts, terms)


def own_history(records: Records, now: str) -> Demand | None:
    """None unless the planner has asked for it, and the orders that were made came at different times."""
    if records.facts.settings.get(OWN_HISTORY) != "yes":
        return None
    records.fetch("lines", f"made != '[]' ORDER BY id DESC LIMIT {HISTORY_LINES}")
    made = sorted((line for line in records.lines.values() if line.made), key=lambda line: -line.id)[:HISTORY_LINES]
    calendar = calendar_of(records, now)
    first = calendar.at(min([0.0, *(hours_of(calendar, line.ordered) for line in made)]))
    calendar = calendar_from(first, calendar.zero.tzinfo)
    parts = [part_of(line, copy, calendar) for line in made for copy in line.made][:MAX_PARTS]
    try:
        return Demand.from_history(estimate(parts, shop_at(records, now)), (), hour_of_week(moment_text(first)))
    except InputError:
        return None


def task_of(records: Records, backlog: Backlog, remark: Callable[[str], object] = str) -> Task:
    """The task with as many of the records' pins as can be kept. Each of the others gets a `remark`."""
    known = {name: part for part in (*backlog.refused, *backlog.parts) for name in (part.id, line_of(part))}
    task, (pinned, held) = Task(backlog), records.facts.pins
    for name, is_pinned in (*((name, True) for name in pinned), *((name, False) for name in held)):
        if part := known.get(name):  # or else it is built or taken out
            tried = task._replace(pinned=(*task.pinned, name)) if is_pinned else task._replace(held=(*task.held, name))
            try:
                task = Pins(tried).task
            except InputError as error:
                why = backlog.why_refused(part) if part in backlog.refused else f"{error}."
                remark(f"{name} is no longer {'pinned' if is_pinned else 'held back'}. {why}")
    return task


def overdue_starts(records: Records, now: str) -> list[KeptBuild]:
    calendar = calendar_of(records, now)
    return [build for build in records.with_status(PLANNED) if hours_of(calendar, build.expected) < -GRACE]


def earlier_plan(records: Records, backlog: Backlog, now: str) -> Earlier | None:
    """None if no part of the last plan is still waiting."""
    ids, doubtful = {copy: name for name, copy in records.waiting_by_id().items()}, overdue_starts(records, now)
    planned = sorted(records.with_status(PLANNED), key=lambda build: hours_of(backlog.calendar, build.start))
    lanes = [[build for build in planned if machine_of(records, build) == each.name] for each in backlog.machines]
    start = Start(
        tuple(tuple(_spots(build, ids) for build in lane) for lane in lanes),
        tuple(max((at for at, build in enumerate(lane, 1) if build in doubtful), default=0) for lane in lanes),
        frozenset(ids[copy] for each in records.facts.unsettled if (copy := Copy(*each)) in ids),
    )
    if not any(map(any, start.builds)):
        return None
    firsts = tuple(hours_of(backlog.calendar, lane[0].start) if lane else 0.0 for lane in lanes)
    cost = sum(build.cost for build in planned)
    return Earlier(start, firsts, cost, records.facts.touched, records.facts.basis == basis_of(records))


def _spots(build: KeptBuild, ids: Mapping[Copy, str]) -> tuple[Spot, ...]:
    return tuple((ids[Copy(line, n)], x, y, turned) for line, n, x, y, turned in build.spots if (line, n) in ids)
