"""A table's columns of dates, as hours from a start."""

from datetime import UTC, datetime, timedelta, timezone, tzinfo

from amcore.base.limits import InputError
from amcore.files.errors import NOW, Ambiguous
from amcore.files.notes import ASSUMED, DOUBT
from amcore.files.sheets import cells
from amcore.files.sheets.reading import Reading
from amcore.files.sheets.tables import column_of
from amcore.files.units import TIMES
from amcore.model.calendar import Calendar, calendar_from, moment_text, parse_moment, parse_zone

DATE_ORDERS = ("day-first", "month-first")
LATEST = "latest"  # as a start: every order is here now
DATED = "dates"  # as a column's unit

Moments = dict[str, dict[int, datetime]]  # by field and row


def read_dates(reading: Reading, zone: str) -> list[str]:
    """Returns the fields that hold dates."""
    dated: list[str] = []
    for name in ("arrival", "due"):
        if reading.cells.get(name):
            _decode(reading, name, beside_dates=bool(dated))
            if any(map(cells.is_date, reading.cells[name].values())):
                dated.append(name)
    moments = _moments(reading, dated, parse_zone(zone))
    if any(moments.values()):
        _to_hours(reading, moments, parse_zone(zone))
    return dated


def _decode(reading: Reading, name: str, beside_dates: bool) -> None:
    """Numbers that are dates. A spreadsheet that loses a date's format leaves its count of days, for one."""
    column, answer = reading.columns[name], reading.answers.get(f"unit:{name}")
    numbers = {row: cell for row, cell in reading.cells[name].items() if not cells.is_date(cell)}
    way = cells.coded_dates(numbers.values())
    if not way or (answer != DATED and (answer or column.unit in TIMES)):
        return
    among_dates = beside_dates or len(numbers) < len(reading.cells[name])
    if answer or way != "day counts" or name == "arrival" or among_dates or "date" in column.header.lower():
        zero = reading.table.day_zero
        reading.cells[name] |= {row: cells.decoded_date(cell, way, zero) for row, cell in numbers.items()}
        reading.note(ASSUMED, f"The numbers in {column.header} were read as dates, written as {way}.")


def _moments(reading: Reading, dated: list[str], shops_zone: tzinfo | None) -> Moments:
    day_first, moments = _day_first(reading, dated), Moments()
    for name in dated:
        reading.units[name], moments[name] = DATED, {}
        for row, cell in reading.cells[name].items():
            try:
                if not cells.is_date(cell):
                    raise ValueError(f"{str(cell)[:30]!r} is not a date, as the rest of this column is")
                moments[name][row] = cells.moment(cell, day_first)
            except ValueError as error:
                reading.fault(row, name, str(error))
    if zone := next((each.tzinfo for column in moments.values() for each in column.values() if each.tzinfo), None):
        for name, column in moments.items():
            local = [row for row, each in column.items() if not each.tzinfo]
            if not shops_zone and not all(cells.is_whole_day(reading.cells[name][row]) for row in local):
                raise InputError("Some dates have a time zone and some have none; set the shop's, for the others")
            column |= {row: column[row].replace(tzinfo=shops_zone or zone) for row in local}
    return moments


def _to_hours(reading: Reading, moments: Moments, zone: tzinfo | None) -> None:
    arrivals, dues, planning = moments.get("arrival", {}), moments.get("due", {}), bool(reading.answers.get(NOW))
    calendar = _calendar(reading, moments, zone)
    reading.start = moment_text(calendar.zero)
    days = [row for row in dues if cells.is_whole_day(reading.cells["due"][row])]
    same_day = [row for row in days if row in arrivals and arrivals[row].date() == dues[row].date()]
    for row in days if planning else same_day:
        dues[row] += timedelta(days=dues[row].year < datetime.max.year)
    if not planning:
        reading.note(ASSUMED, f"Hour 0 is {calendar.zero:%Y-%m-%d %H:%M %z}".strip() + ".")
        reading.note(ASSUMED, "Due on the day of the order, and so at the end of that day", same_day)
    if days and (planning or len(days) > len(same_day)):
        when = "end of that day" if planning else "start of that day, 00:00"
        reading.note(ASSUMED, f"A due date without a time means the {when}.")
    hours = {name: {row: calendar.hours(each) for row, each in column.items()} for name, column in moments.items()}
    early = [row for column in hours.values() for row, hour in column.items() if hour < 0]
    rank = ASSUMED if reading.answers.get("start") else DOUBT
    reading.note(rank, "Dates before hour 0 count as hour 0, and earlier fines are left out", () if planning else early)
    for name, column in hours.items():
        for row, hour in column.items():
            reading.values[row][name] = max(0.0, hour)


def _calendar(reading: Reading, moments: Moments, zone: tzinfo | None) -> Calendar:
    every = [each for column in moments.values() for each in column.values()]
    offsets = [each.utcoffset() for each in sorted(moments.get("arrival", {}).values()) or every]
    if len(set(offsets)) > 1 and not zone:
        reading.note(ASSUMED, "The dates have several UTC offsets. Set the time zone, for shifts to follow the clocks.")
    in_hours = any(reading.cells.get(name) and name not in moments for name in ("arrival", "due"))
    if now := reading.answers.get(NOW):
        start = parse_moment(reading.answers.get("start") or now if in_hours else now, "The start")
        unzoned = timezone(offsets[-1]) if offsets[-1] is not None else None
    else:
        start, unzoned = _start(reading, list(moments.get("arrival", {}).values()), "due" in moments), UTC
    if not zone:
        start = start.replace(tzinfo=start.tzinfo or unzoned if every[0].tzinfo else None)
    calendar = calendar_from(start, zone)
    if now and not in_hours:  # early enough to tell how late an overdue order is
        return calendar_from(calendar.at(min(0.0, *map(calendar.hours, every))), zone)
    return calendar


def _start(reading: Reading, arrivals: list[datetime], due_is_dated: bool) -> datetime:
    if (text := reading.answers.get("start")) == LATEST and arrivals:
        return max(arrivals)
    if text:
        return parse_moment(text, "The start")
    if arrivals and (due_is_dated or not reading.cells.get("due")):
        return min(arrivals)
    raise Ambiguous("The file has dates but does not say when hour 0 is. When is it, as 2026-03-02 08:00?", "start", {})


def _day_first(reading: Reading, dated: list[str]) -> bool:
    if "dates" in reading.answers:
        return reading.answers["dates"] == "day-first"
    columns = (column_of(reading.table.rows, reading.columns[name].position) for name in dated)
    every = [cell for name in dated for cell in reading.cells[name].values()]
    if not any(max(pair) > 12 for cell in every if (pair := cells.day_and_month(cell))):  # rows left out may tell
        every += [cell for column in columns for cell in column.values() if max(cells.day_and_month(cell) or [0]) > 12]
    pairs = {cell: pair for cell in every if (pair := cells.day_and_month(cell)) and pair[0] != pair[1]}
    day_first, month_first = (any(pair[i] > 12 for pair in pairs.values()) for i in (0, 1))
    if day_first != month_first or not pairs:
        return day_first
    question = f"Does the day or the month come first in dates such as {next(iter(pairs))}?"
    raise Ambiguous(question, "dates", {"day-first": "Day first", "month-first": "Month first"})
