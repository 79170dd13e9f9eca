"""The plan as an XLSX workbook."""

import io
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font

from amcore.base.words import printable
from amcore.planning.advice import Advice
from amcore.planning.downloads import tables

WIDEST = 70  # letters of a column


def workbook(advice: Advice, more: Mapping[str, tables.Rows]) -> bytes:
    said = (*advice.next_actions, advice.summary, advice.staffing, advice.outlook, *advice.at_risk, *advice.splits)
    sheets: dict[str, tables.Rows] = {
        "Builds": tables.builds(advice),
        "Parts": tables.parts(advice),
        "Late": tables.late(advice),
        "Left out": [{"Order": name, "Why": why} for name, why in advice.left_out],
        "Summary": [{advice.title: text} for text in said if text],
        **more,
    }
    book, file = Workbook(), io.BytesIO()
    book.properties.title = advice.title
    book.remove(book.active)
    for title, rows in sheets.items():
        if rows:
            _fill(
                book.create_sheet("Example " * advice.backlog.is_example + title),
                [list(rows[0]), *(list(row.values()) for row in rows)],
            )
    book.save(file)
    return file.getvalue()


def _fill(sheet: Any, rows: list[list[Any]]) -> None:
    alignment = Alignment(vertical="top", wrap_text=True)
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            cell = sheet.cell(number, column)
            cell.alignment = alignment
            if isinstance(value, str):
                cell.value = printable(value)
                cell.data_type = "s"  # or "=A1" would become a formula
            elif isinstance(value, datetime):
                cell.value, cell.number_format = value.replace(tzinfo=None), "ddd yyyy-mm-dd hh:mm"
            else:
                cell.value = value
    for cells in sheet.columns:
        cells[0].font = Font(bold=True)
        letters = max(len(str(cell.value or "")) for cell in cells)
        sheet.column_dimensions[cells[0].column_letter].width = min(letters + 4, WIDEST)
    sheet.freeze_panes = "A2"
