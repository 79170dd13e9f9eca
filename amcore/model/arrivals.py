"""Drawing orders (Appendices D and E), for scenarios and for the futures that policies imagine."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from random import Random
from typing import NamedTuple

import numpy as np

from amcore.base import limits
from amcore.base.jit import Array, Record, indices, inner, kernel, variable
from amcore.model import job_shop, textbook
from amcore.model.chance import random, stream
from amcore.model.demand import Demand
from amcore.model.formulas import PART, epoch_after, part_records, quote, shop_record
from amcore.model.part import NUMBERS, Part, material_code
from amcore.model.rhythm import HOURS_PER_WEEK
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop

SMALL, LONG, LARGE = range(3)
FILL_LOW, FILL_HIGH = 0.05, 0.15  # volume as a share of the bounding box
SUPPORT_HIGH = 0.3  # support as a share of the volume, from zero


CATALOGUE = 500  # orders from which policies draw a job shop's future


class Sampler(NamedTuple):
    rng: Array  # [1]
    history: Array  # [past parts] PART; empty for the paper's distributions
    copies: Array  # [past parts] an order's count at its first part, 0 at the others; empty to draw single parts
    materials: Array  # to draw from; empty where the history's own count, or there are none


def sampler(shop: Shop, *key: object, whole_orders: bool = False, like: Sequence[Part] = ()) -> Sampler:
    """Where the demand model knows no materials, orders come in those of the parts that they are `like`."""
    history, copies = _history(shop)
    materials = np.array([material_code(part.material) for part in like], np.int64)
    if materials.any() == history["material"].any():
        materials = materials[:0]
    return Sampler(stream(*key), history, copies if whole_orders else copies[:0], materials)


@lru_cache(maxsize=8)
def _history(shop: Shop) -> tuple[Array, Array]:
    if shop.demand.textbook:
        return part_records(shop, textbook.KINDS), indices(0)
    past = shop.demand.history
    if shop.demand.job_shop and not past:
        past = job_shop.draw_orders(shop, Random("catalogue"), [0.0] * CATALOGUE)
    records, copies = part_records(shop, past), indices(len(past))
    np.add.at(copies, first_copies(records), 1)
    return records, copies


def first_copies(parts: Array) -> Array:
    """For each part, the first that is the same in all but its id."""
    seen: dict[object, int] = {}
    return np.array([seen.setdefault(values, row) for row, values in enumerate(parts.tolist())], np.int64)


def orders_per_part(shop: Shop) -> float:
    copies = _history(shop)[1]
    return float(np.count_nonzero(copies) / len(copies)) if len(copies) else 1.0


def most_arrivals(shop: Shop, hours: float) -> int:
    """A count that this many hours of arrivals pass with a chance below 1e-20: room to set aside."""
    mean = min(shop.demand.rate * max(shop.demand.profile) * max(hours, 0), shop.expected_arrivals)
    burst = shop.demand.burst
    return int(mean + 10 * math.sqrt(mean * (2 * burst - 1))) + int(30 + 50 * (burst - 1))


@kernel
def next_arrival(shop: Record, rng: Array, after: float) -> float:
    """The time of the next burst's first order, by thinning where the rate varies. Infinity if no more come."""
    time = after
    while shop.rate > 0:
        time -= math.log(1 - random(rng)) / (shop.rate * shop.peak / shop.burst)
        if time > shop.orders_end:
            break
        factor = shop.profile[int(time) % HOURS_PER_WEEK]
        if factor == shop.peak or random(rng) * shop.peak < factor:
            return time
    return math.inf


@kernel
def following_arrival(shop: Record, rng: Array, latest: float) -> float:
    """The arrival after the one at `latest`. Within a burst, whose size is geometric, it comes at the same time."""
    if shop.burst > 1 and random(rng) * shop.burst >= 1:
        return latest
    return next_arrival(shop, rng, latest)


@kernel
def draw_part(shop: Record, source: Sampler, parts: Array, row: int, arrival: float) -> None:
    rng, part = source.rng, parts[row]
    if len(source.history):
        if shop.textbook:
            past, arrival = int(random(rng) >= shop.type_shares[0]), epoch_after(shop, arrival) * shop.slot
        else:
            past = int(random(rng) * len(source.history))
        _order_again(source, past, parts, row, arrival)
        part.material = _material(source, part.material)
        return
    chance, kind = random(rng), 0
    for i in range(5):
        kind += chance >= shop.type_shares[i]
    high, shape = kind // 3, kind % 3
    part.arrival = arrival
    part.height = shop.height * (2 + high + random(rng)) / 6
    part.length = shop.length * (1 + (shape != SMALL) + random(rng)) / 6
    part.width = shop.width * (1 + (shape == LARGE) + random(rng)) / 6
    if shape == LONG and random(rng) < 0.5:
        part.length, part.width = part.width, part.length
    part.volume = part.length * part.width * part.height * (FILL_LOW + (FILL_HIGH - FILL_LOW) * random(rng))
    part.support = part.volume * SUPPORT_HIGH * random(rng)
    part.material = _material(source, variable(0))
    quote(shop, part)


@inner
def _material(source: Sampler, own: int) -> int:
    return source.materials[int(random(source.rng) * len(source.materials))] if len(source.materials) else own


@inner
def _order_again(source: Sampler, past: int, parts: Array, row: int, arrival: float) -> None:
    parts[row] = source.history[past]
    parts[row].due = arrival + (parts[row].due - parts[row].arrival)  # in this order it cannot round below the arrival
    parts[row].arrival = arrival


@kernel
def draw_arrivals(shop: Record, source: Sampler, parts: Array, used: int, start: float, end: float) -> int:
    """Append the arrivals of (start, end] to the first `used` parts, and return the new count."""
    time = next_arrival(shop, source.rng, start)
    while time <= end and used < len(parts):
        if len(source.copies):  # only an order's first part counts, and brings the others: the rate of parts stays
            past = int(random(source.rng) * len(source.history))
            material = _material(source, source.history[past].material)
            for _ in range(min(source.copies[past], len(parts) - used)):
                _order_again(source, past, parts, used, time)
                parts[used].material, used = material, used + 1
        else:
            draw_part(shop, source, parts, used, time)
            used += 1
        time = following_arrival(shop, source.rng, time)
    return used


def generate(shop: Shop, seed: int = 1) -> Scenario:
    """Orders for this shop: one or two at the start, then Poisson arrivals, rounded to two decimals."""
    if shop.demand.job_shop and not shop.demand.history:
        return _job_shop(shop, int(limits.SEED.check(seed)))
    record = shop_record(shop)
    mix = np.round(record["type_shares"], 6).tolist()
    source = sampler(shop, "orders", limits.SEED.check(seed), shop.horizon, mix)
    rows = np.zeros(most_arrivals(shop, shop.horizon), PART)
    if shop.demand.textbook:
        initial, rows[0] = 1, source.history[0]
    else:
        initial = 1 + (random(source.rng) < 0.5)
        for row in range(initial):
            draw_part(record, source, rows, row, 0.0)
    count = draw_arrivals(record, source, rows, initial, 0.0, shop.horizon)
    lead = np.maximum(rows["due"] - rows["arrival"], 0)
    rows["arrival"] = np.ceil(rows["arrival"] * 100) / 100  # up, so that no part joins an earlier epoch
    rows["due"] = rows["arrival"] + lead
    return Scenario(shop, tuple(as_parts(rows[:count], "P", shop.demand.history, not shop.demand.history)))


def as_parts(rows: Array, prefix: str, known: Sequence[Part], rounded: bool = False, first: int = 1) -> Iterator[Part]:
    """Drawn orders, numbered from `first`. Their materials are among those of the `known` parts."""
    names = {material_code(part.material): part.material for part in known}
    for number, (*values, material) in enumerate(rows[[*NUMBERS, "material"]].tolist(), first):
        numbers = [round(value, 2) for value in values] if rounded else values
        yield Part(f"{prefix}{number}", *numbers, material=names.get(material, ""))


def _job_shop(shop: Shop, seed: int) -> Scenario:
    name, record = shop.demand.job_shop, shop_record(shop).copy()
    record["rate"] *= orders_per_part(shop)
    scale, rng = shop.demand.rate / Demand.named(name).rate, stream("orders", seed, name)
    times, time = (
        [0.0] * (max(1, round(job_shop.BACKLOG * scale)) if name.endswith("backlog") else 2),
        next_arrival(record, rng, 0.0),
    )
    while time <= shop.horizon:
        times.append(math.ceil(time * 100) / 100)
        time = following_arrival(record, rng, time)
    return Scenario(shop, job_shop.draw_orders(shop, Random(f"{name} {seed}"), times)[: limits.MAX_PARTS])
