"""Which rows are orders, and what their cells say. No row is left out without a note that names it."""

import re
from collections.abc import Collection, Iterable
from itertools import pairwise
from typing import Any

from amcore.base.limits import MAX_ID_LENGTH
from amcore.base.words import short
from amcore.files.notes import ASSUMED, DOUBT, Offer
from amcore.files.sheets import cells, counts, statuses
from amcore.files.sheets.headers import recognise
from amcore.files.sheets.reading import Reading
from amcore.files.sheets.statuses import CANCELLED, DONE, HELD, RUNNING, Status
from amcore.files.sheets.tables import column_of
from amcore.files.units import units_in
from amcore.model.part import SIDES

TAKE, ABOVE = "take", "above"  # the answers to "hidden" or "finished", and to "blanks"
_COMMENT = re.compile(r"#(?!\w*\d)|```")
_REMARK = re.compile(rf"(?i){_COMMENT.pattern}|(grand |sub)?totals?\b|(sum|summe|gesamt|notes?)\b|合计|总计")
_TOTAL = re.compile(r"(?i)((grand |sub)?totals?|sum|summe|合计|总计):?")
_URGENT = re.compile(r"(?i)(a\.?s\.?a\.?p|as soon as possible|urgent|immediate(ly)?|now|rush|sofort|dringend|尽快)\W*")
_LONGEST = MAX_ID_LENGTH - 5  # letters of a name, before its copy's number
_MEANS = {"arrival": ("hour 0", "here now"), "due": ("an estimate", "never late")}  # in a run, and in a plan
_SENTENCE = 5  # words


def gather(reading: Reading) -> None:
    """Fill in `rows`, `titles` and `cells`, and for a plan the `tallies`."""
    table = reading.table
    reading.cells = {name: column_of(table.rows, column.position) for name, column in reading.columns.items()}
    remarks = {number: row for number, row in table.rows if _is_no_order(reading, number, row)}
    reading.titles = [*table.titles, *(" ".join(map(str, row))[:1000] for row in remarks.values())]
    reading.first_lines = _first_lines(reading, [number for number, _ in table.rows if number not in remarks])
    kept = dict.fromkeys(reading.first_lines)

    def leave_out(rank: int, why: str, rows: Iterable[int], offer: Offer | None = None) -> None:
        gone = [row for row in rows if row in kept]
        reading.note(rank, f"Left out {why}", gone, offer)
        for row in gone:
            del kept[row]

    reading.note(ASSUMED, "Left out as totals or remarks", remarks)
    if reading.answers.get("hidden") == TAKE:
        reading.note(ASSUMED, "Taken, though hidden in the sheet", (row for row in kept if row in table.hidden_rows))
    else:
        leave_out(DOUBT, "as hidden in the sheet", table.hidden_rows, Offer("Take the hidden rows", "hidden", TAKE))
    quantities = {row: cells.plain_number(cell) for row, cell in reading.cells.get("quantity", {}).items()}
    fillers = {number for number, row in table.rows if _is_filler(row)}
    zeros = [row for row in kept if quantities.get(row) == 0]
    leave_out(ASSUMED, "as holding only zeros and dashes", fillers - {*zeros})
    leave_out(ASSUMED, "as the heading of an order's lines", _headings(reading))
    leave_out(DOUBT, "as a return, for a negative quantity", [row for row in kept if (quantities.get(row) or 0) < 0])
    said = statuses.by_row(reading) | dict.fromkeys(table.struck, Status(CANCELLED))
    if reading.is_plan:
        lines = [row for row in kept if row not in fillers]
        reading.tallies = counts.tally(reading, lines, said, takes_all=reading.answers.get("finished") == TAKE)
    leave_out(ASSUMED, "for a quantity of 0", zeros)
    leave_out(DOUBT, "as crossed out", table.struck)
    leave_out(DOUBT, "as cancelled", [row for row, status in said.items() if status.word == CANCELLED])
    for status in (DONE, RUNNING, HELD):
        marked = [row for row, tally in reading.tallies.items() if tally.status == status]
        leave_out(DOUBT, f"as {status}", marked, Offer("Plan them too", "finished", TAKE))
    leave_out(ASSUMED, "as no copy is open", [row for row, tally in reading.tallies.items() if not tally.open])
    if reading.is_plan and reading.answers.get("finished") != TAKE:
        statuses.note_unknown(reading, kept)
    else:
        reading.note(DOUBT, "Taken, though marked as finished", (r for r in kept if r in said and said[r].word == DONE))
    take(reading, kept)


def take(reading: Reading, rows: Collection[int]) -> None:
    """Keep these rows' cells, with the empty ones that their orders fill."""
    reading.cells = {name: column_of(reading.table.rows, column.position) for name, column in reading.columns.items()}
    reading.rows = [(number, row) for number, row in reading.table.rows if number in rows]
    _fill_blanks(reading, list(rows))
    reading.cells = {name: {r: c for r, c in column.items() if r in rows} for name, column in reading.cells.items()}
    reading.values = {number: {} for number, _ in reading.rows}
    if reading.is_plan:
        reading.urgent = {row for row, cell in reading.cells.get("due", {}).items() if _URGENT.fullmatch(str(cell))}
        reading.note(ASSUMED, "Due now, since the sheet says as soon as possible", reading.urgent)
        for row in reading.urgent:
            del reading.cells["due"][row]
        if "id" in reading.columns and recognise(reading.columns["id"].header).kind == "name":  # or a description
            reading.cells["id"] = {r: short(cells.label_text(c), _LONGEST) for r, c in reading.cells["id"].items()}
    _clear_cells(reading)


def _has_shape(reading: Reading, number: int) -> bool:
    sides = (reading.cells.get(side, {}).get(number, "") for side in SIDES)
    sized = any(side == cells.UNSAVED or re.match(r"\W{0,2}\d", str(side)) for side in sides)
    return sized or number in reading.cells.get("file", {})


def is_remark(row: list[Any]) -> bool:
    """In a table of any kind: a comment, a row of totals, or a sentence on its own."""
    first, *rest = (str(cell) for cell in row if cell != "")
    return bool(_COMMENT.match(first) or _TOTAL.fullmatch(first)) or (not rest and len(first.split()) >= _SENTENCE)


def _is_no_order(reading: Reading, number: int, row: list[Any]) -> bool:
    first, *rest = (str(cell) for cell in row if cell != "")
    if _has_shape(reading, number) and not (
        first == reading.cells.get("file", {}).get(number) and _REMARK.match(first)
    ):
        return bool(_TOTAL.fullmatch(first))
    if re.search(r"(?i)\.(stl|3mf)$", first):
        return False
    return is_remark(row) or bool(_REMARK.match(first) or (not rest and units_in(first[:1000])))


def _is_filler(row: list[Any]) -> bool:
    """As a template's unused formulas leave it."""
    return all(cell == "" or cells.is_placeholder(cell) or cells.plain_number(cell) == 0 for cell in row)


def _first_lines(reading: Reading, numbers: list[int]) -> dict[int, int]:
    """For each row, the first line of its order. Without a column of order numbers, that is the row itself."""
    orders = reading.helpers("order")
    if not orders or not orders[0]:
        return {number: number for number in numbers}
    firsts: dict[str, int] = {}
    lines: dict[int, int] = {}
    for above, number in zip([0, *numbers], numbers):
        order = orders[0].get(number)
        lines[number] = lines.get(above, number) if order is None else firsts.setdefault(str(order), number)
    return lines


def _headings(reading: Reading) -> set[int]:
    """First lines that give only what the order's other lines share."""
    own = [reading.cells.get(name, {}) for name in ("quantity", "volume")]
    if "id" in reading.columns and recognise(reading.columns["id"].header).kind != "order":
        own.append(reading.cells["id"])
    firsts = {first for row, first in reading.first_lines.items() if first != row}
    return {row for row in firsts if not _has_shape(reading, row) and not any(row in column for column in own)}


def _fill_blanks(reading: Reading, kept: list[int]) -> None:
    """Exports give an order's number and dates on its first line only."""
    first_lines = reading.first_lines
    is_order_number = "id" in reading.columns and recognise(reading.columns["id"].header).kind == "order"
    for name in ("id", "arrival", "due") if is_order_number else ("arrival", "due"):
        if not (column := reading.cells.get(name)):
            continue
        header = reading.columns[name].header
        carried = {row: column[first_lines[row]] for row in kept if row not in column and first_lines[row] in column}
        reading.note(ASSUMED, f"An empty {header} was taken from the order's first line", carried)
        column |= carried
        if reading.answers.get("blanks") == ABOVE:
            every, taken = list(first_lines), []
            for above, row in pairwise(every):
                if row not in column and above in column:
                    column[row] = column[above]
                    taken.append(row)
            reading.note(ASSUMED, f"An empty {header} was taken from the line above", set(taken) & set(kept))
        elif name != "id":
            means = _MEANS[name][reading.is_plan]
            offer = Offer("Take empty dates from the line above", "blanks", ABOVE)
            blank = [row for row in kept if row not in column]
            reading.note(DOUBT if name == "arrival" else ASSUMED, f"An empty {header} means {means}", blank, offer)


def _clear_cells(reading: Reading) -> None:
    for name, column in reading.cells.items():
        at, header, _ = reading.columns[name]
        reading.note(
            ASSUMED, f"A merged {header} counts for each line", (r for r in column if (r, at) in reading.table.merged)
        )
        unsaved = [row for row, cell in column.items() if cell == cells.UNSAVED]
        for row in unsaved:
            reading.fault(row, name, "the formula has no saved value; open the file in a spreadsheet and save it")
        empty = [row for row, cell in column.items() if name != "id" and cells.is_placeholder(cell)]
        words = ", ".join(f"“{word}”" for word in sorted({column[row] for row in empty}))
        reading.note(DOUBT, f"{words} in {header} counts as empty", empty)
        for row in unsaved + empty:
            del column[row]
