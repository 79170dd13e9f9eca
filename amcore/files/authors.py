"""The text layout of Wu and Yu's instance files, with English or Chinese labels."""

import re

from amcore.base.limits import InputError
from amcore.files.errors import BadValues, Fault
from amcore.files.sheets.headers import recognise
from amcore.files.sheets.tables import Table
from amcore.model.part import NUMBERS

_TITLE = re.compile(r"(?:Within|在)\s*(\d[\d.]{0,9})\s*(?:hours|小时)\D{0,40}(\d{1,9})?", re.IGNORECASE)
_PART = re.compile(r"^[ \t]*ID[ \t]*[:：].*[:：]", re.MULTILINE | re.IGNORECASE)


def is_layout(text: str) -> bool:
    return bool(_PART.search(text[:5000]))


def parse(text: str, encoding: str) -> tuple[Table, float | None]:
    """The parts as a table, and the horizon from the first line."""
    header, rows, faults = ["id", *NUMBERS], [], []
    for number, line in enumerate(text.splitlines(), 1):
        if _PART.match(line[:1000]):
            pairs = re.findall(r"([^,，:：]+)[:：]\s*(.*?)\s*(?=[,，](?!\d)|$)", line[:1000])
            found = {recognise(label).kind: value for label, value in pairs}
            faults += [Fault(number, field, "is missing") for field in header if not found.get(field)]
            rows.append((number, [found.get(field, "") for field in header]))
    if faults:
        raise BadValues(faults)
    title = _TITLE.search(text[:1000])
    if title and title[2] and int(title[2]) != len(rows):
        raise InputError(f"The first line announces {title[2]} parts, but the file holds {len(rows)}")
    horizon = float(title[1]) if title and title[1].count(".") < 2 else None
    return Table(header, rows, f"{encoding} text in the authors' layout"), horizon
