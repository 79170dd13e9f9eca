"""A policy's share of the optimum on a suite."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from amcore.base.limits import InputError
from amcore.base.stats import mean_and_margin
from amcore.base.words import amount, some_of
from amcore.grading.suites import Case
from amcore.policies.base import Policy
from amcore.policies.own.adapter import OwnPolicy
from amcore.simulation import run_with

Outcome = float | str  # a policy's score on one scenario, or why it crashed there


class Grade(NamedTuple):
    share: float  # of all scores in all optima
    margin: float  # half of its 95% interval over scenarios
    place: int  # among the built-in policies; a tie takes the better
    worst: Case  # where it lost most
    loss: float
    hint: str  # why the share is below zero, or else empty
    crashes: str  # where it crashed and what that cost, or else empty


def outcome_of(make: Callable[[], Policy], case: Case) -> Outcome:
    """With a new policy, and the seed 1."""
    scenario = case.scenario()
    try:
        return case.score(run_with(scenario, make(), 1))
    except InputError as error:
        return str(error)


def outcomes_of(make: Callable[[], Policy], cases: Sequence[Case]) -> list[Outcome]:
    return [outcome_of(make, case) for case in cases]


def grade(outcomes: Sequence[Outcome], cases: Sequence[Case]) -> Grade:
    """A scenario in which the policy crashed earns nothing. If it crashed in all, there is no grade."""
    crashed = [(case, why) for case, why in zip(cases, outcomes) if isinstance(why, str)]
    if len(crashed) == len(cases):
        raise InputError(f"On {crashed[0][0].name}: {crashed[0][1]}")
    scores = [0.0 if isinstance(outcome, str) else outcome for outcome in outcomes]
    best = sum(case.optimum for case in cases)
    share = sum(scores) / best
    # The interval of a ratio of means, by the delta method.
    margin = mean_and_margin([score - share * case.optimum for score, case in zip(scores, cases)])[1]
    ahead = sum(sum(theirs) > sum(scores) + 0.005 for theirs in rival_scores(cases).values())
    loss, worst = max((case.optimum - score, case) for score, case in zip(scores, cases))
    return Grade(
        share, margin * len(cases) / best, ahead + 1, worst, loss, _hint(scores, cases), _crashes(crashed, best)
    )


def _crashes(crashed: Sequence[tuple[Case, str]], best: float) -> str:
    if not crashed:
        return ""
    lost, (first, why) = sum(case.optimum for case, _ in crashed), crashed[0]
    where = some_of([case.name for case, _ in crashed], 5, 40)
    counted = f"That counts as earning nothing there: a loss of {amount(lost)}, or {100 * lost / best:.1f} points"
    return f"It crashed on {where}. {counted}. On {first.name}: {why}."


def _hint(scores: Sequence[float], cases: Sequence[Case]) -> str:
    if sum(scores) <= 0 and list(scores) == outcomes_of(lambda: OwnPolicy(lambda shop, state: []), cases):
        return "It never builds, so it earns nothing and pays every fine. To start a batch, return its parts."
    if sum(scores) < 0 and cases[0].by_mistakes:
        return "A share below zero means that its mistakes cost more than the best policy earns."
    if sum(scores) < 0:
        return "A share below zero is a loss: its fines and production costs exceed its revenue."
    return ""


def places(grades: Mapping[str, Grade]) -> dict[str, int]:
    """Each policy's place among all of these, the best first. A tie takes the better place."""
    shares = {name: round(each.share, 9) for name, each in grades.items()}
    ranked = sorted(shares, key=lambda name: -shares[name])
    return {name: 1 + sum(other > shares[name] for other in shares.values()) for name in ranked}


def rival_scores(cases: Sequence[Case]) -> dict[str, list[float]]:
    """Those of each built-in policy, case by case."""
    return {name: [case.rivals[i][1] for case in cases] for i, (name, _) in enumerate(cases[0].rivals)}


def rival_grades(cases: Sequence[Case]) -> dict[str, Grade]:
    return {name: grade(scores, cases) for name, scores in rival_scores(cases).items()}
