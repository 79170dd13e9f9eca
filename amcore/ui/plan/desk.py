"""The visitor's shop file, the plan on show, and the steps that change them.

Drawing works on a copy of the records, and stores nothing. A click takes a `step`, and the plan that follows from it
is stored with it. Without `amcore app --shop` the file is in memory, and takes its settings from the address.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from amcore.base.limits import InputError
from amcore.files.sheets.orders import Orders
from amcore.model.demand import Demand
from amcore.model.settings import as_text
from amcore.planning.advice import Advice
from amcore.planning.backlog import Task
from amcore.planning.solve import Stop
from amcore.planning.steady import next_plan
from amcore.server.stages import needed_by
from amcore.shopfile import example, planning
from amcore.shopfile.backlog import backlog_at, earlier_plan, task_of
from amcore.shopfile.changes import Snapshot, snapshot
from amcore.shopfile.importing import add_orders
from amcore.shopfile.records import Facts, Records
from amcore.shopfile.settings import KEPT_SETTINGS, STATE, calendar_of, change_settings
from amcore.shopfile.sources import source_of
from amcore.shopfile.store import Outdated, ShopFile
from amcore.ui.plan import clock
from amcore.ui.shell import background, session
from amcore.ui.shell.options import DEFAULTS
from amcore.ui.shell.visit import remembered

STALE = "The shop had changed since this page was drawn, so that click did nothing. This is how it stands now."

Change = Callable[[Records, str], str]  # it gets the time, and returns the words for the step
_Result = TypeVar("_Result")


@dataclass
class Desk:
    """All that the Plan page remembers of a visit, beside the clock."""

    file: ShopFile = field(default_factory=lambda: ShopFile.served or ShopFile())
    stepped: int = 0  # the file's revision after this visitor's latest step, whose plan is still to be stored
    problem: str = ""  # with the latest click
    said: list[str] = field(default_factory=list)  # of the latest upload
    seen: Snapshot | None = None  # the plan that changes are told against
    new_order: tuple[object, ...] = ()  # to quote
    mending: int | None = None  # the line that is chosen for that
    afresh: int = -1  # the revision for which starting over was asked about

    @property
    def is_own(self) -> bool:
        return not self.file.path and bool(self.file.read().revision)


class View(NamedTuple):
    file: ShopFile
    records: Records  # with the plan on show
    advice: Advice
    now: str
    is_kept: bool  # whether the file keeps its plans. One in memory does from its first mark or accepted quote on.


def desk() -> Desk:
    return remembered(Desk)


def read(for_upload: bool = False) -> tuple[Records, str]:
    """The records and the time. A shop in memory shows the example until it has orders, or is about to get some."""
    records, own = desk().file.read(), session.own()
    facts = records.facts
    if ShopFile.served:
        return records, clock.now(facts.settings.get("timezone", ""), False)
    if for_upload or not records.last_line:
        facts.is_example = not for_upload and (own.parts is None or own.in_shop)
    now = clock.now(session.get("timezone"), facts.is_example)
    values = session.values() | {"pattern": session.get("expect"), "rates": ""}
    values |= {name: value for name, value in example.RULES.items() if facts.is_example and not values[name]}
    usual = DEFAULTS | {"pattern": ""}
    texts = {name: "" if it == usual[name] else as_text(it) for name, it in values.items() if name in KEPT_SETTINGS}
    # The marks say how the machine stands, unless the visitor has typed something else since.
    known = [name for name in STATE if texts[name] == facts.settings_as_given.get(name)]
    change_settings(records, {name: text for name, text in texts.items() if name not in known}, now)
    facts.settings_as_given = {name: texts[name] for name in STATE}
    return records, now


def history() -> Demand | None:
    """From the Orders page, or a saved scenario."""
    demand = session.own().demand
    return demand if demand and demand.history else None


def searched(label: str, search: Callable[..., _Result], task: Task, earlier: object) -> _Result:
    """The result of `next_plan` or `quote`, worked out in the background, and once for all visitors."""
    expects = any(machine.shop.demand.rate for machine in task.backlog.machines)
    needs = (*needed_by("exact"), *(needed_by("lookahead") if expects else ()))
    return background.computed(label, search, task, earlier, Stop(task.backlog.settings.effort), 0, needs=needs)


def view() -> View:
    own, (records, now) = desk(), read()
    is_kept = bool(own.file.path or records.last_build)
    if not own.file.path and not records.last_line:  # the example, or orders that were typed on the Orders page
        calendar, parts = calendar_of(records, now), session.own().parts or ()
        typed = source_of("", Orders(parts, (0,) * len(parts), {}, (), session.shown("start")), calendar)
        add_orders(records, example.orders(calendar) if records.facts.is_example else typed)
    before, backlog = own.seen or snapshot(records), backlog_at(records, now, history())
    task, earlier = task_of(records, backlog), earlier_plan(records, backlog, now)
    advice = planning.record(records, searched("Planning", next_plan, task, earlier))
    shown, own.seen = View(own.file, records, advice, now, is_kept), before.plus(snapshot(records)) if is_kept else None
    if own.stepped == records.revision:
        keep(shown)
    own.stepped = 0
    return shown


def keep(shown: View) -> None:
    """Store the plan on show, for a click that has led to it or downloads it. Someone else's newer one stays."""
    if shown.is_kept:
        with suppress(Outdated):
            shown.file.write(shown.records)


def step(change: Change, shown: View | None = None, for_upload: bool = False) -> None:
    """A click's callback. The step happens whole, or else not at all, and the desk's `problem` says why.

    A step that builds on the plan names the one `shown`, and is refused if the file has changed since. Any other
    raises Outdated itself if what it replaces has.
    """
    own = desk()
    try:
        records, now = (shown.records, shown.now) if shown else read(for_upload)
        if records.revision != own.file.read().revision:
            raise Outdated
        own.file.write(records)
        own.file.write(records := records.copy(), change(records, now), now)
        own.stepped, own.problem = records.revision, ""
    except (InputError, Outdated) as error:
        own.problem = STALE if isinstance(error, Outdated) else f"{error}. Nothing was changed."


def undo(number: int, redo: bool) -> None:
    own = desk()
    try:
        own.file.undo(redo, number)
        own.stepped, own.problem, own.seen, own.said = own.file.read().revision, "", None, []
    except (InputError, Outdated) as error:
        own.problem = STALE if isinstance(error, Outdated) else f"{error}."


def forget() -> None:
    """Begin a new shop in memory, with the same machines."""
    own, facts = desk(), desk().file.read().facts
    vars(own).update(vars(Desk()))
    own.file.write(Records(facts=Facts(machines=facts.machines, machines_as_given=facts.machines_as_given)))
