"""A table's columns of numbers in hours, mm and mm³, with all that is wrong with them."""

import re
from collections.abc import Mapping

from amcore.files.errors import Ambiguous
from amcore.files.notes import ASSUMED, DETAIL
from amcore.files.sheets import cells
from amcore.files.sheets.reading import Reading
from amcore.files.sheets.scales import Scales
from amcore.files.units import TIMES, UNITS, is_currency

DECIMALS = {"point": ".", "comma": ","}
TEXTS = ("id", "file", "material")  # the fields that hold no numbers
PIECE = "pcs?|pieces?|ea|each|x|×|stk?|stück|units?|parts?|copies|off|nos?|件|个"
_EACH = re.compile(rf"(/|per)?({PIECE})$")


def currency_of(cell: object) -> str:
    """As in "€5 each"."""
    return _EACH.sub("", cells.label_of(cell))


def read_numbers(reading: Reading, names: list[str], scales: Scales) -> None:
    for name in names:
        known, units = UNITS.get(name, {}), scales.of(name) if name in UNITS else {}
        decimal, counted = decimal_mark(reading, reading.columns[name].header, reading.cells[name]), []
        for row, cell in reading.cells[name].items():
            try:
                hours = cells.duration(cell) if known is TIMES else None
                value, label = cells.number(cell, decimal) if hours is None else (hours, "hours")
                if name == "quantity" and re.fullmatch(PIECE, label):
                    counted.append(row)
                elif name == "quantity" and row in reading.tallies and reading.tallies[row].per_unit != 1:
                    label = ""  # a pack, whose pieces the tally has counted
                elif name == "price" and (not currency_of(cell) or is_currency(currency_of(cell), any_code=True)):
                    label = ""
                elif label and label not in known:
                    raise ValueError(f"{str(cell)[:30]!r} is not a number" + (" in a known unit" if known else ""))
                factor = known.get(label or units.get(row, ""), 1.0)
                reading.values[row][name] = (value if factor == 1 else float(f"{value * factor:.13g}")) + 0.0
            except ValueError as error:
                reading.fault(row, name, str(error))
        if counted:
            cell = reading.cells[name][counted[0]]
            reading.note(DETAIL, f"A quantity such as “{cell}” counts as its number", counted)


def decimal_mark(reading: Reading, header: str, column: Mapping[int, object]) -> str:
    """The column's own cells decide first, then the rest of the file, then the user."""
    doubtful = next(((row, cell) for row, cell in column.items() if cells.is_undecided(cell)), None)
    if not doubtful:
        return "."
    if "decimal" in reading.answers:
        return DECIMALS[reading.answers["decimal"]]
    every = (cell for name, other in reading.cells.items() if name not in TEXTS for cell in other.values())
    marks = cells.decimal_marks(column.values()) or cells.decimal_marks(every)
    if len(marks) == 1:
        return marks.pop()
    row, cell = doubtful
    where = f"{cell} in row {row}, {header}"
    commas = reading.table.source.endswith("comma-separated")
    if not marks and commas and not any("," in str(cell) for cell in column.values()):
        reading.note(ASSUMED, f"The point in {where} was read as a decimal point, as usual between commas.")
        return "."
    readings = {word: cells.number(cell, mark)[0] for word, mark in DECIMALS.items()}
    question = f"Is {where} {readings['point']:g} or {readings['comma']:g}? The decimal mark is not clear."
    raise Ambiguous(question, "decimal", {word: f"Decimal {word}: {value:g}" for word, value in readings.items()})
