"""The plan as an iCalendar file (RFC 5545): each build's manual work, its printing, and a later unloading."""

import uuid
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from icalendar import Calendar, Event

from amcore.base.limits import InputError
from amcore.base.words import count, printable
from amcore.model.calendar import parse_zone
from amcore.model.ledger import manual_spans
from amcore.model.state import Build
from amcore.planning.advice import Advice

UNLOADING = 0.25  # hours in the calendar


def ics(advice: Advice, zone: str = "") -> bytes:
    """The plan's times are on the shop's clock, or else in this zone. Without either, on whatever clock reads them."""
    if not advice.builds:
        raise InputError("There is nothing to build, and a calendar without an event is not valid; no file was written")
    zone = advice.backlog.shop.rules.timezone or zone

    def at(hours: float) -> datetime:
        moment = advice.backlog.calendar.at(hours)
        moment = moment if moment.tzinfo else moment.replace(tzinfo=parse_zone(zone))
        return moment.astimezone(UTC) if moment.tzinfo else moment

    calendar, made = Calendar(), datetime.now(UTC).replace(microsecond=0)
    calendar.add("prodid", "-//Print or Wait//Plan//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", advice.title)
    if zone:
        calendar.add("x-wr-timezone", zone)
    for number, build in zip(advice.ids, advice.builds):
        contents, machine = advice.contents(build.parts), advice.machine(build)
        for title, start, end in _events(advice, number, build):
            event = Event()
            event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_OID, ascii((title, at(start), contents)))))
            event.add("dtstamp", made)
            event.add("dtstart", at(start))
            event.add("dtend", max(at(end), at(start) + timedelta(seconds=1)))
            event.add(
                "summary", printable("Example: " * advice.backlog.is_example + f"{machine}: " * bool(machine) + title)
            )
            if machine:
                event.add("location", printable(machine))
            event.add("description", "\n".join(map(printable, [contents, *_meshes(advice, build)])))
            calendar.add_component(event)
    return bytes(calendar.to_ical())


def _events(advice: Advice, number: int, build: Build) -> Iterator[tuple[str, float, float]]:
    work = f"Change to {build.material or 'the next material'} and set up" if build.changeover else "Set up"
    for i, (start, end) in enumerate(manual_spans(advice.backlog.shop, build)):
        yield f"{work} build {number}" + ", continued" * bool(i), start, end
    material = f" in {build.material}" if build.material else ""
    yield f"Build {number}: {count(len(build.parts), 'part')}{material}", build.printing, build.end
    if build.done > build.end:
        yield f"Unload build {number}", build.done, build.done + UNLOADING


def _meshes(advice: Advice, build: Build) -> Iterator[str]:
    for spot in build.layout:
        if file := advice.backlog.details_of(spot.part).file:
            turn = advice.turn(spot)
            yield f"{spot.part.id}: {file}" + (f", turned {turn:g}° counter-clockwise" if turn else "")
