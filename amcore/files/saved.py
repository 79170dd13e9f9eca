"""The saved scenario: one versioned JSON file."""

import json
from dataclasses import asdict, fields
from typing import Any

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.model.demand import Demand
from amcore.model.part import Part
from amcore.model.rules import Rules
from amcore.model.scenario import Scenario
from amcore.model.shop import Costs, Machine, Shop

FORMAT = "print-or-wait scenario"
VERSION = 5
_NO_RULES = {"ending": "horizon", "changeover": 0.0} | dict.fromkeys(
    ("shifts", "closed", "busy_until", "loaded", "start", "timezone"), ""
)
# The keys that each version adds, at any depth, with the values that their absence means. That is the whole migration.
_ADDED: dict[int, dict[str, Any]] = {
    2: {"outline": "", "material": "", "job_shop": "", "rules": _NO_RULES},
    3: {"textbook": False},
    4: {"manual_work": "unattended"},
    5: {"burst": 1.0},
}
_NEW = {key: absent for added in _ADDED.values() for key, absent in added.items()}


def dumps(scenario: Scenario, seed: int) -> str:
    """The seed is the policies' own, so that a loaded scenario gives identical runs.

    It is saved in the earliest version that holds it, so that earlier releases open it too.
    """
    keys = set[str]()

    def needed(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        kept = {key: value for key, value in pairs if key not in _NEW or value != _NEW[key]}
        keys.update(kept)
        return kept

    body = asdict(scenario, dict_factory=needed)
    version = max((number for number, added in _ADDED.items() if keys & added.keys()), default=1)
    document = {"format": FORMAT, "version": version, "seed": seed, **body}
    return json.dumps(document, indent=1, ensure_ascii=False) + "\n"


def loads(text: str) -> tuple[Scenario, int]:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"The file is not valid JSON: {str(error)[:100]}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError("This JSON file is not a saved Print or Wait scenario")
    if (version := document.get("version")) not in range(1, VERSION + 1):
        raise InputError(f"The scenario has format version {repr(version)[:20]}, but this release reads 1 to {VERSION}")
    try:
        shop = _record(Shop, document.get("shop"))
        demand = _record(Demand, shop["demand"])
        demand["history"] = _parts(demand["history"])
        shop["demand"] = Demand(**demand)
        shop["machine"] = Machine(**_record(Machine, shop["machine"]))
        shop["costs"] = Costs(**_record(Costs, shop["costs"]))
        shop["rules"] = Rules(**_record(Rules, shop["rules"]))
        return Scenario(Shop(**shop), _parts(document.get("parts"))), int(limits.SEED.check(document.get("seed")))
    except TypeError:
        raise InputError("The scenario is damaged: a list of rates, factors or parts is not a list") from None


def _record(kind: Any, value: Any) -> dict[str, Any]:
    names = {field.name for field in fields(kind)}
    if not isinstance(value, dict):
        raise InputError(f"The scenario is damaged: its {kind.__name__.lower()} is missing")
    value = {key: absent for key, absent in _NEW.items() if key in names} | value
    if odd := sorted(names ^ value.keys()):
        raise InputError(f"The scenario's {kind.__name__.lower()} has missing or unknown keys: {limits.listing(odd)}")
    return value


def _parts(rows: Any) -> tuple[Part, ...]:
    return tuple(Part(**_record(Part, row)) for row in rows)
