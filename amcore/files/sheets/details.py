"""What a planner needs to know of a part beyond its size and dates."""

from typing import NamedTuple

from amcore.base import limits
from amcore.files.meshes.solid import Solid
from amcore.files.notes import ASSUMED
from amcore.files.sheets import cells
from amcore.files.sheets.dates import NOW
from amcore.files.sheets.headers import recognise
from amcore.files.sheets.reading import Reading
from amcore.files.sheets.remaining import lists_only_open
from amcore.files.sheets.tables import column_of
from amcore.files.units import TIMES


class Details(NamedTuple):
    order: str = ""  # its number
    customer: str = ""
    file: str = ""  # of its mesh
    turn: float | None = None  # degrees counter-clockwise from the mesh as drawn to the part's footprint
    post_days: float | None = None  # after the build, for heat treatment and shipping
    machine: str = ""  # the names of those that it may go on, as written
    # For a shop file, which has to find the line again in tomorrow's sheet
    line: str = ""  # its id without the number of its copy
    written: str = ""  # its name in the sheet, where repeats are not numbered; empty if it has none
    ordered: float | None = None  # the whole quantity; None where the sheet gives only what is open

    def with_mesh(self, solid: Solid | None) -> "Details":
        return self._replace(file=solid.file, turn=solid.turn) if solid else self


class SetAside(NamedTuple):
    """A line that the sheet lists, but not as waiting."""

    order: str
    written: str
    why: str


def read_set_aside(reading: Reading) -> tuple[SetAside, ...]:
    if not reading.answers.get(NOW):
        return ()
    orders, column = _labels(reading, "order"), reading.columns.get("id") or reading.columns.get("file")
    names = column_of(reading.table.rows, column.position) if column else {}
    return tuple(
        SetAside(orders[row], _label(names.get(row, names.get(reading.first_lines[row], ""))), why)
        for row, why in reading.set_aside.items()
    )


def read_details(reading: Reading) -> dict[int, Details]:
    """By row. Only a plan has a use for them."""
    if not reading.answers.get(NOW):
        return dict.fromkeys(reading.values, Details())
    orders, customers, files = _labels(reading, "order"), _labels(reading, "customer"), reading.cells.get("file", {})
    days, machines = _post_days(reading), _machines(reading)
    names, only_open = reading.cells.get("id") or files, lists_only_open(reading)
    return {
        row: Details(
            orders[row],
            customers[row],
            _label(files.get(row, "")),
            post_days=days.get(row),
            machine=machines.get(row, ""),
            written=_label(names.get(row, "")),
            ordered=None if only_open else values.get("quantity", 1),
        )
        for row, values in reading.values.items()
    }


def _label(cell: object) -> str:
    return "" if cells.is_placeholder(cell) else cells.label_text(cell)[: 2 * limits.MAX_ID_LENGTH]


def _labels(reading: Reading, kind: str) -> dict[int, str]:
    """An order's later lines take an empty cell from its first."""
    ranks = [known.rank for known in map(recognise, reading.table.header) if known.kind == kind]
    column = reading.helpers(kind)[ranks.index(min(ranks))] if ranks else {}
    return {row: _label(column.get(row, column.get(reading.first_lines[row], ""))) for row in reading.first_lines}


def _machines(reading: Reading) -> dict[int, str]:
    """An empty cell allows any machine, whatever the order's first line says."""
    column = next(iter(reading.helpers("machine")), {})
    return {row: "" if cells.is_placeholder(cell) else cells.label_text(cell)[:1000] for row, cell in column.items()}


def _post_days(reading: Reading) -> dict[int, float]:
    """A column such as "Post-processing" may hold words in place of days, and is then of no use."""
    found: dict[int, float] = {}
    for at, header in enumerate(reading.table.header):
        column = {row: cell for row, cell in column_of(reading.rows, at).items() if not cells.is_placeholder(cell)}
        if recognise(header).kind != "post days" or 2 * sum(map(cells.is_number, column.values())) <= len(column):
            continue
        reading.consulted.add(at)
        for row, cell in column.items():
            try:
                number, unit = cells.number(cell, ".")
                unit = unit or recognise(header).unit
                if unit and unit not in TIMES:
                    raise ValueError(f"{str(cell)[:30]!r} is not a number of days")
                found[row] = found.get(row, 0) + limits.POST_DAYS.check(number * TIMES.get(unit, 24) / 24)
            except ValueError as error:
                reading.fault(row, header, str(error))
        reading.note(ASSUMED, f"{header} was read as the days that a part needs after its build.")
    return found
