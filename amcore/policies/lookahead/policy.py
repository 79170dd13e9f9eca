"""The policy `lookahead`: propose a few decisions, simulate each in the same futures, and take the best.

The tree search spreads its budget over a whole tree. This spends it on the present decision alone, and runs each future
with a good policy, which is known as a rollout algorithm. See docs/methods.md.
"""

from dataclasses import dataclass
from typing import Protocol, cast

from amcore.base import limits
from amcore.base.words import count, money
from amcore.model.shop import Shop
from amcore.model.state import Decision, State
from amcore.nesting.exact import nest_exactly
from amcore.policies.base import NO_MORE
from amcore.policies.lookahead import from_schedule, from_score
from amcore.policies.lookahead.candidates import PACKING_EFFORT, Candidates, Key
from amcore.policies.lookahead.elimination import Elimination, Proposal, eliminate, outcome
from amcore.policies.lookahead.trust import is_trusted
from amcore.policies.spread import CLOSE_CALL, is_close


class Proposer(Protocol):
    """The modules `from_score` and `from_schedule` each have these."""

    LONG_QUEUE: int  # beyond this many parts futures cost more, so fewer are simulated

    def new_candidates(self, shop: Shop, state: State, key: Key) -> Candidates: ...

    def propose(self, shop: Shop, candidates: Candidates, /) -> Proposal: ...


def proposer_for(shop: Shop, state: State) -> Proposer:
    return cast(Proposer, from_score if is_trusted(shop, state) else from_schedule)


@dataclass(frozen=True)
class Lookahead:
    futures: int = 600  # the most that one candidate is simulated on

    def __post_init__(self) -> None:
        limits.check_fields(self, futures=limits.FUTURES)

    def decide(self, shop: Shop, state: State, seed: int) -> Decision:
        proposer, waiting = proposer_for(shop, state), len(state.queue)
        candidates = proposer.new_candidates(shop, state, ("lookahead", seed, state.epoch))
        proposal = proposer.propose(shop, candidates)
        most = max(2, min(self.futures, self.futures * proposer.LONG_QUEUE // waiting))
        result = outcome(candidates, proposal, *eliminate(candidates, proposal.selector, most))
        parts = [state.queue[i] for i in candidates.members(result.chosen)]
        layout = nest_exactly(shop, parts, PACKING_EFFORT)[1] if parts else ()
        reason = f"{NO_MORE}, and this is the best start for the rest" if state.must_build else _reason(shop, result)
        return Decision(layout, reason, waiting > from_score.ALL_SUBSETS, result)


def _reason(shop: Shop, result: Elimination) -> str:
    builds = result.chosen > 0
    others = [each for each in result.candidates if bool(each.members) != builds]
    if not others:
        return "a build started now would block the last one, in the final hour"
    rival, other = max(others, key=lambda each: each.blended), "waiting" if builds else "the best batch now"
    if result.default == result.chosen:
        futures = count(rival.futures, "simulated future")
        delay = "would lose by a later start" if builds else "loses little or nothing by a later start"
        return f"the best schedule for the queue {delay}, and {other} did not clearly do better in {futures}"
    if result.default is not None:
        rival, other = result.candidates[result.default], "the schedule's own choice"
    loss = abs(rival.blended if result.default is None else rival.sampled)
    text = f"{other} is expected to earn {money(loss, shop.currency)} less"
    text += f"; both met the same {count(rival.futures, 'simulated future')}"
    return text + CLOSE_CALL if is_close(loss, result.spread, rival.margin / 2) else text
