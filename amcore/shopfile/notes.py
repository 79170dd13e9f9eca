"""What is set for a plan but has no effect, or is doubtful. None of it is ignored in silence."""

from collections.abc import Iterator

from amcore.base.words import some_of
from amcore.files.rule_notes import rule_notes
from amcore.planning.backlog import Backlog
from amcore.planning.machines import asked_for
from amcore.shopfile.backlog import GRACE, task_of
from amcore.shopfile.records import STARTED, Records
from amcore.shopfile.settings import OWN_HISTORY, hours_of, machine_of


def doubts(records: Records, backlog: Backlog) -> Iterator[str]:
    task_of(records, backlog, (lost_pins := list[str]()).append)
    yield from (*lost_pins, *_on_times(records, backlog))
    parts, machines, whose = backlog.parts + backlog.refused + backlog.later, backlog.as_listed, dict[str, list[str]]()
    for machine in machines if parts else ():
        # Once the marks say what is loaded, nobody needs telling that it may not matter.
        shop = machine.with_rules(loaded="").shop if records.facts.loaded else machine.shop
        for note in rule_notes(shop, parts, planning=True):
            whose.setdefault(note.text, []).append(machine.name)
    yield from (text if len(names) == len(machines) else f"{some_of(names)}: {text}" for text, names in whose.items())
    if backlog.settings.operators and len(machines) == 1:
        yield "The number of operators makes no difference with one machine."
    if records.facts.settings.get(OWN_HISTORY) == "yes" and not any(each.shop.demand.history for each in machines):
        yield "There is no history yet. It needs orders that were made, and that came at different times."
    yield from _on_machines(backlog, tuple(machine.name for machine in machines))


def _on_machines(backlog: Backlog, names: tuple[str, ...]) -> Iterator[str]:
    cells = dict.fromkeys(terms.machine for terms in backlog.terms.values() if terms.machine)
    if cells and not names[0]:
        yield "The orders name machines, which makes no difference without a table of machines."
    elif unknown := list(dict.fromkeys(name for cell in cells for name in asked_for(cell, names)[1])):
        yield f"The orders name {some_of(unknown, 8)}, but the machines are {some_of(names, 8)}."
    for machine in backlog.as_listed:
        if machine.is_down:
            yield f"{machine.name} is down until further notice, and gets no builds."
        elif machine.down_from:
            yield f"{machine.name} goes down on {backlog.calendar.words(machine.down_from)}, until further notice."
    if any(machine.materials for machine in backlog.machines) and not all(part.material for part in backlog.parts):
        yield "A part that names no material may go on any machine."


def _on_times(records: Records, backlog: Backlog) -> Iterator[str]:
    calendar, running = backlog.calendar, records.with_status(STARTED)
    moments = {line.added for line in records.lines.values()} | {build.start for build in running}
    moments |= {build.done for build in records.builds.values() if build.marked}
    if (latest := max((hours_of(calendar, moment) for moment in moments), default=0.0)) > GRACE:
        yield (
            f"This plan is for {calendar.at(0):%Y-%m-%d %H:%M}, but the shop has an entry from "
            f"{calendar.at(latest):%Y-%m-%d %H:%M}. Is the time right?"
        )
    for build in running:
        [machine] = (each for each in backlog.machines if each.name == machine_of(records, build))
        done = hours_of(calendar, build.done)
        if down := [max(begin, 0.0) for begin, end in machine.downtime if max(begin, 0.0) < min(end, done - 1e-6)]:
            yield (
                f"Build {build.id} is on {machine.name} until {calendar.words(done)}, but that machine is down from "
                f"{calendar.words(down[0])}. If the build is stopped, mark it as failed."
            )
