"""The rules of a real shop, such as shifts. The paper's shop has none. timing.py says what they do."""

import re
from dataclasses import dataclass, field, fields
from functools import cached_property

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.model.calendar import Calendar, parse_calendar, parse_moment, time_of_day
from amcore.model.part import checked_material
from amcore.model.shifts import Span, closures, staffed_spans

ENDINGS = ("horizon", "finish")
MANUAL_WORK = STAFFED, UNATTENDED = "staffed", "unattended"
_NO_DATES = "but hour 0 has no date; use orders with dates, or set the start"


@dataclass(frozen=True, kw_only=True)
class Rules:
    """All are off by default. Texts are written as on the command line. A new field takes `repr=False`: see `mark`."""

    ending: str = "horizon"  # or "finish": the run goes on until every part is done
    shifts: str = ""  # "Mon-Fri 08:00-17:00, Sat 08:00-12:00"
    closed: str = ""  # "2026-12-24..2026-12-27, 2027-01-01"
    busy_until: float | str = ""  # hours, "14:30", or "2026-12-18 14:30"
    changeover: float = 0.0  # hours
    loaded: str = ""  # the material in the machine; if none is named, the first build needs no changeover
    start: str = ""  # the date and time of hour 0, which otherwise is a Monday at 00:00
    timezone: str = ""  # "Europe/Berlin"; without one the clocks never change
    manual_work: str = field(default=UNATTENDED, repr=False)  # or "staffed": changeover and set-up need someone there

    def __post_init__(self) -> None:
        if not isinstance(self.busy_until, str):
            object.__setattr__(self, "busy_until", f"{limits.BUSY.check(self.busy_until):.12g}")
        for name in (each.name for each in fields(self) if isinstance(each.default, str)):
            if not isinstance(text := getattr(self, name), str) or len(text) > limits.MAX_RULE_LENGTH:
                raise InputError(f"The rule {name} must be text of at most {limits.MAX_RULE_LENGTH:,} characters")
            object.__setattr__(self, name, text.strip())
        if self.ending not in ENDINGS:
            raise InputError(f"The ending must be {' or '.join(ENDINGS)}, not {self.ending[:40]!r}")
        object.__setattr__(self, "manual_work", self.manual_work or UNATTENDED)
        if self.manual_work not in MANUAL_WORK:
            raise InputError(f"Manual work must be {' or '.join(MANUAL_WORK)}, not {self.manual_work[:40]!r}")
        limits.check_fields(self, changeover=limits.CHANGEOVER)
        object.__setattr__(self, "loaded", checked_material(self.loaded))
        if not self.calendar.dated and closures(self.closed):
            raise InputError(f"Closed days are given, {_NO_DATES}")
        first = max(self.busy_hours, self.spans[0][0] if self.spans else 0.0)
        if first > limits.BUSY.high:
            raise InputError("The machine is busy, or the shop closed, for more than a year from hour 0")

    @property
    def calendar(self) -> Calendar:
        return parse_calendar(self.start, self.timezone)

    @property
    def finishes(self) -> bool:
        return self.ending == "finish"

    @property
    def spans(self) -> tuple[Span, ...]:
        """In which someone is there. Empty if that is always."""
        return (
            staffed_spans(self.shifts, self.closed, self.calendar, self.timezone) if self.shifts or self.closed else ()
        )

    @property
    def work_pauses(self) -> bool:
        """Whether manual work ever has to wait for someone."""
        return self.manual_work == STAFFED and bool(self.shifts or self.closed)

    @cached_property
    def busy_hours(self) -> float:
        if not (text := str(self.busy_until)):
            return 0.0
        if moment := time_of_day(text, self.calendar.zero):
            return max(self.calendar.hours(moment), 0.0)
        if not is_date(text):
            return limits.BUSY.parse(text.removesuffix("h"))
        moment = parse_moment(text, "Busy until")
        if not self.calendar.dated:
            raise InputError(f"The machine is busy until a date, {_NO_DATES}")
        return max(self.calendar.hours(moment), 0.0)

    @property
    def in_force(self) -> list[str]:
        """By the names of their settings. A calendar alone is no rule."""
        on = {
            "ending finish": self.finishes,
            "shifts": self.shifts,
            "closed": self.closed,
            "busy-until": self.busy_hours,
            "changeover": self.changeover,
            "loaded": self.loaded,
            "manual-work staffed": self.work_pauses,
        }
        return [name for name, value in on.items() if value]

    @property
    def mark(self) -> str:
        """For the fingerprints of saved studies and games, which must not change for a rule that is off."""
        later = {each.name: getattr(self, each.name) for each in fields(self) if not each.repr}
        changed = {name: value for name, value in later.items() if value != getattr(Rules, name)}
        return f"{self!r}{changed or ''}" if self.in_force else ""

    def closed_between(self, start: float, end: float) -> list[Span]:
        gaps, at = [], start
        for opens, closes in self.spans:
            if at >= end:
                break
            gaps += [(at, min(opens, end))] if opens > at else []
            at = max(at, closes)
        return gaps


def is_date(text: str) -> bool:
    return bool(re.match(r"\s*\d+-\d", text))
