"""The plan as an iCalendar file: each build, and each unloading that has to wait for a shift."""

import uuid
from datetime import UTC, datetime

from icalendar import Calendar, Event

from amcore.base.words import count, printable
from amcore.planning.advice import Advice

UNLOADING = 0.25  # hours in the calendar


def ics(advice: Advice) -> bytes:
    def at(hours: float) -> datetime:
        """Without a zone, a time is meant on whatever clock reads it."""
        moment = advice.backlog.calendar.at(hours)
        return moment.astimezone(UTC) if moment.tzinfo else moment

    calendar = Calendar()
    calendar.add("prodid", "-//Print or Wait//Plan//EN")
    calendar.add("version", "2.0")
    for number, build in enumerate(advice.plan.builds, 1):
        material, contents = f" in {build.material}" if build.material else "", advice.contents(build)
        events = [(f"Build {number}: {count(len(build.parts), 'part')}{material}", build.start, build.end)]
        if build.done > build.end:
            events.append((f"Unload build {number}", build.done, build.done + UNLOADING))
        for title, start, end in events:
            event = Event()
            event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_OID, ascii((title, at(start), contents)))))
            event.add("dtstamp", at(0).replace(tzinfo=UTC))
            event.add("dtstart", at(start))
            event.add("dtend", at(end))
            event.add("summary", printable(title))
            event.add("description", printable(contents))
            calendar.add_component(event)
    return bytes(calendar.to_ical())
