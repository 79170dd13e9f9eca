"""Every online policy on a long horizon, under heavy demand, and with a long queue."""

from dataclasses import replace

import tests.helpers
from amcore import Demand, Machine, Run, Scenario, Shop, generate, read_scenario, simulate
from amcore.files.estimates import estimate
from benchmarks.memory import PeakMemory
from benchmarks.report import Report
from tests.helpers import ANY_SHOP


def queued_at_once(plate: float) -> Scenario:
    """100 of the paper's Small parts for a plate of this size, on the usual machine."""
    only_small = Demand(((1, 0, 0), (1, 0, 0)))
    parts = generate(Shop(144, Machine(plate, plate), demand=only_small), 1).parts[:100]
    return Scenario(Shop(144), estimate((replace(p, arrival=0, estimated=("due", "price")) for p in parts), Shop(144)))


CASES = {
    "1,440 hours": generate(Shop(1440), 2),
    "5 × demand": generate(Shop(144, demand=Demand.named(scale=5)), 1),
    "100 small parts": queued_at_once(200),
    "100 tiny parts": queued_at_once(70),
}
CROWNS = read_scenario(tests.helpers.CASES / "four-hundred-crowns.csv")


def accounted_for(run: Run) -> bool:
    """Every part was built once, is still in the queue, or came after the final epoch."""
    last = run.epochs[-1]
    waiting = [part for part in last.state.queue if not (last.build and part in last.build.parts)]
    late = [part for part in run.scenario.parts if part.arrival > last.state.time]
    built = [part for build in run.builds for part in build.parts]
    return sorted(p.id for p in built + waiting + late) == sorted(p.id for p in run.scenario.parts)


def main() -> None:
    report, runs, rows = Report("scale"), {}, []
    with PeakMemory() as memory:
        for name, scenario in (CASES | {"400 crowns": CROWNS}).items():
            limit = 2000 if scenario is CROWNS else 1000
            rows.append({"Slowest decision (ms)": name, "Limit": f"{limit:,}"})
            for policy in ANY_SHOP:
                run = runs[name, policy] = simulate(scenario, policy)
                slowest = 1000 * max(epoch.seconds for epoch in run.epochs)
                report.check(f"{name}, {policy}: slowest decision (ms)", slowest, high=limit)
                if ANY_SHOP[policy].random:
                    rows[-1][f"`{policy}`"] = f"{slowest:,.0f}"
    report.table(rows)
    report.check("Runs with a part unaccounted for", sum(not accounted_for(run) for run in runs.values()), high=0)
    report.check("Peak memory (MB)", memory.megabytes, high=690, listed=True)
    short = [simulate(generate(Shop(144), seed), "lookahead").ms_per_decision for seed in range(10)]
    long = simulate(CASES["1,440 hours"], "lookahead").ms_per_decision
    report.check("lookahead, time per decision at 1,440 h ÷ at 144 h", long * len(short) / sum(short), high=1.5)
    report.finish()


if __name__ == "__main__":
    main()
