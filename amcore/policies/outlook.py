"""The typical order of a shop's demand model, so that policies can think in the shop's own units."""

from functools import lru_cache

import numpy as np

from amcore.base.jit import Array, Record, fields, kernel
from amcore.model.arrivals import draw_part, orders_per_part, sampler
from amcore.model.formulas import PART, batch_hours, fixed_cost, shop_record
from amcore.model.rhythm import HOURS_PER_WEEK
from amcore.model.shop import Shop

SAMPLE = 400

# The means of a sample of the demand's parts.
#   hours        hours of a build with one such part
#   lead         hours from arrival to due date
#   scan_hours   hours of scanning
#   margin       money: the price less the part's own cost
#   share        of the plate's area, from 0 to 1
#   height       mm
#   fixed        money that its build costs, whatever else is on the plate
#   money        the size of what a decision puts at stake: `fixed`, and half a build's fines on one part
#   orders       orders per part, which is below 1 where parts come in copies
#   until        the hour after which none arrives
#   arrivals_by  the parts expected by each hour of a week
OUTLOOK = fields("hours lead scan_hours margin share height fixed money orders until", arrivals_by=HOURS_PER_WEEK + 1)


def sample_parts(shop: Shop) -> Array:
    """Always the same ones, as if they arrived at hour 0."""
    record, source, parts = shop_record(shop), sampler(shop, "outlook"), np.zeros(SAMPLE, PART)
    for row in range(SAMPLE):
        draw_part(record, source, parts, row, 0.0)
    return parts


@lru_cache(maxsize=64)
def outlook_of(shop: Shop) -> Record:
    record, parts = shop_record(shop), sample_parts(shop)
    outlook = np.zeros(1, OUTLOOK)[0]
    outlook["scan_hours"], outlook["height"] = parts["scan_hours"].mean(), parts["height"].mean()
    outlook["hours"] = batch_hours(record, outlook["scan_hours"], outlook["height"])
    outlook["lead"] = parts["due"].mean()
    outlook["margin"] = (parts["price"] - parts["own_cost"]).mean()
    outlook["share"] = parts["area"].mean() / record["room"]
    outlook["fixed"] = fixed_cost(record, outlook["height"])
    outlook["money"] = max(outlook["fixed"] + shop.costs.fine_per_hour * outlook["hours"] / 2, 1e-6)
    outlook["until"] = shop.horizon if shop.rules.finishes else np.inf
    outlook["orders"] = orders_per_part(shop)
    outlook["arrivals_by"][1:] = np.cumsum(record["profile"]) * record["rate"]
    return outlook


@kernel
def expected_arrivals(outlook: Record, start: float, end: float) -> float:
    return _arrivals_by(outlook, end) - _arrivals_by(outlook, start)


@kernel
def _arrivals_by(outlook: Record, time: float) -> float:
    time = min(time, outlook.until)
    whole = int(time)
    weeks, hour, by = whole // HOURS_PER_WEEK, whole % HOURS_PER_WEEK, outlook.arrivals_by
    return weeks * by[HOURS_PER_WEEK] + by[hour] + (time - whole) * (by[hour + 1] - by[hour])
