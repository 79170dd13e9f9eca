"""Whether plans repeat, and how settled they are: `python -m benchmarks.repeatable`. It takes about 20 minutes.

Two commands run at a time, so each has a busy process beside it.
"""

import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

from benchmarks.plans import backlogs, timed_plan
from benchmarks.report import Report

RUNS, SEEDS = 10, 5
LATE = ("Late, 400 parts", "500 parts", "Late, 700 parts", "Late, 1,000 parts")


def run(folder: Path, path: Path, flags: dict, number: int) -> str:
    """Every other run has its rows shuffled, and every third a shop file."""
    header, *rows = path.read_text(encoding="utf-8").splitlines()
    rows = Random(number).sample(rows, len(rows)) if number % 2 else rows
    (sheet := Path(tempfile.mkdtemp(dir=folder), "orders.csv")).write_text("\n".join([header, *rows]), encoding="utf-8")
    plan, _ = timed_plan([sheet], flags | ({} if number % 3 else {"shop": sheet.with_name("shop.db")}))
    return json.dumps([plan["cost"], plan["batches"]])


def main() -> None:
    report, table = Report("repeatable"), []
    subprocess.run([sys.executable, "-m", "amcore.server.stages"], check=True)
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        every = backlogs(Path(folder))
        runs = {
            name: [pool.submit(run, Path(folder), *every[name], number) for number in range(RUNS)]
            for name in every
            if name not in LATE[2:]
        }
        most = max(len({each.result() for each in some}) for some in runs.values())
        report.check(
            f"Different plans in {RUNS} runs, the most for any of {len(runs)} backlogs", most, high=1, listed=True
        )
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
