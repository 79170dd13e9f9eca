"""`amcore plan` as a planner runs it: `python -m benchmarks.plans`."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from random import Random

from amcore import Scenario, Shop, simulate
from amcore.files.bundle import unpack
from amcore.files.export import orders_csv
from amcore.files.reader import open_files, read_orders
from amcore.model.job_shop import draw_orders
from amcore.shopfile.backlog import backlog_at
from amcore.shopfile.importing import import_orders
from amcore.shopfile.records import Records
from amcore.shopfile.settings import calendar_of, change_machines, change_settings, shop_at
from amcore.shopfile.sources import source_of
from benchmarks.report import Report
from tests.helpers import ANY_SHOP, CASES
from tests.planning.fleets import random_case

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
LATE = SHOP | {"now": "2027-03-01 08:00", "shifts": "Mon-Fri 07:00-17:00", "closed": "", "loaded": "316L"}


def new_shop(settings: dict, machines: list = ()) -> Records:
    records = Records()
    change_settings(records, {name: text for name, text in settings.items() if name != "now"}, settings["now"])
    change_machines(records, machines, settings["now"])
    return records


def shop_of(settings: dict) -> Shop:
    return shop_at(new_shop(settings), settings["now"])


def take(records: Records, sheet: str, now: str) -> None:
    orders = read_orders(open_files(unpack(sheet.encode(), "orders.csv"), {}), shop_at(records, now), {"now": now})
    import_orders(records, [source_of("", orders, calendar_of(records, now))], now)


def five_hundred(shop: Shop, seed: int) -> str:
    rng = Random(seed)
    parts = draw_orders(shop, rng, [0.0] * 500)[:500]
    material = {part.id.split("#")[0]: rng.choice(["316L", "Ti64", "AlSi10Mg"]) for part in parts}
    return orders_csv([replace(p, due=4 * p.due, material=material[p.id.split("#")[0]]) for p in parts])


def late_sheet(parts: int, seed: int, days: int) -> str:
    """Lines of up to four copies, in three materials, all due within so many days."""
    rng, rows = Random(seed), ["part,qty,length,width,height,volume,material,due date"]
    while parts:
        copies, sides = min(parts, rng.choice([1, 1, 1, 2, 3, 4])), [rng.randint(10, 110) for _ in range(3)]
        volume = round(sides[0] * sides[1] * sides[2] * rng.uniform(0.05, 0.25))
        material, due = (
            rng.choice(["316L", "316L", "Ti64", "AlSi10Mg"]),
            date(2027, 3, 1) + timedelta(rng.randint(0, days)),
        )
        rows.append(",".join(map(str, [f"p{len(rows)}", copies, *sides, volume, material, due])))
        parts -= copies
    return "\n".join(rows)


def backlogs(folder: Path) -> dict[str, tuple[Path, dict[str, str]]]:
    """Each one's sheet and flags. Those that are generated are written into the folder."""
    sheets = {
        "500.csv": five_hundred(shop_of(SHOP), 1),
        "700.csv": late_sheet(700, 3, 25),
        "1000.csv": late_sheet(1000, 2, 45),
    }
    for name, text in sheets.items():
        (folder / name).write_text(text, encoding="utf-8")
    orders, *fleet = random_case(7, 3, 40, operators=2).arguments(folder)
    return {
        "December": (CASES / "december-backlog.csv", SHOP),
        "December, unattended": (CASES / "december-backlog.csv", SHOP | {"manual-work": "unattended"}),
        "Easter": (CASES / "easter-backlog.csv", EASTER),
        "500 parts": (folder / "500.csv", SHOP),
        "Late, 400 parts": (CASES / "late-backlog.csv", LATE),
        "Late, 700 parts": (folder / "700.csv", LATE),
        "Late, 1,000 parts": (folder / "1000.csv", LATE),
        "A small fleet": (Path(orders), {flag[2:]: value for flag, value in zip(fleet[::2], fleet[1::2])}),
    }


def timed_plan(arguments: list, flags: dict | None = None) -> tuple[dict, float]:
    words, began = [f"--{flag}={value}" for flag, value in (flags or {}).items()], time.perf_counter()
    command = [sys.executable, "-m", "amcore", "plan", *map(str, arguments), *words, "--json"]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout), time.perf_counter() - began


def measure(report: Report, name: str, path: Path, typed: dict, seconds: float, most: float, rivals: list) -> dict:
    plan, taken = timed_plan([path], typed)
    report.check(f"{name}: the whole command (s)", taken, high=seconds)
    report.check(f"{name}: peak memory (MB)", resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024, high=690)
    take(records := new_shop(typed), path.read_text(encoding="utf-8"), typed["now"])
    backlog = backlog_at(records, typed["now"])
    report.check(f"{name}: parts planned", sum(len(b["parts"]) for b in plan["batches"]), low=len(backlog.parts))
    at_once = Scenario(replace(backlog.shop, horizon=1), backlog.parts)  # so that no rule waits for orders
    best = min(run.production_cost + run.fines for run in (simulate(at_once, policy) for policy in rivals))
    report.check(f"{name}: cost", round(plan["cost"]), high=min(round(best), most))
    sums = {"Cost": plan["cost"], "The best policy's": best, "No plan saves more than": plan["gap"]}
    figures = {title: f"{value:,.0f}" for title, value in sums.items()}
    return {"Backlog": name, **figures, "Lines split": len(plan["split"]), "Seconds": f"{taken:.1f}"}


def main() -> None:
    report, rivals = Report("plans"), ["deadline", "lookahead", "pwa"]
    subprocess.run([sys.executable, "-m", "amcore.server.stages"], check=True)
    targets = {  # seconds, cost, and the policies to beat
        "December": (10, 7_929, list(ANY_SHOP)),
        "December, unattended": (10, 7_613, ["deadline"]),
        "Easter": (15, 9_585, rivals),
        "500 parts": (30, 520_825, rivals),
        "Late, 400 parts": (30, 1_221_321, ["deadline", "pwa"]),
    }
    with tempfile.TemporaryDirectory() as folder:
        every = backlogs(Path(folder))
        report.table([measure(report, name, *every[name], *target) for name, target in targets.items()])
    report.finish()


if __name__ == "__main__":
    main()
