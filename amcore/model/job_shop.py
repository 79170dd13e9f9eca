"""Orders as a job shop gets them: tiny parts beside bulky ones, in copies, rush orders beside slack ones.

The ranges are round numbers for a plausible shop, fitted to nothing. Sizes scale with the machine.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

from amcore.model.formulas import batch_hours, fixed_cost, part_records, shop_record
from amcore.model.part import Part
from amcore.model.shop import Shop

Span = tuple[float, float]
Odds = Sequence[tuple[float, Span]]  # a chance, and the range that it leads to

LONG_SIDE = 0.05, 0.7  # of the plate's shorter side
ASPECT = 0.25, 1.0
HEIGHT = 0.02, 0.4  # of the same, but no more than the machine holds
FILL = 0.08, 0.6  # of the box
SUPPORT = 0.3  # of the volume, at most
COPIES: Odds = ((0.55, (1, 2)), (0.3, (2, 5)), (0.15, (5, 13)))
MOST_PLATE = 0.6  # the share that one order's copies may cover
MOST_HOURS = 24.0  # of scanning, for one order's copies
RUSH: Span = 6, 24
LEEWAY: Odds = ((0.25, RUSH), (0.45, (24, 120)), (0.3, (120, 400)))  # hours beyond the order's own build
USUAL_LOOSENESS = 3.0
MARKUP, RUSH_MARKUP = 5.0, 7.5  # over the part's own cost and its share of a set-up
LEAST_SHARE = 0.1  # of a set-up, for the handling of even the smallest part
BACKLOG = 12  # orders at hour 0, at the usual demand


class Shape(NamedTuple):
    length: float
    width: float
    height: float
    volume: float
    support: float


def _between(rng: Random, span: Span) -> float:
    """Uniform on a logarithmic scale. It uses `random` alone, which Python keeps the same in every version."""
    return span[0] * math.pow(span[1] / span[0], rng.random())


def _one_of(rng: Random, odds: Odds) -> Span:
    left = rng.random()
    return next((span for chance, span in odds if (left := left - chance) < 0), odds[-1][1])


def draw_shape(shop: Shop, rng: Random) -> Shape:
    side = min(shop.machine.length, shop.machine.width)
    length = round(side * _between(rng, LONG_SIDE), 1)
    width = max(round(length * _between(rng, ASPECT), 1), 0.1)
    height = min(round(side * _between(rng, HEIGHT), 1), shop.machine.height)
    volume = length * width * height * _between(rng, FILL)
    return Shape(length, width, height, math.floor(volume * 100) / 100, round(volume * SUPPORT * rng.random(), 2))


def draw_orders(
    shop: Shop,
    rng: Random,
    arrivals: Sequence[float],
    shape: Callable[[Shop, Random], Shape] = draw_shape,
    copies: Odds = COPIES,
) -> tuple[Part, ...]:
    """One order at each of these times. Copies are named as a sheet's are."""
    record, parts = shop_record(shop), list[Part]()
    for number, arrival in enumerate(arrivals, 1):
        part = Part(f"J{number}", arrival, *shape(shop, rng), arrival, 0.0)
        scan_hours, own_cost, area = part_records(shop, [part])[["scan_hours", "own_cost", "area"]][0].tolist()
        share, leeway = area / record["room"], _one_of(rng, LEEWAY)
        count = max(
            1,
            min(
                int(_between(rng, _one_of(rng, copies))),
                int(MOST_PLATE / share),
                int(MOST_HOURS / max(scan_hours, 1e-9)),
            ),
        )
        hours = batch_hours(record, count * scan_hours, part.height)
        due = arrival + hours + _between(rng, leeway) * shop.demand.looseness / USUAL_LOOSENESS
        cost = own_cost + max(math.sqrt(share), LEAST_SHARE) * fixed_cost(record, part.height)
        part = replace(part, due=round(due, 2), price=round(cost * (RUSH_MARKUP if leeway == RUSH else MARKUP), 2))
        parts += [part] if count == 1 else [replace(part, id=f"{part.id}#{copy + 1}") for copy in range(count)]
    return tuple(parts)
