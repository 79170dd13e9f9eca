"""Whether a machine's next build should wait for orders to come. Each choice is simulated on the same futures."""

from dataclasses import replace

import numpy as np

from amcore.base.stats import mean_and_margin
from amcore.localsearch.fleet import gain_of
from amcore.model.formulas import epoch_of, fixed_cost
from amcore.model.timing import can_start
from amcore.planning.plan import Plan, Wait, fleet_book, timed_plan
from amcore.policies.deadline.heuristic import EFFORT, LENIENCY, fill_by_due_date
from amcore.policies.lookahead.candidates import WINDOW, longest_unit
from amcore.policies.lookahead.from_schedule import new_candidates

WAITS = 2, 8, 24, 72  # hours that are tried, beside the longest wait that adds no fine
FUTURES, SHORT_QUEUE = 400, 40  # a longer queue is played on fewer


def with_waits(plan: Plan) -> Plan:
    """The plan with each machine's best wait. With pins, the planner has said what is next, and nothing waits."""
    waits = () if plan.task.has_pins else tuple(_best_wait(plan, m) for m in range(len(plan.runs)))
    return timed_plan(replace(plan, waits=waits), plan.layouts) if any(waits) else plan


def _best_wait(plan: Plan, m: int) -> Wait | None:
    """For machine m. None where no order is expected, or any wait would add more in fines than a set-up costs."""
    run = plan.runs[m]
    if not run.builds or not run.scenario.shop.demand.rate or not (times := _times(plan, m)):
        return None
    futures = max(30, FUTURES * SHORT_QUEUE // max(len(plan.backlog.parts), SHORT_QUEUE))
    at_once = int(_profits(plan, m, None, "choice", futures // 2).mean(axis=1).argmax())
    until = max(times, key=lambda time: _profits(plan, m, time, "choice", futures // 2).mean())
    gains = _profits(plan, m, until, "check", futures)[0] - _profits(plan, m, None, "check", futures)[at_once]
    return Wait(until, *mean_and_margin(gains.tolist()))


def _times(plan: Plan, m: int) -> list[float]:
    """The hours until which machine m might wait."""
    shop, first, sequences = plan.runs[m].scenario.shop, plan.runs[m].builds[0], plan.sequences
    fleet, losses = fleet_book(plan.backlog)._replace(tie_break=0.0), {}
    record, gain = fleet.shops[m], gain_of(fleet, sequences)
    most = fixed_cost(record, shop.machine.height)
    # No wait reaches beyond a future's end, nor into downtime, of which the futures know nothing.
    ends = (begin - (first.done - first.start) for begin, _ in plan.backlog.machines[m].downtime if begin > first.start)
    latest = min([first.start + (WINDOW[0] - 1) * longest_unit(shop), *ends])
    for epoch in range(first.epoch + 1, min(first.epoch + round(max(WAITS) / shop.slot) + 1, shop.epochs)):
        if epoch_of(record, can_start(record, time := epoch * shop.slot)) == epoch and time <= latest:
            fleet.ready[m] = time
            losses[time] = gain - gain_of(fleet, sequences)
    bearable = [time for time, loss in losses.items() if loss < most]
    tried = [max((time for time in bearable if time <= first.start + hours), default=0.0) for hours in WAITS]
    free = max((time for time, loss in losses.items() if loss < 1e-6), default=0.0)
    return sorted({*tried, free, *bearable[:1]} - {0.0})


def _profits(plan: Plan, m: int, until: float | None, key: str, futures: int) -> np.ndarray:
    """The profit of each sampled future if machine m waits until then, and then starts whatever has come.

    Without `until` it starts at once, and there are two rows: for the plan's first build, and for the rule's.
    """
    shop, first = plan.runs[m].scenario.shop, plan.runs[m].builds[0]
    state = plan.runs[m].epochs[first.epoch].state
    state = replace(state, queue=tuple(sorted(state.queue, key=lambda part: plan.backlog.rows[part.id])))
    choices = new_candidates(shop, state, ("plan", key))
    if until is not None:
        choices.setup = choices.setup._replace(start=can_start(choices.shop, until), must_start=True)
        return choices.simulate(np.zeros(1, np.int64), futures)
    queue, record, (_, start, loaded, *_) = np.arange(len(state.queue)), choices.shop, choices.setup
    size = fill_by_due_date(record, choices.parts, queue, start, loaded, choices.workspace, EFFORT, LENIENCY, np.inf)
    batches = list(map(state.queue.index, first.parts)), queue[:size].tolist()
    return choices.simulate(np.array([choices.add(batch) for batch in batches]), futures)
