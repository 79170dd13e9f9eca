"""A table of cells with its header found, and reading one from delimited text."""

import csv
import io
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from itertools import islice
from typing import Any, NamedTuple

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.files.notes import DOUBT, Note, rows_named
from amcore.files.sheets import cells, headers
from amcore.files.units import is_currency, is_unit, tidy_unit

MOST_ROWS = 50_000  # empty ones included
HEADER_WITHIN = 40
DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
# In a row of units, what stands under a column that has none.
_NO_UNIT = re.compile(
    r"(?i)[(\[]?([-–—/.]*|n/?a|text|pcs?\.?|pieces|ea|stk\.?|stück|date|[dmyjt]{2,4}([-./][dmyjt]{2,4}){2})[)\]]?"
)

Row = tuple[int, list[Any]]  # the number that the user sees, and the cells; an empty cell is ""


class Kind(NamedTuple):
    """What a table lists, and how to know its header."""

    things: str
    score: Callable[[list[Any]], int]  # of a row as the header; from `headers.NAMES_SHAPE` on, it surely is
    columns: str  # the least that it must name


ORDERS = Kind("orders", headers.score, "at least length, width and height, or file")


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[Row]
    source: str  # how it was read, for the preview
    titles: tuple[str, ...] = ()  # the text above the header, which may state units
    notes: tuple[Note, ...] = ()
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    struck: Collection[int] = ()  # rows that are crossed out
    merged: Mapping[tuple[int, int], int] = field(default_factory=dict)  # by row and column: the row that it repeats
    sizes_from: int | None = None  # the column of "20 x 30 x 10" that was split into the three sides
    day_zero: datetime = datetime(1899, 12, 30)  # from which a spreadsheet counts its dates


def column_of(rows: list[Row], position: int) -> dict[int, Any]:
    """The filled cells, by row."""
    return {number: row[position] for number, row in rows if position < len(row) and row[position] != ""}


def from_text(text: str, encoding: str, kind: Kind = ORDERS) -> Table:
    declared = re.match(r'"?sep=(.)"?[,;\t]*[\r\n]', text, re.IGNORECASE)
    delimiter = declared[1] if declared else max(DELIMITERS, key=lambda mark: _fit(text[:100_000], mark, kind))
    try:
        rows = _split(text, delimiter)[bool(declared) :]
    except (csv.Error, ValueError) as error:
        raise InputError(f"The file cannot be read as a table: {error}") from None
    return with_header(rows, f"{encoding} text, {DELIMITERS.get(delimiter, delimiter)}-separated", kind)


def _split(text: str, delimiter: str) -> list[Row]:
    # A last line of our own shows whether an open quote swallowed the rest of the file.
    reader = csv.reader(io.StringIO(text + "\n\x01", newline=""), delimiter=delimiter, skipinitialspace=True)
    *rows, last = list(islice(reader, MOST_ROWS + 2))
    if len(rows) > MOST_ROWS:
        raise InputError(f"it has more than {MOST_ROWS:,} rows; the limit is {limits.MAX_PARTS:,} parts")
    if last != ["\x01"]:
        raise InputError(f"a quote opened in row {len(rows) + 1} is never closed")
    return filled(rows)


def _fit(text: str, delimiter: str, kind: Kind) -> tuple[int, int]:
    try:
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
        rows = filled(list(islice(reader, 5 * HEADER_WITHIN)))[:HEADER_WITHIN]
    except csv.Error:
        return -1, 0
    # A header holds no decimal commas, so the first wide row tells the delimiter best.
    return best_score(rows, kind), next((len(row) for _, row in rows if _is_header(row, kind)), 0)


def filled(rows: list[list[Any]]) -> list[Row]:
    trimmed = ([cell.strip().strip("\u200b\ufeff") if isinstance(cell, str) else cell for cell in row] for row in rows)
    return [(number, row) for number, row in enumerate(trimmed, 1) if any(cell != "" for cell in row)]


def best_score(rows: list[Row], kind: Kind = ORDERS) -> int:
    return max((kind.score(row[: limits.MAX_COLUMNS]) for _, row in rows[:HEADER_WITHIN]), default=0)


def _is_header(row: list[Any], kind: Kind) -> bool:
    words = [cell for cell in row if isinstance(cell, str) and any(map(str.isalpha, cell))]
    return len(words) >= 3 or kind.score([*words]) >= headers.NAMES_SHAPE


def _states_unit(cell: Any) -> bool:
    return is_unit(cell) or is_currency(tidy_unit(str(cell).strip("()[]")))


def with_header(rows: list[Row], source: str, kind: Kind = ORDERS) -> Table:
    if not rows:
        raise InputError("The file is empty")
    top = rows[:HEADER_WITHIN]
    if max(len(row) for _, row in top) > limits.MAX_COLUMNS:
        raise InputError(f"The file has more than the limit of {limits.MAX_COLUMNS} columns")
    at = max(range(len(top)), key=lambda i: (_is_header(top[i][1], kind), kind.score(top[i][1])))
    if not _is_header(top[at][1], kind):
        raise InputError(f"No header row was found. One row must name the columns: {kind.columns}")
    names = [" ".join(str(cell).split()) or f"column {i + 1}" for i, cell in enumerate(top[at][1])]
    units = rows[at + 1][1] if at + 1 < len(rows) else []
    stated, given = sum(map(_states_unit, units)), sum(not _NO_UNIT.fullmatch(str(cell)[:40]) for cell in units)
    if stated >= min(given, 2) > 0 and not any(re.match(r"-?\d", str(cell)) for cell in units):
        names = [
            f"{name} ({unit.strip('()[]')})" if _states_unit(unit) and not headers.recognise(name).unit else name
            for name, unit in zip(names, [*map(str, units), *[""] * len(names)])
        ]
        rows = rows[: at + 1] + rows[at + 2 :]
    unique = [f"{name} #{i + 1}" if names.count(name) > 1 else name for i, name in enumerate(names)]
    titles = tuple(" ".join(cell for cell in row if isinstance(cell, str))[:1000] for _, row in top[:at])
    above = [number for number, row in top[:at] if sum(map(cells.is_number, row)) >= 3]
    notes = (Note(DOUBT, f"Left out, as it stands above the header: {rows_named(above)}."),) if above else ()
    return Table(unique, [row for row in rows[at + 1 :] if row[1] != top[at][1]], source, titles, notes)
