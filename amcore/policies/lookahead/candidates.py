"""The candidate decisions of one epoch, and their profits in simulated futures.

Each future is a random stream of orders, a few builds long. Every candidate meets the same futures (common random
numbers), so that luck cancels when two are compared. Parts that still wait at a future's end get an estimated value.
"""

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
from amcore.policies.deadline.heuristic import EFFORT, LENIENCY, Workspace, fill_by_due_date, new_workspace
from amcore.policies.deadline.rollout import FUTURE, LOGGED_BUILD, follow_heuristic, next_choice, start_build
from amcore.policies.lookahead.learned.rollout import OfferScratch, follow_score, leftover_value, new_offer_scratch
from amcore.policies.lookahead.learned.score import Scorer, fitted_weights, new_scorer
from amcore.policies.outlook import outlook_of

WINDOW = 4.0, 6.0  # how far a future is simulated, in `Setup.unit`s; drawn at random, to blur the cut
WINDOW_ARRIVALS = 60  # a window is never so long that it would bring more parts than this
NEAR_THE_END = 2  # units; a window that would end this close to the horizon runs on to it
PACKING_EFFORT = 100_000

Key = tuple[object, ...]


class Setup(NamedTuple):
    """How the futures are simulated."""

    epoch: int
    start: float  # the hour at which a candidate's build would start
    loaded: int  # the material in the machine
    unit: float  # hours
    most_builds: int  # in one future
    by_score: bool  # whether the learned score makes the future's decisions, or else the deadline heuristic
    must_start: bool = (
        False  # whether even a candidate that waits starts a build at `start`, of the parts there by then
    )


def longest_unit(shop: Shop) -> float:
    return min(WINDOW_ARRIVALS / WINDOW[1] / max(shop.demand.rate, 1e-9), shop.horizon)


class Candidates:
    """Candidate i builds the first `sizes[i]` parts of `orders[i]`. Candidate 0 waits. `key` seeds the futures."""

    def __init__(self, shop: Shop, state: State, key: Key, unit: float, builds: int, by_score: bool) -> None:
        typical, waiting, unit = outlook_of(shop), len(state.queue), max(unit, shop.slot)
        self.state, self.shop, self.scorer = state, shop_record(shop), new_scorer(typical, fitted_weights())
        self.setup = Setup(state.epoch, state.free_at, material_code(state.loaded), float(unit), builds, by_score)
        # Copies come in bursts, so there is room for more.
        spare = int(most_arrivals(shop, unit * (WINDOW[1] + 3)) / math.sqrt(typical["orders"]))
        self.parts = part_records(shop, state.queue, spare=spare)
        self.scratch, self.workspace = new_offer_scratch(len(self.parts)), new_workspace(typical, len(self.parts))
        self.source = sampler(shop, *key, whole_orders=True, like=state.known)
        self.orders, self.sizes = np.arange(waiting)[None], np.zeros(1, np.int64)

    def members(self, candidate: int) -> tuple[int, ...]:
        return tuple(self.orders[candidate, : self.sizes[candidate]].tolist())

    def add(self, members: Collection[int]) -> int:
        """Add a candidate unless it is there, and return its number."""
        chosen = np.zeros((1, len(self.state.queue)), bool)
        chosen[0, list(members)] = True
        order, size = as_orders(chosen)
        if (same := np.flatnonzero((self.sizes == size) & (self.orders == order).all(axis=1))).size:
            return int(same[0])
        self.orders, self.sizes = np.vstack([self.orders, order]), np.append(self.sizes, size)
        return len(self.sizes) - 1

    def simulate(self, rows: Array, futures: int) -> Array:
        """Profits, [candidates, futures], on new futures that all of these candidates share."""
        profits, future, log = np.empty((len(rows), futures)), np.zeros(1, FUTURE)[0], np.zeros(0, LOGGED_BUILD)
        _simulate(
            self.shop, self.scorer, self.workspace, self.source, self.parts, self.scratch, self.orders[rows],
            self.sizes[rows], self.setup, future, log, profits,
        )  # fmt: skip
        return profits


def as_orders(chosen: Array) -> tuple[Array, Array]:
    return np.argsort(~chosen, axis=1, kind="stable"), chosen.sum(axis=1)


@kernel
def _simulate(
    shop: Record,
    scorer: Scorer,
    workspace: Workspace,
    source: Sampler,
    parts: Array,
    scratch: OfferScratch,
    orders: Array,
    sizes: Array,
    setup: Setup,
    future: Record,
    log: Array,
    profits: Array,
) -> None:
    known, epoch, unit = orders.shape[1], setup.epoch, setup.unit
    for column in range(profits.shape[1]):
        until = epoch + math.ceil(unit * (WINDOW[0] + (WINDOW[1] - WINDOW[0]) * random(source.rng)) / shop.slot)
        if (min(shop.epochs, shop.no_more) - until) * shop.slot < NEAR_THE_END * unit:
            until = shop.epochs
        drawn = parts[: draw_arrivals(shop, source, parts, known, epoch * shop.slot, until * shop.slot)]
        for row in range(len(sizes)):
            pass_gate(scratch.packer.quick.gate)
            future.epoch, future.free_at, future.until, future.most = epoch, setup.start, until, setup.most_builds
            future.coming, future.loaded, future.builds, future.profit = known, setup.loaded, 0, 0.0
            start_build(shop, drawn, orders[row], sizes[row], scratch.queue, future)
            if setup.must_start and not sizes[row] and next_choice(shop, drawn, scratch.queue, future):
                queue, start = scratch.queue[: future.waiting], future.free_at
                size = fill_by_due_date(shop, drawn, queue, start, future.loaded, workspace, EFFORT, LENIENCY, math.inf)
                start_build(shop, drawn, queue, size, scratch.queue, future)
            if setup.by_score:
                follow_score(shop, scorer, drawn, scratch, future)
            else:
                follow_heuristic(shop, drawn, scratch.queue, future, workspace, log)
            left = scratch.queue[: future.waiting]
            if future.epoch >= shop.epochs:
                future.profit -= fines_between(shop, drawn, left, 0.0, shop.horizon)
            else:
                future.profit += leftover_value(shop, scorer.outlook, drawn, left, scratch.keys, future.free_at)
            profits[row, column] = future.profit
