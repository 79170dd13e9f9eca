"""One decision as an agent sees it: a few candidate batches, and numbers in the shop's own units."""

import math

import numpy as np

from amcore.base.jit import NONE, Array, Record, inner, kernel
from amcore.model.formulas import fines_between, part_records, price_batch, shop_record
from amcore.model.part import material_code
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.model.timing import build_done, is_last, must_build, put_off
from amcore.nesting.greedy import copy_into
from amcore.policies.lookahead.learned.rollout import OFFERS, OfferScratch, make_offers, new_offer_scratch
from amcore.policies.outlook import expected_arrivals, outlook_of

# Hours count in lone builds of a typical order, money in what a decision puts at stake, and areas in plates.
SHOP_FEATURES = ("time_left", "final", "must_build", "queue_parts", "queue_area", "orders_soon", "next_chance")
BATCH_FEATURES = (
    "offered", "parts", "area", "hours", "profit", "fines", "fines_of_waiting", "slack", "slack_of_the_rest", "is_last",
)  # fmt: skip
SIZE = len(SHOP_FEATURES) + OFFERS * len(BATCH_FEATURES)
LIMIT = 10.0  # of every feature, either way
_SHOP, _BATCH = len(SHOP_FEATURES), len(BATCH_FEATURES)
_MUST_BUILD = SHOP_FEATURES.index("must_build")


class Offers:
    """The candidates of the latest decision. Action a starts offer a − 1."""

    def __init__(self, shop: Shop) -> None:
        self.shop, self.record, self.typical = shop, shop_record(shop), outlook_of(shop)
        self.scratch, self.count, self._forced = new_offer_scratch(1), 0, False

    def make_room(self, parts: int) -> None:
        if parts > len(self.scratch.queue):
            self.scratch = new_offer_scratch(2 * parts)

    def note(self, count: int, observation: Array) -> None:
        self.count, self._forced = count, bool(observation[_MUST_BUILD])

    def observe(self, state: State) -> Array:
        """For a real choice. The offers then hold positions in its queue."""
        parts, x = part_records(self.shop, state.queue), np.zeros(SIZE, np.float32)
        self.make_room(len(parts))
        when = state.epoch, state.free_at, material_code(state.loaded)
        self.note(describe(self.record, self.typical, parts, np.arange(len(parts)), *when, self.scratch, x), x)
        return x

    def mask(self) -> Array:
        return np.array([not self._forced, *(offer < self.count for offer in range(OFFERS))])

    def chosen(self, action: int) -> int:
        """A masked action waits. Where the machine may not wait, it starts the first offer."""
        return action - 1 if 0 < action <= self.count else 0 if self._forced else NONE

    def rows(self, offer: int) -> list[int]:
        return [] if offer == NONE else sorted(self.scratch.offers[offer, : self.scratch.sizes[offer]].tolist())


@kernel
def describe(
    shop: Record,
    typical: Record,
    parts: Array,
    queue: Array,
    epoch: int,
    start: float,
    loaded: int,
    scratch: OfferScratch,
    x: Array,
) -> int:
    """Make the offers, fill the observation `x`, and return their number."""
    now, area, later = epoch * shop.slot, 0.0, put_off(shop, epoch, start)
    for i in queue:
        area += parts[i].area
    x[0], x[1], x[2] = (shop.orders_end - now) / typical.hours, epoch == shop.final, must_build(shop, epoch)
    x[3], x[4] = math.log1p(len(queue)), area / shop.room
    x[5], x[6] = expected_arrivals(typical, now, now + typical.hours), (later - start) / typical.hours
    offered = _distinct(scratch, make_offers(shop, parts, queue, scratch), len(queue))
    for offer in range(offered):
        order, size = scratch.offers[offer, : len(queue)], scratch.sizes[offer]
        _describe_batch(shop, typical, parts, order, size, start, later, loaded, x[_SHOP + offer * _BATCH :])
    for i in range(len(x)):
        x[i] = min(max(x[i], -LIMIT), LIMIT)
    return offered


@inner
def _distinct(scratch: OfferScratch, offered: int, waiting: int) -> int:
    """Drop the offers that repeat an earlier one."""
    kept = 0
    for offer in range(offered):
        size, repeats = scratch.sizes[offer], False
        for i in range(waiting):
            scratch.keys[scratch.offers[offer, i]] = i < size
        for earlier in range(kept):
            shared = 0.0
            for i in scratch.offers[earlier, : scratch.sizes[earlier]]:
                shared += scratch.keys[i]
            repeats |= shared == size == scratch.sizes[earlier]
        if not repeats:
            copy_into(scratch.offers[kept], scratch.offers[offer, :waiting])
            scratch.sizes[kept], kept = size, kept + 1
    return kept


@inner
def _describe_batch(
    shop: Record,
    typical: Record,
    parts: Array,
    order: Array,
    size: int,
    start: float,
    later: float,
    loaded: int,
    x: Array,
) -> None:
    batch, area, due, rest_due = order[:size], 0.0, math.inf, math.inf
    revenue, cost, hours = price_batch(shop, parts, batch)
    done = build_done(shop, start, loaded, parts[batch[0]].material, hours)
    done_later = build_done(shop, later, loaded, parts[batch[0]].material, hours)
    for i in batch:
        area, due = area + parts[i].area, min(due, parts[i].due)
    for i in order[size:]:
        rest_due = min(rest_due, parts[i].due)
    x[0], x[1], x[2], x[3] = 1, math.log1p(size), area / shop.room, (done - start) / typical.hours
    x[4], x[5] = (revenue - cost) / typical.money, fines_between(shop, parts, batch, start, done) / typical.money
    x[6] = fines_between(shop, parts, batch, done, done_later) / typical.money
    x[7], x[8], x[9] = (due - done) / typical.hours, min((rest_due - done) / typical.hours, LIMIT), is_last(shop, done)
