"""The default method: CBC on the flow model, over more and more columns until the rest cannot matter."""

from amcore.model.scenario import Scenario
from amcore.offline.bound import Relaxation
from amcore.offline.columns import Column, columns_within
from amcore.offline.flow_model import FlowModel
from amcore.offline.problem import MOST_EFFORT, keeping, layout_of, new_problem
from amcore.offline.result import Clock, Incumbent, Solution, Status
from amcore.offline.runner import run_cbc

# Columns for each part, steps of a scan, effort of a packing check.
ROUNDS = (
    (5, 300, 500),
    (15, 20_000, 200_000),
    (60, 100_000, 2_000_000),
    (250, 500_000, MOST_EFFORT),
    (1_000, 2_500_000, MOST_EFFORT),
)
MOST_COLUMNS = 15_000
SECONDS_TO_BUILD = 5e-5  # a column; a model that there is no time to solve is not built


def solve_cbc(scenario: Scenario, clock: Clock) -> Solution:
    best = Incumbent(scenario, "cbc", clock)
    problem, scan = new_problem(scenario, clock.flag)
    relaxation, row_of = Relaxation(problem, scan), {part.id: i for i, part in enumerate(scenario.parts)}

    def used_by_best() -> list[Column]:
        return [Column(b.epoch, tuple(sorted(row_of[part.id] for part in b.parts))) for b in best.run.builds]

    offered, proven = used_by_best(), False
    for per_part, steps, effort in ROUNDS:
        problem.control["effort"], problem.control["steps"] = effort, steps
        relaxation.improve(best.profit, 300, clock, clock.left / 6)
        most = min(MOST_COLUMNS, per_part * max(len(scenario.parts), 10))
        gap = max(0.0, relaxation.value - best.profit) + best.tolerance
        columns, complete = columns_within(problem, keeping(problem, scan, min(most, 2_000)), gap, most)
        if clock.stopped or clock.left < len(columns) * SECONDS_TO_BUILD:
            break
        offered = list(dict.fromkeys([*columns, *used_by_best()]))
        model = FlowModel(problem, offered)
        outcome = run_cbc(model.milp, clock, "-cutoff", f"{1 - best.profit + best.tolerance:.6f}")
        if outcome.solved:
            best.offer((column.epoch, layout_of(scenario, column.parts)) for column in model.batches())
        if outcome.proven and outcome.bound is not None and relaxation.sound:
            proven = max(outcome.bound, relaxation.value - complete) <= best.profit + best.tolerance
        if proven or not outcome.proven:
            break
    status: Status = "optimal" if proven else "cancelled" if clock.cancelled else "restricted"
    return best.solution(status, best.profit if proven else None, lambda: FlowModel(problem, offered).milp)
