"""Values that were read without fault, but are hard to believe.

Where the file states no unit, a whole column of them is a question. Otherwise they get a note.
"""

import re
from math import prod
from statistics import median

from amcore.base.limits import InputError
from amcore.files.errors import NOW, Ambiguous
from amcore.files.notes import ASSUMED, DETAIL, DOUBT, Offer
from amcore.files.sheets import cells
from amcore.files.sheets.dates import DATED
from amcore.files.sheets.headers import recognise, words_of
from amcore.files.sheets.reading import Reading
from amcore.files.sheets.scales import ask_unit
from amcore.files.sheets.tables import column_of
from amcore.files.units import TIMES, VOLUMES
from amcore.model.part import SIDES

THIN = 0.0011  # of the box: what a solid block comes to if its cm³ are read as mm³
ROUNDING = 1.02  # by this factor a volume may pass its box, since the sides are rounded too
YEAR = 8760.0  # hours
SPECK, SMALL = 1.0, 8.0  # mm; parts that are all smaller were probably measured in metres, or in inches
_TAKES_OFF = re.compile("(?i)cancel|refund|return|storn")
_HINTS = {
    "arrival": {"date", "ordered", "arrival"},
    "due": {"date", "due", "lead", "deadline", "delivery"},
    "price": {"price", "cost", "total", "amount"},
    "quantity": {"qty", "quantity", "pieces", "copies"},
    "volume": {"volume", "vol"},
}


def refuse_machines(reading: Reading) -> None:
    """Or a plan would take each machine for a part as large as its plate."""
    at = reading.table.sizes_from
    is_sized_by_plate = at is not None and reading.table.header[at].casefold().startswith("plate")
    if reading.answers.get(NOW) and is_sized_by_plate and not reading.columns.keys() & {*_HINTS}:
        raise InputError("This is a table of machines, not of orders. Give it with --machines, or under Machines")


def check_values(reading: Reading) -> None:
    _check_sides(reading)
    _check_volumes(reading)
    for name in ("arrival", "due"):
        _check_times(reading, name)


def _check_sides(reading: Reading) -> None:
    longest = max((value for side in SIDES for value in reading.column(side).values()), default=SMALL)
    if reading.unstated >= {*SIDES} and longest < SMALL:
        doubt = f"The sizes have no unit, and the longest side is {longest:g}"
        if 0 < longest < SPECK:
            raise ask_unit("length", doubt, all_sides=True)
        reading.note(DOUBT, f"{doubt}. They were read in mm.", offer=Offer("Read them in inches", "unit", "inch"))


def _check_volumes(reading: Reading) -> None:
    sized = {row: values for row, values in reading.values.items() if all(values.get(s, 0) > 0 for s in SIDES)}
    boxes = {row: prod(values[side] for side in SIDES) for row, values in sized.items() if "volume" in values}
    fills = {row: sized[row]["volume"] / box for row, box in boxes.items() if box and sized[row]["volume"] > 0}
    if not fills:
        return
    header, usual = reading.columns["volume"].header, median(fills.values())
    if usual < THIN and "volume" in reading.unstated:
        raise ask_unit("volume", f"{header} has no unit. In mm³, a part would fill only {usual:.3%} of its box")
    if min(fills.values()) > 50 and reading.unstated >= {*SIDES}:
        raise ask_unit("length", f"The sizes have no unit. In mm, {header} is {usual:,.0f} times the box", True)
    thin = [row for row, fill in fills.items() if fill < THIN]
    reading.note(DOUBT, f"{header} is about a thousandth of the box or less; check its unit", thin)
    factor, rounded = VOLUMES.get(reading.units["volume"], 1.0), []
    for row in (row for row, fill in fills.items() if fill > 1 + 1e-9):
        volume = sized[row]["volume"]
        if volume - factor * cells.last_digit(volume / factor) / 2 <= boxes[row] * ROUNDING:
            sized[row]["volume"] = boxes[row]
            rounded.append(row)
    reading.note(ASSUMED, f"{header} passes the box by no more than rounding, and was cut down to it", rounded)


def _check_times(reading: Reading, name: str) -> None:
    column = reading.column(name)
    spans = {
        row: hour - (reading.values[row].get("arrival", 0) if name == "due" else 0) for row, hour in column.items()
    }
    if not (far := [row for row, span in spans.items() if span > YEAR]):
        return
    header, hours = reading.columns[name].header, column[far[0]]
    for_never = name == "due" and all(set(f"{column[row]:.0f}".lstrip("1")) in ({"9"}, {"0"}) for row in far)
    if name in reading.unstated and 2 * len(far) >= len(spans) and not for_never:
        choices = {unit: unit for unit in TIMES}
        if cells.coded_dates(reading.cells[name].values()):
            choices = {DATED: "a spreadsheet's dates"} | choices
        why = f"{header} has no unit. In hours, {hours:,.0f} in row {far[0]} is {hours / YEAR:,.0f} years away"
        raise Ambiguous(f"{why}. Is it in {', '.join(choices)}?", f"unit:{name}", choices)
    reading.note(DOUBT, f"{header} lies more than a year ahead", far)


def _is_like_a_quantity(reading: Reading, header: str, column: list[object]) -> bool:
    numbers = [cells.plain_number(cell) for cell in column]
    is_counted = "quantity" in reading.columns or any(each.ordered > 1 for each in reading.tallies.values())
    if is_counted or recognise(header) != (None, "", 0) or numbers == [*range(1, len(numbers) + 1)]:
        return False
    return all(number in range(1, 1000) for number in numbers) and {*numbers} != {1}


def check_spare_columns(reading: Reading) -> None:
    """A column that was not recognised may still be what the user meant."""
    unused = []
    for at in (at for at in reading.spare() if at not in reading.consulted and at != reading.table.sizes_from):
        header, column = reading.table.header[at], list(column_of(reading.rows, at).values())
        words, dated = set(words_of(header)), bool(column) and all(map(cells.is_date, column))
        missing = [name for name in _HINTS if name not in reading.columns and f"column:{name}" not in reading.answers]
        likely = [name for name in missing if words & _HINTS[name] or (dated and name in ("arrival", "due"))]
        if reading.is_plan and _TAKES_OFF.search(header) and any(cells.plain_number(cell) != 0 for cell in column):
            reading.note(DOUBT, f"Column {header} counts no pieces, and takes none off. Are those lines still wanted?")
        elif likely and (dated or any(map(cells.is_number, column))):
            offer = Offer(f"Use it as the {likely[-1]}", f"column:{likely[-1]}", header)
            reading.note(DOUBT, f"Column {header} was not used. Is it the {' or the '.join(likely)}?", offer=offer)
        elif reading.is_plan and _is_like_a_quantity(reading, header, column):
            offer = Offer("Use it as the quantity", "column:quantity", header)
            reading.note(DOUBT, f"One of each is made. Or is column {header} the quantity?", offer=offer)
        elif column and recognise(header).kind != "size":
            unused.append(header)
    if unused:
        reading.note(DETAIL, f"Columns not used: {', '.join(unused)}.")
