"""Opening the workbooks that openpyxl misreads or refuses: Strict Open XML, and styles that it finds invalid."""

import io
import re
import zipfile
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

STRICT = b"http://purl.oclc.org/ooxml/"  # how its namespaces begin
_USUAL = "http://schemas.openxmlformats.org/"


def load(data: bytes, is_strict: bool) -> Any:
    import openpyxl  # only uploads need it

    if not is_strict:
        with suppress(TypeError, ValueError, LookupError):
            return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(plain := io.BytesIO(), "w") as target:
        for name in source.namelist():
            part = re.sub(STRICT + rb"(\w+)/", _USUAL.encode() + rb"\1/2006/", source.read(name))
            target.writestr(name, _bare_styles(part) if name.endswith("/styles.xml") else part)
    return openpyxl.load_workbook(plain, read_only=True, data_only=True)


def _bare_styles(xml: bytes) -> str:
    """Only what says something about a value: its number format, and whether it is crossed out."""
    root, formats, styles = ElementTree.fromstring(xml), "", ""
    for each in root.iterfind("{*}numFmts/*"):
        code = quoteattr(each.get("formatCode", ""))
        formats += f'<numFmt numFmtId="{_number(each, "numFmtId")}" formatCode={code}/>'
    strikes = (font.find("{*}strike") for font in root.iterfind("{*}fonts/*"))
    struck = {at for at, mark in enumerate(strikes) if mark is not None and mark.get("val") not in ("0", "false")}
    for each in root.iterfind("{*}cellXfs/*"):
        styles += f'<xf numFmtId="{_number(each, "numFmtId")}" fontId="{int(_number(each, "fontId") in struck)}"/>'
    return (
        f'<styleSheet xmlns="{_USUAL}spreadsheetml/2006/main"><numFmts>{formats}</numFmts>'
        "<fonts><font/><font><strike/></font></fonts><fills><fill><patternFill/></fill></fills>"
        f"<borders><border/></borders><cellXfs>{styles}</cellXfs></styleSheet>"
    )


def _number(element: ElementTree.Element, name: str) -> int:
    return int(text) if (text := element.get(name, "")).isdecimal() else 0
