"""Choosing among the candidates by successive elimination.

Simulating is dear, and most candidates are clearly worse after a few futures. So they are simulated in rounds of
growing size, and after each round a selector drops those that can no longer win. See docs/methods.md.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from amcore.base.jit import Array
from amcore.base.stats import t_quantile
from amcore.model.formulas import price_batch
from amcore.policies.lookahead.candidates import Candidates
from amcore.policies.spread import Histograms, histograms

FIRST_ROUND = 24  # futures; each later round doubles the total
# In `outlook.money`: what one more future might show. A wait pays only if an order comes, so in the first few futures
# it can lose the same small sum every time, and look certain to be worse.
SURPRISE = 1.0
DROP_AT = 2.5  # standard errors behind the leader
OPTIMISM = 1.5  # standard errors by which a candidate may still turn out better than it looks
# By how many standard errors the default must be beaten. One that waits is tested again every hour, which gives luck
# many chances.
ERRORS_IF_STARTING, ERRORS_IF_WAITING = 2.0, 3.0


class Candidate(NamedTuple):
    """No members means "wait". All gains are over the chosen candidate, so its own are zero."""

    members: tuple[int, ...]  # positions in the queue
    net: float
    cost: float
    futures: int
    learned: float | None  # the gain by the learned score, where that is trusted
    sampled: float  # the mean paired gain on the futures
    margin: float  # half of the 95% confidence interval of `sampled`
    blended: float  # what decides
    source: str = ""  # who proposed it, if not the score


@dataclass(frozen=True)
class Elimination:
    candidates: tuple[Candidate, ...]
    chosen: int
    histograms: Histograms  # of the candidates' profits
    mean: float  # of the chosen candidate's profits
    spread: float  # their standard deviation
    default: int | None = None  # the schedule's own decision; None where the learned score proposed them


class Selector(Protocol):
    def select(self, profits: list[Array], alive: Array, most: int) -> tuple[int, Array]:
        """The leader, and the candidates that stay for the next round."""

    def lead(self, profits: list[Array], row: int, over: int) -> float:
        """By how much it holds one candidate to be better than another."""


class Proposal(NamedTuple):
    """What a proposer says about the candidates that it has added."""

    selector: Selector
    sources: dict[int, str]  # what suggested each, in words
    scores: Array | None = None  # each one's gain over waiting, by the learned score
    default: int | None = None  # the one that stands unless it is beaten


def paired(profits: list[Array], row: int, over: int, money: float = 0.0) -> tuple[float, float]:
    """The mean gain and its standard error, on the futures that both were played on.

    With the outlook's `money`, the error allows for a SURPRISE.
    """
    shared = min(len(profits[row]), len(profits[over]))
    if not shared or row == over:
        return 0.0, 0.0
    gains = profits[row][:shared] - profits[over][:shared]
    mean = gains.sum() / shared
    return float(mean), math.sqrt((((gains - mean) ** 2).sum() + (SURPRISE * money) ** 2) / (shared - 1) / shared)


@dataclass
class PrecisionWeighted:
    """The score and the futures each give an estimate, and are weighted by their precision."""

    gains: Array
    money: float  # the outlook's
    score_error: float  # how far the score is trusted, as a standard deviation in `money`

    def __post_init__(self) -> None:
        self._leader = int(self.gains.argmax())

    def _blend(self, profits: list[Array], row: int, over: int) -> tuple[float, float]:
        (mean, error), doubt = paired(profits, row, over, self.money), (self.score_error * self.money) ** 2
        weight = doubt / (doubt + error**2)
        return weight * mean + (1 - weight) * float(self.gains[row] - self.gains[over]), math.sqrt(weight) * error

    def lead(self, profits: list[Array], row: int, over: int) -> float:
        return self._blend(profits, row, over)[0]

    def select(self, profits: list[Array], alive: Array, most: int) -> tuple[int, Array]:
        self._leader = max(alive.tolist(), key=lambda row: self.lead(profits, row, self._leader))
        # Each is held against the new leader, so that the old one, too, is dropped only once it is clearly behind.
        blended, error = np.transpose([self._blend(profits, row, self._leader) for row in alive.tolist()])
        return self._leader, alive[(blended + DROP_AT * error > 0) | (alive == self._leader)]


@dataclass
class DefaultUnlessBeaten:
    """The default stands unless another leads it by `least_gain` and by several standard errors."""

    default: int
    least_gain: float

    def _needed_gain(self, error: float) -> float:
        return self.least_gain + error * (ERRORS_IF_STARTING if self.default else ERRORS_IF_WAITING)

    def _excess(self, profits: list[Array], row: int) -> float:
        mean, error = paired(profits, row, self.default)
        return 0.0 if row == self.default else mean - self._needed_gain(error)

    def lead(self, profits: list[Array], row: int, over: int) -> float:
        return self._excess(profits, row) - self._excess(profits, over)

    def select(self, profits: list[Array], alive: Array, most: int) -> tuple[int, Array]:
        def may_yet_win(row: int) -> bool:
            mean, error = paired(profits, row, self.default)
            return mean + OPTIMISM * error > self._needed_gain(error * math.sqrt(len(profits[row]) / most))

        staying = [row for row in alive.tolist() if row == self.default or may_yet_win(row)]
        return max(staying, key=lambda row: self._excess(profits, row)), np.array(staying)


def eliminate(candidates: Candidates, selector: Selector, most: int) -> tuple[list[Array], int]:
    """Every candidate's profits, and the winner."""
    profits, leader = [np.empty(0)] * len(candidates.sizes), int(candidates.state.must_build)
    alive, played = np.arange(leader, len(profits)), 0
    while len(alive) > 1 and played < most:
        more = min(max(played, FIRST_ROUND), most - played)
        for row, new in zip(alive, candidates.simulate(alive, more)):
            profits[row] = np.append(profits[row], new)
        played += more
        leader, alive = selector.select(profits, alive, most)
    return profits, leader


def outcome(candidates: Candidates, proposal: Proposal, profits: list[Array], chosen: int) -> Elimination:
    def one(row: int) -> Candidate:
        size, (sampled, error) = candidates.sizes[row], paired(profits, row, chosen)
        batch, futures, scores = candidates.orders[row, :size], len(profits[row]), proposal.scores
        revenue, cost, _ = price_batch(candidates.shop, candidates.parts, batch) if size else (0, 0, 0)
        margin = t_quantile(futures - 1) * error if error else 0.0
        learned = None if scores is None else float(scores[row] - scores[chosen])
        lead, source = proposal.selector.lead(profits, row, chosen), proposal.sources.get(row, "")
        return Candidate(candidates.members(row), revenue - cost, cost, futures, learned, sampled, margin, lead, source)

    own = profits[chosen] if len(profits[chosen]) else np.zeros(1)  # a lone candidate is not simulated
    # A candidate that was dropped early met only the first futures. Their luck is taken off, so that its mean lies at
    # its paired gain.
    levelled = [some + own.mean() - own[: max(len(some), 1)].mean() for some in profits]
    every = tuple(map(one, range(len(profits))))
    return Elimination(every, chosen, histograms(levelled), float(own.mean()), float(own.std()), proposal.default)
