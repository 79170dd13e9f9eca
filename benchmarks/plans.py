"""`amcore plan` as a planner runs it, on two backlogs and on 500 parts: `python -m benchmarks.plans`."""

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

SHOP = {
    "now": "2026-12-18 08:00",
    "plate": "250x250x300",
    "gap": "5",
    "shifts": "Mon-Fri 08:00-17:00",
    "changeover": "4",
}
SHOP |= {"closed": "2026-12-24..2026-12-27,2026-12-31..2027-01-01"}
EASTER = {"now": "2027-03-22 07:00", "plate": "250x250x325", "gap": "5", "body-speed": "4", "support-speed": "8"}
EASTER |= {"setup": "2", "fine": "2", "operator-cost": "150", "hourly-cost": "35", "powder-cost": "0.0006"}
EASTER |= {"shifts": "Mon-Fri 07:00-16:00", "closed": "2027-03-26..2027-03-29", "changeover": "4", "loaded": "316L"}
EASTER |= {"currency": "EUR", "timezone": "Europe/Berlin"}


def shop_of(typed: dict[str, str]) -> Shop:
    return shop_now({name: SETTINGS[name].parse(text) for name, text in typed.items() if name != "now"}, typed["now"])


def five_hundred(shop: Shop, seed: int) -> str:
    rng = Random(seed)
    parts = draw_orders(shop, rng, [0.0] * 500)[:500]
    material = {part.id.split("#")[0]: rng.choice(["316L", "Ti64", "AlSi10Mg"]) for part in parts}
    return orders_csv([replace(p, due=4 * p.due, material=material[p.id.split("#")[0]]) for p in parts])


def measure(
    report: Report, name: str, path: Path, typed: dict[str, str], seconds: float, rivals: list[str]
) -> dict[str, str]:
    shop, now = shop_of(typed), typed["now"]
    flags = [word for flag, value in typed.items() for word in (f"--{flag}", value)]
    command = [sys.executable, "-m", "amcore", "plan", str(path), "--json", *flags]
    began = time.perf_counter()
    plan = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    taken = time.perf_counter() - began
    report.check(f"{name}: the whole command (s)", taken, high=seconds)
    report.check(f"{name}: peak memory (MB)", resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024, high=690)
    orders = read_orders(open_files(from_path(path), {}), shop, {"now": now})
    backlog = backlog_of(plan_shop(shop, None), [Source(name, orders.parts, orders.start)])
    planned = sum(len(batch["parts"]) for batch in plan["batches"])
    report.check(f"{name}: parts planned", planned, low=len(backlog.parts))
    at_once = replace(backlog.scenario, shop=replace(backlog.shop, horizon=1))  # so that no rule waits for orders
    runs = {policy: simulate(at_once, policy) for policy in rivals}
    costs = {policy: round(run.production_cost + run.fines) for policy, run in runs.items()}
    report.check(f"{name}: cost, against the best policy's", round(plan["cost"]), high=min(costs.values()))
    report.check(f"{name}: the cost of keeping lines whole", plan["together_cost"])
    sums = {"Cost": plan["cost"], "The best policy's": min(costs.values()), "No plan saves more than": plan["gap"]}
    return {
        "Backlog": name,
        **{title: f"{value:,.0f}" for title, value in sums.items()},
        "Lines split": str(len(plan["split"])),
        "Seconds": f"{taken:.1f}",
    }


def main() -> None:
    report, december, rivals = Report("plans"), CASES / "december-backlog.csv", ["deadline", "lookahead", "pwa"]
    subprocess.run([sys.executable, "-m", "amcore.server.stages"], check=True)
    with tempfile.TemporaryDirectory() as folder:
        (large := Path(folder, "backlog.csv")).write_text(five_hundred(shop_of(SHOP), 1), encoding="utf-8")
        rows = [
            measure(report, "December", december, SHOP, 10, list(ANY_SHOP)),
            measure(report, "December, unattended", december, SHOP | {"manual-work": "unattended"}, 10, ["deadline"]),
            measure(report, "Easter", CASES / "easter-backlog.csv", EASTER, 15, rivals),
            measure(report, "500 parts", large, SHOP, 30, rivals),
        ]
    report.table(rows)
    report.finish()


if __name__ == "__main__":
    main()
