"""The orders and the shop that the Plan page plans for."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import streamlit as st

from amcore.files.notes import Note
from amcore.files.reader import read_orders
from amcore.files.rule_notes import rule_notes
from amcore.files.sheets.dates import NOW
from amcore.model.calendar import moment_text, parse_zone
from amcore.model.demand import Demand
from amcore.model.part import Part
from amcore.model.rules import STAFFED
from amcore.model.settings import SETTINGS, make_shop
from amcore.model.shop import Shop
from amcore.planning import example
from amcore.planning.backlog import Backlog, Source, backlog_of, plan_shop
from amcore.ui.shell import session
from amcore.ui.shell.visit import remembered
from amcore.ui.uploads.drop import Upload


@dataclass
class _Chosen:
    """The file is kept, since a plan reads its dates in its own way, and lists the parts that do not fit."""

    file: Upload | None = None
    beside: tuple[Part, ...] | None = None  # the other pages' orders at the time; newer ones take the file's place
    opened_at: datetime | None = None
    latest: tuple[object, "Planned"] | None = None


class Planned(NamedTuple):
    backlog: Backlog
    name: str  # empty for the example
    notes: tuple[Note, ...]


def plan_from(file: Upload) -> None:
    chosen = remembered(_Chosen)
    chosen.file, chosen.beside = file, session.own().parts


def _file() -> Upload | None:
    chosen, parts = remembered(_Chosen), session.own().parts
    return chosen.file if parts is None or parts is chosen.beside else None


def is_example() -> bool:
    return _file() is None and session.own().parts is None


def present() -> str:
    """When the page was first opened, on the shop's clock or else the browser's."""
    chosen, zone = remembered(_Chosen), parse_zone(session.get("timezone"))
    chosen.opened_at = moment = chosen.opened_at or datetime.now(UTC).replace(second=0, microsecond=0)
    local = moment.astimezone(zone) if zone else moment - timedelta(minutes=st.context.timezone_offset or 0)
    return moment_text(local.replace(tzinfo=None))


def now() -> str:
    return str(session.get("now")) or (example.NOW if is_example() else present())


def example_rules() -> dict[str, object]:
    """Those of the example that stand in for rules which the visitor has not set."""
    return {name: value for name, value in example.RULES.items() if is_example() and not session.get(name)}


def _shop() -> Shop:
    settings = {name: session.get(name) for name in SETTINGS} | example_rules()
    shop = make_shop(settings | {"start": now(), "rate-scale": 0, "manual-work": session.get("manual-work") or STAFFED})
    own, demand = session.own().demand, None
    if own and own.history:
        demand = replace(own, profile=shop.demand.profile) if session.get("profile") != "steady" else own
    elif session.get("expect"):
        demand = Demand.named(session.get("expect"), profile=session.get("profile"), looseness=session.get("looseness"))
    return plan_shop(shop, demand and demand.scaled(session.get("rate-scale")))


def planned() -> Planned:
    chosen, file, own, shop = remembered(_Chosen), _file(), session.own(), _shop()
    key = shop, file and file.token, own.parts, session.shown("start")
    if not chosen.latest or chosen.latest[0] != key:
        notes: tuple[Note, ...] = ()
        if file:
            orders = read_orders(file.opened(), shop, file.answers | {NOW: now()}, file.typed)
            source, notes = Source(file.name, orders.parts, orders.start), orders.notes
        elif own.parts is not None:
            source = Source(own.name or "the table", own.parts, session.shown("start"))
        else:
            source = example.orders(shop)
        backlog = backlog_of(shop, [source])
        chosen.latest = key, Planned(backlog, source.name, (*rule_notes(shop, source.parts, planning=True), *notes))
    return chosen.latest[1]
