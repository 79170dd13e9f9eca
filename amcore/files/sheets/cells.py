"""Numbers and dates as people type them. Each parser raises ValueError with the cause."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta

from dateutil import parser as date_parser

from amcore.files.sheets.headers import tidy_unit

_NUMBER = re.compile(
    r"(?P<sign>[-+]?)\s*(?P<before>[^\d\s.,+-]{0,4})\s*(?P<sign2>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*[\d.,])?)(?P<power>[eE][-+]?\d{1,3})?\s*(?P<after>[^\d\s.,+-][^\d.,+-]{0,11}3?)?"
)
_UNDECIDED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DAY_AND_MONTH = re.compile(r"(?:[A-Za-z]+,? )?(\d{1,2})([./-])(\d{1,2})\2(?:\d{4}|\d{2})\b")
_YEAR_FIRST = re.compile(r"\d{4}([./-])\d{1,2}\1\d{1,2}(?!\d)")
_DURATION = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


def _tidy(cell: str) -> str:
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("’", "'").strip().lstrip("'")
    return f"-{text[1:-1]}" if text.startswith("(") and text.endswith(")") else text


def _digits(cell: object) -> str:
    match = _NUMBER.fullmatch(_tidy(cell)) if isinstance(cell, str) and len(cell) < 60 else None
    return match["digits"] if match else ""


def is_undecided(cell: object) -> bool:
    """Like 1,234: a thousand or so, or one and a bit."""
    return bool(_UNDECIDED.fullmatch(_digits(cell))) and "e" not in re.sub(r"[^\d]+$", "", str(cell)).lower()[1:]


def decimal_marks(cells: Iterable[object]) -> set[str]:
    """The decimal marks that these cells give away."""
    return {mark for cell in cells if not is_undecided(cell) and not is_date(cell) and (mark := _mark(_digits(cell)))}


def _mark(digits: str) -> str:
    marks = re.findall("[.,]", digits)
    if len(marks) > 1 and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    return marks[-1] if marks else ""


def number(cell: object, decimal: str) -> tuple[float, str]:
    """The value, and any unit or currency written beside it. `decimal` settles cells like 1,234."""
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e300:
        return float(cell), ""
    match = _NUMBER.fullmatch(_tidy(cell)) if _digits(cell) and isinstance(cell, str) else None
    if match:
        mark = decimal if is_undecided(cell) else _mark(match["digits"]) or "."
        whole, _, fraction = match["digits"].partition(mark)
        if re.fullmatch(r"\d*|\d{1,3}(?:[.,' ]\d{2,3})*[.,' ]\d{3}", whole) and re.fullmatch(r"\d*", fraction):
            value = float(f"{re.sub('[^0-9]', '', whole)}.{fraction}0{match['power'] or ''}")
            label = tidy_unit(match["before"] + (match["after"] or ""))
            return -value if "-" in match["sign"] + match["sign2"] else value, label
    raise ValueError(f"{str(cell)[:30]!r} is not a number")


def is_currency(label: str) -> bool:
    return bool(re.fullmatch(r"[a-z]{3}|元|kr|zł|kč|fr", label)) or (
        len(label) <= 3 and any(unicodedata.category(sign) == "Sc" for sign in label)
    )


def is_date(cell: object) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, date)
    text = _tidy(cell)
    named = re.search(r"(?i)\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)|\d年", text) and re.search(r"\d", text)
    return len(text) < 60 and bool(_YEAR_FIRST.match(text) or _DAY_AND_MONTH.match(text) or named)


def day_and_month(cell: object) -> tuple[int, int] | None:
    """The first two numbers of a date like 01/02/2026."""
    match = _DAY_AND_MONTH.match(_tidy(cell)) if isinstance(cell, str) else None
    return (int(match[1]), int(match[3])) if match else None


def moment(cell: object, day_first: bool) -> datetime:
    """A date without a time is its midnight."""
    if isinstance(cell, date):
        return cell if isinstance(cell, datetime) else datetime.combine(cell, time())
    text, pair = re.sub("[年月]", "-", _tidy(str(cell))).replace("日", " "), day_and_month(cell)
    try:
        # Two defaults show up a date that leaves out its year, month or day.
        one, two = (
            date_parser.parse(
                text, default=datetime(year, year % 10, year % 10), dayfirst=bool(pair) and day_first, tzinfos=_zone
            )
            for year in (2001, 2003)
        )
        if one == two and (not pair or pair[not day_first] == one.day):
            return one.astimezone(UTC) if one.tzinfo else one
    except (ValueError, OverflowError, ArithmeticError):
        pass
    raise ValueError(f"{str(cell)[:30]!r} is not a whole, valid date")


def _zone(name: str | None, offset: int | None) -> int | None:
    if name and offset is None:
        raise ValueError(name)  # an abbreviation such as CST names several zones
    return offset


def duration(cell: object) -> float | None:
    """Hours, for a cell like 26:30."""
    if isinstance(cell, timedelta):
        return cell.total_seconds() / 3600
    match = _DURATION.fullmatch(str(cell)[:40]) if isinstance(cell, str | time) else None
    return int(match[1]) + int(match[2]) / 60 + float(match[3] or 0) / 3600 if match else None
