"""The plan as an iCalendar file (RFC 5545)."""

import re
from datetime import UTC, datetime, timedelta

import icalendar

from amcore.base.limits import InputError
from amcore.base.words import printable
from amcore.model.calendar import parse_zone, to_the_minute
from amcore.planning.advice import Advice
from amcore.shopfile.records import Records


class _Text(icalendar.vText):
    r"""The library's own takes the \N in C:\Neu for a line break."""

    def to_ical(self) -> bytes:
        return re.sub(r"[\\;,]", r"\\\g<0>", str(self)).replace("\n", r"\n").encode()


def ics(records: Records, advice: Advice, zone: str) -> bytes:
    """The times are on the shop's clock, or else in this zone. Without either, on whatever clock reads them."""
    events = sorted(records.events.values(), key=lambda event: (event.start, event.build, event.end))
    if not events:
        raise InputError("There is nothing to build, and a calendar without an event is not valid; no file was written")
    zone = advice.backlog.shop.rules.timezone or zone

    def at(text: str) -> datetime:
        moment = datetime.fromisoformat(text)
        moment = moment if moment.tzinfo else moment.replace(tzinfo=parse_zone(zone))
        return to_the_minute(moment.astimezone(UTC) if moment.tzinfo else moment)

    calendar, made = icalendar.Calendar(), datetime.now(UTC).replace(microsecond=0)
    calendar.add("prodid", "-//Print or Wait//Plan//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", "The shop's builds" if records.uid else advice.title)
    if zone:
        calendar.add("x-wr-timezone", zone)
    for each in events:
        event, title = icalendar.Event(), f"Example: {each.title}" if advice.is_example else each.title
        start = at(each.start)
        times = {"dtstamp": made, "dtstart": start, "dtend": max(at(each.end), start + timedelta(seconds=1))}
        texts = {"summary": printable(title), "description": "\n".join(map(printable, each.description.split("\n")))}
        texts |= {"location": printable(each.location), "status": "CANCELLED" if each.cancelled else "CONFIRMED"}
        for name, value in {"uid": each.uid, "sequence": each.sequence, **times, **texts}.items():
            if value != "":
                event.add(name, _Text(value) if isinstance(value, str) else value)
        calendar.add_component(event)
    return bytes(calendar.to_ical())
