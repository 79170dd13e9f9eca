"""Saved files: their sizes, and how soon they open from the disk."""

import time
from pathlib import Path
from statistics import median

from benchmarks.browser.visitors import Setup, new_visitor
from tests.browser.driver import marks_selector

# Each with its command's words, a chart that shows it open, and the most MB and seconds.
FILES = {
    "Simulator, 72 hours": (("/?seed=1",), "plate", 2, 1),
    "Simulator, 1,440 hours": (("/?horizon=1440&budget=100",), "plate", None, None),
    "Search": (("/Search?seed=1",), "node-plate", None, None),
    "Compare, with its review": (("/Compare?seed=1",), "taken", None, None),
    "The twenty-minute lesson": (("--lesson", "twenty-minutes"), "figure", 8, None),
}
OPENINGS = 5
ALL_DRAWN = """mark => document.querySelector(mark)
    && [...document.querySelectorAll('am-chart')].every(one => !one.checkVisibility() || one.querySelector('svg'))"""


def files(setup: Setup, cache: str, scratch: Path) -> None:
    setup.compile(cache)
    rows = []
    for name, (words, chart, most_megabytes, most_seconds) in FILES.items():
        began = time.perf_counter()
        file = setup.export(cache, scratch / "saved.html", *words)
        made, megabytes = time.perf_counter() - began, file.stat().st_size / 1e6
        opens = median(_opening(setup, file, chart) for _ in range(OPENINGS))
        setup.report.check(f"{name}: size (MB)", megabytes, high=most_megabytes)
        setup.report.check(f"{name}: opens in (s)", opens, high=most_seconds)
        figures = {"MB": f"{megabytes:.1f}", "Opens in (s)": f"{opens:.2f}", "`amcore export` (s)": f"{made:.0f}"}
        rows.append({"A saved file": name} | figures)
    setup.report.table(rows)


def _opening(setup: Setup, file: Path, chart: str) -> float:
    page, began = new_visitor(setup.browser), time.perf_counter()
    page.goto(file.as_uri(), wait_until="commit")
    page.wait_for_function(ALL_DRAWN, arg=marks_selector(chart, "rect"))
    seconds = time.perf_counter() - began
    page.context.close()
    return seconds
