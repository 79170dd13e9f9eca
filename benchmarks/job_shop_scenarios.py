"""Job-shop scenarios of 240 hours and 15 to 60 parts, each with its demand from a separate history.

Half take their parts from the product's generator, and half from the real parts, which nothing is fitted to.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count, product
from random import Random
from typing import NamedTuple

from amcore import Demand, Machine, Scenario, Shop
from amcore.files.bundle import from_path
from amcore.files.reader import load
from amcore.model.job_shop import COPIES, Odds, Shape, draw_orders, draw_shape
from tests.helpers import SHARED

REAL = SHARED / "real" / "part-machine-information.xlsx"
MACHINE = Machine(300, 300, 400)
HORIZON, PAST = 240, 1500  # hours
PARTS = range(15, 61)


class Family(NamedTuple):
    orders_a_day: tuple[float, float]
    copies: Odds
    backlog: int = 1  # orders at hour 0
    load: float = 0.0  # if given, the laser is slowed until scanning alone takes this share of the time


FAMILIES = {
    "stream": Family((1.5, 5.5), ((1.0, (1, 2)),)),
    "copies": Family((0.8, 2.2), ((0.3, (1, 2)), (0.4, (2, 5)), (0.3, (5, 13)))),
    "backlog": Family((0.2, 0.7), COPIES, 14),
    "overloaded": Family((1.5, 2.5), COPIES, 3, 0.8),
}


def sources() -> dict[str, Callable[[Shop, Random], Shape]]:
    if not REAL.exists():
        print(f"Skipping the real parts: {REAL} is absent")
        return {"generated": draw_shape}
    parts = load(from_path(REAL), {"plate": "400x400x500", "horizon": 72}, {"sheet": "part"}).scenario.parts
    shapes = [Shape(p.length, p.width, p.height, p.volume, p.support) for p in parts if MACHINE.holds(p)]
    return {"generated": draw_shape, "real": lambda _, rng: rng.choice(shapes)}


def _times(rng: Random, rate: float, hours: float) -> list[float]:
    times = [0.0]
    while (time := round(times[-1] + rng.expovariate(rate) + 0.01, 2)) < hours:
        times.append(time)
    return times


def _scenario(family: Family, shape: Callable[[Shop, Random], Shape], rng: Random) -> Scenario:
    shop, rate = Shop(HORIZON, MACHINE), rng.uniform(*family.orders_a_day) / 24
    if family.load:
        sample = draw_orders(shop, rng, [0.0] * 300, shape, family.copies)
        speed = rate * sum(p.volume + p.support / 2 for p in sample) / 300 / 3600 / family.load
        shop = replace(shop, machine=replace(MACHINE, body_speed=round(speed, 2), support_speed=2 * round(speed, 2)))
    past = draw_orders(shop, rng, _times(rng, rate, PAST), shape, family.copies)
    parts = draw_orders(shop, rng, [0.0] * (family.backlog - 1) + _times(rng, rate, HORIZON), shape, family.copies)
    return Scenario(replace(shop, demand=Demand.from_history(past)), parts)


def scenarios(each: int = 8, first_seed: int = 1, real: bool = True) -> Iterator[tuple[str, str, Scenario]]:
    """So many of each source and family."""
    for (source, shape), name in product(sources().items() if real else [("generated", draw_shape)], FAMILIES):
        drawn = (_scenario(FAMILIES[name], shape, Random(f"{source} {name} {seed}")) for seed in count(first_seed))
        fitting = (scenario for scenario in drawn if len(scenario.parts) in PARTS)
        for _, scenario in zip(range(each), fitting):
            yield source, name, scenario
