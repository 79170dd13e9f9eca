"""The settings and the machines in a shop file, and the fleet that they make at a given moment."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

from amcore.base.limits import InputError
from amcore.base.words import some_of
from amcore.files.machines import MachineRow
from amcore.model.alloys import plain_spelling
from amcore.model.calendar import Calendar, moment_text, parse_calendar, parse_moment
from amcore.model.demand import Demand
from amcore.model.rules import Rules, is_date
from amcore.model.settings import SETTINGS, Setting, make_shop, settings_of
from amcore.model.shop import Shop
from amcore.planning.machines import Fleet, fleet_of
from amcore.planning.settings import PLAN_SETTINGS, PlanSettings, shop_now
from amcore.shopfile.records import STARTED, KeptBuild, Records

OWN_HISTORY = "own-history"
KEPT_SETTINGS = {name: each for name, each in SETTINGS.items() if name not in ("horizon", "slot", "ending", "start")}
KEPT_SETTINGS |= PLAN_SETTINGS
KEPT_SETTINGS[OWN_HISTORY] = Setting("Expect orders like those made", "no", ("no", "yes"), "A build may wait for them.")
STATE = ("loaded", "busy-until")  # they say how a machine stands, not what it is
_DEMAND = ("pattern", "rates", "rate-scale", "profile", "looseness")


def calendar_of(records: Records, now: str) -> Calendar:
    return parse_calendar(now, records.facts.settings.get("timezone", ""))


def hours_of(calendar: Calendar, moment: str) -> float:
    return calendar.hours(parse_moment(moment, "A date in the shop file"))


def basis_of(records: Records) -> str:
    """A hash that changes with the shop. The last plan then says little about the next."""
    rows = [records.facts.settings, *records.facts.machines]
    lasting = [{name: text for name, text in row.items() if name not in (*STATE, OWN_HISTORY)} for row in rows]
    return hashlib.sha256(json.dumps(lasting, sort_keys=True).encode()).hexdigest()[:16]


def saved_settings(shop: Shop) -> dict[str, Any]:
    """What a saved scenario brings to a plan: its shop, but of its demand only a history, which comes apart."""
    wanted, rules = KEPT_SETTINGS.keys() - {"pattern", "rates", "rate-scale"}, shop.rules
    found = {name: value for name, value in settings_of(shop).items() if name in wanted}
    if rules.start and rules.busy_hours:  # the machine is free at the same moment, whenever now is
        found["busy-until"] = moment_text(rules.calendar.at(rules.busy_hours))
    return found | ({"profile": ""} if found["profile"] == SETTINGS["profile"].default else {})


def change_settings(records: Records, texts: Mapping[str, str], now: str) -> str:
    """An empty text brings back the default. Returns the words for the step, if any changed."""
    facts, before = records.facts, records.facts.settings
    after = {name: text for name, text in (before | dict(texts)).items() if text}
    facts.settings = _with_a_date(after, parse_calendar(now, after.get("timezone", "")))
    if "loaded" in texts:  # it overrules what the marks have said of the machines that follow it
        own = {row["name"] for row in facts.machines if "loaded" in row}
        facts.loaded = {name: material for name, material in facts.loaded.items() if name in own}
    fleet_at(records, now)
    changed = [name for name in texts if before.get(name) != facts.settings.get(name)]
    return f"Settings changed: {some_of(changed, 20)}." if changed else ""


def change_machines(records: Records, rows: Sequence[MachineRow], now: str) -> str:
    """A cell that has not changed does not overrule what the marks have said since. Returns the words for the step."""
    facts, found = records.facts, []
    if list(rows) == facts.machines_as_given:
        return ""
    given, kept = ({row["name"]: row for row in some} for some in (facts.machines_as_given, facts.machines))
    for row in rows:
        same = [name for name in STATE if row["name"] in kept and row.get(name) == given[row["name"]].get(name)]
        state = {name: kept[row["name"]].get(name) for name in same}
        found.append(_with_a_date({k: text for k, text in (row | state).items() if text}, calendar_of(records, now)))
    facts.machines, facts.machines_as_given = found, list(rows)
    staying = {row["name"] for row in rows if row.get("loaded") in (None, given.get(row["name"], {}).get("loaded"))}
    staying |= {""} if not rows or rows[0]["name"] in staying else set()
    facts.loaded = {name: material for name, material in facts.loaded.items() if name in staying}
    for build in records.with_status(STARTED):
        if machine_of(records, build) is None:
            running = f"Build {build.id} is running on {build.machine}, which is not among the new machines"
            raise InputError(f"{running}. Mark it as done or failed first")
    fleet_at(records, now)
    return "The machines changed."


def _with_a_date(row: dict[str, Any], calendar: Calendar) -> dict[str, Any]:
    """The row with `busy-until` as a date. Hours, or a time of day, would mean something else tomorrow."""
    if "busy-until" not in row:
        return row
    if is_date(text := row["busy-until"]) and ":" not in text:  # as a due date, it means the end of that day
        row = row | {"busy-until": moment_text(parse_moment(text, "Busy until") + timedelta(days=1))}
    zone = getattr(calendar.zero.tzinfo, "key", "")
    hours = Rules(start=moment_text(calendar.zero), busy_until=row["busy-until"], timezone=zone).busy_hours
    return row | {"busy-until": moment_text(calendar.at(hours))} if hours or not is_date(row["busy-until"]) else row


def machine_of(records: Records, build: KeptBuild) -> str | None:
    """The name that the build's machine has now. One without a name is the first of a table, and the reverse."""
    names = [row["name"] for row in records.facts.machines] or [""]
    if not (names[0] and build.machine):
        return names[0]
    return next((name for name in names if plain_spelling(name) == plain_spelling(build.machine)), None)


def set_state(records: Records, name: str, material: str, free_at: str) -> None:
    """This machine has that material in it, and whatever it was said to be busy with is over by then."""
    facts = records.facts
    facts.loaded = facts.loaded | {name: material}
    facts.machines = [
        row | {"busy-until": free_at} if row["name"] == name and "busy-until" in row | facts.settings else row
        for row in facts.machines
    ]
    if not facts.machines:
        facts.settings = {key: text for key, text in facts.settings.items() if key != "busy-until"}


def as_it_stands(records: Records, row: dict[str, str]) -> dict[str, str]:
    """The settings, or a machine's row, with the material that the marks have left in the machine."""
    loaded, is_first = records.facts.loaded, row in records.facts.machines[:1]
    material = loaded.get(row.get("name", "")) or (is_first and loaded.get(""))
    return row | {"loaded": material} if material else row


def _values(records: Records) -> dict[str, Any]:
    return {name: KEPT_SETTINGS[name].parse(text) for name, text in records.facts.settings.items()}


def shop_at(records: Records, now: str) -> Shop:
    """The shop by its settings alone, which is all that reading a sheet needs."""
    return shop_now(_values(records), now)


def fleet_at(records: Records, now: str, history: Demand | None = None) -> tuple[Fleet, PlanSettings]:
    """The machines as the marks have left them. They expect orders like the `history`, or else a pattern's, if any."""
    values, facts, calendar = _values(records), records.facts, calendar_of(records, now)
    demand = make_shop({"horizon": 1.0} | {name: values[name] for name in _DEMAND if name in values}).demand
    if history:
        profile = demand.profile if "profile" in values else history.profile
        demand = replace(history, looseness=demand.looseness, profile=profile).scaled(values.get("rate-scale", 1))
    elif not values.keys() & {"pattern", "rates"}:
        demand = demand.scaled(0)
    rows, settings = [as_it_stands(records, row) for row in facts.machines], PlanSettings.of(values)
    loaded = (facts.settings if rows else as_it_stands(records, facts.settings)).get("loaded", "")
    fleet = {each.name: each for each in fleet_of(rows, shop_now(values | {"loaded": loaded}, now), demand, settings)}
    for build in records.with_status(STARTED):
        machine = fleet[machine_of(records, build) or ""]
        busy = max(hours_of(calendar, build.end), machine.shop.rules.busy_hours)
        machine = machine.with_rules(loaded=build.material or machine.shop.rules.loaded, busy_until=busy)
        fleet[machine.name] = replace(machine, manual_until=max(hours_of(calendar, build.printing), 0.0))
    return tuple(fleet.values()), settings
