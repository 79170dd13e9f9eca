"""The default offline method: a mixed-integer program over batches, solved by CBC.

There are too many batches to give each a variable. So the model is offered only those that the bound or its own duals
call for (column generation), in growing rounds, until the bound shows that no other could help. See docs/methods.md.
"""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from amcore.model.scenario import Scenario
from amcore.nesting.layouts import MOST_EFFORT
from amcore.offline.bound.problem import Problem, Scan, is_too_large, keeping
from amcore.offline.bound.relaxation import Relaxation
from amcore.offline.incumbent import Incumbent
from amcore.offline.milp.batch_model import BatchModel, Column
from amcore.offline.milp.columns import columns_within
from amcore.offline.milp.event_model import DIGITS, EventModel, events_within
from amcore.offline.milp.flow_model import FlowModel
from amcore.offline.milp.runner import run_cbc, solve_relaxation
from amcore.offline.reduction import Reduction
from amcore.offline.result import Clock, Solution, Status

# Columns for each part, steps of a scan, effort of a packing check, work on the bound, CBC's nodes.
ROUNDS = (
    (15, 20_000, 20_000, 3_000_000, 200),
    (60, 100_000, 2_000_000, 10_000_000, 1_000),
    (250, 500_000, MOST_EFFORT, 30_000_000, 10_000),
    (1_000, 2_500_000, MOST_EFFORT, 100_000_000, 10_000_000),
)
MOST_COLUMNS = 15_000
PRICINGS, PRICED_A_PART = 4, 3  # rounds of column generation before a solve, and the columns that each may add
SECONDS_TO_BUILD = 5e-5  # a column; a model that there is no time to solve is not built


class Form(NamedTuple):
    model: type[BatchModel]
    within: Callable[[Problem, Scan, float, int], tuple[dict[Column, float], float]]


FLOW, EVENTS = Form(FlowModel, columns_within), Form(EventModel, events_within)


def solve_cbc(scenario: Scenario, clock: Clock) -> Solution:
    best = Incumbent(scenario, "cbc", clock)
    (problem, scan), form = best.problem(), EVENTS if scenario.rules_in_force else FLOW
    bound, offered = (best.ceiling, []) if is_too_large(problem) else _solve_rounds(best, problem, scan, form)
    if not best.is_proven(bound):
        best.finish()
    status: Status = "optimal" if best.is_proven(bound) else "cancelled" if clock.cancelled else "restricted"
    whole = problem._replace(worth=best.orders.worth)
    columns_in_all = list(dict.fromkeys([*offered, *_used(whole, best, aside_too=True)]))
    return best.solution(status, bound, partial(_model, form, whole, columns_in_all, best.idle))


def _solve_rounds(best: Incumbent, problem: Problem, scan: Scan, form: Form) -> tuple[float, list[Column]]:
    """Improve the schedule. Returns a bound, and the columns of the last model."""
    clock, relaxation = best.clock, Relaxation(problem, scan, best.prices())
    bound, reduction, done, offered = min(relaxation.bound, best.ceiling), Reduction(problem, best), 0, list[Column]()
    while done < len(ROUNDS) and not clock.stopped:
        per_part, problem.control["steps"], problem.control["effort"], work, nodes = ROUNDS[done]
        relaxation = reduction.relaxed(scan, relaxation)
        if done:
            relaxation.rule_out_counts(best.profit, len(best.run.builds), 100, work // 4, clock)
        relaxation.improve(best.profit, 300, work, clock)
        size, grew = max(int(np.count_nonzero(problem.worth > 0)), 10), False
        if relaxation.sound:
            priced = _from_duals(form, relaxation, scan, offered + _used(problem, best), size, clock) if offered else []
            most, gap = min(MOST_COLUMNS, per_part * size), max(0.0, relaxation.value - best.profit) + best.tolerance
            columns, complete = form.within(problem, keeping(problem, scan, min(most, 2_000)), gap, most)
            bound = min(bound, relaxation.bound)
            if clock.stopped or clock.left < len(columns) * SECONDS_TO_BUILD:
                break
            offered = list(dict.fromkeys([*columns, *priced, *_used(problem, best)]))
            model = form.model(problem, offered, problem.control["base"], relaxation.fewest)
            cutoff = f"{1 - best.profit + best.tolerance:.6f}"
            outcome = run_cbc(model.milp, clock, "-cutoff", cutoff, "-maxNodes", str(nodes))
            if outcome.bound is not None:
                bound = min(bound, max(outcome.bound, relaxation.value - complete, best.profit))
            if outcome.solved and -model.milp.objective.value() > best.profit + best.tolerance / 2:
                grew = reduction.complete(model.batches())
        if bound <= best.profit + best.tolerance:
            break
        if not grew:
            done += 1
            best.improve()
    return bound, offered


def _model(form: Form, problem: Problem, columns: list[Column], idle: float) -> Any:
    return form.model(problem, columns, idle).milp


def _used(problem: Problem, best: Incumbent, aside_too: bool = False) -> list[Column]:
    """The best schedule's columns, without the parts that are set aside."""
    columns, row, timed = [], 0, best.scenario.rules_in_force
    for (epoch, batch), build in zip(best.batches, best.run.builds):
        counts = Counter(int(problem.kinds[i]) for i in batch if aside_too or problem.worth[i])
        firsts = (i for kind, copies in counts.items() for i in np.flatnonzero(problem.kinds == kind)[:copies].tolist())
        when, row = (round(build.start, DIGITS), row) if timed else (0.0, 0), int(problem.rows[batch[0]])
        columns += [Column(epoch, tuple(sorted(firsts)), *when)] if counts else []
    return columns


def _from_duals(
    form: Form, relaxation: Relaxation, scan: Scan, columns: list[Column], size: int, clock: Clock
) -> list[Column]:
    """Column generation: CBC solves the linear relaxation, and its duals price the batches that it lacks.

    Those duals swing widely, so they are averaged with the best prices so far, which they may in turn improve.
    """
    problem, priced, most = relaxation.problem, list[Column](), PRICED_A_PART * size
    for _ in range(PRICINGS):
        known = dict.fromkeys(columns + priced)
        model = form.model(problem, list(known), problem.control["base"], relaxation.fewest)
        if not solve_relaxation(model.milp, clock):
            break
        duals = model.duals()
        prices = np.where(np.isnan(duals), problem.prices, (duals + problem.prices) / 2)
        trial = relaxation.evaluate(prices, problem.control["reward"])
        found = form.within(trial, keeping(problem, scan, most), problem.shop["operator"] / 100, most)[0]
        if not (new := [column for column in found if column not in known]):
            break
        priced += new
    return priced
