"""Bellman's equation worked by hand for one queue of the textbook shop, and how fast the states multiply."""

import math
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from amcore.model import textbook
from amcore.model.demand import Demand
from amcore.model.part import Part
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.policies.bellman.induction import hourly_rates
from amcore.policies.bellman.queues import poisson
from amcore.policies.bellman.solving import tables_of
from amcore.policies.bellman.values import StateValues, Valued

SHOP = Shop(textbook.HORIZON, demand=Demand.named(textbook.NAME))
FIRST_HOUR, LAST_HOUR = 25, SHOP.epochs - 1  # two small parts arrive at the first
MOST_ARRIVALS = 7  # of a kind in one hour; more would not change a cent
_NAMED = {(0, 0): "no order comes", (1, 0): "a small order comes", (0, 1): "a large order comes"}


class Outcome(NamedTuple):
    name: str
    chance: float
    value: float  # of the state that it leads to, an hour later


class Step(NamedTuple):
    """One hour of the working."""

    hour: int
    build: Valued  # of both parts
    wait: Valued
    fines: float  # of this hour, if they wait
    outcomes: list[Outcome]  # of waiting


def _orders(kind: Part, number: int, hour: int) -> tuple[Part, ...]:
    return tuple(replace(kind, id=f"{kind.id} {hour} {i}", arrival=hour, due=hour + kind.due) for i in range(number))


QUEUE = _orders(textbook.SMALL, 2, FIRST_HOUR)


def _values(hour: int, queue: tuple[Part, ...]) -> StateValues:
    return StateValues(SHOP, State(hour, hour, hour + 1, queue))


def _outcomes(hour: int) -> list[Outcome]:
    """The arrivals at this hour. Those of two or more orders are put together."""
    single, several = [], []
    chances = (enumerate(poisson(rate, MOST_ARRIVALS)) for rate in hourly_rates(SHOP, hour))
    for (large, q), (small, p) in product(*reversed(list(chances))):
        queue = QUEUE + _orders(textbook.SMALL, small, hour) + _orders(textbook.LARGE, large, hour)
        value = _values(hour, queue).best().value if hour <= LAST_HOUR else 0.0
        if (small, large) in _NAMED:
            single.append(Outcome(_NAMED[small, large], p * q, value))
        else:
            several.append(Outcome("", p * q, value))
    chance = sum(each.chance for each in several)
    return [*single, Outcome("several orders come", chance, sum(each.chance * each.value for each in several) / chance)]


def steps() -> list[Step]:
    """From the last hour back to the first."""
    found = []
    for hour in range(LAST_HOUR, FIRST_HOUR - 1, -1):
        values = _values(hour, QUEUE)
        fines = SHOP.costs.fine_per_hour * sum(part.due <= hour for part in QUEUE)
        found.append(Step(hour, values.of(range(len(QUEUE))), values.of(()), fines, _outcomes(hour + 1)))
    return found


def queue_counts() -> tuple[int, ...]:
    """How many queues of small parts differ, and of large ones."""
    return tuple(queues.size(0) for queues in tables_of(SHOP).queues)


def states(kinds: int, counts: tuple[int, ...]) -> int:
    """In a run. Each kind beyond the shop's own is taken to have as few queues as the large one."""
    return SHOP.epochs * math.prod(counts[min(kind, len(counts) - 1)] for kind in range(kinds))
