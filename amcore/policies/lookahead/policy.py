"""Lookahead: propose a few decisions, by the learned score or else by a plan, and race them."""

from dataclasses import dataclass

from amcore.base import limits
from amcore.base.words import count, money
from amcore.model.shop import Shop
from amcore.model.state import Decision, State
from amcore.nesting.exact import nest_exactly
from amcore.policies.base import NO_MORE
from amcore.policies.lookahead import from_schedule, from_score
from amcore.policies.lookahead.candidates import PACKING_EFFORT, Candidates
from amcore.policies.lookahead.elimination import (
    LEAST_GAIN,
    DefaultUnlessBeaten,
    Elimination,
    PrecisionWeighted,
    Selector,
    candidate,
    eliminate,
)
from amcore.policies.lookahead.learned.score import fitted_weights
from amcore.policies.lookahead.trust import is_trusted

BATCHES = 3  # that the score proposes
# Beyond these lengths of the queue, futures cost more to play, so fewer are played.
LONG_FOR_SCORE, LONG_FOR_RULE = 8, 20


@dataclass(frozen=True)
class Lookahead:
    futures: int = 600  # the most that one candidate is played on

    def __post_init__(self) -> None:
        limits.check_fields(self, futures=limits.FUTURES)

    def decide(self, shop: Shop, state: State, seed: int) -> Decision:
        trusted, waiting = is_trusted(shop, state), len(state.queue)
        candidates = Candidates(shop, state, fitted_weights(), trusted, "lookahead", seed, state.epoch)
        unit, default, sources = float(candidates.scorer.outlook["money"]), None, dict[int, str]()
        if trusted:
            selector: Selector = PrecisionWeighted(from_score.propose(candidates, BATCHES), unit)
        else:
            default, sources = from_schedule.propose(shop, candidates)
            selector = DefaultUnlessBeaten(default, 1e-6 if state.epoch == shop.final_epoch else LEAST_GAIN * unit)
        most = max(2, min(self.futures, self.futures * (LONG_FOR_SCORE if trusted else LONG_FOR_RULE) // waiting))
        profits, chosen = eliminate(candidates, selector, most)
        entries = (candidate(candidates, selector, profits, row, chosen) for row in range(len(profits)))
        elimination = Elimination(
            tuple(each._replace(source=sources.get(row, "")) for row, each in enumerate(entries)), chosen, default
        )
        parts = [state.queue[i] for i in elimination.candidates[chosen].members]
        layout = nest_exactly(shop, parts, PACKING_EFFORT)[1] if parts else ()
        reason = (
            f"{NO_MORE}, and this is the best start for the rest" if state.must_build else _reason(shop, elimination)
        )
        return Decision(layout, reason, waiting > from_score.ALL_SUBSETS, elimination)


def _reason(shop: Shop, elimination: Elimination) -> str:
    builds = elimination.chosen > 0
    others = [each for each in elimination.candidates if bool(each.members) != builds]
    if not others:
        return "a build started now would block the last one, in the final hour"
    rival, other = max(others, key=lambda each: each.blended), "waiting" if builds else "the best batch now"
    if elimination.default == elimination.chosen:
        plan = "would lose by a later start" if builds else "loses little or nothing by a later start"
        return f"a plan for the queue {plan}, and {other} did not clearly do better on {count(rival.futures, 'future')}"
    if elimination.default is not None:
        rival, other = elimination.candidates[elimination.default], "the plan's own choice"
    loss = money(abs(rival.blended if elimination.default is None else rival.sampled), shop.currency)
    return f"{other} is expected to earn {loss} less; both were tried on the same {count(rival.futures, 'future')}"
