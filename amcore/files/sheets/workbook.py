"""An XLSX workbook to a table, as its user sees it: with merged cells filled in, and what is hidden marked."""

import io
import re
import warnings
import zipfile
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import islice
from typing import Any
from xml.etree import ElementTree

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.files.errors import Ambiguous, Answers
from amcore.files.notes import ASSUMED, Note
from amcore.files.sheets import dialects, tables
from amcore.files.sheets.cells import UNSAVED, Labelled
from amcore.files.sheets.headers import NAMES_SHAPE, NAMES_SIDES
from amcore.files.sheets.tables import MOST_ROWS, ORDERS, Kind, Row, Table
from amcore.files.units import is_currency, is_unit, tidy_unit

MOST_MERGED_CELLS = 200_000


@dataclass
class _Sheet:
    visible: bool
    day_zero: datetime
    rows: list[Row] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[int] = field(default_factory=set)
    merged: dict[tuple[int, int], int] = field(default_factory=dict)
    unsaved: list[tuple[int, int]] = field(default_factory=list)


def from_workbook(data: bytes, answers: Answers, kind: Kind = ORDERS) -> Table:
    try:
        sheets = _sheets(data)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets a dozen kinds through for a damaged file
        raise InputError("The file is not a readable XLSX workbook; save it again as XLSX or CSV") from error
    if not sheets:
        raise InputError("The file is empty")
    name = answers.get("sheet") or _likely(sheets, kind)
    if name not in sheets:
        raise InputError(f"The workbook has no filled sheet {name!r}; it has {', '.join(sheets)}")
    sheet = sheets[name]
    table = tables.with_header(sheet.rows, f"workbook, sheet {name}", kind)
    notes = list(table.notes)
    if hidden := [other for other in sheets if other != name and not sheets[other].visible]:
        notes.append(Note(ASSUMED, f"Hidden sheets were not read: {limits.listing(hidden)}."))
    if others := [other for other in sheets if other != name and sheets[other].visible]:
        notes.append(Note(ASSUMED, f"Only sheet {name} was read, not {limits.listing(others)}."))
    marks = {key: getattr(sheet, key) for key in ("hidden_rows", "hidden_columns", "struck", "merged", "day_zero")}
    return replace(table, titles=(*table.titles, name), notes=tuple(notes), **marks)


def _likely(sheets: dict[str, _Sheet], kind: Kind) -> str:
    """A hidden sheet is only ever offered."""
    scores = {name: tables.best_score(sheet.rows, kind) for name, sheet in sheets.items()}
    visible = [name for name, sheet in sheets.items() if sheet.visible]
    for least in (NAMES_SIDES, NAMES_SHAPE):
        if likely := [name for name in visible if scores[name] >= least]:
            break
    likely = likely or [name for name in sheets if name in visible or scores[name] >= NAMES_SHAPE] or list(sheets)
    if len(likely) == 1 and likely[0] in visible:
        return likely[0]
    choices = {name: name if name in visible else f"{name} (hidden)" for name in likely}
    raise Ambiguous(f"Which sheet holds the {kind.things}: {', '.join(choices.values())}?", "sheet", choices)


def _sheets(data: bytes) -> dict[str, _Sheet]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            raise InputError(f"The workbook unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES / 1e6:g} MB")
        books = [archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml")]
        stale = any(re.search(rb'fullCalcOnLoad="(1|true)"', book) for book in books)
    with warnings.catch_warnings(action="ignore"):
        book = dialects.load(data, is_strict=any(dialects.STRICT in book for book in books))
        sheets = {source.title: _sheet(source, stale, book.epoch) for source in book.worksheets}
    return {name: sheet for name, sheet in sheets.items() if sheet.rows}


def _sheet(source: Any, stale: bool, day_zero: datetime) -> _Sheet:
    sheet, grid = _Sheet(source.sheet_state == "visible", day_zero), []
    source.reset_dimensions()  # some programs state a wrong size
    for number, row in enumerate(islice(source.rows, MOST_ROWS + 1), 1):
        grid.append([_cell(cell) for cell in row[: limits.MAX_COLUMNS]])
        filled = [cell for cell in row[: limits.MAX_COLUMNS] if cell.value is not None]
        if filled and all(cell.font and cell.font.strike for cell in filled):
            sheet.struck.add(number)
    _read_layout(source, sheet, stale, len(grid))
    for row, column in sheet.unsaved:
        _put(grid, row, column, UNSAVED)
    for (row, column), top in list(sheet.merged.items()):
        if column < len(grid[top - 1]) and any(cell != "" for cell in grid[row - 1]):
            _put(grid, row, column, grid[top - 1][column])
    sheet.rows = tables.filled(grid)
    if len(grid) > MOST_ROWS and tables.best_score(sheet.rows) >= NAMES_SHAPE and any(grid[-1]):
        raise InputError(f"Sheet {source.title} is too long; the limit is {limits.MAX_PARTS:,} parts")
    return sheet


def _put(grid: list[list[Any]], row: int, column: int, value: Any) -> None:
    if row <= len(grid) and column < limits.MAX_COLUMNS:
        grid[row - 1] += [""] * (column + 1 - len(grid[row - 1]))
        grid[row - 1][column] = value


def _read_layout(source: Any, sheet: _Sheet, stale: bool, length: int) -> None:
    """What openpyxl passes over in its read-only mode. Its other mode needs ten times the memory."""
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    formulas: dict[tuple[int, int], str | None] = {}
    row = column = 0
    with source._get_source() as xml:
        for _, element in ElementTree.iterparse(xml):
            tag, hidden = element.tag.rpartition("}")[2], element.get("hidden") in ("1", "true")
            if tag == "c":
                at = coordinate_to_tuple(element.attrib["r"]) if "r" in element.attrib else (row + 1, column + 1)
                column = at[1]
                if element.find("{*}f") is not None:
                    value = element.findtext("{*}v")
                    formulas[at[0], column - 1] = value if value or element.get("t") == "str" else None
            elif tag == "row":
                row, column = int(element.get("r", row + 1)), 0
                if hidden or float(element.get("ht", 1)) == 0:
                    sheet.hidden_rows.add(row)
                element.clear()
            elif tag == "col" and hidden:
                last = min(int(element.attrib["max"]), limits.MAX_COLUMNS)
                sheet.hidden_columns.update(range(max(int(element.attrib["min"]), 1) - 1, last))
            elif tag == "mergeCell":
                left, top, _, bottom = range_boundaries(element.attrib["ref"])
                sheet.merged |= {(below, left - 1): top for below in range(top + 1, min(bottom, length) + 1)}
                if len(sheet.merged) > MOST_MERGED_CELLS:
                    raise InputError(f"Sheet {source.title} has more than {MOST_MERGED_CELLS:,} merged cells")
    # Some libraries save 0 for every formula, and ask the spreadsheet to work them out on opening.
    placeholders = stale and set(formulas.values()) == {"0"}
    sheet.unsaved = [at for at, value in formulas.items() if value is None or placeholders]


def _cell(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, str):  # XML cannot hold every character, so a carriage return is written _x000D_
        return re.sub("_x(00[01][0-9A-Fa-f])_", lambda code: chr(int(code[1], 16)), value)
    if type(value) not in (int, float) or (form := cell.number_format or "General") == "General":
        return "" if value is None else value
    if isinstance(value, int) and re.fullmatch("00+", form):
        return f"{value:0{len(form)}d}"  # shown as 007
    return Labelled(value, label) if (label := _label(form)) and abs(value) < 1e300 else value


def _label(form: str) -> str:
    """The unit or currency that a number format shows, as in 0.00" in" or [$€-407]."""
    pieces = re.findall(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|([$€£¥])', form.split(";")[0])
    label = tidy_unit("".join(map("".join, pieces)))
    return label if is_unit(label) or is_currency(label) else ""
