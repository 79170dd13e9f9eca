"""The shop's settings by name. Flags, URLs, widgets and sweeps all use this one table."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from amcore.base import limits
from amcore.base.limits import InputError, Range
from amcore.model.demand import ALL_PATTERNS, BURSTY, PATTERNS, PROFILES, USUAL_BURST, Demand, Rates
from amcore.model.rules import ENDINGS, MANUAL_WORK, STAFFED, Rules
from amcore.model.shop import Costs, Machine, Shop

MOST_NAMED = 14  # of the choices, in a message


class Setting(NamedTuple):
    label: str
    default: Any
    allowed: Range | tuple[str, ...] | None = None  # None is free text
    help: str = ""

    def parse(self, text: str) -> Any:
        if isinstance(self.allowed, Range):
            return self.allowed.parse(text)
        if self.allowed is not None and text not in self.allowed:
            listed = ", ".join(self.allowed[:MOST_NAMED]) + (" and more" if self.allowed[MOST_NAMED:] else "")
            raise InputError(f"{self.label} must be one of {listed}, not {text[:40]!r}")
        return text


def number(allowed: Range, default: float | None, help: str = "") -> Setting:
    return Setting(allowed.label, default, allowed, help)


_MACHINE = {
    "gap": "gap",
    "body-speed": "body_speed",
    "support-speed": "support_speed",
    "recoat": "recoat_seconds",
    "setup": "setup_hours",
}
_COSTS = {
    "fine": "fine_per_hour",
    "operator-cost": "operator",
    "hourly-cost": "per_build_hour",
    "powder-cost": "powder_per_mm3",
    "fine-normaliser": "fine_normaliser",
    "currency": "currency",
}

SETTINGS = {
    "horizon": number(limits.HORIZON, Shop.horizon, "Profit and fines are counted up to this hour."),
    "pattern": Setting(
        "Arrival pattern",
        "uniform",
        tuple(ALL_PATTERNS),
        "Which of the paper's part sizes are ordered most, or a job shop's mix of tiny and bulky, rush and slack. "
        "In bursts, three orders come together on average. "
        "The textbook shop has only two kinds of part, so that the best decisions can be worked out exactly.",
    ),
    "rate-scale": number(limits.RATE_SCALE, 1.0, "1 is the paper's 0.24 orders an hour."),
    "profile": Setting(
        "Demand over time",
        "steady",
        tuple(PROFILES),
        "Without dates, hour 0 is Monday 00:00. The rush is from 08:00 to 14:00.",
    ),
    "rates": Setting(
        "Own rate matrix (parts/h)",
        "",
        help="Six rates in place of the pattern: low Small, Long, Large, then high Small, Long, Large.",
    ),
    "looseness": number(limits.LOOSENESS, Demand.looseness, "An order is due this many lone builds after it arrives."),
    "plate": Setting("Plate and height (mm)", "200x200x200", help="Length x width x height."),
    "gap": number(limits.GAP, Machine.gap, "None is needed at the plate's edge."),
    "body-speed": number(limits.BODY_SPEED, Machine.body_speed),
    "support-speed": number(limits.SUPPORT_SPEED, Machine.support_speed),
    "recoat": number(limits.RECOAT, Machine.recoat_seconds, "Per mm of the tallest part."),
    "setup": number(limits.SETUP, Machine.setup_hours),
    "slot": number(limits.SLOT, Shop.slot, "The time between two decisions."),
    "fine": number(limits.FINE, Costs.fine_per_hour, "Generated orders pay more where the fine is higher."),
    "operator-cost": number(limits.OPERATOR_COST, Costs.operator),
    "hourly-cost": number(limits.HOURLY_COST, Costs.per_build_hour),
    "powder-cost": number(limits.POWDER_COST, Costs.powder_per_mm3),
    "fine-normaliser": number(limits.FINE_NORMALISER, Costs.fine_normaliser, "Prices grow by fine ÷ normaliser."),
    "currency": Setting("Currency label", Costs.currency, help="A label only: nothing is converted."),
    "ending": Setting(
        "Ending",
        Rules.ending,
        ENDINGS,
        "With finish, orders stop at the horizon, but the run and its fines go on until every part is done.",
    ),
    "shifts": Setting(
        "Shifts",
        "",
        help="Like Mon-Fri 08:00-17:00, Sat 08:00-12:00. A build starts and is unloaded only while someone is there.",
    ),
    "closed": Setting("Closed days", "", help="Like 2026-12-24..2026-12-27, 2027-01-01."),
    "busy-until": Setting(
        "Machine busy until", "", help="Hours, a time like 14:30, or a date and time like 2026-12-18 14:30."
    ),
    "changeover": number(limits.CHANGEOVER, 0.0, "A build in another material than the last takes this much longer."),
    "loaded": Setting("Loaded material", "", help="If none is named, the first build needs no changeover."),
    "start": Setting("Date of hour 0", "", help="Like 2026-03-02 08:00. A file with dates brings its own."),
    "timezone": Setting("Time zone", "", help="Like Europe/Berlin. Shifts then follow daylight saving time."),
    "manual-work": Setting(
        "Manual work",
        Rules.manual_work,
        MANUAL_WORK,
        "With staffed, a build's changeover and set-up pause while nobody is there. That is the default in plans.",
    ),
}
DATED_SETTINGS = ("start", "closed", "busy-until")
# The shop's rules are the last rows of SETTINGS, from "ending" on. Each has a field of `Rules`.
RULES = {name: name.replace("-", "_") for name in list(SETTINGS)[list(SETTINGS).index("ending") :]}


def make_shop(values: Mapping[str, Any], base: Shop | None = None) -> Shop:
    """The base shop, by default the paper's, with the given settings changed."""
    base = base or Shop()
    machine = {field: values[name] for name, field in _MACHINE.items() if name in values}
    if "plate" in values:
        machine |= zip(("length", "width", "height"), _plate(values["plate"]))
    demand = base.demand
    if values.get("rates"):
        demand = replace(demand, rates=_rates(values["rates"]), history=(), job_shop="", textbook=False)
    elif "pattern" in values:
        named = Demand.named(values["pattern"])
        demand = replace(demand, rates=named.rates, history=(), job_shop=named.job_shop, textbook=named.textbook)
    if "pattern" in values:
        demand = replace(demand, burst=Demand.named(values["pattern"]).burst)
    if "profile" in values:
        demand = replace(demand, profile=Demand.named(profile=values["profile"]).profile)
    demand = replace(demand, looseness=values.get("looseness", demand.looseness))
    return Shop(
        values.get("horizon", base.horizon),
        replace(base.machine, **machine),
        replace(base.costs, **{field: values[name] for name, field in _COSTS.items() if name in values}),
        demand.scaled(values.get("rate-scale", 1.0)),
        values.get("slot", base.slot),
        rules=replace(base.rules, **{field: values[name] for name, field in RULES.items() if name in values}),
    )


def undated(values: Mapping[str, Any]) -> dict[str, Any]:
    """Without the settings that have to wait for a file's calendar."""
    return {name: value for name, value in values.items() if name not in DATED_SETTINGS}


def settings_of(shop: Shop) -> dict[str, Any]:
    """The settings that give this shop, but for a history or a profile that has no name."""
    machine, demand = shop.machine, shop.demand
    pattern, own = pattern_of(demand), demand.own_pattern
    return {
        **{name: getattr(machine, field) for name, field in _MACHINE.items()},
        **{name: getattr(shop.costs, field) for name, field in _COSTS.items()},
        **{name: getattr(shop.rules, field) for name, field in RULES.items()},
        "manual-work": STAFFED if shop.rules.manual_work == STAFFED else "",  # or a plan would take it for a wish
        "horizon": shop.horizon,
        "slot": shop.slot,
        "looseness": demand.looseness,
        "plate": "x".join(map(as_text, (machine.length, machine.width, machine.height))),
        "pattern": pattern or (BURSTY if demand.burst == USUAL_BURST else "uniform"),
        "rate-scale": round(demand.rate / Demand.named(own).rate, 9) if own else 1.0,
        "rates": "" if pattern or demand.history else " ".join(as_text(r) for row in demand.rates for r in row),
        "profile": next((name for name, factors in PROFILES.items() if factors == demand.profile), "steady"),
    }


def pattern_of(demand: Demand) -> str | None:
    named = (
        name
        for name in (*PATTERNS, BURSTY)
        if (Demand.named(name).rates, Demand.named(name).burst) == (demand.rates, demand.burst)
    )
    return demand.own_pattern or next(named, None)


def as_text(value: object) -> str:
    """The shortest text that reads back as the same value."""
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _plate(text: str) -> list[float]:
    sides = re.split(r"\s*[xX×*]\s*", text.strip())
    if len(sides) != 3:
        raise InputError(f"The plate must be length x width x height in mm, such as 250x250x300, not {text[:40]!r}")
    ranges = (limits.PLATE_LENGTH, limits.PLATE_WIDTH, limits.BUILD_HEIGHT)
    return [allowed.parse(side) for allowed, side in zip(ranges, sides)]


def _rates(text: str) -> Rates:
    words = re.split(r"[\s,;]+", text.strip())
    if len(words) != 6:
        raise InputError(f"The rate matrix needs six numbers, such as 0.06 0.04 0.02 0.06 0.04 0.02, not {text[:60]!r}")
    rates = tuple(map(limits.RATE.parse, words))
    return rates[:3], rates[3:]
