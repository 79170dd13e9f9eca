"""Workbooks that are valid by the specification, or that spreadsheets open all the same."""

import io
import re
import zipfile
from datetime import datetime

import openpyxl
import pytest
from openpyxl.styles import Font

from tests.files.forms import loaded
from tests.files.shapes import zipped

HEADER = ["Part", "Length", "Width", "Height", "Order date"]


def workbook(*rows, change=str, day_zero=None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.epoch = day_zero or book.epoch
    for row in (HEADER, *rows, ["Gone", 9, 9, 9]):
        book.active.append(row)
    for cell in book.active[len(rows) + 2]:
        cell.font = Font(strike=True)
    book.save(file)
    with zipfile.ZipFile(file) as archive:
        parts = {name: change(archive.read(name).decode()) for name in archive.namelist()}
    scenario = loaded(zipped(parts), {}, "orders.xlsx").scenario
    return [part.id for part in scenario.parts], scenario.shop.rules.start


def test_bare_day_counts_follow_the_workbooks_own_date_system():
    assert workbook(["Clip", 9, 9, 9, 44985], day_zero=datetime(1904, 1, 1))[1] == "2027-03-01 00:00"
    assert workbook(["Clip", 9, 9, 9, 46447])[1] == "2027-03-01 00:00"


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (r"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/", r"purl.oclc.org/ooxml/\1/"),
        (r"<fill><patternFill ?/></fill>", "<fill/>"),
        (r'<family val="2"', '<family val="34"'),
        (r'patternType="gray125"', 'patternType="plaid"'),
    ],
    ids=["strict", "an empty fill", "a font family", "a pattern"],
)
def test_neither_strict_xml_nor_a_style_refuses_a_file(pattern, replacement):
    changed = []

    def change(xml):
        changed.extend(re.findall(pattern, xml))
        return re.sub(pattern, replacement, xml)

    assert workbook(["Clip", 9, 9, 9, datetime(2027, 3, 1, 8)], change=change) == (["Clip"], "2027-03-01 08:00")
    assert changed


def test_an_escaped_line_break_is_one():
    assert workbook(["Clip_x000D_\nleft", 9, 9, 9, 46447])[0] == ["Clip left"]
