"""A file's orders as lines that are in no records yet."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import timedelta
from typing import Any, NamedTuple

from amcore.base.words import printable
from amcore.files.errors import NOW, Answers
from amcore.files.reader import Opened
from amcore.files.sheets.dates import DATED
from amcore.files.sheets.details import Details
from amcore.files.sheets.orders import UPDATES, Orders
from amcore.model.calendar import Calendar, moment_text
from amcore.model.part import SIDES
from amcore.shopfile.records import HELD, LISTED, Line, Records
from amcore.shopfile.settings import hours_of

FAR_OFF = 4e6  # hours; a due date beyond that is none
SHAPE = (*SIDES, "volume", "support", "estimated", "outline", "price")
DETAILS = ("customer", "machine", "file", "turn", "post_days", "line_no", "sku", "variant")
_UNKNOWN: dict[str, Any] = dict.fromkeys(SHAPE, 0.0) | {"estimated": ("price",), "outline": ""}
_LASTING = ("column", "unit", "decimal", "dates", "prices", "blanks", "count", "pieces")  # answers for a kind of sheet


class Row(NamedTuple):
    """One line, as a file lists it."""

    file: str
    number: int
    line: Line
    status: str = ""
    in_hours: tuple[str, ...] = ()  # those of `ordered` and `due` that are given in hours from now
    formerly: str = ""  # the part's name in a shop file of version 1
    is_urgent: bool = False

    def as_of(self, old: Line, calendar: Calendar) -> Line:
        """Its line, with hours counted from the `old` one's first import. Or each import would put them off."""
        since, moved = hours_of(calendar, old.added), dict[str, Any]()
        for name in (name for name in self.in_hours if getattr(self.line, name)):
            moved[name] = _text(calendar, since + hours_of(calendar, getattr(self.line, name)))
        moved |= {"sheet_due": moved["due"]} if "due" in moved else {}
        if self.is_urgent and old.due and hours_of(calendar, old.due) <= 0:
            moved["due"] = old.due
        return replace(self.line, **moved) if moved else self.line


Source = tuple[Row, ...]


def source_of(name: str, orders: Orders, calendar: Calendar, start: str = "") -> Source:
    """The calendar's hour 0 is now. Hours in the file count from `start` instead, if that is given."""
    now, rows = moment_text(calendar.zero), dict[object, Row]()

    def row(number: int, about: Details, values: Mapping[str, Any], zero: str, dated: Collection[str]) -> Row:
        in_hours = [field for field in ("arrival", "due") if not zero or (dated and not start and field not in dated)]
        if about.is_undated and not start and "arrival" not in in_hours:
            in_hours.append("arrival")
        hours = {field: 0.0 if field in in_hours else hours_of(calendar, zero) for field in ("arrival", "due")}
        due = _text(calendar, hours["due"] + values["due"]) if values.get("due", FAR_OFF) < FAR_OFF else ""
        size = f"{'×'.join(f'{values[side]:g}' for side in SIDES)} {values['material']}".strip()
        about = about._replace(file=printable(about.file), variant=printable(about.variant))
        tally, part = about.tally, about.written or size  # a part without a name goes by its size
        line = Line(
            order_no=about.order,
            part=printable(part),
            name=printable(about.line or part[:80]),
            **{field: getattr(about, field) for field in DETAILS},
            **{field: values[field] for field in (*SHAPE, "material")},
            added=now,
            ordered=_text(calendar, hours["arrival"] + values.get("arrival", 0.0)),
            due=now if about.is_urgent else due,
            quantity=tally.open,
            whole=max(tally.ordered, tally.open + tally.cancelled),
            cancelled=tally.cancelled,
            sheet_ordered=max(tally.ordered, tally.open + tally.cancelled),
            sheet_open=tally.open,
            sheet_due=due,
            sheet_material=values["material"],
            is_undated=about.is_undated or ("arrival" in in_hours and not values.get("arrival")),
            only_open=orders.only_open,
            state=HELD if tally.status and tally.open else LISTED,
        )
        fields = tuple("ordered" if field == "arrival" else field for field in in_hours)
        return Row(printable(name), number, line, tally.status, fields, about.formerly or size, about.is_urgent)

    dated = [field for field, column in orders.columns.items() if column.unit == DATED]
    details = [orders.details.get(part.id) or Details(line=part.id, written=part.id) for part in orders.parts]
    copies = Counter(each.line for each in details)
    for part, number, about in zip(orders.parts, orders.lines, details):
        if about.line not in rows:
            values = {field: getattr(part, field) for field in (*SHAPE, "material", "arrival", "due")}
            values |= {field: unset for field, unset in (("due", FAR_OFF), ("price", 0.0)) if field in part.estimated}
            about = about._replace(tally=about.tally._replace(open=copies[about.line]))
            rows[about.line] = row(number, about, values, orders.start or start, dated)
    for each in orders.set_aside:
        values = _UNKNOWN | each.values | {"material": each.material}
        rows[each.row] = row(each.row, each.details, values, each.start or start, each.dated)
    return tuple(sorted(rows.values(), key=lambda row: row.number))


def _text(calendar: Calendar, hours: float) -> str:
    """To the millisecond, since a sheet's hours may have any number of decimals."""
    seconds = 3600 * min(max(hours, -FAR_OFF), FAR_OFF)
    return moment_text(calendar.at(seconds / 3600) + timedelta(seconds=round(seconds - round(seconds), 3)))


def answers_for(records: Records, opened: Opened, answers: Answers, now: str) -> dict[str, str]:
    """How to read this file for a plan: by these answers, and by those on earlier sheets with the same header.

    Those that hold for such sheets are noted in the records.
    """
    header = "|".join(opened.table.header) if opened.table else ""
    answers = records.facts.answers.get(header, {}) | dict(answers)
    if header and (lasting := {key: text for key, text in answers.items() if key.partition(":")[0] in _LASTING}):
        records.facts.answers = records.facts.answers | {header: lasting}
    is_shop = records.last_line or records.uid
    return answers | {NOW: now} | ({UPDATES: "yes" if records.last_line else ""} if is_shop else {})
