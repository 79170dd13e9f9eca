"""Dates and times that a planner types, in any form that a sheet may hold. They come out as the model wants them."""

import re
from datetime import datetime, timedelta

from amcore.base.limits import InputError
from amcore.files.sheets import cells
from amcore.model.calendar import moment_text, time_of_day

DATED = {"now": "Now", "start": "The start", "busy-until": "Busy until", "closed": "A closed day"}
_RANGE = re.compile(r"(?i)\s*(?:\.\.+|…|–|—|\s-\s|\s-$|\s(?:to|bis|till?|until|through)\s)\s*")
_TWO_DATES = re.compile(r"(.{5,}?\d)[-/](\d{4}-\d+-\d.*|\d+\.\d+\.\d.*|(?<=-)\d+/\d+/\d.*)")
_TWO_TIMES = re.compile(r"(?i)(.*\d(?::\d\d| ?[ap]m)) ?- ?(\d{1,2}(?::\d\d(?: ?[ap]m)?| ?[ap]m))")
_NO_END = re.compile(r"(?i)\W*\b((until|till) further notice|indefinitely|onwards?|bis auf weiteres)$|(?<=\s)\?$")
_FROM, _UNTIL = re.compile(r"(?i)(from|since|ab|seit|von) "), re.compile(r"(?i)^(until|till|bis) ")
_ITEMS = re.compile(r";|,(?!\s*\d{4}(?![-./\d年]))(?!\s*\d{1,2}:)")  # not the commas in "March 26, 2027, 14:30"
_WEEKDAY = re.compile(r"(?i)\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,")
_CLOCK = r"(\d{1,2})(?:[:.h](\d\d))? ?(?:([ap])\.?m\b\.?)?"
_HOURS = re.compile(rf"(?i)(?<![\d:.]){_CLOCK} ?(?:[-–—−]|to|bis) ?{_CLOCK}(?![\d:])")


def as_iso(name: str, text: str, order: str = "", today: str = "") -> str:
    """The setting's text with each date in it as 2027-03-19 or 2027-03-19 13:30. What is no date is left as it is.

    `order` is "day-first" or "month-first". Without it, dots mean that the day comes first. A span of bare times
    lies on the date `today`.
    """
    if name == "shifts":
        return _HOURS.sub(_shift, text)
    if name not in DATED:
        return text
    items = [item.strip() for item in (_ITEMS.split(_WEEKDAY.sub("", text)) if name == "closed" else [text])]
    spans = [_ends(item) if name == "closed" else [item] for item in items]
    dates = [each for span in spans for each in span if cells.is_date(each) and not _is_iso(each)]
    day_first, found = _day_first(DATED[name], dates, order), []
    for span in spans:
        ends, since = [], datetime.fromisoformat(today[:10]) if today else None
        for each in span:
            if each in dates:
                each = _rewritten(DATED[name], each, day_first)
            elif since and len(span) > 1 and (moment := time_of_day(each.replace("24:00", "00:00"), since)):
                each = moment_text(moment)
            since = datetime.fromisoformat(each) + timedelta(minutes=":" in each) if _is_iso(each) else None
            ends.append(each)
        found.append("..".join(ends))
    return text if found == items else ",".join(found)


def _ends(item: str) -> list[str]:
    """Of a span, or the one day. An end that is left open is empty."""
    is_open, item = _FROM.match(item) or _NO_END.search(item), _NO_END.sub("", item)
    ends = _RANGE.split(_UNTIL.sub("..", _FROM.sub("", item)))
    if len(ends) == 1 and (both := _TWO_DATES.fullmatch(ends[0]) or _TWO_TIMES.fullmatch(ends[0])):
        return list(both.groups())
    return [*ends, ""] if is_open and len(ends) == 1 else ends


def _rewritten(label: str, text: str, day_first: bool) -> str:
    try:
        moment = cells.moment(text, day_first)
    except ValueError as error:
        raise InputError(f"{label} must be written like 2026-03-02 08:00: {error}") from None
    return moment.date().isoformat() if cells.is_whole_day(text) else moment_text(moment)


def _shift(match: re.Match[str]) -> str:
    """On the 24-hour clock. 9-5 ends in the afternoon, and so does the second of 8-12, 1-5, but not 06:00-02:00."""
    first, first_minute, first_half, last, last_minute, last_half = match.groups()
    opens, closes = (
        int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
        for hour, half in ((first, first_half), (last, last_half))
    )
    is_vague = not last_half and not last.startswith("0") and closes < 12
    follows_noon = re.search(r"- ?12(:\d\d)? ?[,;] ?$", match.string[: match.start()])
    if not first_half and not first.startswith("0") and opens < 7 and is_vague and follows_noon:
        opens += 12
        closes += 12
    elif is_vague and closes < opens <= 12:
        closes += 12
    if (opens, closes) == (int(first), int(last)) and re.fullmatch(r"[-–—−\d: ]+", match[0]):
        return match[0]
    return f"{opens:02}:{first_minute or '00'}-{closes:02}:{last_minute or '00'}"


def next_moment(text: str, after: datetime) -> str:
    """A bare time of day means the next such. Any other text is left as it is."""
    return moment_text(moment) if (moment := time_of_day(text, after)) else text


def _is_iso(text: str) -> bool:
    try:
        return bool(datetime.fromisoformat(text)) and not re.search("[ T]24:00", text)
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
