"""What a planner needs to know of a part beyond its size and dates."""

from typing import NamedTuple

from amcore.base import limits
from amcore.files.meshes.solid import Solid
from amcore.files.notes import ASSUMED
from amcore.files.sheets import cells
from amcore.files.sheets.columns import lesson_id
from amcore.files.sheets.headers import is_sku, recognise
from amcore.files.sheets.reading import Reading, Tally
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
    formerly: str = ""  # its name in a shop file of version 1, which may be its order number
    line_no: str = ""  # within its order
    sku: str = ""
    variant: str = ""  # what else the sheet calls it: a description, a revision, a file
    tally: Tally = Tally()
    is_undated: bool = False  # its order date is empty
    is_urgent: bool = False  # it is due "ASAP"

    def with_mesh(self, solid: Solid | None) -> "Details":
        return self._replace(file=solid.file, turn=solid.turn) if solid else self


def read_details(reading: Reading) -> dict[int, Details]:
    """By row. Only a plan has a use for them."""
    if not reading.is_plan:
        return dict.fromkeys(reading.values, Details())
    orders, customers = _labels(reading, "order"), _labels(reading, "customer")
    days, machines, table = _post_days(reading), _machines(reading), reading.table
    named = reading.columns.get("id") if reading.cells.get("id") else reading.columns.get("file")
    names, former = (_column(reading, at) for at in (named and named.position, lesson_id(table)))
    others = [at for at in reading.spare() if recognise(table.header[at]).kind in ("name", "variant", "id")]
    others = [at for at in others if at not in reading.consulted and table.header[at].casefold() != "id"]
    skus = _column(reading, next((at for at in (named and named.position, *others) if _is_sku(reading, at)), None))
    files = {row: _label(cell) for row, cell in reading.cells.get("file", {}).items()}
    variants = [_column(reading, at) for at in others if not _is_sku(reading, at)]
    line_nos = _line_numbers(reading, orders)
    reading.consulted.update(others)
    return {
        row: Details(
            orders[row],
            customers[row],
            files.get(row, ""),
            post_days=days.get(row),
            machine=machines.get(row, ""),
            written=names.get(row) or _label(reading.cells.get("id", {}).get(row, "")),
            formerly=former.get(row, ""),
            line_no=line_nos.get(row, ""),
            sku=skus.get(row, ""),
            variant=", ".join(filter(None, (each.get(row) for each in (*variants, files)))),
            tally=reading.tallies[row],
            is_undated=row not in reading.cells.get("arrival", {}),
            is_urgent=row in reading.urgent,
        )
        for row in reading.values
    }


def _label(cell: object) -> str:
    return "" if cells.is_placeholder(cell) else cells.label_text(cell)[: 2 * limits.MAX_ID_LENGTH]


def _column(reading: Reading, at: int | None) -> dict[int, str]:
    return {} if at is None else {row: _label(cell) for row, cell in column_of(reading.table.rows, at).items()}


def _is_sku(reading: Reading, at: int | None) -> bool:
    return at is not None and is_sku(reading.table.header[at])


def _labels(reading: Reading, kind: str) -> dict[int, str]:
    """An order's later lines take an empty cell from its first."""
    column = next(iter(reading.helpers(kind)), {})
    return {row: _label(column.get(row, column.get(reading.first_lines[row], ""))) for row in reading.first_lines}


def _line_numbers(reading: Reading, orders: dict[int, str]) -> dict[int, str]:
    """Not a number that runs through the whole sheet, and so changes from one export to the next."""
    column = {row: _label(cell) for row, cell in next(iter(reading.helpers("line")), {}).items() if orders.get(row)}
    is_running = list(column.values()) == [str(at + 1) for at in range(len(column))]
    return {} if is_running and len({orders[row] for row in column}) > 1 else column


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
