"""What is doubtful about a shop file's plan, beyond what any plan may have."""

from collections.abc import Iterator

from amcore.files.notes import DOUBT, Note
from amcore.planning.backlog import Backlog
from amcore.planning.notes import plan_notes
from amcore.shopfile.marks import GRACE
from amcore.shopfile.records import STARTED, Records
from amcore.shopfile.settings import OWN_HISTORY, hours_of, machine_number, values_of


def shop_notes(records: Records, backlog: Backlog) -> tuple[Note, ...]:
    return plan_notes(backlog) + tuple(Note(DOUBT, text) for text in _doubts(records, backlog))


def _doubts(records: Records, backlog: Backlog) -> Iterator[str]:
    calendar, running = backlog.calendar, records.with_status(STARTED)
    moments = {line.added for line in records.lines.values()} | {build.start for build in running}
    moments |= {build.done for build in records.builds.values() if build.marked}
    if (latest := max((hours_of(calendar, moment) for moment in moments), default=0.0)) > GRACE:
        yield (
            f"This plan is for {calendar.at(0):%Y-%m-%d %H:%M}, but the shop file has an entry from "
            f"{calendar.at(latest):%Y-%m-%d %H:%M}. Is the time right?"
        )
    for build in running:
        machine, done = backlog.machines[machine_number(records, build) or 0], hours_of(calendar, build.done)
        if down := [max(begin, 0.0) for begin, end in machine.downtime if max(begin, 0.0) < min(end, done - 1e-6)]:
            yield (
                f"Build {build.id} is on {machine.name} until {calendar.words(done)}, but that machine is down from "
                f"{calendar.words(down[0])}. If the build is stopped, mark it as failed."
            )
    if values_of(records).get(OWN_HISTORY) == "yes" and not any(each.shop.demand.history for each in backlog.machines):
        yield "There is no history yet. It needs orders that were made, and that came at different times."
