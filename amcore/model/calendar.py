"""Hours from the start as dates and times of day, and back."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from amcore.base.limits import InputError

HOUR = timedelta(hours=1)
A_MONDAY = datetime(2024, 1, 1)  # hour 0 where there are no dates
YEARS = range(1900, 3000)
LATEST_HOUR = 5e7  # dates end with the year 9999
_TIME_OF_DAY = re.compile(
    r"(?i)(?P<hour>\d{1,2})(?::(?P<minute>[0-5]\d)(?::\d\d)?)? ?(?:(?P<half>[ap])\.?m\.?)?", re.ASCII
)


@dataclass(frozen=True)
class Calendar:
    """Hours are those that really pass, so with a time zone a day may have 23 or 25."""

    zero: datetime = A_MONDAY
    dated: bool = False

    def at(self, hours: float) -> datetime:
        """On the shop's own clock, to the second."""
        passed = timedelta(seconds=round(min(hours, LATEST_HOUR) * 3600))
        if self.zero.tzinfo is None:
            return self.zero + passed
        return (self.zero.astimezone(UTC) + passed).astimezone(self.zero.tzinfo)

    def hours(self, moment: datetime) -> float:
        """A moment without a zone is on the shop's own clock, and so is any moment where the shop has no zone."""
        if self.zero.tzinfo is None or moment.tzinfo is None:
            moment = moment.replace(tzinfo=self.zero.tzinfo)
        offsets = (moment.utcoffset() or timedelta()) - (self.zero.utcoffset() or timedelta())
        return round((moment.replace(tzinfo=None) - self.zero.replace(tzinfo=None) - offsets) / HOUR, 9)

    def days_later(self, hours: float, days: float) -> float:
        """At the same time on the clock, even if the clocks change between."""
        if not (days and self.zero.tzinfo):
            return hours + 24 * days
        moment = self.at(hours)
        return hours + self.hours(moment + timedelta(days=days)) - self.hours(moment)

    def day(self, hours: float) -> str:
        """As in "Fri 18 Dec", with the year if that is far off."""
        moment = self.at(hours)
        year = f" {moment.year}" if abs(hours) > 24 * 300 else ""
        return f"{moment:%a} {moment.day} {moment:%b}{year}" if self.dated else f"{moment:%a}"

    def words(self, hours: float) -> str:
        """As in "Fri 18 Dec 08:00", to the nearest minute."""
        return f"{self.day(hours + 1 / 120)} {self.at(hours + 1 / 120):%H:%M}"

    @property
    def hour_of_week(self) -> int:
        """The nearest to hour 0, counted from Monday 00:00."""
        return 24 * self.zero.weekday() + self.zero.hour + (self.zero.minute >= 30)


def hour_of_week(start: str) -> float:
    """Of a file's hour 0, counted from Monday 00:00, which it is if the file has no dates."""
    zero = parse_calendar(start, "").zero
    return 24 * zero.weekday() + zero.hour + zero.minute / 60 + zero.second / 3600


def parse_moment(text: str, label: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{label} must be written like 2026-03-02 08:00, not {text[:40]!r}") from None
    if moment.year not in YEARS:
        raise InputError(f"{label} must lie in the years {YEARS[0]} to {YEARS[-1]}, not {text[:40]!r}")
    return moment


def time_of_day(text: str, after: datetime) -> datetime | None:
    """For a text like 14:30 or 2:30 pm, the first such moment from `after` on."""
    match = _TIME_OF_DAY.fullmatch(text.strip())
    if not match or not (match["minute"] or match["half"]) or int(match["hour"]) > (12 if match["half"] else 23):
        return None
    hour = int(match["hour"]) % 12 + 12 * (match["half"].lower() == "p") if match["half"] else int(match["hour"])
    moment = after.replace(hour=hour, minute=int(match["minute"] or 0), second=0, microsecond=0)
    return moment + timedelta(days=moment < after.replace(second=0, microsecond=0))


def moment_text(moment: datetime) -> str:
    return moment.isoformat(" ", "auto" if moment.second or moment.microsecond else "minutes")


def to_the_minute(moment: datetime) -> datetime:
    """Rounded as in `Calendar.words`, for programs that would cut the seconds off."""
    return (moment + timedelta(seconds=30)).replace(second=0, microsecond=0)


def parse_zone(name: str) -> tzinfo | None:
    try:
        return ZoneInfo(name.strip()) if name.strip() else None
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"The time zone must be a name like Europe/Berlin, not {name[:40]!r}") from None


def calendar_from(zero: datetime, zone: tzinfo | None) -> Calendar:
    if zone:
        zero = zero.astimezone(zone) if zero.tzinfo else zero.replace(tzinfo=zone)
    return Calendar(zero, True)


@lru_cache(maxsize=64)
def parse_calendar(start: str, zone: str) -> Calendar:
    named = parse_zone(zone)
    return calendar_from(parse_moment(start, "The start"), named) if start else Calendar()
