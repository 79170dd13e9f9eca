"""A build by the calendar, and its events: its manual work, its printing, and a later unloading."""

import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from amcore.base.words import count
from amcore.model.calendar import moment_text
from amcore.model.ledger import manual_spans
from amcore.model.shop import Shop
from amcore.model.state import Build
from amcore.planning.advice import Advice

UNLOADING = timedelta(minutes=15)  # in the calendar


@dataclass(frozen=True, kw_only=True)
class Booking:
    """Moments are text, on the shop's own clock."""

    id: int
    machine: str
    material: str
    changeover: float  # hours
    start: str
    manual: tuple[tuple[str, str], ...]
    printing: str
    end: str
    done: str
    parts: int
    contents: str
    meshes: str  # a line for each, with its file and how to turn it


@dataclass(frozen=True)
class Event:
    uid: str
    build: int
    title: str
    start: str
    end: str
    description: str
    location: str
    sequence: int = 0  # counts its changes
    cancelled: bool = False


def times_of(shop: Shop, build: Build) -> dict[str, Any]:
    """The fields of a `Booking` that depend on when it starts."""

    def at(hours: float) -> str:
        return moment_text(shop.rules.calendar.at(hours))

    manual = tuple((at(start), at(end)) for start, end in manual_spans(shop, build))
    times = {name: at(getattr(build, name)) for name in ("start", "printing", "end", "done")}
    return times | {"manual": manual, "changeover": build.changeover}


def booking_of(advice: Advice, number: int, build: Build) -> Booking:
    return Booking(
        id=number,
        machine=advice.machine(build),
        material=build.material,
        parts=len(build.parts),
        contents=advice.contents(build.parts),
        meshes="\n".join(_meshes(advice, build)),
        **times_of(advice.backlog.shop, build),
    )


def _meshes(advice: Advice, build: Build) -> Iterator[str]:
    for spot in build.layout:
        if file := advice.backlog.details_of(spot.part).file:
            turn = advice.turn(spot)
            yield f"{spot.part.id}: {file}" + (f", turned {turn:g}° counter-clockwise" if turn else "")


def events_of(build: Booking, shop: str = "") -> list[Event]:
    """With the uid of a `shop` file, an event's own lasts as long as the build. Otherwise it tells its contents."""
    work = f"Change to {build.material or 'the next material'} and set up" if build.changeover else "Set up"
    found = {
        f"manual {i}": (f"{work} build {build.id}" + ", continued" * bool(i), *span)
        for i, span in enumerate(build.manual)
    }
    material = f" in {build.material}" * bool(build.material)
    found["printing"] = f"Build {build.id}: {count(build.parts, 'part')}{material}", build.printing, build.end
    if build.done != build.end:
        found["unloading"] = (
            f"Unload build {build.id}",
            build.done,
            moment_text(datetime.fromisoformat(build.done) + UNLOADING),
        )
    description, events = "\n".join(filter(None, (build.contents, build.meshes))), []
    for kind, (title, start, end) in found.items():
        uid = uuid.uuid5(uuid.NAMESPACE_OID, ascii((shop, build.id, kind) if shop else (title, start, build.contents)))
        title = f"{build.machine}: " * bool(build.machine) + title
        events.append(Event(str(uid), build.id, title, start, end, description, build.machine))
    return events
