"""What each decision gave up in expectation, by what was known at the time.

The textbook shop has true values. Elsewhere the decision and its alternatives meet the same sampled futures, in which
lookahead's rollout policy plays on. So a gain that only a stronger policy would collect stays unseen.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from amcore.base.stats import mean_and_margin
from amcore.model.ledger import Run
from amcore.model.shop import Shop
from amcore.model.state import Layout, State
from amcore.model.timing import can_start
from amcore.nesting.exact import nest_exactly
from amcore.policies.bellman.values import judge, why_unsolved
from amcore.policies.lookahead.candidates import PACKING_EFFORT, Candidates
from amcore.policies.lookahead.policy import proposer_for
from amcore.reviewing.hindsight import Hindsight, ids
from amcore.simulation import compile_policy

FUTURES = 1600  # the most on which a decision meets its best alternative
ROUNDS = 8  # in which they are drawn
CLEAR = 2.5  # margins from zero, at which further futures could not change the verdict
# In `outlook.money`: a smaller gain is no mistake. The policy that plays on has faults of its own of about that size.
SLIGHT = 0.02


class Expected(NamedTuple):
    """A decision against its best alternative."""

    gain: float  # of the alternative; below zero where the decision was the better one
    margin: float  # half of the gain's 95% confidence interval
    slight: float  # the largest gain that is not called a mistake
    alternative: Layout

    @property
    def mistake(self) -> float:
        """The gain, if it is sure and large enough to count."""
        return self.gain if self.gain > max(self.margin, self.slight) else 0.0


def expected_costs(run: Run, hindsight: Hindsight, futures: int = FUTURES) -> tuple[Expected, ...]:
    """One for each choice."""
    return sampled_costs(run, hindsight, futures) if why_unsolved(run.scenario) else exact_costs(run)


def exact_costs(run: Run) -> tuple[Expected, ...]:
    """For a scenario that Bellman's equation solves."""
    shop, costs = run.scenario.shop, []
    for epoch in run.choices:
        judged = judge(shop, epoch.state, ids(epoch.decision.layout))
        parts = [epoch.state.queue[i] for i in judged.best.members]
        better = nest_exactly(shop, parts, PACKING_EFFORT)[1] if judged.mistake and parts else ()
        costs.append(Expected(judged.mistake, 0.0, 0.0, better if judged.mistake else epoch.decision.layout))
    return tuple(costs)


def sampled_costs(run: Run, hindsight: Hindsight, futures: int = FUTURES) -> tuple[Expected, ...]:
    compile_policy("lookahead")
    return tuple(
        _sampled(run.scenario.shop, epoch.state, epoch.decision.layout, best.layout_at(epoch.state.epoch), futures)
        for epoch, best in zip(run.choices, hindsight)
    )


def _sampled(shop: Shop, state: State, taken: Layout, in_hindsight: Layout, futures: int) -> Expected:
    """The alternatives are lookahead's candidates, and the decision that was best `in_hindsight`."""
    proposer, position = proposer_for(shop, state), {part.id: i for i, part in enumerate(state.queue)}
    candidates = proposer.new_candidates(shop, state, ("review", state.epoch))
    proposer.propose(shop, candidates)
    foreseen, own = (candidates.add([position[name] for name in ids(each)]) for each in (in_hindsight, taken))
    rows = [row for row in range(int(state.must_build), len(candidates.sizes)) if row != own]
    slight = SLIGHT * float(candidates.scorer.outlook["money"])
    if not rows:
        return Expected(0.0, 0.0, slight, taken)
    batch = max(futures * proposer.LONG_QUEUE // max(len(state.queue), proposer.LONG_QUEUE) // ROUNDS, 4)
    rival, gains = _best_of(candidates, np.array(rows), batch), list[NDArray[np.float64]]()
    # New futures measure the gain, so that an alternative which was picked by luck does not flatter itself.
    for _ in range(ROUNDS):
        gains.append(_gains(shop, candidates, rival, own, batch))
        gain, margin = min(mean_and_margin(each) for each in np.hstack(gains).tolist())
        if abs(gain) >= CLEAR * margin:
            break
    parts = [state.queue[i] for i in candidates.members(rival)]
    layout = in_hindsight if rival == foreseen else nest_exactly(shop, parts, PACKING_EFFORT)[1] if parts else ()
    return Expected(gain, margin, slight, layout)


def _gains(shop: Shop, candidates: Candidates, rival: int, own: int, futures: int) -> NDArray[np.float64]:
    """The rival's gain in each future: a row for each way in which the decision may go on.

    A wait may go on with the rival's batch in the next slot. Without that second row, a rollout policy that waits too
    long would charge every wait in a row for the same missed batch.
    """
    setup, rng = candidates.setup, candidates.source.rng.copy()
    profits = candidates.simulate(np.array([rival, own]), futures)
    if not own and setup.epoch != shop.final_epoch:
        candidates.source.rng[:] = rng  # for the same futures
        candidates.setup = setup._replace(start=can_start(candidates.shop, float(candidates.state.slot_end)))
        profits, candidates.setup = np.vstack([profits, candidates.simulate(np.array([rival]), futures)]), setup
    return profits[0] - profits[1:]


def _best_of(candidates: Candidates, rows: NDArray[np.int64], futures: int) -> int:
    """By successive halving: each round shares its futures among the better half of the round before."""
    totals = np.zeros(len(rows))
    while len(rows) > 1:
        totals += candidates.simulate(rows, max(4 * futures // len(rows), 2)).sum(axis=1)
        kept = np.argsort(-totals, kind="stable")[: (len(rows) + 1) // 2]
        rows, totals = rows[kept], totals[kept]
    return int(rows[0])
