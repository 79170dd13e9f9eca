"""The settings that only a plan has, and the shop that the search sees under them."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from amcore.base import limits
from amcore.base.limits import InputError, Range
from amcore.model.demand import Demand
from amcore.model.rules import STAFFED
from amcore.model.settings import make_shop, number
from amcore.model.shop import Machine, Shop

AHEAD = 336  # hours for which new orders are imagined, if any are
WORTH_SPLITTING = 0.1  # of the operator's cost for a build
WORTH_MOVING = 0.02  # of that cost and an hour's fine

PLAN_SETTINGS = {
    "reserve": number(limits.RESERVE, 0.0, "Every build is planned to print this much longer. It adds no cost."),
    "post-days": number(
        limits.POST_DAYS, 0.0, "Calendar days for heat treatment and shipping. A column of that name overrules it."
    ),
    "edge-margin": number(limits.EDGE_MARGIN, 0.0, "Kept free on all four sides."),
    "split-saving": number(
        Range("Least saving for splitting a line", 0, 1e7),
        None,
        "A line's copies share a build unless splitting them saves more. By default, a tenth of the operator cost.",
    ),
    "operators": number(limits.OPERATORS, None, "The most changeovers and set-ups at once. By default, no limit."),
    "move-saving": number(
        Range("Least saving for moving a part", 0, 1e7),
        None,
        "A part stays in its build unless moving saves more. By default, 2% of the operator cost and an hour's fine.",
    ),
    "effort": number(Range("Search effort", 0.1, 100), 1.0, "2 searches twice as long, and may find a cheaper plan."),
}


class PlanSettings(NamedTuple):
    reserve: float = 0.0  # per cent of the printing time
    post_days: float = 0.0
    edge_margin: float = 0.0  # mm
    split_saving: float | None = None  # money
    operators: int | None = None
    move_saving: float | None = None  # money for each part
    effort: float = 1.0

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "PlanSettings":
        return cls(*(values.get(name, setting.default) for name, setting in PLAN_SETTINGS.items()))

    def days_after(self, own_days: float | None) -> float:
        """From unloading until a part is ready. Its line's `own_days` overrule the shop's."""
        return self.post_days if own_days is None else own_days

    def least_saving(self, shop: Shop) -> float:
        return WORTH_SPLITTING * shop.costs.operator if self.split_saving is None else self.split_saving

    def least_move_saving(self, shop: Shop) -> float:
        usual = WORTH_MOVING * (shop.costs.operator + shop.costs.fine_per_hour)
        return usual if self.move_saving is None else self.move_saving


def shop_now(values: Mapping[str, Any], now: str) -> Shop:
    """The shop with these settings, and with now as its hour 0. A plan chooses its own horizon and slot."""
    own = {"start": now, "horizon": 1.0, "slot": limits.SLOT.low, "manual-work": values.get("manual-work") or STAFFED}
    return make_shop({**values, **own, "rate-scale": 0})


def plan_shop(shop: Shop, settings: PlanSettings) -> Shop:
    """The shop as the search sees it: slower by the reserve, smaller by the margin, and building every part."""
    slower, machine = 1 + settings.reserve / 100, with_margin(shop.machine, -settings.edge_margin)
    machine = replace(
        machine,
        body_speed=machine.body_speed / slower,
        support_speed=machine.support_speed / slower,
        recoat_seconds=machine.recoat_seconds * slower,
    )
    costs = replace(shop.costs, per_build_hour=shop.costs.per_build_hour / slower)
    return replace(shop, machine=machine, costs=costs, rules=replace(shop.rules, ending="finish"))


def expecting(shop: Shop, demand: Demand) -> Shop:
    """The shop with this demand, and with a horizon as far off as its orders can be imagined."""
    slot = min(1.0, shop.machine.setup_hours)
    hours = min(AHEAD, limits.MAX_EPOCHS * slot, limits.MAX_EXPECTED_ARRIVALS / (demand.rate * max(demand.profile) + 1))
    return replace(shop, horizon=round(math.floor(hours / slot) * slot, 9), demand=demand, slot=slot)


def with_margin(machine: Machine, margin: float) -> Machine:
    """With a plate that is larger by this much on all four sides."""
    length, width = (round(side + 2 * margin, 9) for side in (machine.length, machine.width))
    if min(length, width) < limits.PLATE_WIDTH.low:
        raise InputError(f"A margin of {-margin:g} mm leaves less than {limits.PLATE_WIDTH.low:g} mm of plate")
    return replace(machine, length=length, width=width) if margin else machine
