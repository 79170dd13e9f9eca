"""Time per decision at B = 3000 against the C++ yardstick, file by file, one after the other."""

import subprocess
from statistics import fmean

from amcore import simulate
from benchmarks.report import Report
from benchmarks.testbed import testbed
from tests.helpers import TESTBED

YARDSTICK = TESTBED.parent / "yardstick" / "run"


def main() -> None:
    report, files, ours, theirs, rows = Report("search_speed"), testbed(), [], [], []
    if not files or not YARDSTICK.exists():
        print(f"Skipping: this needs the testbed and {YARDSTICK}")
        return
    for horizon in (36, 72, 144):
        group = [(path, scenario) for path, scenario, _ in files if scenario.shop.horizon == horizon]
        lines = subprocess.check_output(["bash", YARDSTICK, *(path for path, _ in group)], text=True).splitlines()
        theirs += [float(line.rsplit(",", 1)[1]) for line in lines[1:]]
        ours += [simulate(scenario, "mcts").ms_per_decision for _, scenario in group]
        published = [
            1000 * float(row["mcts_seconds"]) for _, scenario, row in files if scenario.shop.horizon == horizon
        ]
        rows.append(
            {
                "Horizon": f"{horizon} h",
                "Ours": f"{fmean(ours[-len(group) :]):.1f}",
                "The yardstick": f"{fmean(theirs[-len(group) :]):.1f}",
                "Published (Python)": f"{min(published):,.0f} to {max(published):,.0f}",
            }
        )
    report.table(rows)
    report.check("Ours ÷ yardstick", fmean(ours) / fmean(theirs), high=1.25)
    report.finish()


if __name__ == "__main__":
    main()
