"""The app in real Chromium, against new servers on 127.0.0.1: `make bench-browser`."""

import argparse
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.browser import fairness, hall, impatience, other_browsers, saved, start, steps
from benchmarks.browser.visitors import Setup
from benchmarks.report import Report
from tests.browser.driver import FLAGS, ROOT, chromium

PARTS = (
    "start",
    "steps",
    "fairness",
    "browsers",
    "impatience",
    "impatience-slow",
    "crowd",
    "cloud",
    "hall",
    "full",
    "saved",
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default=sys.executable, help="the server's interpreter")
    parser.add_argument("--app", type=Path, default=ROOT, help="the server's checkout")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--cache", help="a compile cache to keep, for the parts that need a compiled server")
    parser.add_argument("--rounds", type=int, default=100, help="of the impatient visitor, in each of its two parts")
    parser.add_argument("--seed", type=int, default=100, help="that visitor's first")
    parser.add_argument("--halls", nargs="+", default=[], metavar="WORDS", help="only the halls whose names hold these")
    parser.add_argument("--write", action="store_true", help="put the figures into docs/results.md")
    args = parser.parse_args()
    reports = {part: Report(f"browser {part}") for part in args.only}
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = playwright.chromium.launch(executable_path=chromium(), args=FLAGS)
        cache = args.cache or f"{scratch}/cache"
        for part in sorted(reports, key=PARTS.index):
            setup = Setup(browser, args.python, args.app, reports[part])
            if part == "start":
                start.cold(setup, f"{scratch}/cache")
            elif part == "cloud":
                start.cloud(setup, Path(scratch))
            elif part == "hall":
                hall.of_200(setup, Path(scratch), args.halls)
            elif part == "full":
                hall.beyond(setup, Path(scratch))
            elif part == "crowd":
                fairness.crowd(setup, f"{scratch}/empty")
            elif part == "steps":
                steps.measure(setup, cache)
            elif part == "fairness":
                fairness.beside_each(setup, cache)
            elif part == "saved":
                saved.files(setup, cache, Path(scratch))
                hall.all_saving(setup, Path(scratch))
            elif part == "browsers":
                other_browsers.short_runs(setup, cache, Path(scratch))
            else:
                impatience.rounds(setup, cache, args.rounds, args.seed, slow=part == "impatience-slow")
            if args.write:
                setup.report.write()
    sys.exit(any(report.missed for report in reports.values()))


if __name__ == "__main__":
    main()
