"""The plan, and all that its shop file holds, as an XLSX workbook."""

import io
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font

from amcore.base.words import printable
from amcore.files.machines import COLUMNS
from amcore.model.calendar import to_the_minute
from amcore.planning.advice import Advice
from amcore.planning.backlog import lines
from amcore.shopfile import account
from amcore.shopfile.records import JOINED, PLANNED, STARTED, Records
from amcore.shopfile.settings import as_it_stands
from amcore.shopfile.store import ShopFile

WIDEST = 70  # letters of a column

Rows = Iterable[Sequence[Any]]  # of a sheet, its header first


def workbook(file: ShopFile, records: Records, advice: Advice) -> bytes:
    book, data = Workbook(), io.BytesIO()
    book.properties.title = advice.title
    book.remove(book.active)
    for title, rows in _sheets(advice, *file.everything(records)).items():
        if len(rows := list(rows)) > 1:
            _fill(book.create_sheet(f"Example {title}" if advice.is_example else title), rows)
    book.save(data)
    return data.getvalue()


def _fill(sheet: Any, rows: Rows) -> None:
    alignment = Alignment(vertical="top", wrap_text=True)
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            cell = sheet.cell(number, column)
            cell.alignment = alignment
            if isinstance(value, str):
                cell.value = printable(value)
                cell.data_type = "s"  # or "=A1" would become a formula
            elif isinstance(value, datetime):
                cell.value, cell.number_format = to_the_minute(value.replace(tzinfo=None)), "ddd yyyy-mm-dd hh:mm"
            else:
                cell.value = value
    for cells in sheet.columns:
        cells[0].font = Font(bold=True)
        letters = max(len(str(cell.value or "")) for cell in cells)
        sheet.column_dimensions[cells[0].column_letter].width = min(letters + 4, WIDEST)
    sheet.freeze_panes = "A2"


def _sheets(advice: Advice, records: Records, steps: list[tuple[str, str]]) -> dict[str, Rows]:
    said = (*advice.next_actions, advice.summary, *advice.remarks, *advice.at_risk, *advice.splits)
    machines = (as_it_stands(records, row) for row in records.facts.machines)
    sheets = {"Builds": _builds(advice), "Parts": _parts(advice), "Late": _late(advice)}
    if not records.facts.machines:  # their last column is the machine's name
        sheets = {title: [row[:-1] for row in rows] for title, rows in sheets.items()}
    return sheets | {
        "Left out": [("Order", "Why"), *(tuple(row.values()) for row in advice.left_out)],
        "Summary": [(advice.title,), *((text,) for text in said if text)],
        "Account": _account(records, advice),
        "All orders": _orders(records),
        "Started builds": _started_builds(records),
        "Started parts": _started_parts(records),
        "Machines": [COLUMNS, *([row.get(name, "") for name in COLUMNS] for row in machines)],
        "Settings": [("Setting", "Value"), *as_it_stands(records, records.facts.settings).items()],
        "History": [("When", "What"), *((_date(moment), words) for moment, words in steps)],
    }


def _builds(advice: Advice) -> Rows:
    at, head = advice.backlog.calendar.at, ("Build", "Start", "End", "Unloading", "Material", "Changeover (h)")
    yield *head, "Parts", "Cost", "Manual work", "Printing from", "Machine"
    for build in advice.builds:
        first = build.id, at(build.start), at(build.end), at(build.done), build.material, build.changeover
        more = advice.contents(build.parts), round(build.cost, 2), advice.manual_work(build), at(build.printing)
        yield *first, *more, build.machine.name


def _parts(advice: Advice) -> Rows:
    """A position is the part's corner nearest to the plate's origin."""
    at, head = advice.backlog.calendar.at, ("x (mm)", "y (mm)", "Along x (mm)", "Along y (mm)", "Height (mm)", "Turned")
    about = "Order no", "Customer", "File", "Turn the mesh by (° counter-clockwise)", "Machine"
    yield "Build", "Part", "Material", *head, "Due", "Done", "Ready", *about
    for build, spot in ((each, spot) for each in advice.builds for spot in each.layout):
        part, terms = spot.part, advice.backlog.terms[spot.part.id]
        place = *(round(mm, 3) for mm in (spot.x, spot.y, *spot.size, part.height)), "yes" if spot.rotated else "no"
        times = None if terms.due is None else at(terms.due), at(build.done), at(terms.ready(build.done))
        whose = terms.order, terms.customer, terms.file, advice.turn(spot), build.machine.name
        yield build.id, part.id, part.material, *place, *times, *whose


def _late(advice: Advice) -> Rows:
    at = advice.backlog.calendar.at
    yield "Order", "Build", "Due", "Done", "Late (h)", "Why", "Order no", "Customer", "Ready", "Machine"
    for parts, terms, build, hours, why in advice.late:
        late = lines(parts)[0], build.id, at(terms.due or 0.0), at(build.done), round(hours, 2), why
        yield *late, terms.order, terms.customer, at(terms.ready(build.done)), build.machine.name


def _date(moment: str) -> datetime | None:
    return datetime.fromisoformat(moment) if moment else None


def _account(records: Records, advice: Advice) -> Rows:
    yield "Order no", "Line no", "Part", "SKU", *account.LABELS
    if accounts := account.accounts(records, advice.backlog):
        yield "Total", None, None, None, *account.total(accounts.values())
    for line, numbers in ((records.lines[key], each) for key, each in accounts.items()):
        yield line.order_no, line.line_no, line.name, line.sku, *numbers


def _orders(records: Records) -> Rows:
    running, sizes = records.running(), ("Length (mm)", "Width (mm)", "Height (mm)", "Volume (mm3)", "Support (mm3)")
    head = "Order no", "Part", "Customer", "Material", "Machine", *sizes, "Unit price", "Order date", "Due date"
    progress = "Quantity", "Made", "On a machine", "Open", "In the sheet", "Quoted for", "Planned for"
    yield *head, *progress, "Post days", "Mesh name", "Estimated"
    for key, line in sorted(each for each in records.lines.items() if each[1].state != JOINED):
        names = line.order_no, line.name, line.customer, line.material, line.machine
        shape, started = (line.length, line.width, line.height, line.volume, line.support), len(running.get(key, ()))
        terms = None if "price" in line.estimated else line.price, _date(line.ordered), _date(line.due)
        counts = line.quantity, len(line.made), started, max(line.unmade - started, 0), line.state
        rest = _date(line.promised), _date(line.ready), line.post_days, line.file, ", ".join(line.estimated)
        yield *names, *shape, *terms, *counts, *rest


def _started_builds(records: Records) -> Rows:
    yield "Build", "Status", "Machine", "Material", "Start", "End", "Unloading", "Parts", "Failed parts"
    for number, build in sorted(each for each in records.builds.items() if each[1].status != PLANNED):
        times = map(_date, (build.start, build.end, build.done))
        yield number, build.status, build.machine, build.material, *times, build.contents, len(build.failed)


def _started_parts(records: Records) -> Rows:
    yield "Build", "Part", "Order no", "Outcome"
    for number, build in sorted(each for each in records.builds.items() if each[1].status != PLANNED):
        for key, copy in build.copies:
            outcome = "failed" if (key, copy) in build.failed else "running" if build.status == STARTED else "made"
            yield number, records.lines[key].part_id(copy), records.lines[key].order_no, outcome
