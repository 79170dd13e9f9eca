"""Dates and times that a planner types, in any form that a sheet may hold. They come out as the model wants them."""

import re
from datetime import datetime

from amcore.base.limits import InputError
from amcore.files.sheets import cells
from amcore.model.calendar import moment_text, time_of_day

DATED = {"now": "Now", "start": "The start", "busy-until": "Busy until", "closed": "A closed day"}
_RANGE = re.compile(r"\s*(?:\.\.|–|—|\s-\s|\sto\s|\sbis\s)\s*|(?<=[./]\d{4})-(?=\d)")
_ITEMS = re.compile(r";|,(?!\s*\d{4}(?![-./\d年]))(?!\s*\d{1,2}:)")  # not the commas in "March 26, 2027, 14:30"
_WEEKDAY = re.compile(r"(?i)\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,")


def as_iso(name: str, text: str, order: str = "") -> str:
    """The setting's text with each date in it as 2027-03-19 or 2027-03-19 13:30. What is no date is left as it is.

    `order` is "day-first" or "month-first". Without it, dots mean that the day comes first.
    """
    if name not in DATED:
        return text
    items = _ITEMS.split(_WEEKDAY.sub("", text)) if name == "closed" else [text]
    spans = [_RANGE.split(item.strip()) if name == "closed" else [item.strip()] for item in items]
    dates = [each for span in spans for each in span if cells.is_date(each) and not _is_iso(each)]
    if not dates:
        return text
    day_first = _day_first(DATED[name], dates, order)

    def rewritten(each: str) -> str:
        if each not in dates:
            return each
        try:
            moment = cells.moment(each, day_first)
        except ValueError as error:
            raise InputError(f"{DATED[name]} must be written like 2026-03-02 08:00: {error}") from None
        return moment.date().isoformat() if cells.is_whole_day(each) else moment_text(moment)

    return ",".join("..".join(map(rewritten, span)) for span in spans)


def next_moment(text: str, after: datetime) -> str:
    """A bare time of day means the next such. Any other text is left as it is."""
    return moment_text(moment) if (moment := time_of_day(text, after)) else text


def _is_iso(text: str) -> bool:
    try:
        return bool(datetime.fromisoformat(text))
    except ValueError:
        return False


def _day_first(label: str, dates: list[str], order: str) -> bool:
    if order:
        return order == "day-first"
    pairs = {each: pair for each in dates if (pair := cells.day_and_month(each)) and pair[0] != pair[1]}
    day_first, month_first = (any(pair[i] > 12 for pair in pairs.values()) for i in (0, 1))
    if day_first or month_first or all("." in each for each in pairs):
        return not month_first
    raise InputError(
        f"{label} could have the day or the month first in {next(iter(pairs))}; write it like 2026-03-02 08:00"
    )
