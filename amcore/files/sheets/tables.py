"""Delimited text and workbooks to one table of cells, with its header found."""

import csv
import io
import re
import warnings
import zipfile
from itertools import islice
from typing import Any, NamedTuple

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.files.errors import Ambiguous, Answers
from amcore.files.sheets import headers

MOST_ROWS = 50_000  # empty ones included
HEADER_WITHIN = 40
DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}

Row = tuple[int, list[Any]]  # the number that the user sees, and the cells; an empty cell is ""


class Table(NamedTuple):
    header: list[str]
    rows: list[Row]
    source: str  # how it was read, for the preview


def from_text(text: str, encoding: str) -> Table:
    declared = re.match(r'"?sep=(.)"?[,;\t]*[\r\n]', text, re.IGNORECASE)
    delimiter = declared[1] if declared else max(DELIMITERS, key=lambda mark: _fit(text[:100_000], mark))
    try:
        rows = _split(text, delimiter)[bool(declared) :]
    except (csv.Error, ValueError) as error:
        raise InputError(f"The file cannot be read as a table: {error}") from None
    return _table(rows, f"{encoding} text, {DELIMITERS.get(delimiter, delimiter)}-separated")


def _split(text: str, delimiter: str) -> list[Row]:
    # A last line of our own shows whether an open quote swallowed the rest of the file.
    reader = csv.reader(io.StringIO(text + "\n\x01", newline=""), delimiter=delimiter, skipinitialspace=True)
    *rows, last = list(islice(reader, MOST_ROWS + 2))
    if len(rows) > MOST_ROWS:
        raise InputError(f"it has more than {MOST_ROWS:,} rows; the limit is {limits.MAX_PARTS:,} parts")
    if last != ["\x01"]:
        raise InputError(f"a quote opened in row {len(rows) + 1} is never closed")
    return _filled(rows)


def _fit(text: str, delimiter: str) -> tuple[int, int]:
    try:
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
        rows = _filled(list(islice(reader, 5 * HEADER_WITHIN)))[:HEADER_WITHIN]
    except csv.Error:
        return -1, 0
    # A header holds no decimal commas, so the first wide row tells the delimiter best.
    return _best_score(rows), next((len(cells) for _, cells in rows if _is_header(cells)), 0)


def from_workbook(data: bytes, answers: Answers) -> Table:
    try:
        sheets = _sheets(data)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets a dozen kinds through for a damaged file
        raise InputError("The file is not a readable XLSX workbook; save it again as XLSX or CSV") from error
    if (name := answers.get("sheet")) is None:
        likely = [name for name, rows in sheets.items() if _best_score(rows) >= 3] or list(sheets)
        if len(likely) > 1:
            raise Ambiguous(f"Which sheet holds the orders: {', '.join(likely)}?", "sheet", {n: n for n in likely})
        name = likely[0] if likely else ""
    elif name not in sheets:
        raise InputError(f"The workbook has no filled sheet {name!r}; it has {', '.join(sheets)}")
    return _table(sheets.get(name, []), f"workbook, sheet {name}")


def _sheets(data: bytes) -> dict[str, list[Row]]:
    import openpyxl  # only uploads need it

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            raise InputError(f"The workbook unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES / 1e6:g} MB")
    sheets = {}
    with warnings.catch_warnings(action="ignore"):
        for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some programs state a wrong size
            cells = [[_cell(cell) for cell in row[: limits.MAX_COLUMNS]] for row in islice(sheet.rows, MOST_ROWS + 1)]
            rows = _filled(cells)
            if len(cells) > MOST_ROWS and _best_score(rows) >= 3 and any(cells[-1]):
                raise InputError(f"Sheet {sheet.title} is too long; the limit is {limits.MAX_PARTS:,} parts")
            if rows:
                sheets[sheet.title] = rows
    return sheets


def _cell(cell: Any) -> Any:
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return f"{cell.value:0{len(cell.number_format)}d}"  # shown as 007
    return "" if cell.value is None else cell.value


def _filled(rows: list[list[Any]]) -> list[Row]:
    trimmed = ([cell.strip().strip("\u200b\ufeff") if isinstance(cell, str) else cell for cell in row] for row in rows)
    return [(number, row) for number, row in enumerate(trimmed, 1) if any(cell != "" for cell in row)]


def _best_score(rows: list[Row]) -> int:
    return max((headers.score(cells[: limits.MAX_COLUMNS]) for _, cells in rows[:HEADER_WITHIN]), default=0)


def _is_header(cells: list[Any]) -> bool:
    return sum(isinstance(cell, str) and any(map(str.isalpha, cell)) for cell in cells) >= 3


def _table(rows: list[Row], source: str) -> Table:
    if not rows:
        raise InputError("The file is empty")
    top = rows[:HEADER_WITHIN]
    if max(len(cells) for _, cells in top) > limits.MAX_COLUMNS:
        raise InputError(f"The file has more than the limit of {limits.MAX_COLUMNS} columns")
    at = max(range(len(top)), key=lambda i: (_is_header(top[i][1]), headers.score(top[i][1])))
    if not _is_header(top[at][1]):
        raise InputError("No header row was found. One row must name the columns: at least length, width and height")
    names = [" ".join(str(cell).split()) or f"column {i + 1}" for i, cell in enumerate(top[at][1])]
    units = rows[at + 1][1] if at + 1 < len(rows) else []
    if sum(map(headers.is_unit, units)) >= 2 and not any(re.match(r"-?\d", str(cell)) for cell in units):
        names = [
            f"{name} ({unit.strip('()[]')})" if headers.is_unit(unit) and not headers.recognise(name).unit else name
            for name, unit in zip(names, [*map(str, units), *[""] * len(names)])
        ]
        rows = rows[: at + 1] + rows[at + 2 :]
    unique = [f"{name} #{i + 1}" if names.count(name) > 1 else name for i, name in enumerate(names)]
    return Table(unique, [row for row in rows[at + 1 :] if row[1] != top[at][1]], source)
