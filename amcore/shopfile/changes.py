"""How a plan differs from an earlier one, and which promised dates have slipped."""

from typing import Any, NamedTuple

from amcore.base.words import count, duration, some_of
from amcore.model.calendar import Calendar
from amcore.shopfile.records import PLANNED, Copy, Line, Records
from amcore.shopfile.settings import hours_of

MINUTE = 1 / 60


class Snapshot(NamedTuple):
    builds: dict[int, str]  # the planned ones' machines, by id and in order
    homes: dict[Copy, int]
    ready: dict[int, str]  # by line

    def plus(self, later: "Snapshot") -> "Snapshot":
        """With the parts that it does not know where they first appeared, so that their later moves are told too."""
        return Snapshot(self.builds or later.builds, later.homes | self.homes, later.ready | self.ready)


class Slip(NamedTuple):
    line: Line
    promised: float  # hours, as the others
    was: float
    ready: float


class Changes(NamedTuple):
    moved: dict[str, tuple[int, int]]  # by part: from which build to which; the same where that changed machines
    new: list[int]  # builds
    gone: list[int]
    reordered: list[int]  # builds that have overtaken another
    later: list[str]  # lines that are ready on a later day, but as promised
    slipped: list[Slip]

    @property
    def sentences(self) -> list[str]:
        routes: dict[tuple[int, int], list[str]] = {}
        for part, route in self.moved.items():
            routes.setdefault(route, []).append(part)
        said = [
            f"Build {old} moved to another machine."
            if old == new
            else f"{count(len(parts), 'part')} moved from build {old} to build {new}: {some_of(parts, 3, 30)}."
            for (old, new), parts in routes.items()
        ]
        for what, ids in (("New", self.new), ("No longer planned", self.gone), ("Moved up", self.reordered)):
            said += [f"{what}: build {some_of(list(map(str, ids)), 12)}."] if ids else []
        return [*said, f"Ready on a later day, but not late: {some_of(self.later, 6, 30)}."] if self.later else said

    def slips(self, calendar: Calendar) -> list[str]:
        return [
            f"{line.label} is now ready on {calendar.words(ready)}, not "
            f"{calendar.words(was)}. That is {duration(ready - promised)} after its promised date."
            for line, promised, was, ready in self.slipped
        ]

    def as_json(self) -> dict[str, Any]:
        return {
            "moved": [{"part": part, "from": old, "to": new} for part, (old, new) in self.moved.items()],
            "new_builds": self.new,
            "gone_builds": self.gone,
            "moved_up": self.reordered,
            "later": self.later,
            "slipped": [
                slip._asdict() | {"line": slip.line.name, "order": slip.line.order_no} for slip in self.slipped
            ],
        }


def snapshot(records: Records) -> Snapshot:
    planned = records.with_status(PLANNED)
    homes = {copy: build.id for build in planned for copy in build.copies}
    ready = {line.id: line.ready for line in records.lines.values() if line.ready}
    return Snapshot({build.id: build.machine for build in planned}, homes, ready)


def changes_since(before: Snapshot, records: Records, calendar: Calendar) -> Changes:
    after, moved, later, slipped = snapshot(records), {}, [], []
    for copy, new in after.homes.items():
        old = before.homes.get(copy)
        is_elsewhere = old in before.builds and before.builds[old] not in ("", after.builds[new])
        if old and (old != new or is_elsewhere):
            moved[records.lines[copy.line].part_id(copy.number)] = old, new
    for line in (records.lines[key] for key in after.ready if key in before.ready and records.lines[key].unmade):
        was, ready = hours_of(calendar, before.ready[line.id]), hours_of(calendar, line.ready)
        promised = hours_of(calendar, line.promised or line.due) if line.promised or line.due else ready
        if ready > max(was, promised) + MINUTE:
            slipped.append(Slip(line, promised, was, ready))
        elif calendar.at(ready).date() > calendar.at(was).date():
            later.append(line.name)
    place = {number: at for at, number in enumerate(before.builds)}
    staying = [number for number in after.builds if before.builds.get(number) == after.builds[number]]
    overtaking = [
        number
        for at, number in enumerate(staying)
        if any(place[other] < place[number] and after.builds[other] == after.builds[number] for other in staying[at:])
    ]
    new_ids = [number for number in after.builds if before.builds and number not in before.builds]
    gone = [number for number in before.builds if number not in records.builds]
    slipped.sort(key=lambda slip: slip.promised - slip.ready)
    return Changes(moved, new_ids, gone, overtaking, later, slipped)
