"""The horizon for orders that come without one."""

import math
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from amcore.base import limits
from amcore.base.jit import EPS, Array
from amcore.files.notes import DOUBT, Note
from amcore.model.formulas import part_records, price_batch, ready_hours, shop_record
from amcore.model.part import Part, material_code
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop
from amcore.model.timing import build_done, can_start
from amcore.nesting.greedy import fill
from amcore.nesting.skyline import new_packer

PAPER_HORIZONS = (36, 72, 144)


def covering_horizon(parts: Sequence[Part], shop: Shop) -> tuple[float, list[Note]]:
    """The usual horizon for the last arrival, if every order can be started within it.

    Otherwise it grows until a shop that never waits has finished them all.
    """
    records = part_records(shop, [part for part in parts if shop.machine.holds(part)])
    last = float(records["arrival"].max(initial=0.0))
    usual, longest = _rounded_up(last, shop) if last else _rounded_up(Shop.horizon, shop), _longest(shop)
    records["arrival"] = ready_hours(shop_record(shop), records)
    if shop.rules.finishes:
        return min(usual, longest), []
    start, end = _never_waiting(records, shop)
    needed = (start if shop.rules.in_force else min(start, _last_start_when_gathering(records, shop))) + 2 * EPS
    hours = min(usual if needed < usual else max(usual, _rounded_up(end, shop)), longest)
    text = f"The horizon cannot pass {longest:g} h, which may be too short to build every order."
    return hours, [Note(DOUBT, text)] if needed >= hours else []


def _rounded_up(hours: float, shop: Shop) -> float:
    """To one of the paper's horizons or else to whole days, and then to whole slots."""
    hours = next((each for each in PAPER_HORIZONS if hours <= each), 24 * math.ceil(hours / 24))
    return round(math.ceil(hours / shop.slot - EPS) * shop.slot, 9)


def _longest(shop: Shop) -> float:
    rate, profile = shop.demand.rate, shop.demand.profile
    at_its_peak, on_average = (limits.MAX_EXPECTED_ARRIVALS / max(rate * each(profile), EPS) for each in (max, fmean))
    by_demand = max(at_its_peak, on_average - len(profile))
    hours = min(limits.HORIZON.high, limits.MAX_EPOCHS * shop.slot, by_demand)
    return max(round(math.floor(hours / shop.slot + EPS) * shop.slot, 9), shop.horizon)


def _plate(records: Array, shop: Shop, order: Array) -> tuple[Array, float, Array]:
    """One plate from the front of `order`, its hours, and the parts that are left in their order."""
    record, moved = shop_record(shop), order.copy()
    batch = moved[: fill(record, records, moved, new_packer(len(order)))]
    return batch, price_batch(record, records, batch)[2], order[~np.isin(order, batch)]


def _never_waiting(records: Array, shop: Shop) -> tuple[float, float]:
    """The start and end of the last build."""
    left, start, end = records["arrival"].argsort(kind="stable"), 0.0, 0.0
    record, loaded = shop_record(shop), material_code(shop.rules.loaded or None)
    while len(left):
        start, material = can_start(record, max(end, records["arrival"][left[0]])), int(records["material"][left[0]])
        here = int(np.searchsorted(records["arrival"][left], start, side="right"))
        _, hours, rest = _plate(records, shop, left[:here])
        end = build_done(record, start, loaded, material, hours)
        left, loaded = np.concatenate((rest, left[here:])), material
    return float(start), float(end)


def _last_start_when_gathering(records: Array, shop: Shop) -> float:
    """With full plates, gathered backwards from the last arrival. The slowest parts go last, where time is free."""
    lone_hours = records["scan_hours"] + shop_record(shop)["recoat_hours"] * records["height"]
    left, start, before = np.lexsort((-lone_hours, -records["arrival"])), 0.0, None
    while len(left):
        batch, hours, left = _plate(records, shop, left)
        before = 0.0 if before is None else before + hours  # from this build's start to the last one's
        start = max(start, records["arrival"][batch].max() + before)
    return float(start)


def horizon_notes(scenario: Scenario) -> list[Note]:
    shop = scenario.shop
    last = shop.horizon if shop.final_epoch is None else shop.final_epoch * shop.slot
    late = limits.listing(part.id for part in scenario.parts if part.arrival > last + EPS >= 0)
    text = f"These parts arrive after the last decision of the {shop.horizon:g} h horizon, and are never built: {late}."
    return [Note(DOUBT, text)] if late else []
