"""Whether the next build should wait for orders to come. Each choice is simulated on the same futures."""

from typing import NamedTuple

import numpy as np

from amcore.base.jit import Array
from amcore.base.stats import mean_and_margin
from amcore.localsearch.schedule import new_schedule
from amcore.model.formulas import epoch_of, fixed_cost
from amcore.model.timing import can_start
from amcore.planning.solve import Plan, batches_in, orders_of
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


def best_wait(plan: Plan) -> Wait | None:
    """None where no order is expected, or any wait would add more in fines than a set-up costs."""
    if not plan.builds or not plan.backlog.shop.demand.rate or not (times := _times(plan)):
        return None
    futures = max(30, FUTURES * SHORT_QUEUE // max(len(plan.backlog.parts), SHORT_QUEUE))
    at_once = int(_simulate(plan, None, "choice", futures // 2).mean(axis=1).argmax())
    until = max(times, key=lambda time: _simulate(plan, time, "choice", futures // 2).mean())
    gains = _simulate(plan, until, "check", futures)[0] - _simulate(plan, None, "check", futures)[at_once]
    return Wait(until, *mean_and_margin(gains.tolist()))


def _times(plan: Plan) -> list[float]:
    shop, orders, batches, first = plan.backlog.shop, orders_of(plan.backlog), batches_in(plan), plan.builds[0]
    orders, losses = orders._replace(tie_break=0.0), {}
    most, gain = fixed_cost(orders.shop, shop.machine.height), new_schedule(orders, batches).head["gain"]
    for epoch in range(first.epoch + 1, min(first.epoch + round(max(WAITS) / shop.slot) + 1, shop.epochs)):
        if epoch_of(orders.shop, can_start(orders.shop, time := epoch * shop.slot)) == epoch:
            losses[time] = gain - new_schedule(orders._replace(ready=orders.ready + time), batches).head["gain"]
    bearable = [time for time, loss in losses.items() if loss < most]
    tried = [max((time for time in bearable if time <= first.start + hours), default=0.0) for hours in WAITS]
    free = max((time for time, loss in losses.items() if loss < 1e-6), default=0.0)
    return sorted({*tried, free, *bearable[:1]} - {0.0})


def _simulate(plan: Plan, until: float | None, key: str, futures: int) -> Array:
    """Of waiting until then, or else of starting the plan's first build or the rule's."""
    shop, state = plan.backlog.shop, plan.run.epochs[plan.builds[0].epoch].state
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
    return candidates.simulate(
        np.array([candidates.add(batch) for batch in (batches_in(plan)[0], queue[:size].tolist())]), futures
    )
