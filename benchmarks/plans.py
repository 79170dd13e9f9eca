"""`amcore plan` as a planner runs it, on the December backlog and on 500 parts: `python -m benchmarks.plans`."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from random import Random

from amcore import Shop, simulate
from amcore.files.bundle import from_path
from amcore.files.export import orders_csv
from amcore.files.reader import open_files, read_orders
from amcore.model.job_shop import draw_orders
from amcore.model.settings import SETTINGS
from amcore.planning.backlog import Source, backlog_of
from amcore.planning.settings import plan_shop, shop_now
from benchmarks.report import Report
from tests.helpers import ANY_SHOP, CASES

NOW = "2026-12-18 08:00"
SHOP = {"plate": "250x250x300", "gap": "5", "shifts": "Mon-Fri 08:00-17:00", "changeover": "4"}
SHOP |= {"closed": "2026-12-24..2026-12-27,2026-12-31..2027-01-01"}


def five_hundred(shop: Shop, seed: int) -> str:
    rng = Random(seed)
    parts = draw_orders(shop, rng, [0.0] * 500)[:500]
    material = {part.id.split("#")[0]: rng.choice(["316L", "Ti64", "AlSi10Mg"]) for part in parts}
    return orders_csv([replace(p, due=4 * p.due, material=material[p.id.split("#")[0]]) for p in parts])


def measure(report: Report, name: str, path: Path, shop: Shop, seconds: float, rivals: list[str]) -> None:
    flags = [word for flag, value in SHOP.items() for word in (f"--{flag}", value)]
    command = [sys.executable, "-m", "amcore", "plan", str(path), "--now", NOW, "--json", *flags]
    began = time.perf_counter()
    plan = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    report.check(f"{name}: the whole command (s)", time.perf_counter() - began, high=seconds)
    report.check(f"{name}: peak memory (MB)", resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024, high=690)
    orders = read_orders(open_files(from_path(path), {}), shop, {"now": NOW})
    backlog = backlog_of(plan_shop(shop, None), [Source(name, orders.parts, orders.start)])
    report.check(f"{name}: parts planned", sum(len(b["parts"]) for b in plan["batches"]), low=len(backlog.parts))
    at_once = replace(backlog.scenario, shop=replace(backlog.shop, horizon=1))  # so that no rule waits for orders
    runs = {policy: simulate(at_once, policy) for policy in rivals}
    costs = {policy: round(run.production_cost + run.fines) for policy, run in runs.items()}
    report.check(f"{name}: cost, against the best policy's", round(plan["cost"]), high=min(costs.values()))
    report.check(f"{name}: the most that any plan could save", plan["gap"])


def main() -> None:
    report = Report("plans")
    shop = shop_now({name: SETTINGS[name].parse(text) for name, text in SHOP.items()}, NOW)
    subprocess.run([sys.executable, "-m", "amcore.server.stages"], check=True)
    measure(report, "December", CASES / "december-backlog.csv", shop, 10, list(ANY_SHOP))
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "backlog.csv")).write_text(five_hundred(shop, 1), encoding="utf-8")
        measure(report, "500 parts", path, shop, 30, ["deadline", "lookahead", "pwa"])
    report.finish()


if __name__ == "__main__":
    main()
