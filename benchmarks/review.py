"""The review: its speed, its verdicts where the truth is known, and where our policies lose their money."""

import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import fmean, median

import numpy as np

from amcore import Review, generate, review, simulate, solve_offline
from amcore.base.machine import cores
from amcore.files.samples import SAMPLES, sample
from amcore.reviewing.expected import exact_costs, expected_costs, sampled_costs
from amcore.reviewing.hindsight import hindsight_of
from amcore.reviewing.record import KINDS
from amcore.study.design import fresh_instances
from benchmarks.report import Report
from benchmarks.testbed import testbed
from tests.helpers import textbook_shop

OURS = "mcts", "lookahead"
TEXTBOOK_SEEDS = range(30_000, 30_200)
FRESH = 45


def speed(report: Report) -> None:
    review(simulate(sample("H36-uniform-S1"), "pwa"))  # which loads the compiled code
    seconds: dict[str, list[tuple[float, float]]] = {"H72": [], "H144": []}
    for name in SAMPLES:
        for policy in OURS if (horizon := name.split("-")[0]) in seconds else ():
            run, began = simulate(sample(name), policy), time.perf_counter()
            hindsight, solved = hindsight_of(run, 60), time.perf_counter()
            expected_costs(run, hindsight)
            seconds[horizon].append((solved - began, time.perf_counter() - began))
    report.check("72 hours: the hindsight costs, median (s)", median(each[0] for each in seconds["H72"]), high=2)
    report.check(
        "72 hours: the whole review, median (s)", median(each[1] for each in seconds["H72"]), high=6, listed=True
    )
    report.check(
        "144 hours: the whole review, slowest (s)", max(each[1] for each in seconds["H144"]), high=20, listed=True
    )


def _unexplained(scenario) -> float:
    run = simulate(scenario, "mcts")
    costs = sum(each.hindsight_cost for each in Review(run, hindsight_of(run, 60), None).decisions)
    return abs(solve_offline(scenario, "exact").run.profit - run.profit - costs)


def _against_the_truth(policy: str, seed: int) -> list[tuple[bool, float]]:
    """For each decision: whether the sampled estimate calls it a mistake, and what it truly gave up."""
    run = simulate(generate(textbook_shop(), seed), policy, seed)
    hindsight = hindsight_of(run, 60)
    sampled = Review(run, hindsight, sampled_costs(run, hindsight))
    return [(each.verdict == "mistake", true.gain) for each, true in zip(sampled.decisions, exact_costs(run))]


def verdicts(report: Report, pool: ProcessPoolExecutor) -> None:
    rows = []
    for policy in ("pcr:0.4", *OURS):
        runs = pool.map(partial(_against_the_truth, policy), TEXTBOOK_SEEDS, chunksize=10)
        called, loss = np.transpose([each for run in runs for each in run])
        true, held = (loss[called > 0] > 0).mean(), loss[called > 0].sum() / loss.sum()
        rows.append(
            {
                f"{len(TEXTBOOK_SEEDS)} textbook runs": f"`{policy}`",
                "Decisions": f"{len(loss):,}",
                "Called mistakes": f"{called.sum():,.0f}",
                "Of those, true ones": f"{true:.1%}",
                "Their share of the true loss": f"{held:.1%}",
            }
        )
        report.check(f"{policy}: true mistakes among those called so", true, low=0.9)
        report.check(f"{policy}: their share of the loss", held, low=0.7 * (policy != "lookahead"))
    report.table(rows)


def _losses(policy: str, instance) -> dict[str, tuple[float, float]]:
    return review(simulate(instance.changed({}), policy)).losses()


def losses(report: Report, pool: ProcessPoolExecutor) -> None:
    rows = [{f"A run's mean, on {FRESH} fresh instances": kind} for kind in (*KINDS, "In all")]
    for policy in OURS:
        found = list(pool.map(partial(_losses, policy), fresh_instances(FRESH, {})))
        for column, title in enumerate((f"`{policy}` in hindsight", f"`{policy}`'s mistakes")):
            means = [fmean(each[kind][column] for each in found) for kind in KINDS]
            for row, mean in zip(rows, (*means, sum(means))):
                row[title] = f"{mean:,.0f}"
    report.table(rows)


def main() -> None:
    report = Report("review")
    speed(report)
    with ProcessPoolExecutor(cores()) as pool:
        verdicts(report, pool)
        losses(report, pool)
        if files := testbed():
            worst = max(pool.map(_unexplained, [scenario for _, scenario, _ in files]))
            report.check("Testbed: the most that a run's hindsight costs leave unexplained", round(worst, 3), high=0.05)
    report.finish()


if __name__ == "__main__":
    main()
