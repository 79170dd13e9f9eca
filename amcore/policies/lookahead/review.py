"""Weighing one decision against another, by what could be known at the time."""

from collections.abc import Iterable

import numpy as np

from amcore.base.stats import mean_and_margin
from amcore.model.shop import Shop
from amcore.model.state import Layout, State
from amcore.policies.lookahead.policy import proposer_for


def expected_gain(shop: Shop, state: State, one: Layout, other: Layout, seed: int, futures: int) -> tuple[float, float]:
    """What `one` earns over `other`, and half its 95% interval, on futures that no decision was picked on."""

    def positions(layout: Layout) -> Iterable[int]:
        return (state.queue.index(spot.part) for spot in layout)

    candidates = proposer_for(shop, state).new_candidates(shop, state, ("review", seed, state.epoch))
    profits = candidates.simulate(
        np.array([candidates.add(list(positions(layout))) for layout in (one, other)]), futures
    )
    return mean_and_margin((profits[0] - profits[1]).tolist())
