"""Several runs of one scenario, side by side."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from amcore.base.stats import relative_deviation
from amcore.files.export import totals
from amcore.model.ledger import Run
from amcore.model.scenario import Scenario
from amcore.offline.result import Solution
from amcore.simulation import simulate

BUFFERS = tuple(range(16))
SHARES = tuple(range(0, 101, 5))  # per cent


def ranking(runs: Mapping[str, Sequence[Run]], solutions: Sequence[Solution]) -> list[dict[str, Any]]:
    """One row a policy, the best first, with means over its seeds. RDI ranks the online policies only."""
    every = {**runs, **{solution.run.policy: [solution.run] for solution in solutions}}
    profits = {policy: fmean(run.profit for run in some) for policy, some in every.items()}
    rdi = dict(zip(runs, relative_deviation([profits[policy] for policy in runs]))) if runs else {}
    optimum = max((solution.run.profit for solution in solutions), default=None)
    proven = any(solution.status == "optimal" for solution in solutions)
    rows = []
    for policy in sorted(every, key=lambda policy: -profits[policy]):
        each = [totals(run) | {"batches": len(run.builds)} for run in every[policy]]
        means = {key: _mean([one[key] for one in each]) for key in each[0]}
        spread = {"lowest": min(one["profit"] for one in each), "highest": max(one["profit"] for one in each)}
        ratio, note = None, ""
        if optimum is None:
            note = "no offline solution"
        elif profits[policy] <= 0:
            note = "profit is not positive"
        else:
            ratio, note = optimum / profits[policy], "" if proven else "optimum unproven"
        rows.append(
            {
                "policy": policy,
                **means,
                "seeds": len(each),
                **spread,
                "rdi": rdi.get(policy),
                "competitive_ratio": ratio,
                "ratio_note": note,
            }
        )
    return rows


def _mean(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def first_difference(one: Run, other: Run) -> int | None:
    """The first epoch at which two runs start different parts."""
    for a, b in zip(one.epochs, other.epochs):
        if {spot.part for spot in a.decision.layout} != {spot.part for spot in b.decision.layout}:
            return a.state.epoch
    return None


def profit_of(scenario: Scenario, policy: str) -> float:
    return simulate(scenario, policy).profit
