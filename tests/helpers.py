"""Checks that share no code with the product, and small builders."""

import os
from itertools import combinations, permutations, product
from pathlib import Path

import numpy as np

from amcore import Costs, Demand, Machine, Part, Scenario, Shop
from amcore.model.settings import make_shop
from amcore.policies import POLICIES

TESTBED = Path(os.environ.get("AMCORE_TESTBED", Path(__file__).parents[2] / "shared" / "testbed"))
SHARED = TESTBED.parent  # other people's files, which stay out of the repository
CASES = Path(__file__).with_name("cases")

SHOPS = {
    "paper": Shop(48),
    "oblong": Shop(48, Machine(260, 150, 180, gap=4)),
    "other costs": Shop(48, costs=Costs(60, 25, 0.002, 90), demand=Demand.named("large-dominant", 1.5, looseness=2)),
    "half hours": Shop(30, slot=0.5, demand=Demand.named("small-dominant", 2, "daily-rush")),
}
ANY_SHOP = {name: kind for name, kind in POLICIES.items() if name != "bellman"}  # the policies that play every shop


def textbook_shop(settings=None):
    return make_shop({"pattern": "textbook", "horizon": 36.0} | (settings or {}))


def part(name, length=50, width=50, height=60, arrival=0, due=100, price=500, volume=None):
    volume = length * width * height / 10 if volume is None else volume
    return Part(str(name), arrival, length, width, height, volume, volume / 10, due, price)


def random_parts(rng, count, low=20, high=110):
    sides = rng.uniform(low, high, (count, 3)).round(1)
    return [part(i, *row, price=round(rng.uniform(100, 600), 2)) for i, row in enumerate(sides)]


def assert_valid(machine, layout):
    boxes = []
    for spot in layout:
        across, up = (spot.part.width, spot.part.length) if spot.rotated else (spot.part.length, spot.part.width)
        boxes.append((spot.x, spot.y, spot.x + across, spot.y + up))
    for left, bottom, right, top in boxes:
        assert min(left, bottom) >= -1e-7 and right <= machine.length + 1e-7 and top <= machine.width + 1e-7
    for a, b in combinations(boxes, 2):
        assert max(b[0] - a[2], a[0] - b[2], b[1] - a[3], a[1] - b[3]) >= machine.gap - 1e-7


def hours_and_cost(shop, parts):
    machine, costs = shop.machine, shop.costs
    seconds = sum(p.volume / machine.body_speed + p.support / machine.support_speed for p in parts)
    build = (seconds + machine.recoat_seconds * max(p.height for p in parts)) / 3600
    powder = costs.powder_per_mm3 * sum(p.volume + p.support for p in parts)
    return machine.setup_hours + build, costs.operator + costs.per_build_hour * build + powder


def closed_form(scenario, batches):
    """The profit of (epoch, parts) pairs, or None if the machine is not free for one of them."""
    shop, free, profit, done = scenario.shop, 0.0, 0.0, {}
    for epoch, parts in batches:
        if free >= (epoch + 1) * shop.slot or any(p.arrival > epoch * shop.slot + 1e-9 for p in parts):
            return None
        hours, cost = hours_and_cost(shop, parts)
        free = max(free, epoch * shop.slot) + hours
        profit += sum(p.price for p in parts) - cost
        done |= dict.fromkeys(parts, free)
    late = sum(max(0, min(done.get(p, shop.horizon), shop.horizon) - p.due) for p in scenario.parts)
    return profit - shop.costs.fine_per_hour * late


def can_pack(machine, parts):
    """By sequence pairs: every packing of rectangles has one."""
    room = machine.length + machine.gap + 1e-9, machine.width + machine.gap + 1e-9
    sizes = [(p.length + machine.gap, p.width + machine.gap) for p in parts]
    if sum(a * b for a, b in sizes) > room[0] * room[1]:
        return False
    turns = np.array(list(product(*((size, size[::-1]) for size in sizes))))  # [turns, parts, 2]
    for first, second in product(permutations(range(len(parts))), repeat=2):
        ends = np.zeros_like(turns)
        for at, i in enumerate(first):
            for j in first[:at]:
                axis = int(second.index(j) > second.index(i))
                ends[:, i, axis] = np.maximum(ends[:, i, axis], ends[:, j, axis])
            ends[:, i] += turns[:, i]
        if (ends <= room).all(axis=(1, 2)).any():
            return True
    return False


def brute_force(scenario):
    """The best profit over every batch at every epoch."""
    shop, parts = scenario.shop, scenario.parts
    subsets = (subset for size in range(1, len(parts) + 1) for subset in combinations(parts, size))
    packable = [subset for subset in subsets if can_pack(shop.machine, subset)]

    def best(batches, built):
        profit = closed_form(scenario, batches)
        if profit is None:
            return -np.inf
        epochs = range(batches[-1][0] + 1 if batches else 0, shop.epochs)
        later = product(epochs, (subset for subset in packable if built.isdisjoint(subset)))
        return max([profit, *(best([*batches, (k, subset)], built | set(subset)) for k, subset in later)])

    return best([], set())


def tiny(shop, seed, count=4):
    """Large, quick parts with near due dates, so that packing, timing and fines all matter."""
    rng, side = np.random.default_rng(seed), min(shop.machine.length, shop.machine.width)
    arrivals = rng.uniform(-1, shop.horizon * 0.7, count).clip(0).round(2)
    parts = (
        part(
            i,
            *(rng.uniform(0.3, 0.75, 2) * side).round(1),
            round(rng.uniform(5, 30)),
            at,
            at + rng.uniform(1, 4),
            rng.uniform(150, 600),
        )
        for i, at in enumerate(arrivals)
    )
    return Scenario(shop, tuple(parts))
