"""Numbers and dates as people type them. Each parser raises ValueError with the cause."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from dateutil import parser as date_parser

from amcore.files.export import unguarded
from amcore.files.units import tidy_unit

UNSAVED = "=\x00"  # stands for a formula without a saved value

_NUMBER = re.compile(
    r"(?P<sign>[-+]?)\s*(?P<before>[^\d\s.,+-]{0,4})\s*(?P<sign2>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*[\d.,])?)(?P<power>[eE][-+]?\d{1,3})?\s*(?P<after>[^\d\s.,+-][^\d,+-]{0,17}3?\.?)?"
)
_SIMPLE, _ISO_DAY = re.compile(r"[0-9]{1,9}(\.[0-9]{1,2})?"), re.compile(r"[12][0-9]{3}-[0-9]{2}-[0-9]{2}")
_UNDECIDED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DAY_AND_MONTH = re.compile(r"(?:[A-Za-z]+,? )?(\d{1,2})([./-])(\d{1,2})\2(?:\d{4}|\d{2})\b")
_YEAR_FIRST = re.compile(r"\d{4}([./-])\d{1,2}\1\d{1,2}(?!\d)")
_DURATION = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_FRACTION = re.compile(r"(?:(\d{1,4})[ -])?(\d{1,2})[/⁄](2|4|8|16|32|64) *(\"|′′|”|''|in\.?|inch|inches|)")
_PLACEHOLDER = re.compile(
    r"(?i)[-–—?._]+|n[/.]? ?[ad]\.?|t\.?b\.?[acd]\.?|none|null|unknown|open|pending|asap|k\. ?a\."
)


class Labelled(float):
    """A number whose cell format shows a unit or a currency."""

    label: str

    def __new__(cls, value: float, label: str) -> "Labelled":
        made = super().__new__(cls, value)
        made.label = label
        return made


def is_placeholder(cell: object) -> bool:
    """Like TBD, which says that there is no value."""
    return isinstance(cell, str) and bool(_PLACEHOLDER.fullmatch(cell[:40]))


def _tidy(cell: str) -> str:
    if cell.isascii() and cell[:1].isdigit() and cell[-1:].isdigit():  # as nearly all are
        return cell
    spaced = re.sub(r"(?<=\d)(?=[¼-¾⅛-⅞])", " ", cell)  # or 2½ would become 21/2
    text = unicodedata.normalize("NFKC", spaced).replace("−", "-").replace("’", "'").strip().lstrip("'")
    text = re.sub(r"(?<=\d)''$", '"', text)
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
        return float(cell), getattr(cell, "label", "")
    if isinstance(cell, str) and _SIMPLE.fullmatch(cell):  # as nearly all are
        return float(cell), ""
    inches = _FRACTION.fullmatch(_tidy(cell[:40])) if isinstance(cell, str) else None
    if inches and int(inches[2]) < int(inches[3]) and (inches[1] or inches[4]):  # a bare 1/2 may be a date
        return int(inches[1] or 0) + int(inches[2]) / int(inches[3]), tidy_unit(inches[4])
    match = _NUMBER.fullmatch(_tidy(cell)) if _digits(cell) and isinstance(cell, str) else None
    if match:
        mark = decimal if is_undecided(cell) else _mark(match["digits"]) or "."
        whole, _, fraction = match["digits"].partition(mark)
        if re.fullmatch(r"\d*|\d{1,3}(?:[.,' ]\d{2,3})*[.,' ]\d{3}", whole) and re.fullmatch(r"\d*", fraction):
            value = float(f"{re.sub('[^0-9]', '', whole)}.{fraction}0{match['power'] or ''}")
            label = tidy_unit(match["before"] + (match["after"] or ""))
            return -value if "-" in match["sign"] + match["sign2"] else value, label
    raise ValueError(f"{str(cell)[:30]!r} is not a number")


def plain_number(cell: object) -> float | None:
    """For a first look at a column, before its decimal mark is known."""
    try:
        return number(cell, ".")[0]
    except ValueError:
        return None


def is_number(cell: object) -> bool:
    return plain_number(cell) is not None


def label_of(cell: object) -> str:
    try:
        return number(cell, ".")[1]
    except ValueError:
        return ""


def last_digit(value: float) -> float:
    """What the last digit of the number is worth, as it would be typed."""
    return 10.0 ** -len(f"{value:.9f}".rstrip("0").partition(".")[2])


def is_date(cell: object) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, date)
    text = _tidy(cell)
    named = re.search(r"(?i)\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)|\d年", text) and re.search(r"\d", text)
    return len(text) < 60 and bool(_YEAR_FIRST.match(text) or _DAY_AND_MONTH.match(text) or named)


def label_text(cell: object) -> str:
    return unguarded(f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).split()))


def is_whole_day(cell: object) -> bool:
    """A date without a time."""
    if isinstance(cell, datetime):
        return cell.time() == time()
    return isinstance(cell, date) or not re.search(r"(?i)\d:\d|\d ?[ap]m\b", str(cell))


def coded_dates(column: Iterable[object]) -> str | None:
    """The way in which a column of mere numbers could be dates, if there is one."""
    values = [plain_number(str(cell).replace(",", ".")) or 0.0 for cell in column]
    ranges = {"day counts": (30_000, 80_000), "eight digits": (19_900_101, 21_001_231), "Unix times": (1e9, 4e9)}
    return next(
        (way for way, (low, high) in ranges.items() if values and low < min(values) <= max(values) < high), None
    )


def decoded_date(cell: object, way: str, day_zero: datetime) -> object:
    value = plain_number(str(cell).replace(",", ".")) or 0.0
    if way == "eight digits":
        return re.sub(r"(\d{4})(\d\d)", r"\1-\2-", f"{value:.0f}", count=1)
    if way == "Unix times":
        return datetime(1970, 1, 1) + timedelta(seconds=value)
    return day_zero + timedelta(minutes=round(value * 1440))  # a spreadsheet's, without their format


def day_and_month(cell: object) -> tuple[int, int] | None:
    """The first two numbers of a date like 01/02/2026."""
    match = _DAY_AND_MONTH.match(_tidy(cell)) if isinstance(cell, str) else None
    return (int(match[1]), int(match[3])) if match else None


def moment(cell: object, day_first: bool) -> datetime:
    """A date without a time is its midnight."""
    if isinstance(cell, date):
        return cell if isinstance(cell, datetime) else datetime.combine(cell, time())
    text, pair = re.sub("[年月]", "-", _tidy(str(cell))).replace("日", " "), day_and_month(cell)
    text, is_days_end = re.subn(r"(?<=[ T])24:00", "00:00", text)
    try:
        if _ISO_DAY.fullmatch(text):  # a hundred times faster, for exports of years
            return datetime.fromisoformat(text)
        # Two defaults show up a date that leaves out its year, month or day.
        one, two = (
            date_parser.parse(
                text, default=datetime(year, year % 10, year % 10), dayfirst=bool(pair) and day_first, tzinfos=_zone
            )
            for year in (2001, 2003)
        )
        if one == two and (not pair or pair[not day_first] == one.day):
            return one + timedelta(days=is_days_end)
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
