"""How settled the plans for long, late backlogs are: `python -m benchmarks.seeds`. It takes about 15 minutes."""

import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.plans import backlogs, timed_plan
from benchmarks.report import Report

SEEDS = 5
LATE = ("Late, 400 parts", "500 parts", "Late, 700 parts", "Late, 1,000 parts")


def main() -> None:
    report, table = Report("seeds"), []
    subprocess.run([sys.executable, "-m", "amcore.server.stages"], check=True)
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        every = backlogs(Path(folder))
        more = [{"effort": 10}, *({"seed": seed} for seed in range(SEEDS))]
        runs = {
            name: [pool.submit(timed_plan, [every[name][0]], every[name][1] | each) for each in more] for name in LATE
        }
        for name, some in runs.items():
            longer, usual, *others = (each.result()[0]["cost"] for each in some)
            spread, gain = max(usual, *others) / min(usual, *others) - 1, 1 - longer / usual
            table.append({"Backlog": name, "Cost": f"{usual:,.0f}", "Five seeds differ by": f"{spread:.1%}"})
            table[-1]["Ten times the effort gains"] = f"{gain:.1%}"
            report.check(f"{name}: five seeds differ by (%)", 100 * spread, high=3)
            report.check(f"{name}: ten times the effort gains (%)", 100 * gain, high=3)
    report.table(table)
    report.finish()


if __name__ == "__main__":
    main()
