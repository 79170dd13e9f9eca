"""Plans for several machines, on published instances and on 1,000 parts: `python -m benchmarks.fleets`."""

import csv
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from amcore.nesting.skyline import nest
from benchmarks.plans import timed_plan
from benchmarks.report import Report
from tests.helpers import SHARED
from tests.planning.fleets import Case, audit, cost_of, random_case

FLEETS = SHARED / "fleets"
HOURS_LATE = ["--fine", "1", "--operator-cost", "0", "--hourly-cost", "0", "--powder-cost", "0"]
TARGETS = {"yu2022": 817, "yu2026": 8_600}
TOLERANCE = 0.006  # hours; the published values have two decimals


def published(report: Report) -> None:
    if not (FLEETS / "results.csv").exists():
        print(f"Skipping the published fleets: they are not in {FLEETS}")
        return
    with (FLEETS / "results.csv").open() as file:
        every = list(csv.DictReader(file))
    table = []
    for name, target in TARGETS.items():
        rows = [row for row in every if row["parts"].startswith(name)]
        plans = [
            timed_plan([FLEETS / row["parts"], "--machines", FLEETS / row["machines"], *HOURS_LATE]) for row in rows
        ]
        ours, slowest = sum(plan["cost"] for plan, _ in plans), max(seconds for _, seconds in plans)
        proven = [plan["cost"] - float(row["published"]) for row, (plan, _) in zip(rows, plans) if row["proven"] == "1"]
        reached = sum(excess <= TOLERANCE for excess in proven)
        theirs = {key: f"{sum(float(row[key]) for row in rows):,.1f}" for key in ("published", "annealer")}
        table.append(
            {
                "Set": f"`{name}`",
                "Instances": len(rows),
                "Hours late": f"{ours:,.1f}",
                "Target": f"{target:,}",
                "Published": theirs["published"],
                "A plain annealer": theirs["annealer"],
                "Proven optima reached": f"{reached} of {len(proven)}",
                "Slowest command (s)": f"{slowest:.1f}",
            }
        )
        report.check(f"{name}: hours late", ours, high=target)
        report.check(f"{name}: the slowest command (s)", slowest, high=5)
        if name == "yu2026":
            report.check(f"{name}: proven optima reached", reached, low=len(proven))
    report.table(table)


def dispatch_cost(case: Case) -> float:
    """Whichever machine is free first takes the most urgent part that it can, and fills its plate by due date."""
    waiting, cost = sorted(case.possible, key=lambda part: part.due), 0.0
    states = {printer: (printer.mix.busy, printer.mix.loaded or None) for printer in case.printers}
    idle_at = [0.0] * (case.operators or len(case.printers))
    while waiting:
        printer = min(states, key=lambda printer: states[printer][0])
        (free, loaded), batch = states.pop(printer), []
        for part in (part for part in waiting if printer.takes(part, case.asked[part.id])):
            if not batch or (part.material == batch[0].material and nest(printer.shop, [*batch, part])):
                batch.append(part)
        if batch:
            start, _, done = printer.timed(batch, max(free, min(idle_at)), loaded)
            manual = printer.mix.manual(start, printer.mix.manual_hours(printer.shop, batch, loaded))
            idle_at[idle_at.index(min(idle_at))] = manual[-1][1]
            cost, states[printer] = cost + cost_of(printer, batch, done), (done, batch[0].material)
            waiting = [part for part in waiting if part not in batch]
    return cost


def large(report: Report) -> None:
    table = []
    for words, case in {
        "No rules": random_case(1, 10, 1000, rules=False, days=7),
        "Materials, shifts and downtime": random_case(5, 10, 1000),
        "The same with 2 operators": random_case(5, 10, 1000, operators=2),
    }.items():
        with tempfile.TemporaryDirectory() as folder:
            plan, seconds = timed_plan(case.arguments(Path(folder)))
        audit(case, plan)
        rule, memory = dispatch_cost(case), resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
        figures = {"Cost": plan["cost"], "Dispatch rule": rule, "Bound": plan["cost"] - plan["gap"], "MB": memory}
        rounded = {name: f"{value:,.0f}" for name, value in figures.items()}
        table.append({"1,000 parts on 10 machines": words, **rounded, "Seconds": f"{seconds:.1f}"})
        for label, value, most in (("seconds", seconds, 30), ("MB", memory, 690), ("cost", plan["cost"], rule)):
            report.check(f"{words}: {label}", value, high=most)
    report.table(table)


def main() -> None:
    report = Report("fleets")
    subprocess.run([sys.executable, "-m", "amcore.server.stages"], check=True)
    published(report)
    large(report)
    report.finish()


if __name__ == "__main__":
    main()
