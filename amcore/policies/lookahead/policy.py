"""Racing the candidates: play them on shared futures, and drop the weak ones in rounds."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from amcore.base import limits
from amcore.base.jit import Array
from amcore.base.stats import t_quantile
from amcore.base.words import count, money
from amcore.model.formulas import price_batch
from amcore.model.shop import Shop
from amcore.model.state import Decision, State
from amcore.nesting.exact import nest_exactly
from amcore.policies.lookahead.contest import PACKING_EFFORT, Contest
from amcore.policies.lookahead.score import fitted_weights

BATCHES = 3
FIRST_ROUND = 24
SCORE_ERROR = 0.015  # how far the learned score is trusted, as a standard deviation in `outlook.money`
DROP_AT = 2.5  # standard errors behind the leader
LONG_QUEUE = 8  # beyond this, futures cost more to play, so fewer are played


class Candidate(NamedTuple):
    """No members means "wait". All gains are over the chosen candidate, so its own are zero."""

    members: tuple[int, ...]  # positions in the queue
    net: float
    cost: float
    futures: int
    learned: float  # the gain by the learned score
    sampled: float  # the mean paired gain on the futures
    margin: float  # half of the 95% confidence interval of `sampled`
    blended: float  # `learned` and `sampled`, weighted by their precision: what decides


@dataclass(frozen=True)
class Race:
    candidates: tuple[Candidate, ...]
    chosen: int


@dataclass(frozen=True)
class Lookahead:
    futures: int = 600  # the most that one candidate is played on

    def __post_init__(self) -> None:
        limits.check_fields(self, futures=limits.FUTURES)

    def decide(self, shop: Shop, state: State, seed: int) -> Decision:
        contest = Contest(shop, state, fitted_weights(), BATCHES, PACKING_EFFORT, "lookahead", seed, state.epoch)
        most = max(2, min(self.futures, self.futures * LONG_QUEUE // len(state.queue)))
        race = _summarise(contest, *_race(contest, most))
        parts = [state.queue[i] for i in race.candidates[race.chosen].members]
        layout = nest_exactly(shop, parts, PACKING_EFFORT)[1] if parts else ()
        return Decision(layout, _reason(shop, race), contest.bounded, race)


def _race(contest: Contest, most: int) -> tuple[list[Array], int]:
    """Every candidate's profits, and the winner."""
    alive, played = np.arange(len(contest.sizes)), 0
    profits, leader = [np.empty(0)] * len(alive), int(contest.gains.argmax())
    while len(alive) > 1 and played < most:
        more = min(max(played, FIRST_ROUND), most - played)
        for row, new in zip(alive, contest.play(alive, more)):
            profits[row] = np.append(profits[row], new)
        played += more
        _, _, blended, error = np.transpose([_compare(contest, profits, row, leader) for row in alive.tolist()])
        leader = int(alive[blended.argmax()])
        alive = alive[(blended + DROP_AT * error > blended.max()) | (alive == leader)]
    return profits, leader


def _compare(contest: Contest, profits: list[Array], row: int, leader: int) -> tuple[float, float, float, float]:
    """The paired gain of `row` over `leader` with its standard error, sampled and then blended."""
    gains = profits[row] - profits[leader][: len(profits[row])]
    if not len(gains):
        return 0.0, 0.0, 0.0, 0.0
    mean = gains.sum() / len(gains)
    variance = ((gains - mean) ** 2).sum() / (len(gains) - 1) / len(gains)
    doubt = (SCORE_ERROR * contest.scorer.outlook["money"]) ** 2
    weight = doubt / (doubt + variance)
    blended = weight * mean + (1 - weight) * (contest.gains[row] - contest.gains[leader])
    return float(mean), math.sqrt(variance), float(blended), math.sqrt(weight * variance)


def _summarise(contest: Contest, profits: list[Array], chosen: int) -> Race:
    candidates = []
    for row, size in enumerate(contest.sizes):
        sampled, error, blended, _ = _compare(contest, profits, row, chosen)
        revenue, cost, _ = price_batch(contest.shop, contest.parts, contest.orders[row, :size]) if size else (0, 0, 0)
        learned, futures = float(contest.gains[row] - contest.gains[chosen]), len(profits[row])
        margin = t_quantile(futures - 1) * error if error else 0.0
        candidates.append(
            Candidate(contest.members(row), revenue - cost, cost, futures, learned, sampled, margin, blended)
        )
    return Race(tuple(candidates), chosen)


def _reason(shop: Shop, race: Race) -> str:
    builds = race.chosen > 0
    others = [candidate for candidate in race.candidates if bool(candidate.members) != builds]
    if not others:
        return "a build started now would block the last one, in the final hour"
    rival = max(others, key=lambda candidate: candidate.blended)
    other, loss = "waiting" if builds else "the best batch now", money(abs(rival.blended), shop.currency)
    return f"{other} is expected to earn {loss} less; both were tried on the same {count(rival.futures, 'future')}"
