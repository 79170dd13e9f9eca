"""A policy's share of the optimum on a suite."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from amcore.base.limits import InputError
from amcore.base.stats import mean_and_margin
from amcore.grading.suites import RIVALS, Case
from amcore.policies.base import Policy
from amcore.policies.own.adapter import OwnPolicy
from amcore.simulation import run_with


class Grade(NamedTuple):
    share: float  # of all profits in all optima
    margin: float  # half of its 95% interval over scenarios
    place: int  # among the built-in policies; a tie takes the better
    worst: Case  # where it lost most
    loss: float
    hint: str  # why the share is below zero, or else empty


def profits_of(make: Callable[[], Policy], cases: Sequence[Case]) -> list[float]:
    """With a new policy for each scenario, and the seed 1."""
    profits = []
    for case in cases:
        try:
            profits.append(round(run_with(case.scenario(), make(), 1).profit, 2))
        except InputError as error:
            raise InputError(f"On {case.name}: {error}") from error
    return profits


def grade(profits: Sequence[float], cases: Sequence[Case]) -> Grade:
    best = sum(case.optimum for case in cases)
    share = sum(profits) / best
    # The interval of a ratio of means, by the delta method.
    margin = mean_and_margin([profit - share * case.optimum for profit, case in zip(profits, cases)])[1]
    ahead = sum(sum(rival_profits(name, cases)) > sum(profits) + 0.005 for name in RIVALS)
    loss, worst = max((case.optimum - profit, case) for profit, case in zip(profits, cases))
    return Grade(share, margin * len(cases) / best, ahead + 1, worst, loss, _hint(profits, cases))


def _hint(profits: Sequence[float], cases: Sequence[Case]) -> str:
    if max(profits) <= 0 and list(profits) == profits_of(lambda: OwnPolicy(lambda shop, state: []), cases):
        return "It never builds, so it earns nothing and pays every fine. To start a batch, return its parts."
    if sum(profits) < 0:
        return "A share below zero is a loss: its fines and production costs exceed its revenue."
    return ""


def places(grades: Mapping[str, Grade]) -> dict[str, int]:
    """Each policy's place among all of these, the best first. A tie takes the better place."""
    shares = {name: round(each.share, 9) for name, each in grades.items()}
    ranked = sorted(shares, key=lambda name: -shares[name])
    return {name: 1 + sum(other > shares[name] for other in shares.values()) for name in ranked}


def rival_profits(name: str, cases: Sequence[Case]) -> list[float]:
    return [case.rivals[RIVALS.index(name)] for case in cases]
