"""The candidate decisions of one epoch, and their profits on shared sampled futures."""

import math
from collections.abc import Collection

import numpy as np

from amcore.base.jit import Array, Record, kernel
from amcore.base.pacing import pass_gate
from amcore.model.arrivals import Sampler, draw_arrivals, most_arrivals, sampler
from amcore.model.chance import random
from amcore.model.formulas import part_records, shop_record
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.nesting.batches import BY_DUE, PRIORITIES, prioritise
from amcore.nesting.exact import YES, ExactPacker, packs
from amcore.nesting.greedy import copy_into, fill
from amcore.policies.lookahead.playout import Bench, build, new_bench, play_out
from amcore.policies.lookahead.score import Scorer, describe_context, gain, new_scorer
from amcore.policies.outlook import outlook_of

ALL_SUBSETS = 11  # the longest queue whose every subset is scored
WINDOW = 4.0, 6.0  # how far a future is played, in lone builds; drawn at random to blur the cut
WINDOW_ARRIVALS = 60  # and never further than this many orders
PACKING_EFFORT = 100_000
EXACT_TRIES = 6


class Contest:
    """Candidate i builds the first `sizes[i]` parts of `orders[i]`. Candidate 0 waits."""

    def __init__(self, shop: Shop, state: State, weights: Array, batches: int, effort: int, *key: object) -> None:
        self.state, self.shop, waiting = state, shop_record(shop), len(state.queue)
        self.scorer = new_scorer(outlook_of(shop), weights)
        self.unit = min(self.scorer.outlook["hours"], WINDOW_ARRIVALS / WINDOW[1] / max(shop.demand.rate, 1e-9))
        self.unit = max(self.unit, shop.slot)
        self.parts = part_records(shop, state.queue, spare=most_arrivals(shop, self.unit * (WINDOW[1] + 3)))
        self.bench, self.source = new_bench(len(self.parts)), sampler(shop, *key)
        self.bounded = waiting > ALL_SUBSETS
        pool = self._shortlist() if self.bounded else _subsets(waiting)
        pool_orders, pool_sizes = pool
        scores = np.empty(len(pool_sizes))
        _score_all(self.shop, self.scorer, self.parts, *pool, state.epoch, state.free_at, scores)
        ranked = np.argsort(-scores, kind="stable")[: np.isfinite(scores).sum()]
        kept = _packable(self.shop, self.parts, *pool, ranked, batches, self.bench.packer, effort)
        rows = ranked[:kept]
        self.orders = np.vstack([np.arange(waiting), pool_orders[rows]])
        self.sizes, self.gains = np.append(0, pool_sizes[rows]), np.append(0.0, scores[rows])

    def members(self, candidate: int) -> tuple[int, ...]:
        return tuple(sorted(self.orders[candidate, : self.sizes[candidate]].tolist()))

    def enter(self, members: Collection[int]) -> int:
        """Add a candidate of the caller's own, and return its number."""
        order, size = _as_orders(np.isin(np.arange(len(self.state.queue)), list(members))[None])
        self.orders, self.sizes = np.vstack([self.orders, order]), np.append(self.sizes, size)
        return len(self.sizes) - 1

    def play(self, candidates: Array, futures: int) -> Array:
        """Profits, [candidates, futures], on new futures that all of these candidates share."""
        profits = np.empty((len(candidates), futures))
        _play_futures(
            self.shop, self.scorer, self.source, self.parts, self.bench, self.orders[candidates],
            self.sizes[candidates], self.state.epoch, self.state.free_at, self.unit, profits,
        )  # fmt: skip
        return profits

    def _shortlist(self) -> tuple[Array, Array]:
        """A plate by each priority: whole, cut short, less one part, and with one part swapped or added."""
        waiting = len(self.state.queue)
        found: dict[frozenset[int], None] = {}
        for priority in range(PRIORITIES):
            order = np.arange(waiting)
            prioritise(self.parts, order, self.bench.keys, priority)
            size = fill(self.shop, self.parts, order, self.bench.packer.quick)
            plate, rest = (
                order[:size].tolist(),
                order[size : size + (4 if priority == BY_DUE else 2)].tolist(),
            )
            sets = [plate[:count] for count in range(size, 0, -1 - size // 8)]
            for out in plate[-8:]:
                others = [i for i in plate if i != out]
                sets += [others, *([*others, extra] for extra in rest)]
            found.update(dict.fromkeys(map(frozenset, sets + [[*plate, extra] for extra in rest])))
        found.pop(frozenset(), None)
        chosen = np.zeros((len(found), waiting), bool)
        for row, members in enumerate(found):
            chosen[row, list(members)] = True
        return _as_orders(chosen)


def _subsets(waiting: int) -> tuple[Array, Array]:
    return _as_orders((np.arange(1, 2**waiting)[:, None] >> np.arange(waiting) & 1).astype(bool))


def _as_orders(chosen: Array) -> tuple[Array, Array]:
    return np.argsort(~chosen, axis=1, kind="stable"), chosen.sum(axis=1)


@kernel
def _score_all(
    shop: Record,
    scorer: Scorer,
    parts: Array,
    orders: Array,
    sizes: Array,
    epoch: int,
    start: float,
    scores: Array,
) -> None:
    describe_context(shop, scorer, epoch, start)
    for row in range(len(sizes)):
        area = 0.0
        for i in orders[row, : sizes[row]]:
            area += parts[i].area
        possible = area <= shop.room * (1 + 1e-9)
        scores[row] = gain(shop, scorer, parts, orders[row], sizes[row], epoch, start) if possible else -math.inf


@kernel
def _packable(
    shop: Record,
    parts: Array,
    orders: Array,
    sizes: Array,
    ranked: Array,
    wanted: int,
    packer: ExactPacker,
    effort: int,
) -> int:
    """Move the best-ranked batches that pack to the front of `ranked`, and count them."""
    kept = undecided = 0
    for row in ranked:
        if kept == wanted:
            break
        verdict = packs(shop, parts, orders[row, : sizes[row]], packer, effort * (undecided < EXACT_TRIES))
        undecided += verdict > YES
        if verdict == YES:
            ranked[kept] = row
            kept += 1
    return kept


@kernel
def _play_futures(
    shop: Record,
    scorer: Scorer,
    source: Sampler,
    parts: Array,
    bench: Bench,
    orders: Array,
    sizes: Array,
    epoch: int,
    start: float,
    unit: float,
    profits: Array,
) -> None:
    known = orders.shape[1]
    for future in range(profits.shape[1]):
        pass_gate(bench.packer.quick.gate)
        until = epoch + math.ceil(unit * (WINDOW[0] + (WINDOW[1] - WINDOW[0]) * random(source.rng)) / shop.slot)
        if (shop.epochs - until) * shop.slot < 2 * unit:
            until = shop.epochs
        drawn = parts[: draw_arrivals(shop, source, parts, known, epoch * shop.slot, until * shop.slot)]
        for row in range(len(sizes)):
            profit, free_at = 0.0, start
            if sizes[row]:
                profit, free_at = build(shop, drawn, orders[row, : sizes[row]], start)
            waiting = copy_into(bench.queue, orders[row, sizes[row] :])
            profits[row, future] = profit + play_out(
                shop, scorer, drawn, bench, waiting, known, epoch + 1, free_at, until
            )
