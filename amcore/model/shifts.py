"""When someone is there: weekly shifts less the closed days, as spans of hours."""

import re
from datetime import datetime, time, timedelta
from functools import lru_cache
from itertools import product

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.model.calendar import Calendar, parse_moment

Span = tuple[float, float]
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
MOST_A_WEEK, MOST_CLOSURES = 28, 100
WEEKS = limits.MAX_RUN_HOURS // 168 + 2  # that are laid out. No run gets further, and beyond them nothing is closed.
MOST_SPANS = (WEEKS + 1) * MOST_A_WEEK + MOST_CLOSURES + 1
_TIME = r"(\d{1,2})(?::([0-5]\d))?"
_SHIFT = re.compile(rf"(?:([a-z]+)(?: ?- ?([a-z]+))?)? ?(?:{_TIME} ?- ?{_TIME})?", re.ASCII)
_LIKE = "Mon-Fri 08:00-17:00, Sat 08:00-12:00"


def _items(text: str) -> list[str]:
    return [" ".join(item.split()) for item in re.split("[,;]", text) if item.strip()]


def _weekday(word: str) -> int:
    found = [number for number, name in enumerate(DAYS) if len(word) > 1 and name.startswith(word)]
    if not found:
        raise InputError(f"The shifts name {word[:20]!r}, which is not a day; write them like {_LIKE}")
    return found[0]


def weekly_shifts(text: str) -> list[Span]:
    """In hours on the clock from Monday 00:00. A shift that ends before it starts runs into the next day."""
    shifts, days, on = list[Span](), list[int](), list[int]()
    for item in _items(re.sub("[–—−]", "-", text.lower())):
        if not (match := _SHIFT.fullmatch(item)):
            raise InputError(f"The shift {item[:40]!r} must be written like {_LIKE}")
        first, last, *clock = match.groups()
        if first and first != "daily":
            start = _weekday(first)
            days += [(start + i) % 7 for i in range((_weekday(last or first) - start) % 7 + 1)]
        elif first or not (on or days):
            days += range(7)
        if clock[0]:
            opens, closes = (int(hour) + int(minute or 0) / 60 for hour, minute in (clock[:2], clock[2:]))
            if opens >= 24 or closes > 24:
                raise InputError(f"The shift {item[:40]!r} holds a time that no day has")
            if opens == closes:
                raise InputError(f"The shift {item[:40]!r} lasts no time; a whole day is 00:00-24:00")
            on, days = days or on, []  # as in "Mon, Wed 08:00-12:00, 13:00-17:00"
            shifts += [(24 * day + opens, 24 * day + closes + 24 * (closes < opens)) for day in on]
    if days or not shifts:
        problem = "name days without hours" if shifts else "leave the whole week without a shift"
        raise InputError(f"The shifts {text[:40]!r} {problem}; write them like {_LIKE}")
    if len(shifts := merged(shifts)) > MOST_A_WEEK:
        raise InputError(f"There are {len(shifts)} separate shifts a week; the limit is {MOST_A_WEEK}")
    return shifts


def closures(text: str) -> list[tuple[datetime, datetime]]:
    """A date without a time is closed from midnight to midnight."""
    found = []
    for item in _items(text):
        first, _, last = item.partition("..")
        start, end = (parse_moment(each, "A closed day") for each in (first, last or first))
        end += timedelta(days=":" not in (last or first))
        if end.replace(tzinfo=None) <= start.replace(tzinfo=None):
            raise InputError(f"The closed days {item[:60]!r} must end after they start, like 2026-12-24..2026-12-27")
        found.append((start, end))
    if len(found) > MOST_CLOSURES:
        raise InputError(f"There are {len(found)} spans of closed days; the limit is {MOST_CLOSURES}")
    return found


def merged(spans: list[Span]) -> list[Span]:
    found: list[Span] = []
    for start, end in sorted(spans):
        if found and start <= found[-1][1]:
            found[-1] = found[-1][0], max(found[-1][1], end)
        else:
            found.append((start, end))
    return found


@lru_cache(maxsize=16)
def staffed_spans(shifts: str, closed: str, calendar: Calendar, _zone: str) -> tuple[Span, ...]:
    """The last one never ends. Calendars of one instant are equal in any zone, so the cache needs the zone too."""
    spans, end = [(0.0, float("inf"))], 168.0 * (WEEKS - 1)
    if shifts:
        monday = datetime.combine(calendar.zero.date() - timedelta(days=calendar.zero.weekday()), time())
        weekly = product(range(-1, WEEKS), weekly_shifts(shifts))
        on_clock = ([monday + timedelta(weeks=week, hours=hour) for hour in shift] for week, shift in weekly)
        spans = [*((calendar.hours(opens), calendar.hours(closes)) for opens, closes in on_clock), (end, float("inf"))]
    for first, last in closures(closed):
        low, high = calendar.hours(first), calendar.hours(last)
        spans = [piece for a, b in spans for piece in ((a, min(b, low)), (max(a, high), b)) if piece[0] < piece[1]]
    return tuple(merged([(opens, closes) for opens, closes in spans if closes > max(opens, 0.0)]))
