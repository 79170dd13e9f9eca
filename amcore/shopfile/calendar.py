"""Keeping calendar events in step with the builds: an event keeps its UID, and counts its changes (RFC 5545)."""

from dataclasses import replace

from amcore.model.calendar import Calendar
from amcore.planning.downloads.events import events_of
from amcore.shopfile.records import FAILED, Records
from amcore.shopfile.settings import hours_of

KEPT_DAYS = 30  # for which an event stays in the calendar file after its end, cancelled or not


def update_events(records: Records, calendar: Calendar) -> None:
    if unread := {event.build for event in records.events.values() if not event.cancelled} - records.builds.keys():
        records.fetch("builds", "id = ?", *((number,) for number in unread))
    wanted = {
        event.uid: replace(event, title=event.title + " (failed)" * (build.status == FAILED))
        for build in records.builds.values()
        for event in events_of(build, records.uid)
    }
    for uid in sorted({*wanted, *records.events}):
        old = records.events.get(uid)
        new = wanted.get(uid) or replace(records.events[uid], cancelled=True)
        if hours_of(calendar, new.end) < -24 * KEPT_DAYS:
            records.events.pop(uid, None)
        elif old is None or replace(new, sequence=old.sequence) != old:
            records.events[uid] = replace(new, sequence=old.sequence + 1 if old else 0)
