"""Whether plans repeat: `python -m benchmarks.repeatable`. It takes about 8 minutes.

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
from benchmarks.seeds import LATE

RUNS = 10


def run(folder: Path, path: Path, flags: dict, number: int) -> str:
    """Every other run has its rows shuffled, and every third a shop file."""
    header, *rows = path.read_text(encoding="utf-8").splitlines()
    rows = Random(number).sample(rows, len(rows)) if number % 2 else rows
    (sheet := Path(tempfile.mkdtemp(dir=folder), "orders.csv")).write_text("\n".join([header, *rows]), encoding="utf-8")
    plan, _ = timed_plan([sheet], flags | ({} if number % 3 else {"shop": sheet.with_name("shop.db")}))
    return json.dumps([plan["cost"], plan["batches"]])


def main() -> None:
    report = Report("repeatable")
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
    report.finish()


if __name__ == "__main__":
    main()
