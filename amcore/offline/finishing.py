"""Where every part has to be built, as a problem with a horizon in which no part has to be.

Each part is made worth so much that no schedule without it can win. The horizon is put where a later start would cost
more than the known schedule does.
"""

import math
from typing import NamedTuple

import numpy as np

from amcore.base.jit import Array
from amcore.localsearch.schedule import OrderBook
from amcore.model.formulas import batch_hours, fixed_cost
from amcore.model.shop import Shop
from amcore.model.timing import can_start, done_alone

MOST_EPOCHS = 3_000  # beyond the last arrival
GROWTH = 1.1


class Finish(NamedTuple):
    worth: Array  # [parts]
    epochs: int
    ceiling: float  # no schedule earns more
    beyond: float  # none with a start after those epochs earns more


def earliest_done(orders: OrderBook) -> Array:
    """Of each part, if it had the machine to itself."""
    starts = (can_start(orders.shop, ready) for ready in orders.ready.tolist())
    return np.array([done_alone(orders.shop, start, part) for start, part in zip(starts, orders.parts)])


def _fewest_builds(orders: OrderBook) -> list[float]:
    """Their heights, if parts could be poured onto plates, the tallest first."""
    heights = []
    for material in np.unique(orders.parts["material"]):
        parts = np.sort(orders.parts[orders.parts["material"] == material], order="height")[::-1]
        plates = np.maximum(np.ceil(np.cumsum(parts["area"]) / orders.shop["room"] - 1e-7), 1)
        heights += parts["height"][np.diff(plates, prepend=0) > 0].tolist()
    return heights


def finish_of(shop: Shop, orders: OrderBook, known: float) -> Finish:
    """Given the profit of a `known` schedule."""
    record, parts, rate = orders.shop, orders.parts, shop.costs.fine_per_hour
    if not len(parts):
        return Finish(orders.worth, shop.epochs, 0.0, -math.inf)
    unavoidable, builds = rate * np.maximum(earliest_done(orders) - parts["due"], 0), _fewest_builds(orders)
    flawless = float((parts["price"] - parts["own_cost"] - unavoidable).sum())
    ceiling = flawless - sum(fixed_cost(record, height) for height in builds)
    settled = can_start(record, float(orders.ready.max()))
    overhead = batch_hours(record, 0.0, float(parts["height"].max())) + shop.rules.changeover

    def beyond(time: float) -> float:
        """Once all orders are here, a schedule that wastes no time has a build running whenever someone is there."""
        staffed = time - settled - sum(end - start for start, end in shop.rules.closed_between(settled, time))
        count = 1 + math.ceil((staffed - parts["scan_hours"].sum()) / overhead - 1e-9)
        late = (rate * np.maximum(time + parts["scan_hours"] - parts["due"], 0) - unavoidable).min()
        more = max(late, 0.0) + max(count - len(builds), 0) * shop.costs.operator
        return -math.inf if count > len(parts) else float(ceiling - more)

    first, extra = math.floor(settled / shop.slot) + 1, 1
    while extra < MOST_EPOCHS and beyond((first + extra) * shop.slot) > known:
        extra = math.ceil(extra * GROWTH)
    return Finish(unavoidable + flawless - known + 1, first + extra, ceiling, beyond((first + extra) * shop.slot))
