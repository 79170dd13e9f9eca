"""A policy's share of the optimum on a suite."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from amcore.base.limits import InputError
from amcore.base.stats import mean_and_margin
from amcore.grading.suites import RIVALS, Case
from amcore.policies.base import Policy
from amcore.simulation import run_with


class Grade(NamedTuple):
    share: float  # of all profits in all optima
    margin: float  # half of its 95% interval over scenarios
    place: int  # among the built-in policies; a tie takes the better
    worst: Case  # where it lost most
    loss: float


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
    return Grade(share, margin * len(cases) / best, ahead + 1, worst, loss)


def rival_profits(name: str, cases: Sequence[Case]) -> list[float]:
    return [case.rivals[RIVALS.index(name)] for case in cases]
