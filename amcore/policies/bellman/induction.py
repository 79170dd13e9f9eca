"""Bellman's equation for the textbook shop, solved by backward induction.

A state is worth as much as its best decision. A decision is worth its profit now, plus the mean worth of the states
that may follow. At the horizon every state is worth nothing, so the hours can be worked out from the last to the first.

The tables count money as a gain over never building again. A build then gains its profit and the fines that it spares
its parts, and a part that waits costs nothing. values.py turns that back into profit. See docs/methods.md.
"""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from amcore.base.pacing import checkpoint
from amcore.model.formulas import part_records, price_batch, shop_record
from amcore.model.shop import Shop
from amcore.model.textbook import KINDS
from amcore.policies.bellman.queues import RIPE, Queues

Table: TypeAlias = NDArray[np.float64]

PLATEFULS = (4, 2)  # of small and of large parts
TIE = 1e-7  # money; among decisions that are this close, the first is taken
GAIN, RISK = range(2)  # a table's layers: the expected gain, and the chance of a decision with a queue at its cap


class Plate(NamedTuple):
    counts: tuple[int, int]  # of small and of large parts
    net: float  # revenue less production cost
    hours: int


@dataclass(frozen=True)
class Tables:
    queues: tuple[Queues, Queues]
    plates: dict[tuple[int, int], Plate]  # by their counts
    # [hour][hours until the next decision][queue of small parts, of large parts]: the gain to expect after deciding
    later: list[dict[int, Table]]
    risk: float  # that a best run from one small part ever has to decide with a queue at its cap

    @property
    def bytes(self) -> int:
        return sum(table.nbytes for hour in self.later for table in hour.values())


def hourly_rates(shop: Shop, hour: int) -> tuple[float, float]:
    """The mean numbers of small and of large parts that arrive at this hour."""
    (small, _, large), factor = shop.demand.rates[0], shop.profile[(hour - 1) % len(shop.profile)]
    return small * factor, large * factor


def possible_plates(shop: Shop) -> dict[tuple[int, int], Plate]:
    """A large part takes the room of two small ones."""
    record, kinds, plates = shop_record(shop), part_records(shop, KINDS), {}
    for large, small in product(range(PLATEFULS[1] + 1), range(PLATEFULS[0] + 1)):
        if 0 < small + 2 * large <= PLATEFULS[0]:
            revenue, cost, hours = price_batch(record, kinds, np.array([0] * small + [1] * large))
            plates[small, large] = Plate((small, large), revenue - cost, round(hours))
    return plates


def induct(shop: Shop, queues: tuple[Queues, Queues]) -> Tables:
    plates, (small, large) = possible_plates(shop), queues
    longest = max(plate.hours for plate in plates.values())
    # tables[k] holds the states in which the next decision is k hours ahead.
    tables = [np.zeros((2, small.size(ahead), large.size(ahead))) for ahead in range(longest + 1)]
    later = []
    for hour in reversed(range(shop.epochs)):
        small_rate, large_rate = hourly_rates(shop, hour + 1)
        for ahead in range(longest, 0, -1):
            checkpoint()
            over_small = small.expected(tables[ahead - 1], 1, ahead, small_rate)
            tables[ahead] = large.expected(over_small, 2, ahead, large_rate)
        later.append({ahead: tables[ahead][GAIN].copy() for ahead in (1, *range(RIPE, longest + 1))})
        tables[0] = _decide(shop, hour, queues, plates, tables)
    return Tables(queues, plates, later[::-1], float(tables[0][RISK, small.number([0], 0), 0]))


def _decide(
    shop: Shop, hour: int, queues: tuple[Queues, Queues], plates: dict[tuple[int, int], Plate], tables: list[Table]
) -> Table:
    """The best of waiting and of each plate, in every state at once."""
    small, large = queues
    best = tables[1].take(small.waited, 1).take(large.waited, 2)
    for plate in plates.values():
        checkpoint()
        left = [each.lengths - count for each, count in zip(queues, plate.counts)]
        built = tables[plate.hours].take(left[0], 1, mode="clip").take(left[1], 2, mode="clip")
        gains = [
            np.where(rest >= 0, _spared(shop, hour + plate.hours, hour - each.ages[:, :count] + kind.due), -np.inf)
            for each, count, kind, rest in zip(queues, plate.counts, KINDS, left)
        ]
        built[GAIN] += plate.net + np.add.outer(*gains)
        np.copyto(best, built, where=built[GAIN] > best[GAIN] + TIE)
    best[RISK, small.lengths == small.cap, :] = best[RISK, :, large.lengths == large.cap] = 1
    return best


def _spared(shop: Shop, done: int, dues: Table) -> Table:
    """For each row of due dates, the fines that those parts would pay from `done` until the horizon."""
    hours: Table = np.maximum(shop.horizon - np.maximum(dues, done), 0).sum(axis=1)
    return shop.costs.fine_per_hour * hours
