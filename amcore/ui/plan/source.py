"""The orders, the shop and the time that the Plan page plans for. Once a shop file holds them, see current.py."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import streamlit as st

from amcore.base.limits import InputError
from amcore.files.machines import MachineRow
from amcore.files.notes import Note, Offer
from amcore.files.reader import read_orders
from amcore.files.sheets.dates import NOW
from amcore.files.typed import next_moment
from amcore.model.calendar import moment_text, parse_calendar, parse_moment, parse_zone
from amcore.model.demand import Demand
from amcore.model.part import Part
from amcore.model.settings import SETTINGS, as_text
from amcore.planning import example
from amcore.planning.backlog import Backlog, Source, backlog_of
from amcore.planning.machines import Fleet, fleet_of
from amcore.planning.notes import plan_notes
from amcore.planning.settings import PlanSettings, shop_now
from amcore.shopfile import served
from amcore.shopfile.settings import KEPT_SETTINGS, values_of
from amcore.shopfile.store import ShopFile
from amcore.ui.shell import session
from amcore.ui.shell.options import DEFAULTS
from amcore.ui.shell.visit import remembered
from amcore.ui.uploads.drop import Upload

TICK = timedelta(minutes=5)  # by which the clock moves on before the plan follows it
STALE = 1.0  # hours by which a typed time may lag behind the clock


@dataclass
class _Chosen:
    """The file is kept, since a plan reads its dates in its own way, and lists the parts that do not fit."""

    file: Upload | None = None
    beside: tuple[Part, ...] | None = None  # the other pages' orders at the time; newer ones take the file's place
    clock: datetime | None = None  # as last read
    latest: tuple[object, "Planned"] | None = None
    machines: tuple[MachineRow, ...] = ()
    kept: ShopFile | None = None  # in memory; the first mark makes it, and it then takes the place of all the above
    kept_example: bool = False
    zone: str = ""  # the served shop file's

    @property
    def is_own(self) -> bool:
        return bool(self.file or self.machines or self.kept)


class Planned(NamedTuple):
    backlog: Backlog
    source: Source
    notes: tuple[Note, ...]


def plan_from(file: Upload) -> None:
    chosen = remembered(_Chosen)
    chosen.file, chosen.beside, chosen.kept = file, session.own().parts, None


def shop_file() -> ShopFile | None:
    return served.FILE or remembered(_Chosen).kept


def keep_in(file: ShopFile | None) -> None:
    """For the rest of the visit. With None, the page goes back to the orders as they were uploaded."""
    chosen = remembered(_Chosen)
    chosen.kept, chosen.kept_example = file, is_example()


def _file() -> Upload | None:
    chosen, parts = remembered(_Chosen), session.own().parts
    return chosen.file if parts is None or parts is chosen.beside else None


def is_example() -> bool:
    if shop_file():
        return not served.FILE and remembered(_Chosen).kept_example
    return _file() is None and session.own().parts is None


def _zone() -> str:
    return remembered(_Chosen).zone if served.FILE else str(session.get("timezone"))


def browser_zone() -> str:
    try:
        return str(parse_zone(st.context.timezone or "") or "")
    except InputError:
        return ""


def clock_has_moved() -> bool:
    read = remembered(_Chosen).clock
    return read is None or datetime.now(UTC) - read >= TICK


def present() -> datetime:
    """On the shop's clock, or else the browser's."""
    chosen, zone = remembered(_Chosen), parse_zone(_zone() or browser_zone())
    assert chosen.clock
    local = chosen.clock.astimezone(zone) if zone else chosen.clock - timedelta(minutes=st.context.timezone_offset or 0)
    return local.replace(tzinfo=None)


def read_clock(at_once: bool = False) -> None:
    """Once for each drawing of the page. A typed time of day gets its date, or it would move on to tomorrow."""
    if served.FILE:
        remembered(_Chosen).zone = values_of(served.FILE.read()).get("timezone", "")
    if at_once or clock_has_moved():
        remembered(_Chosen).clock = datetime.now(UTC).replace(second=0, microsecond=0)
    session.settle({"now": next_moment(session.get("now"), present())})
    session.settle({"busy-until": next_moment(session.get("busy-until"), parse_moment(now(), "Now"))})


def now() -> str:
    return str(session.get("now")) or (example.NOW if is_example() else moment_text(present()))


def hours_stale() -> float:
    """By how much a typed time lies in the past, if that is long enough to matter."""
    if not session.get("now"):
        return 0.0
    hours = parse_calendar(session.get("now"), _zone()).hours(present())
    return hours if hours > STALE else 0.0


def example_rules() -> dict[str, object]:
    """Those of the example that stand in for rules which the visitor has not set."""
    return {name: value for name, value in example.RULES.items() if is_example() and not session.get(name)}


def setting_texts() -> dict[str, str]:
    """The sidebar's settings as a shop file keeps them, with an empty text for each default."""
    values = session.values() | example_rules() | {"pattern": session.get("expect"), "rates": ""}
    names = (name for name in KEPT_SETTINGS if name in values)
    return {
        name: "" if name != "pattern" and values[name] == DEFAULTS[name] else as_text(values[name]) for name in names
    }


def history() -> Demand | None:
    """From the Orders page."""
    own = session.own().demand
    return own if own and own.history and not served.FILE else None


def machines() -> tuple[MachineRow, ...]:
    return remembered(_Chosen).machines


def use_machines(rows: tuple[MachineRow, ...]) -> None:
    _fleet(rows, PlanSettings.of(session.values()))
    remembered(_Chosen).machines = rows


def _fleet(rows: tuple[MachineRow, ...], plan_settings: PlanSettings) -> Fleet:
    settings = {name: session.get(name) for name in SETTINGS} | example_rules()
    shop = shop_now(settings | {"rate-scale": 0}, now())
    own, demand = session.own().demand, None
    if own and own.history:
        demand = own.with_profile_of(shop.demand)
    elif session.get("expect"):
        demand = Demand.named(session.get("expect"), profile=session.get("profile"), looseness=session.get("looseness"))
    return fleet_of(rows, shop, demand and demand.scaled(session.get("rate-scale")), plan_settings)


def planned() -> Planned:
    chosen, file, own, settings = remembered(_Chosen), _file(), session.own(), PlanSettings.of(session.values())
    fleet = _fleet(chosen.machines, settings)
    shop, key = (
        fleet[0].shop,
        (fleet, settings, file and file.token, own.parts, session.shown("start")),
    )
    if not chosen.latest or chosen.latest[0] != key:
        notes: tuple[Note, ...] = ()
        if file:
            orders = read_orders(file.opened(), shop, file.answers | {NOW: now()}, file.typed)
            source, notes = Source.of(file.name, orders), orders.notes
        elif own.parts is not None:
            source = Source(own.name or "the table", own.parts, session.shown("start"))
        else:
            source = example.orders(shop)
        backlog = replace(backlog_of(fleet, [source], settings), is_example=is_example())
        notes = (*plan_notes(backlog), *notes)
        chosen.latest = key, Planned(backlog, source, notes)
    return chosen.latest[1]


def answer(offer: Offer) -> None:
    """Read the planner's file in the other way that a note offers."""
    chosen = remembered(_Chosen)
    if chosen.file:
        chosen.file.answers[offer.key], chosen.latest = offer.answer, None
