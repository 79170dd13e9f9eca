"""A build's calendar events, kept in step with it: an event keeps its UID, and counts its changes (RFC 5545)."""

import uuid
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta

from amcore.base.words import count
from amcore.model.calendar import Calendar, moment_text
from amcore.shopfile.records import FAILED, Event, KeptBuild, Records
from amcore.shopfile.settings import hours_of

KEPT_DAYS = 30  # for which an event stays in the calendar file after its end, cancelled or not
UNLOADING = timedelta(minutes=15)  # in the calendar


def update_events(records: Records, calendar: Calendar) -> None:
    if unread := {event.build for event in records.events.values() if not event.cancelled} - records.builds.keys():
        records.fetch("builds", "id = ?", *((number,) for number in unread))
    wanted = {event.uid: event for build in records.builds.values() for event in _events_of(build, records.uid)}
    for uid in sorted({*wanted, *records.events}):
        old = records.events.get(uid)
        new = wanted.get(uid) or replace(records.events[uid], cancelled=True)
        if hours_of(calendar, new.end) < -24 * KEPT_DAYS:
            records.events.pop(uid, None)
        elif old is None or replace(new, sequence=old.sequence) != old:
            records.events[uid] = replace(new, sequence=old.sequence + 1 if old else records.facts.first_sequence)


def _events_of(build: KeptBuild, shop: str) -> Iterator[Event]:
    """Its manual work, its printing, and a later unloading.

    A `shop` in memory has no uid, and its ids do not last. There a build is known by its parts.
    """
    work = f"Change to {build.material or 'the next material'} and set up" if build.changeover else "Set up"
    titles = [f"{work} build {build.id}" + (", continued" if i else "") for i in range(len(build.manual))]
    found = {f"manual {i}": (title, *span) for i, (title, span) in enumerate(zip(titles, build.manual))}
    material = f" in {build.material}" if build.material else ""
    found["printing"] = f"Build {build.id}: {count(build.parts, 'part')}{material}", build.printing, build.end
    if build.done != build.end:
        until = moment_text(datetime.fromisoformat(build.done) + UNLOADING)
        found["unloading"] = f"Unload build {build.id}", build.done, until
    description = "\n".join(filter(None, (build.contents, build.meshes)))
    name = (shop, build.id) if shop else (build.contents, [n for _, n in build.copies], build.failed and build.id)
    for kind, (title, start, end) in found.items():
        title = f"{build.machine}: {title}" if build.machine else title
        title += " (failed)" if build.status == FAILED else ""
        uid = uuid.uuid5(uuid.NAMESPACE_OID, ascii((*name, kind)))
        yield Event(str(uid), build.id, title, start, end, description, build.machine)
