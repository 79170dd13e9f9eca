"""The app in real Chromium, against new servers on 127.0.0.1: `make bench-browser`."""

import argparse
import sys
import tempfile
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.browser import fairness, impatience, other_browsers, start, steps
from benchmarks.browser.visitors import Setup, new_visitor
from benchmarks.common import Report
from benchmarks.memory import PeakMemory
from tests.browser.driver import FLAGS, ROOT, chromium

PARTS = ("start", "steps", "fairness", "browsers", "impatience", "crowd", "cloud")
MEMORY = 690  # MB, the least that Community Cloud gives


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default=sys.executable, help="the server's interpreter")
    parser.add_argument("--app", type=Path, default=ROOT, help="the server's checkout")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--cache", help="a compile cache to keep, unless `start` is measured")
    parser.add_argument("--rounds", type=int, default=200, help="of the impatient visitor")
    parser.add_argument("--seed", type=int, default=100, help="that visitor's first")
    args, report = parser.parse_args(), Report()
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = playwright.chromium.launch(executable_path=chromium(), args=FLAGS)
        setup = Setup(browser, args.python, args.app, report)
        if {"start", "steps", "fairness"} & set(args.only):
            with setup.server(args.cache or f"{scratch}/first") as (url, pid), PeakMemory(pid) as memory:
                page = new_visitor(browser)
                start.cold(report, page, url, psutil.Process(pid), measured="start" in args.only)
                if "steps" in args.only:
                    steps.warm_scenarios(report, page, url)
                    steps.stepping(report, page, url, psutil.Process(pid))
                if "fairness" in args.only:
                    fairness.beside_each(setup, page, url, psutil.Process(pid))
                page.context.close()
                report.check("Peak memory so far, with child processes (MB)", memory.megabytes, high=MEMORY)
        if {"browsers", "impatience"} & set(args.only):
            with setup.compiled_server(args.cache or f"{scratch}/first") as url:
                if "browsers" in args.only:
                    other_browsers.short_runs(report, url)
                if "impatience" in args.only:
                    impatience.rounds(setup, url, args.rounds, args.seed)
        if "crowd" in args.only:
            with setup.server(f"{scratch}/second") as (url, pid), PeakMemory(pid) as memory:
                fairness.crowd(setup, url)
                report.check("Twenty visitors: peak memory, compiling included (MB)", memory.megabytes, high=MEMORY)
        if "cloud" in args.only:
            start.cloud(setup, Path(scratch))
    report.finish()


if __name__ == "__main__":
    main()
