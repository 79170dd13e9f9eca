"""The offline methods: the testbed, 90 fresh instances, time limits and memory on hard ones, and the paper's model."""

from statistics import fmean, median

from amcore import Demand, Shop, generate, solve_offline
from amcore.offline import METHODS
from amcore.study.design import fresh_instances
from benchmarks.memory import PeakMemory
from benchmarks.report import Report
from benchmarks.scale import CASES
from benchmarks.testbed import testbed


def on_testbed(report: Report) -> None:
    files, results, cells = testbed(), [], dict[str, dict[str, list[str]]]()
    for path, scenario, row in files:
        exact, cbc = (solve_offline(scenario, method) for method in ("exact", "cbc"))
        results.append((exact, cbc, exact.run.profit - float(row["milp"]), row["milp_status"] == "optimal"))
        horizon, pattern = path.stem.removeprefix("Instance_").replace("-R", "-").split("-")[:2]
        published = "" if results[-1][3] else f" ({float(row['milp']):,.0f})"
        cells.setdefault(pattern, {}).setdefault(horizon, []).append(f"{exact.run.profit:,.0f}{published}")
    if not files:
        return
    report.table(
        [
            {"S1 / S2 / S3": pattern} | {horizon: " / ".join(each) for horizon, each in row.items()}
            for pattern, row in cells.items()
        ]
    )
    report.check("exact, proven of 27", sum(exact.status == "optimal" for exact, *_ in results), low=27)
    report.check("The slowest proof by `exact` (s)", max(exact.seconds for exact, *_ in results), high=10, listed=True)
    report.check("exact, mean profit", fmean(exact.run.profit for exact, *_ in results), 3931.95, 3932.05)
    report.check("exact, furthest from a published optimum", max(abs(r[2]) for r in results if r[3]), high=0.1)
    report.check("exact, least lead on an open instance", min(r[2] for r in results if not r[3]), low=0)
    report.check("cbc, at the optimum", sum(e.run.profit - c.run.profit < 0.01 for e, c, *_ in results), low=25)
    report.check("cbc, proven of 27", sum(cbc.status == "optimal" for _, cbc, *_ in results))
    report.check("cbc, worst share", min(c.run.profit / e.run.profit for e, c, *_ in results), low=0.99)
    report.check("cbc, median (s)", median(cbc.seconds for _, cbc, *_ in results), high=3)
    report.check("The slowest by `cbc` (s)", max(cbc.seconds for _, cbc, *_ in results), high=60, listed=True)


def on_fresh(report: Report) -> None:
    solutions = [solve_offline(instance.changed({}), "exact", 30) for instance in fresh_instances(90, {})]
    report.check(
        "Of 90 fresh instances, proven by `exact` in 30 s",
        sum(s.status == "optimal" for s in solutions),
        low=86,
        listed=True,
    )
    report.check("exact, fresh, median (s)", median(solution.seconds for solution in solutions))
    report.check("The slowest of them (s)", max(solution.seconds for solution in solutions), listed=True)


def under_pressure(report: Report) -> None:
    cases = CASES | {
        "72 hours": generate(Shop(72), 1),
        "1,900 parts": generate(Shop(4320, demand=Demand.named(scale=1.85)), 1),
    }
    overruns = []
    with PeakMemory() as memory:
        for name, scenario in cases.items():
            for method in METHODS:
                for limit in (0.5, 10):
                    solution = solve_offline(scenario, method, limit)
                    overruns.append(solution.seconds - limit)
                print(
                    f"{name}, {method}: {solution.run.profit:,.0f}, {solution.status}, "
                    f"{solution.seconds:.1f} s, peak {memory.megabytes:.0f} MB"
                )
    report.check("Worst overrun of a time limit (s)", max(overruns), high=2, listed=True)
    report.check("Peak memory, CBC included (MB)", memory.megabytes, high=500)


def papers_model(report: Report) -> None:
    """How far Appendix A gets."""
    proven = []
    for horizon in (12, 18, 24, 36):
        scenario = generate(Shop(horizon), 1)
        paper, best = solve_offline(scenario, "cbc-paper", 30), solve_offline(scenario, "exact").run.profit
        print(f"{len(scenario.parts)} parts: {paper.status}, {paper.run.profit:,.0f} of {best:,.0f}")
        proven += [len(scenario.parts)] if paper.status == "optimal" else []
    report.check("The most parts for which `cbc-paper` has a proof in 30 s", max(proven, default=0), listed=True)


def main() -> None:
    report = Report("offline")
    on_testbed(report)
    on_fresh(report)
    under_pressure(report)
    papers_model(report)
    report.finish()


if __name__ == "__main__":
    main()
