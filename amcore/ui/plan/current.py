"""The plan on show, and changing the shop behind it.

With `amcore app --shop`, that is a shop file. Otherwise the plan follows from the upload and the address alone, until
the visitor marks a build or accepts a quote. That makes a shop file in memory, which lasts for the visit.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import streamlit as st

from amcore.base.limits import InputError
from amcore.files.machines import MachineRow
from amcore.files.notes import Note
from amcore.planning.advice import Advice, advise
from amcore.planning.backlog import Backlog, line_of
from amcore.planning.pins import check_pins
from amcore.planning.solve import best_plan
from amcore.server.stages import needed_by
from amcore.shopfile import planning, served
from amcore.shopfile.changes import Snapshot, snapshot
from amcore.shopfile.importing import add_orders
from amcore.shopfile.notes import shop_notes
from amcore.shopfile.planning import Planned, Task
from amcore.shopfile.records import Records
from amcore.shopfile.settings import change_machines, change_settings, machines_of
from amcore.shopfile.store import Outdated, ShopFile
from amcore.ui.plan import source
from amcore.ui.shell import background
from amcore.ui.shell.visit import remembered

NEEDS = needed_by("exact")

Pins = tuple[tuple[str, ...], tuple[str, ...]]  # the lines that are pinned, and those held back
Change = Callable[[Records, str], str]  # it gets the time, and returns the words for the step


class Shown(NamedTuple):
    planned: Planned
    advice: Advice  # with the shop file's ids, if there is one
    pins: Pins
    notes: tuple[Note, ...]
    now: str
    records: Records | None = None
    task: Task | None = None


@dataclass
class State:
    pins: Pins = (), ()  # while there is no shop file
    pin_problem: str = ""
    shown: Shown | None = None
    problem: str = ""  # with the latest click
    synced: dict[str, str] = field(default_factory=dict)  # the sidebar's settings, as the visit's file last got them
    seen: Snapshot | None = None  # the plan that changes are told against
    imported: list[str] = field(default_factory=list)


def state() -> State:
    return remembered(State)


def show() -> Shown:
    file = source.shop_file()
    try:
        state().shown = shown = _kept(file) if file else _unkept()
    except Outdated:  # the command line, or another visitor, was quicker
        st.rerun()
    return shown


def needs(backlog: Backlog) -> Sequence[str]:
    expects = any(machine.shop.demand.rate for machine in backlog.machines)
    return (*NEEDS, *needed_by("lookahead")) if expects else NEEDS


def _unkept() -> Shown:
    own, (backlog, _, notes) = state(), source.planned()
    names = set(map(line_of, backlog.parts))
    pinned, held = (tuple(name for name in some if name in names) for some in own.pins)
    plan = background.computed("Planning", best_plan, backlog, needs=NEEDS)
    own.pins, own.pin_problem = (pinned, held), ""
    try:
        check_pins(backlog, pinned, held)
    except InputError as error:
        own.pin_problem, pinned, held = f"{error}. The plan is shown without pins.", (), ()
    advice = background.computed("Planning", advise, plan, pinned, held, needs=needs(backlog))
    return Shown(Planned(advice.plan if advice.pins else plan, advice), advice, (pinned, held), notes, source.now())


def _kept(file: ShopFile) -> Shown:
    own, records, now, texts = state(), file.read(), source.now(), source.setting_texts()
    if not served.FILE:  # the marks say how the machine stands, unless the visitor has typed something else since
        told = [name for name in ("loaded", "busy-until") if texts[name] == own.synced.get(name)]
        change_settings(records, {name: text for name, text in texts.items() if name not in told}, now)
    own.seen, task = own.seen or snapshot(records), planning.task_at(records, now, source.history())
    task = task._replace(backlog=replace(task.backlog, is_example=source.is_example()))
    planned = background.computed("Planning", planning.next_plan, task, needs=needs(task.backlog))
    advice = planning.record(records, planned, now)
    file.write(records)
    own.seen = own.seen.plus(snapshot(records))
    own.synced, notes = texts, shop_notes(records, task.backlog)
    return Shown(planned, advice, (task.pinned, task.held), notes, now, records, task)


def change(how: Change) -> None:
    """Raises InputError, and then nothing has changed."""
    file, now = source.shop_file() or _first_file(), source.now()
    file.update(lambda records: how(records, now), now)
    if not source.shop_file():
        source.keep_in(file)


def on_click(how: Change, is_mark: bool = False) -> None:
    """A button's callback. A mark happens at the click, and all else at the time of the plan on show."""
    try:
        if is_mark:
            source.read_clock(at_once=True)
        change(how)
    except InputError as error:
        state().problem = f"{error}. Nothing was changed."


def _first_file() -> ShopFile:
    """With the plan that is on show."""
    own, file, orders = state(), ShopFile(), source.planned().source
    records, shown, own.synced = file.read(), own.shown, source.setting_texts()
    assert shown
    change_settings(records, own.synced, shown.now)
    change_machines(records, source.machines(), shown.now)
    add_orders(records, orders, shown.now)
    records.facts["pins"] = list(map(list, shown.pins))
    planning.record(records, shown.planned, shown.now)
    file.write(records, "The orders were uploaded.", shown.now)
    own.seen, own.pins, own.pin_problem, own.imported = None, ((), ()), "", []
    return file


def unchanged(records: Records) -> Shown:
    """The plan on show, for a change that builds on it."""
    shown = state().shown
    if not shown or (shown.records and shown.records.revision != records.revision):
        raise InputError("Someone else has changed the shop since this page was drawn. This is the plan as it is now")
    return shown


def undo(step: int) -> None:
    try:
        if file := source.shop_file():
            file.undo(step)
            state().seen, state().imported = None, []
    except InputError as error:
        state().problem = f"{error}."


def machines() -> Sequence[MachineRow]:
    return machines_of(file.read()) if (file := source.shop_file()) else source.machines()


def use_machines(rows: tuple[MachineRow, ...]) -> None:
    if source.shop_file():
        change(lambda records, now: "The machines changed." * change_machines(records, rows, now))
    else:
        source.use_machines(rows)
