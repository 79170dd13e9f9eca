"""Whether a machine's next build should wait for orders to come. Each choice is simulated on the same futures."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from amcore.base.stats import mean_and_margin
from amcore.localsearch.fleet import gain_of
from amcore.model.formulas import epoch_of, fixed_cost
from amcore.model.ledger import Run
from amcore.model.timing import can_start
from amcore.planning.plan import Plan, fleet_book
from amcore.policies.deadline.heuristic import EFFORT, LENIENCY, fill_by_due_date
from amcore.policies.lookahead.from_schedule import new_candidates

WAITS = 2, 8, 24, 72  # hours that are tried, beside the longest wait that adds no fine
FUTURES, SHORT_QUEUE = 400, 40  # a longer queue is played on fewer


class Wait(NamedTuple):
    until: float
    saving: float  # expected, over starting as soon as possible
    margin: float  # half of its 95% interval

    @property
    def pays(self) -> bool:
        return self.saving > self.margin


def best_wait(plan: Plan, m: int) -> Wait | None:
    """For machine m. None where no order is expected, or any wait would add more in fines than a set-up costs."""
    run = plan.runs[m]
    if not run.builds or not run.scenario.shop.demand.rate or not (times := _times(plan, m)):
        return None
    futures = max(30, FUTURES * SHORT_QUEUE // max(len(plan.backlog.parts), SHORT_QUEUE))
    at_once = int(_simulate(run, None, "choice", futures // 2).mean(axis=1).argmax())
    until = max(times, key=lambda time: _simulate(run, time, "choice", futures // 2).mean())
    gains = _simulate(run, until, "check", futures)[0] - _simulate(run, None, "check", futures)[at_once]
    return Wait(until, *mean_and_margin(gains.tolist()))


def _times(plan: Plan, m: int) -> list[float]:
    shop, first, sequences = plan.runs[m].scenario.shop, plan.runs[m].builds[0], plan.sequences
    fleet, losses = fleet_book(plan.backlog)._replace(tie_break=0.0), {}
    record, gain = fleet.shops[m], gain_of(fleet, sequences)
    most = fixed_cost(record, shop.machine.height)
    # The futures know nothing of downtime, so no wait reaches into one.
    ends = (begin - (first.done - first.start) for begin, _ in plan.backlog.machines[m].downtime if begin > first.start)
    latest = min(ends, default=np.inf)
    for epoch in range(first.epoch + 1, min(first.epoch + round(max(WAITS) / shop.slot) + 1, shop.epochs)):
        if epoch_of(record, can_start(record, time := epoch * shop.slot)) == epoch and time <= latest:
            fleet.ready[m] = time
            losses[time] = gain - gain_of(fleet, sequences)
    bearable = [time for time, loss in losses.items() if loss < most]
    tried = [max((time for time in bearable if time <= first.start + hours), default=0.0) for hours in WAITS]
    free = max((time for time, loss in losses.items() if loss < 1e-6), default=0.0)
    return sorted({*tried, free, *bearable[:1]} - {0.0})


def _simulate(run: Run, until: float | None, key: str, futures: int) -> NDArray[np.float64]:
    """Of waiting until then, or else of starting the plan's first build or the rule's."""
    shop, state = run.scenario.shop, run.epochs[run.builds[0].epoch].state
    planned = list(map(state.queue.index, run.builds[0].parts))
    candidates = new_candidates(shop, state, ("plan", key))
    if until is not None:
        candidates.setup = candidates.setup._replace(start=can_start(candidates.shop, until))
        return candidates.simulate(np.zeros(1, np.int64), futures)
    queue, setup = np.arange(len(state.queue)), candidates.setup
    size = fill_by_due_date(
        candidates.shop,
        candidates.parts,
        queue,
        setup.start,
        setup.loaded,
        candidates.workspace,
        EFFORT,
        LENIENCY,
        np.inf,
    )
    return candidates.simulate(np.array([candidates.add(batch) for batch in (planned, queue[:size].tolist())]), futures)
