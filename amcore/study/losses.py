"""A task's run, reviewed: what it loses by each kind of decision."""

from typing import NamedTuple

from amcore.reviewing.expected import FUTURES, expected_costs
from amcore.reviewing.hindsight import hindsight_of
from amcore.reviewing.record import Review
from amcore.study.design import Task
from amcore.study.execute import run_of


class Losses(NamedTuple):
    instance: str
    by_kind: dict[str, tuple[float, float]]  # in hindsight, and by mistakes
    total: int  # short of foresight, as Compare rounds it
    dearest: int  # the epoch of its dearest decision
    proven: bool


def losses_of(task: Task) -> Losses:
    """On fewer futures than a single review takes, since the mean over many runs evens their errors out."""
    run, _ = run_of(task)
    hindsight = hindsight_of(run, task.time_limit)
    review = Review(run, hindsight, expected_costs(run, hindsight, FUTURES // 2))
    dearest = review.dearest[0].epoch if review.dearest else 0
    return Losses(task.instance.name, review.losses(), review.shortfall, dearest, review.proven)
