"""The candidate decisions of one epoch, and their profits on shared sampled futures."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from amcore.base.jit import Array, Record, kernel
from amcore.base.pacing import pass_gate
from amcore.model.arrivals import Sampler, draw_arrivals, most_arrivals, sampler
from amcore.model.chance import random
from amcore.model.formulas import fines_between, part_records, shop_record
from amcore.model.part import material_code
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.policies.deadline.heuristic import Desk, new_desk
from amcore.policies.deadline.rollout import LOGGED_BUILD, PLAY, follow_rule, start_build
from amcore.policies.lookahead.learned.rollout import Bench, follow_score, leftover_value, new_bench
from amcore.policies.lookahead.learned.score import Scorer, new_scorer
from amcore.policies.outlook import outlook_of

WINDOW = 4.0, 6.0  # how far a future is played, in units; drawn at random to blur the cut
WINDOW_ARRIVALS = 60  # a unit is a lone build for the score. It is never more than gives so many parts.
RULE_BUILDS, LONGEST_QUEUE = 30, 300  # the rule plays so many builds at most, and fewer with a longer queue
PACKING_EFFORT = 100_000


class Terms(NamedTuple):
    epoch: int
    start: float
    loaded: int
    unit: float  # hours
    most_builds: int
    by_score: bool  # or else the deadline rule plays the futures


class Contest:
    """Candidate i builds the first `sizes[i]` parts of `orders[i]`. Candidate 0 waits."""

    def __init__(self, shop: Shop, state: State, weights: Array, by_score: bool, *key: object) -> None:
        typical, waiting = outlook_of(shop), len(state.queue)
        self.state, self.shop, self.scorer = state, shop_record(shop), new_scorer(typical, weights)
        longest = min(WINDOW_ARRIVALS / WINDOW[1] / max(shop.demand.rate, 1e-9), shop.horizon)
        unit = max(min(typical["hours"], longest) if by_score else longest, shop.slot)
        builds = shop.epochs if by_score else max(4, RULE_BUILDS * LONGEST_QUEUE // max(waiting, LONGEST_QUEUE))
        self.terms = Terms(state.epoch, state.free_at, material_code(state.loaded), float(unit), builds, by_score)
        # Copies come in bursts, so there is room for more.
        spare = int(most_arrivals(shop, unit * (WINDOW[1] + 3)) / math.sqrt(typical["orders"]))
        self.parts = part_records(shop, state.queue, spare=spare)
        self.bench, self.desk = new_bench(len(self.parts)), new_desk(typical, len(self.parts))
        self.source = sampler(shop, *key, whole_orders=True, like=state.known)
        self.orders, self.sizes = np.arange(waiting)[None], np.zeros(1, np.int64)

    def members(self, candidate: int) -> tuple[int, ...]:
        return tuple(self.orders[candidate, : self.sizes[candidate]].tolist())

    def enter(self, members: Collection[int]) -> int:
        """Add a candidate unless it is there, and return its number."""
        chosen = np.zeros((1, len(self.state.queue)), bool)
        chosen[0, list(members)] = True
        order, size = as_orders(chosen)
        if (same := np.flatnonzero((self.sizes == size) & (self.orders == order).all(axis=1))).size:
            return int(same[0])
        self.orders, self.sizes = np.vstack([self.orders, order]), np.append(self.sizes, size)
        return len(self.sizes) - 1

    def play(self, candidates: Array, futures: int) -> Array:
        """Profits, [candidates, futures], on new futures that all of these candidates share."""
        profits, play, log = np.empty((len(candidates), futures)), np.zeros(1, PLAY)[0], np.zeros(0, LOGGED_BUILD)
        _play_futures(
            self.shop, self.scorer, self.desk, self.source, self.parts, self.bench, self.orders[candidates],
            self.sizes[candidates], self.terms, play, log, profits,
        )  # fmt: skip
        return profits


def as_orders(chosen: Array) -> tuple[Array, Array]:
    return np.argsort(~chosen, axis=1, kind="stable"), chosen.sum(axis=1)


@kernel
def _play_futures(
    shop: Record,
    scorer: Scorer,
    desk: Desk,
    source: Sampler,
    parts: Array,
    bench: Bench,
    orders: Array,
    sizes: Array,
    terms: Terms,
    play: Record,
    log: Array,
    profits: Array,
) -> None:
    known, epoch, unit = orders.shape[1], terms.epoch, terms.unit
    for future in range(profits.shape[1]):
        until = epoch + math.ceil(unit * (WINDOW[0] + (WINDOW[1] - WINDOW[0]) * random(source.rng)) / shop.slot)
        if (min(shop.epochs, shop.no_more) - until) * shop.slot < 2 * unit:
            until = shop.epochs
        drawn = parts[: draw_arrivals(shop, source, parts, known, epoch * shop.slot, until * shop.slot)]
        for row in range(len(sizes)):
            pass_gate(bench.packer.quick.gate)
            play.epoch, play.free_at, play.until, play.most = epoch, terms.start, until, terms.most_builds
            play.coming, play.loaded, play.builds, play.profit = known, terms.loaded, 0, 0.0
            start_build(shop, drawn, orders[row], sizes[row], bench.queue, play)
            if terms.by_score:
                follow_score(shop, scorer, drawn, bench, play)
            else:
                follow_rule(shop, drawn, bench.queue, play, desk, log)
            left = bench.queue[: play.waiting]
            if play.epoch >= shop.epochs:
                play.profit -= fines_between(shop, drawn, left, 0.0, shop.horizon)
            else:
                play.profit += leftover_value(shop, scorer.outlook, drawn, left, bench.keys, play.free_at)
            profits[row, future] = play.profit
