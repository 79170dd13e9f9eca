"""Lookahead: propose a few decisions, by the learned score or else by a plan, and race them."""

from dataclasses import dataclass

from amcore.base import limits
from amcore.base.words import count, money
from amcore.model.shop import Shop
from amcore.model.state import Decision, State
from amcore.nesting.exact import nest_exactly
from amcore.policies.base import NO_MORE
from amcore.policies.lookahead import from_schedule, from_score
from amcore.policies.lookahead.candidates import PACKING_EFFORT, Contest
from amcore.policies.lookahead.elimination import TOLL, Blend, Challenge, Judge, Race, candidate, run_race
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
        contest = Contest(shop, state, fitted_weights(), trusted, "lookahead", seed, state.epoch)
        unit, favourite, sources = float(contest.scorer.outlook["money"]), None, dict[int, str]()
        if trusted:
            judge: Judge = Blend(from_score.propose(contest, BATCHES), unit)
        else:
            favourite, sources = from_schedule.propose(shop, contest)
            judge = Challenge(favourite, 1e-6 if state.epoch == shop.final_epoch else TOLL * unit)
        most = max(2, min(self.futures, self.futures * (LONG_FOR_SCORE if trusted else LONG_FOR_RULE) // waiting))
        profits, chosen = run_race(contest, judge, most)
        entries = (candidate(contest, judge, profits, row, chosen) for row in range(len(profits)))
        race = Race(
            tuple(each._replace(source=sources.get(row, "")) for row, each in enumerate(entries)), chosen, favourite
        )
        parts = [state.queue[i] for i in race.candidates[chosen].members]
        layout = nest_exactly(shop, parts, PACKING_EFFORT)[1] if parts else ()
        reason = f"{NO_MORE}, and this is the best start for the rest" if state.must_build else _reason(shop, race)
        return Decision(layout, reason, waiting > from_score.ALL_SUBSETS, race)


def _reason(shop: Shop, race: Race) -> str:
    builds = race.chosen > 0
    others = [each for each in race.candidates if bool(each.members) != builds]
    if not others:
        return "a build started now would block the last one, in the final hour"
    rival, other = max(others, key=lambda each: each.blended), "waiting" if builds else "the best batch now"
    if race.favourite == race.chosen:
        plan = "would lose by a later start" if builds else "loses little or nothing by a later start"
        return f"a plan for the queue {plan}, and {other} did not clearly do better on {count(rival.futures, 'future')}"
    if race.favourite is not None:
        rival, other = race.candidates[race.favourite], "the plan's own choice"
    loss = money(abs(rival.blended if race.favourite is None else rival.sampled), shop.currency)
    return f"{other} is expected to earn {loss} less; both were tried on the same {count(rival.futures, 'future')}"
