"""Weighing one decision against another, by what could be known at the time."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from amcore.base.stats import mean_and_margin
from amcore.model.shop import Shop
from amcore.model.state import Layout, State
from amcore.nesting.exact import nest_exactly
from amcore.policies.lookahead.contest import PACKING_EFFORT, Contest
from amcore.policies.lookahead.policy import Lookahead
from amcore.policies.lookahead.race import Race
from amcore.policies.lookahead.score import fitted_weights
from amcore.policies.lookahead.trust import is_trusted

ADVICE_FUTURES = 1_000


def expected_gain(shop: Shop, state: State, one: Layout, other: Layout, seed: int, futures: int) -> tuple[float, float]:
    """What `one` earns over `other`, and half its 95% interval, on futures that no decision was picked on."""

    def positions(layout: Layout) -> Iterable[int]:
        return (state.queue.index(spot.part) for spot in layout)

    contest = Contest(shop, state, fitted_weights(), is_trusted(shop, state), "review", seed, state.epoch)
    profits = contest.play(np.array([contest.enter(list(positions(layout))) for layout in (one, other)]), futures)
    return mean_and_margin((profits[0] - profits[1]).tolist())


class Advice(NamedTuple):
    layout: Layout  # the best batch, whether or not it beats waiting
    gain: float  # of starting it now over waiting
    margin: float


def advise(shop: Shop, state: State, seed: int) -> Advice:
    race: Race = Lookahead().decide(shop, state, seed).evidence
    if len(race.candidates) == 1:
        return Advice((), 0.0, 0.0)
    best = max(race.candidates[1:], key=lambda candidate: candidate.blended)
    layout = nest_exactly(shop, [state.queue[i] for i in best.members], PACKING_EFFORT)[1]
    return Advice(layout, *expected_gain(shop, state, layout, (), seed, ADVICE_FUTURES))
