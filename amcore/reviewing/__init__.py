"""A price on every decision of a run: in `hindsight`, and as `expected` on what was known then. See docs/methods.md."""

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.model.ledger import Run
from amcore.reviewing.expected import expected_costs
from amcore.reviewing.hindsight import hindsight_of
from amcore.reviewing.record import Review


def review(run: Run, time_limit: float = 60.0) -> Review:
    """What each decision cost, and whether it was a mistake. The limit is for all the solves together, in seconds."""
    if not isinstance(run, Run) or not run.finished:
        raise InputError("A review takes a finished run, as from simulate(...) or solve_offline(...).run")
    hindsight = hindsight_of(run, limits.TIME_LIMIT.check(time_limit))
    return Review(run, hindsight, expected_costs(run, hindsight))
