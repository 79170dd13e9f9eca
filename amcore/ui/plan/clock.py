"""The time that the Plan page plans for: the one that is typed, or else the present."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import streamlit as st

from amcore.base.limits import InputError
from amcore.files.typed import next_moment
from amcore.model.calendar import moment_text, parse_moment, parse_zone
from amcore.shopfile import example
from amcore.ui.shell import session
from amcore.ui.shell.visit import remembered

TICK = timedelta(minutes=5)  # by which the clock moves on before the plan follows it


@dataclass
class _Clock:
    read: datetime = field(default_factory=lambda: datetime.now(UTC).replace(second=0, microsecond=0))


def has_moved() -> bool:
    return datetime.now(UTC) - remembered(_Clock).read >= TICK


def read_again() -> None:
    remembered(_Clock).read = _Clock().read


def browser_zone() -> str:
    try:
        return str(parse_zone(st.context.timezone or "") or "")
    except InputError:
        return ""


def present(shop_zone: str) -> datetime:
    """On the shop's clock, or else the browser's."""
    read, zone = remembered(_Clock).read, parse_zone(shop_zone or browser_zone())
    local = read.astimezone(zone) if zone else read - timedelta(minutes=st.context.timezone_offset or 0)
    return local.replace(tzinfo=None)


def now(shop_zone: str, is_example: bool) -> str:
    """A typed time of day gets its date, in the address too, or it would move on to tomorrow."""
    if has_moved():
        read_again()
    session.settle({"now": next_moment(session.get("now"), present(shop_zone))})
    moment = str(session.get("now")) or (example.NOW if is_example else moment_text(present(shop_zone)))
    session.settle({"busy-until": next_moment(session.get("busy-until"), parse_moment(moment, "Now"))})
    return moment
