"""Several runs of one scenario, side by side."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from amcore.base.stats import relative_deviation
from amcore.base.words import money
from amcore.files.export import totals
from amcore.model.ledger import Run
from amcore.model.scenario import Scenario
from amcore.offline import METHODS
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
                "unbuilt": fmean(len(run.unbuilt) for run in every[policy]),
                "unbuilt_in_first_seed": "; ".join(part.id for part in every[policy][0].unbuilt),
            }
        )
    return rows


def _mean(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def verdict(rows: Sequence[Mapping[str, Any]], names: Mapping[str, str], currency: str) -> str:
    """A ranking in one sentence."""
    online = [row for row in rows if row["policy"] not in METHODS]
    best, worst = (online or rows)[0], (online or rows)[-1]
    name, profit = f"“{names[best['policy']]}”", money(best["profit"], currency)
    level = [row for row in online if best["profit"] - row["profit"] < 0.5]
    if len(online) < 2:
        text = f"{name} earns {profit}"
    elif len(level) == len(online):
        text = f"The policies all earn {profit}"
    else:
        most = "earns most" if best["profit"] > 0 else "loses least"
        tie = " (a tie)" if len(level) > 1 else ""
        lead = money(best["profit"] - worst["profit"], currency)
        text = f"{name} {most} here{tie}: {profit}, which is {lead} more than “{names[worst['policy']]}”"
    if online and best["competitive_ratio"] and best["competitive_ratio"] > 0:
        yardstick = "the best schedule found with foresight" if best["ratio_note"] else "perfect foresight"
        text += f"{' and' if len(level) < len(online) else ','} {1 / best['competitive_ratio']:.0%} of {yardstick}"
    return f"{text}."


def partings(one: Run, other: Run) -> list[int]:
    """The epochs at which two runs, facing the same queue and machine, start different parts."""
    return [
        a.state.epoch
        for a, b in zip(one.epochs, other.epochs)
        if (a.build or b.build)
        and a.state.queue == b.state.queue
        and abs(a.state.free_at - b.state.free_at) < 1e-6
        and {spot.part for spot in a.decision.layout} != {spot.part for spot in b.decision.layout}
    ]


def profit_of(scenario: Scenario, policy: str) -> float:
    return simulate(scenario, policy).profit
