"""What is set for a plan but has no effect, or names something that is not there. None of it is ignored in silence."""

from dataclasses import replace

from amcore.base.words import some_of
from amcore.files.notes import ASSUMED, DOUBT, Note
from amcore.files.rule_notes import rule_notes
from amcore.planning.backlog import Backlog
from amcore.planning.machines import asked_for


def plan_notes(backlog: Backlog) -> tuple[Note, ...]:
    parts, machines = backlog.parts + backlog.refused + backlog.later, backlog.machines
    whose: dict[str, list[str]] = {}
    for machine in machines if parts else ():
        # In a shop file the marks say what is loaded, and nobody needs telling that it may not matter.
        shop = replace(machine.shop, rules=replace(machine.shop.rules, loaded="")) if backlog.is_kept else machine.shop
        for note in rule_notes(shop, parts, planning=True):
            whose.setdefault(note.text, []).append(machine.name)
    notes = [Note(DOUBT, f"{some_of(names)}: " * (len(names) < len(machines)) + text) for text, names in whose.items()]
    cells = dict.fromkeys(filter(None, (backlog.details_of(part).machine for part in parts)))
    if cells and not backlog.names[0]:
        notes.append(Note(ASSUMED, "The orders name machines, which makes no difference without a table of machines."))
    elif unknown := list(dict.fromkeys(name for cell in cells for name in asked_for(cell, backlog.names)[1])):
        notes.append(
            Note(DOUBT, f"The orders name {some_of(unknown, 8)}, but the machines are {some_of(backlog.names, 8)}.")
        )
    if backlog.settings.operators and len(machines) == 1:
        notes.append(Note(DOUBT, "The number of operators makes no difference with one machine."))
    if any(machine.materials for machine in machines) and not all(part.material for part in parts):
        notes.append(Note(DOUBT, "A part that names no material may go on any machine."))
    return tuple(notes)
