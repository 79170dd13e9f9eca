"""The textbook shop: the cost of solving it, and every policy against the best: `python -m benchmarks.textbook`."""

import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

import pandas as pd

from amcore import generate, simulate, solve_offline
from amcore.base.machine import cores
from amcore.base.stats import mean_and_margin
from amcore.policies.bellman.solving import tables_of
from amcore.policies.bellman.values import best_expected
from amcore.reviewing.expected import exact_costs
from amcore.simulation import compile_policy
from benchmarks.report import Report
from tests.helpers import textbook_shop

SHOP = textbook_shop()
KNOWN = 907  # by an independent induction over queues of up to six parts
OWN_RUNS, SHARED_RUNS = 20_000, 2_000  # of `bellman` alone, and of every policy
POLICIES = (
    "bellman",
    "lookahead",
    "mcts-tuned",
    "deadline",
    "mcts",
    "mcts-unpruned",
    "rule",
    "pcr:0.4",
    "pwb:3",
    "pwa",
)


def solving(report: Report) -> None:
    compile_policy("bellman")
    began = time.perf_counter()
    tables = tables_of(SHOP)
    report.check("Solving the default shop (s)", time.perf_counter() - began, high=2, listed=True)
    tracemalloc.start()
    tables_of(textbook_shop({"fine": 30.001}))  # another shop of the same size, since the first is kept
    report.check("Its peak memory (MB)", tracemalloc.get_traced_memory()[1] / 1e6, high=100)
    tracemalloc.stop()
    report.check("Runs in a million that reach a cap on the queue", 1e6 * tables.risk, high=1000, listed=True)


def best_profit(seed: int) -> float:
    return simulate(generate(SHOP, seed), "bellman").profit


def play(seed: int) -> list[dict[str, object]]:
    scenario, rows = generate(SHOP, seed), []
    for policy in POLICIES:
        run = simulate(scenario, policy, seed)
        costs = [each.gain for each in exact_costs(run)]
        rows.append({"policy": policy, "profit": run.profit, "mistakes": sum(costs), "least": min(costs)})
    rows.append({"policy": "exact", "profit": solve_offline(scenario, "exact").run.profit})
    return [row | {"seed": seed} for row in rows]


def main() -> None:
    report = Report("textbook")
    solving(report)
    expected = best_expected(simulate(generate(SHOP), "bellman"))
    with ProcessPoolExecutor(cores()) as pool:
        mean, margin = mean_and_margin(list(pool.map(best_profit, range(OWN_RUNS), chunksize=200)))
        runs = pd.DataFrame(row for rows in pool.map(play, range(SHARED_RUNS), chunksize=20) for row in rows)
    report.check("The best expected profit", expected, 0.99 * KNOWN, 1.01 * KNOWN)
    report.check(f"The mean of {OWN_RUNS:,} runs less that", mean - expected, -round(margin, 1), round(margin, 1))
    report.check("The smallest mistake of any decision", runs["least"].min(), low=0)
    profits, mistakes = (runs.pivot(index="seed", columns="policy", values=name) for name in ("profit", "mistakes"))
    report.check("lookahead, mistakes in a run", mistakes["lookahead"].mean(), high=20)
    rows = []
    for policy in profits.mean().sort_values(ascending=False).index:
        gain, margin = mean_and_margin((profits[policy] - profits["bellman"]).tolist())
        rows.append(
            {
                f"{SHARED_RUNS:,} runs": "Perfect foresight" if policy == "exact" else f"`{policy}`",
                "Mean profit": f"{profits[policy].mean():,.0f}",
                "Against `bellman`": f"{gain:+,.0f} ± {margin:,.0f}",
                "Share of `bellman`": f"{profits[policy].sum() / profits['bellman'].sum():.1%}",
                "Share of foresight": f"{profits[policy].sum() / profits['exact'].sum():.1%}",
            }
        )
        if policy != "exact":
            rows[-1]["Mistakes in a run"] = "{:,.0f} ± {:,.0f}".format(*mean_and_margin(mistakes[policy].tolist()))
            report.check(f"{policy}, gain over bellman", gain, high=margin)
    report.table(rows)
    report.finish()


if __name__ == "__main__":
    main()
