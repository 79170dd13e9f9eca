"""The settings and the machines in a shop file, and the fleet that they make at a given moment."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from amcore.base.limits import InputError
from amcore.files.machines import MachineRow
from amcore.model.alloys import plain_spelling
from amcore.model.calendar import Calendar, moment_text, parse_calendar, parse_moment
from amcore.model.demand import Demand
from amcore.model.rules import Rules, is_date
from amcore.model.settings import SETTINGS, Setting
from amcore.planning.machines import Fleet, fleet_of
from amcore.planning.settings import PLAN_SETTINGS, PlanSettings, shop_now
from amcore.shopfile.records import STARTED, KeptBuild, Records

OWN_HISTORY = "own-history"
KEPT_SETTINGS = {name: each for name, each in SETTINGS.items() if name not in ("horizon", "slot", "ending", "start")}
KEPT_SETTINGS |= PLAN_SETTINGS | {
    OWN_HISTORY: Setting(
        "Expect orders like those made", "no", ("no", "yes"), "The next build may then wait for a fuller plate."
    )
}
_STATE = ("loaded", "busy-until")  # they say how a machine stands, not what it is


def values_of(records: Records) -> dict[str, Any]:
    return {name: KEPT_SETTINGS[name].parse(text) for name, text in records.facts.get("settings", {}).items()}


def machines_of(records: Records) -> tuple[MachineRow, ...]:
    return tuple(records.facts.get("machines", ()))


def calendar_of(records: Records, now: str) -> Calendar:
    return parse_calendar(now, records.facts.get("settings", {}).get("timezone", ""))


def hours_of(calendar: Calendar, moment: str) -> float:
    return calendar.hours(parse_moment(moment, "A date in the shop file"))


def basis_of(records: Records) -> str:
    """It changes with the shop, and then the last plan says little about the next."""
    rows = [records.facts.get("settings", {}), *machines_of(records)]
    lasting = [{name: text for name, text in row.items() if name not in (*_STATE, OWN_HISTORY)} for row in rows]
    return hashlib.sha256(json.dumps(lasting, sort_keys=True).encode()).hexdigest()[:16]


def change_settings(records: Records, texts: Mapping[str, str], now: str) -> list[str]:
    """An empty text brings back the default. Returns the names of those that changed."""
    before = records.facts.get("settings", {})
    after = {name: text for name, text in (before | dict(texts)).items() if text}
    records.facts["settings"] = _with_a_date(after, parse_calendar(now, after.get("timezone", "")))
    if "loaded" in texts:  # it overrules what the marks have said of the machines that follow it
        own = {row["name"] for row in machines_of(records) if "loaded" in row}
        _keep_loaded(records, own)
    fleet_at(records, now)
    return [name for name in texts if before.get(name) != records.facts["settings"].get(name)]


def change_machines(records: Records, rows: Sequence[MachineRow], now: str) -> bool:
    """Returns whether they differ. A cell that has not changed does not overrule what the marks have said since."""
    given, before = {row["name"]: row for row in records.facts.get("machines as given", ())}, machines_of(records)
    if list(rows) == list(given.values()):
        return False
    kept, found = {row["name"]: row for row in before}, []
    for row in rows:
        same = [name for name in _STATE if row["name"] in kept and row.get(name) == given[row["name"]].get(name)]
        state = {name: kept[row["name"]].get(name) for name in same}
        found.append(_with_a_date({k: text for k, text in (row | state).items() if text}, calendar_of(records, now)))
    records.facts |= {"machines": found, "machines as given": list(rows)}
    reloaded = {
        row["name"] for row in rows if row.get("loaded") not in (None, given.get(row["name"], {}).get("loaded"))
    }
    _keep_loaded(
        records, {*[""] * (not rows or rows[0]["name"] not in reloaded), *(row["name"] for row in rows)} - reloaded
    )
    for build in records.with_status(STARTED):
        if machine_number(records, build) is None:
            raise InputError(
                f"Build {build.id} is running on {build.machine}, which is not among the new machines. "
                "Mark it as done or failed first"
            )
    fleet_at(records, now)
    return True


def _with_a_date(row: dict[str, Any], calendar: Calendar) -> dict[str, Any]:
    """Hours, or a time of day, would mean something else tomorrow."""
    if "busy-until" not in row:
        return row
    busy = Rules(
        start=moment_text(calendar.zero),
        busy_until=row["busy-until"],
        timezone=getattr(calendar.zero.tzinfo, "key", ""),
    )
    return (
        row | {"busy-until": moment_text(calendar.at(busy.busy_hours))}
        if busy.busy_hours or not is_date(row["busy-until"])
        else row
    )


def _keep_loaded(records: Records, machines: set[str]) -> None:
    if loaded := records.facts.get("loaded"):
        records.facts["loaded"] = {name: material for name, material in loaded.items() if name in machines}


def machine_number(records: Records, build: KeptBuild) -> int | None:
    """A machine without a name is the first of a table that comes later, and the other way round."""
    names = [plain_spelling(row["name"]) for row in machines_of(records)]
    if not (names and build.machine):
        return 0
    return names.index(name) if (name := plain_spelling(build.machine)) in names else None


def set_state(records: Records, m: int, material: str, free_at: str) -> None:
    """Machine m has this material in it, and whatever it was said to be busy with is over by then."""
    rows = list(machines_of(records))
    records.facts["loaded"] = records.facts.get("loaded", {}) | {rows[m]["name"] if rows else "": material}
    if rows and "busy-until" in rows[m] | records.facts.get("settings", {}):
        records.facts["machines"] = [*rows[:m], rows[m] | {"busy-until": free_at}, *rows[m + 1 :]]
    elif "busy-until" in records.facts.get("settings", {}):
        records.facts["settings"] = {k: text for k, text in records.facts["settings"].items() if k != "busy-until"}


def fleet_at(records: Records, now: str, demand: Demand | None = None) -> tuple[Fleet, PlanSettings]:
    """As the marks have left the machines. `demand` takes the place of a pattern in the settings."""
    values, rows = values_of(records), machines_of(records)
    shop, settings = shop_now({k: v for k, v in values.items() if k in SETTINGS}, now), PlanSettings.of(values)
    if demand:
        demand = demand.with_profile_of(shop.demand).scaled(values.get("rate-scale", 1))
    elif values.keys() & {"pattern", "rates"}:
        demand = shop.demand
    fleet, calendar = list(fleet_of(rows, shop, demand, settings)), shop.rules.calendar
    loaded = records.facts.get("loaded", {})  # the first of a table is the machine that had no name before
    for m, machine in enumerate(fleet):
        state: dict[str, Any] = {
            "loaded": (loaded.get(machine.name) or (not m and loaded.get(""))) or machine.shop.rules.loaded
        }
        for build in (build for build in records.with_status(STARTED) if machine_number(records, build) == m):
            busy = max(hours_of(calendar, build.end), machine.shop.rules.busy_hours)
            state = {"loaded": build.material or state["loaded"], "busy_until": busy}
            machine = replace(machine, manual_until=max(hours_of(calendar, build.printing), 0.0))
        fleet[m] = replace(machine, shop=replace(machine.shop, rules=replace(machine.shop.rules, **state)))
    return tuple(fleet), settings
