"""From a shop file's lines to the backlog of a moment, and to a history of the orders that were made."""

from collections.abc import Iterator
from dataclasses import replace

from amcore.base.limits import MAX_PARTS, InputError
from amcore.files.estimates import estimate
from amcore.files.sheets.details import Details
from amcore.model.calendar import Calendar, calendar_from, hour_of_week, moment_text
from amcore.model.demand import Demand
from amcore.model.part import NEVER, Part
from amcore.planning.advice import Running
from amcore.planning.backlog import Backlog, Source, backlog_of
from amcore.planning.lateness import Late
from amcore.shopfile.records import STARTED, Line, Records
from amcore.shopfile.settings import OWN_HISTORY, calendar_of, fleet_at, hours_of, machine_number, values_of

HISTORY_LINES = 300  # the latest that were made


def part_of(line: Line, copy: int, calendar: Calendar) -> Part:
    """Times before the calendar's hour 0 count as hour 0."""
    due = max(hours_of(calendar, line.due), 0.0) if line.due else NEVER
    arrival = min(max(hours_of(calendar, line.ordered), 0.0), due)
    sizes = line.length, line.width, line.height, line.volume, line.support
    estimated = tuple(name for name in line.estimated if name != "due" or not line.due)
    return Part(line.part_id(copy), arrival, *sizes, due, line.price, estimated, line.outline, material=line.material)


def _details_of(line: Line) -> Details:
    return Details(line.order_no, line.customer, line.file, line.turn, line.post_days, line.machine)


def running_builds(records: Records, backlog: Backlog) -> Iterator[Running]:
    calendar = backlog.calendar
    for build in records.with_status(STARTED):
        m, done, late = machine_number(records, build) or 0, hours_of(calendar, build.done), []
        for line in (records.lines[key] for key in dict.fromkeys(copy.line for copy in build.copies)):
            ready = done + backlog.settings.post_hours(line.post_days)
            if line.due and ready > (due := hours_of(calendar, line.due)) + 1e-6:
                parts = tuple(part_of(line, number, calendar) for key, number in build.copies if key == line.id)
                why = "Its build is running already."
                late.append(Late(parts, _details_of(line), build.id, backlog.names[m], due, done, ready, why))
        yield Running(build.id, m, hours_of(calendar, build.end), build.contents, tuple(late))


def _from_the_earliest(calendar: Calendar, moments: list[str]) -> Calendar:
    earliest = min([0.0, *(hours_of(calendar, moment) for moment in set(moments) if moment)])
    return calendar_from(calendar.at(earliest), calendar.zero.tzinfo)


def backlog_at(records: Records, now: str, demand: Demand | None = None) -> Backlog:
    """`demand` takes the place of the file's own."""
    waiting, parts, details = sorted(records.waiting(), key=lambda each: each[0].id), [], dict[str, Details]()
    fleet, settings = fleet_at(records, now, demand or own_history(records, now))
    calendar = _from_the_earliest(calendar_of(records, now), [line.due for line, _ in waiting])
    for line, copies in waiting:
        part = part_of(line, copies[0], calendar)
        # An order that the file has taken in has come, even if the planner then looks at an earlier moment.
        part = (
            replace(part, arrival=0.0) if hours_of(calendar, line.ordered) <= hours_of(calendar, line.added) else part
        )
        parts += [replace(part, id=line.part_id(copy)) for copy in copies]
        details |= dict.fromkeys(map(line.part_id, copies), _details_of(line))
    source = Source("", tuple(parts), moment_text(calendar.zero), details)
    return replace(backlog_of(fleet, [source], settings), is_kept=True)


def own_history(records: Records, now: str) -> Demand | None:
    """None unless the planner has asked for it, and the orders that were made came at different times."""
    if values_of(records).get(OWN_HISTORY) != "yes":
        return None
    records.fetch("lines", f"made != '[]' ORDER BY id DESC LIMIT {HISTORY_LINES}")
    made = sorted((line for line in records.lines.values() if line.made), key=lambda line: -line.id)[:HISTORY_LINES]
    calendar = _from_the_earliest(calendar_of(records, now), [line.ordered for line in made])
    parts = [part_of(line, copy, calendar) for line in made for copy in line.made][:MAX_PARTS]
    try:
        return Demand.from_history(
            estimate(parts, fleet_at(records, now)[0][0].shop), (), hour_of_week(moment_text(calendar.zero))
        )
    except InputError:
        return None
