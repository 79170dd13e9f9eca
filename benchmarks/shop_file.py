"""A shop file's steadiness, what that costs, and the weight of a long history: `python -m benchmarks.shop_file`."""

import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from random import Random

from playwright.sync_api import sync_playwright

from amcore.planning.plan import Plan
from amcore.planning.solve import Stop
from amcore.planning.steady import next_plan, whole_cost
from amcore.shopfile import marks, planning
from amcore.shopfile.backlog import backlog_at, earlier_plan, task_of
from amcore.shopfile.changes import changes_since, snapshot
from amcore.shopfile.records import DONE, PLANNED, STARTED, Records
from amcore.shopfile.settings import calendar_of
from amcore.shopfile.store import ShopFile
from benchmarks.plans import EASTER, SHOP, five_hundred, new_shop, shop_of, take
from benchmarks.report import Report
from tests.browser import driver
from tests.helpers import CASES

HEADER = "order no,part,length,width,height,volume,material,qty,order date,due date\n"
FINISHED = 20_000
TWO = [{"name": "Large"}, {"name": "Small", "plate": "160x160x200", "setup": "1", "hourly-cost": "25"}]
MONTHS = {  # the settings, the machines, and the lines that are ordered on a working day
    "Easter's shop": (EASTER | {"closed": ""}, [], 8),
    "The same with two machines": (EASTER | {"closed": "", "operators": "1"}, TWO, 12),
    "December's shop, with a high fine": (SHOP | {"closed": ""}, [], 16),
}


def searched(records: Records, now: str, afresh: bool) -> Plan:
    backlog = backlog_at(records, now)
    return next_plan(task_of(records, backlog), None if afresh else earlier_plan(records, backlog, now), Stop(), 0)


def plan(records: Records, now: str, made: Plan | None = None) -> Plan:
    return planning.record(records, made or searched(records, now, afresh=False)).plan


def steadiness(report: Report) -> None:
    table = []
    for name, settings, sheet in (
        ("Easter", EASTER, (CASES / "easter-backlog.csv").read_text(encoding="utf-8")),
        ("December", SHOP, (CASES / "december-backlog.csv").read_text(encoding="utf-8")),
        ("500 parts", SHOP, five_hundred(shop_of(SHOP), 1)),
    ):
        first, now = new_shop(settings), settings["now"]
        take(first, sheet, now)
        parts = len(plan(first, now).backlog.parts)
        row = {"Parts that move": f"{name} ({parts} parts)" if name != "500 parts" else name}
        for change, line, minutes in (
            ("One more clip", "X,Clip,20,12,8,600,316L,1,,", 0),
            ("One that is due today", f"X,Clip,20,12,8,600,Ti64,1,,{now[:10]}", 0),
            ("Five more minutes", "", 5),
        ):
            records = first.copy()
            later = str(datetime.fromisoformat(now) + timedelta(minutes=minutes))
            if line:
                take(records, HEADER + line, later)
            plan(records, later)
            row[change] = len(changes_since(snapshot(first), records, calendar_of(records, later)).moved)
            report.check(f"{name}, {change.lower()}: moved (%)", 100 * row[change] / parts, high=5)
        table.append(row)
    report.table(table)


def orders_of_a_day(rng: Random, day: datetime, lines: int) -> str:
    rows = []
    for number in range(rng.randint(1, 2 * lines - 1)):
        sides = [rng.randint(12, rng.choice([40, 70, 110])) for _ in range(3)]
        volume = round(sides[0] * sides[1] * sides[2] * rng.uniform(0.05, 0.2))
        copies = rng.choice([1, 1, 2, 4, 8]) if volume < 15_000 else 1
        material, due = rng.choice(["316L", "316L", "Ti64", "AlSi10Mg"]), day + timedelta(days=rng.randint(4, 21))
        rows.append(
            ",".join(
                map(
                    str,
                    [f"{day:%m%d}-{number}", f"P{day:%m%d}{number}", *sides, volume, material, copies, day, due.date()],
                )
            )
        )
    return HEADER + "\n".join(rows)


def month(settings: dict, machines: list, lines: int, seed: int, afresh: bool) -> tuple[float, float, float, float]:
    """Each working morning has new orders and a plan, which the shop then follows. It begins with a week's orders.

    Returns the cost of all builds, and the means over the mornings of: the parts left from the day before, the share
    of those that move, and the share of the cost that a fresh plan would save.
    """
    records, rng, total, moved, saved = new_shop(settings, machines), Random(seed), 0.0, [], []
    first = datetime.fromisoformat(settings["now"])
    mornings = [day for days in range(30) if (day := first + timedelta(days=days)).weekday() < 5]
    for morning, following in zip(mornings, [*mornings[1:], None]):
        now, before = str(morning), snapshot(records)
        take(records, orders_of_a_day(rng, morning, lines * (5 if morning == first else 1)), now)
        fresh = searched(records, now, afresh=True)
        planned = plan(records, now, fresh if afresh else None)
        if before.homes:
            moved.append((len(changes_since(before, records, calendar_of(records, now)).moved), len(before.homes)))
            saved.append(1 - fresh.cost / planned.cost)
        ids, until = records.waiting_by_id(), str(following or datetime.max)[:16]
        costs = {ids[build.parts[0].id]: whole_cost(planned, build) for build in planned.builds}
        for build in records.with_status(PLANNED):
            if build.start[:16] < until:
                for running in (each for each in records.with_status(STARTED) if each.machine == build.machine):
                    marks.finish(records, running.id, running.done)
                marks.start(records, build.id, build.start)
                total += costs[build.copies[0]]
        for running in (each for each in records.with_status(STARTED) if each.done[:16] <= until):
            marks.finish(records, running.id, running.done)
    moves, waiting = map(sum, zip(*moved))
    return total, waiting / (len(mornings) - 1), moves / waiting, statistics.mean(saved)


def months(report: Report) -> None:
    table = []
    with ProcessPoolExecutor(2) as pool:
        played = {
            name: [pool.submit(month, *shop, seed, afresh) for afresh in (False, True)]
            for seed, (name, shop) in enumerate(MONTHS.items())
        }
    for name, both in played.items():
        (steady, waiting, moved, saved), (fresh, _, moved_afresh, _) = (each.result() for each in both)
        table.append(
            {
                "A month of daily plans": name,
                "Parts waiting": f"{waiting:.0f}",
                "Cost": f"{steady:,.0f}",
                "Planning afresh every day": f"{fresh:,.0f}",
                "Difference": f"{steady / fresh - 1:+.1%}",
                "Afresh would save on a morning": f"{saved:.1%}",
                "Parts moved a day": f"{moved:.0%}",
                "Moved afresh": f"{moved_afresh:.0%}",
            }
        )
        report.check(f"{name}: the cost of steadiness (%)", 100 * (steady / fresh - 1), high=2)
    report.table(table)


def shop_on_disk(path: Path, finished: int) -> None:
    """The Easter backlog, and so many finished parts, each a line of its own, 20 to a build."""

    def fill(records: Records) -> str:
        records.facts = new_shop(EASTER).facts
        take(records, (CASES / "easter-backlog.csv").read_text(encoding="utf-8"), EASTER["now"])
        plan(records, EASTER["now"])
        line, build, past = records.lines[1], records.builds[1], "2026-06-01 08:00"
        for number in range(finished // 20):
            made = [
                records.add(replace(line, order_no=f"{number}-{i}", quantity=1, whole=1, made=(1,))) for i in range(20)
            ]
            records.last_build += 1
            times = dict.fromkeys(("start", "printing", "end", "done"), past) | {"manual": ((past, past),)}
            spots = tuple((each.id, 1, 0.0, 0.0, False) for each in made)
            records.builds[records.last_build] = replace(
                build, **times, id=records.last_build, spots=spots, status=DONE, marked=1
            )
        return "Filled."

    ShopFile(path).update(fill)


def long_history(report: Report) -> None:
    """The two files take turns, since the machine is noisy."""
    seconds = {(what, finished): [] for what in ("open", "plan", "command") for finished in (0, FINISHED)}
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        context = playwright.chromium.launch(executable_path=driver.chromium(), args=driver.FLAGS).new_context()
        for finished in (0, FINISHED):
            shop_on_disk(Path(folder, f"{finished}.db"), finished)
        for turn, finished in enumerate((0, FINISHED) * 3):
            command = sys.executable, "-m", "amcore", "app", "--shop", (path := str(Path(folder, f"{finished}.db")))
            with driver.serve(command) as (url, _, _), context.new_page() as page:
                began = time.perf_counter()
                page.goto(f"{url}/Plan?now={EASTER['now']}")
                driver.settle(page)
                seconds["open", finished].append(time.perf_counter() - began)
                sheet = f"{HEADER}N{turn},Clip,20,12,8,600,316L,3,,".encode()
                page.locator("input[type=file]").first.set_input_files(
                    {"name": "a.csv", "mimeType": "text/csv", "buffer": sheet}
                )
                driver.settle(page)
                began = time.perf_counter()
                page.get_by_role("button", name="Plan these orders").click()
                page.get_by_text(f"N{turn}: Clip").first.wait_for(state="attached", timeout=60_000)
                seconds["plan", finished].append(time.perf_counter() - began)
            began = time.perf_counter()
            subprocess.run(
                [*command[:3], "plan", "--shop", path, "--now", EASTER["now"]], check=True, capture_output=True
            )
            seconds["command", finished].append(time.perf_counter() - began)
    table = []
    for what, words in (
        ("open", "A new server shows the plan"),
        ("plan", "The page takes in an order, and plans"),
        ("command", "`amcore plan --shop`, with nothing new"),
    ):
        none, many = (statistics.median(seconds[what, finished]) for finished in (0, FINISHED))
        table.append(
            {"Seconds": words, "Nothing finished": f"{none:.1f}", f"{FINISHED:,} finished parts": f"{many:.1f}"}
        )
        report.check(f"{words}: times as long", many / none, high=2)
    report.table(table)


def main() -> None:
    report = Report("shop_file")
    subprocess.run([sys.executable, "-m", "amcore.server.stages"], check=True)
    steadiness(report)
    months(report)
    long_history(report)
    report.finish()


if __name__ == "__main__":
    main()
