"""Many rounds of the impatient visitor in tests/browser/impatient.py, several visitors at a time."""

import multiprocessing
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import NamedTuple

from playwright.sync_api import sync_playwright

from benchmarks.browser.visitors import WINDOW, Setup
from tests.browser.driver import FLAGS, STALLING, chromium
from tests.browser.impatient import CLICKS, Visitor
from tests.browser.latency import delayed

AT_A_TIME = 3
ROUNDS_A_VISIT = 10
LATENCY = 0.3  # seconds of a round trip


class Tally(NamedTuple):
    played: int  # rounds
    faulty: int
    missed: int  # clicks on a control that was not there


@contextmanager
def _busy_core() -> Iterator[None]:
    spin = f"import os\nwhile os.getppid() == {multiprocessing.current_process().pid}: pass"
    with subprocess.Popen([sys.executable, "-c", spin]) as spinner:
        try:
            yield
        finally:
            spinner.kill()


def _visit(setup: Setup, cache: str, slow: bool, seed: int, most: int) -> Tally:
    """On a stalling server of its own, or its solves would give way to another's. A fault ends the visit."""
    with (
        setup.server(cache, run=STALLING) as (url, _),
        delayed(url, LATENCY) as slow_line,
        sync_playwright() as playwright,
    ):
        context = playwright.chromium.launch(executable_path=chromium(), args=FLAGS).new_context(viewport=WINDOW)
        visitor, fresh = Visitor(context.new_page(), slow_line if slow else url, seed), context.new_page()
        for played in range(1, most + 1):
            visitor.play_round()
            if faults := visitor.faults(fresh, url):
                print(f"Seed {seed}, round {played}: {faults} after {visitor.log}", flush=True)
                return Tally(played, 1, visitor.missed)
    print(f"Seed {seed}: {most} rounds without a fault", flush=True)
    return Tally(most, setup.report.missed, visitor.missed)  # a traceback in the server's log is a fault too


def rounds(setup: Setup, cache: str, total: int, first_seed: int, slow: bool) -> None:
    """With `slow`, on a slow line and beside a busy core. Those visits take the odd seeds after the first."""
    setup.compile(cache)
    sizes = [min(ROUNDS_A_VISIT, total - done) for done in range(0, total, ROUNDS_A_VISIT)]
    apart = setup._replace(browser=None)  # each process starts its own
    visits = [(apart, cache, slow, first_seed + slow + 2 * i, most) for i, most in enumerate(sizes)]
    with _busy_core() if slow else nullcontext(), multiprocessing.get_context("spawn").Pool(AT_A_TIME) as pool:
        played, faulty, missed = map(sum, zip(*pool.starmap(_visit, visits, 1)))
    setup.report.check(
        f"The impatient visitor's rounds with a fault{' on a slow line' if slow else ''}, of {played}",
        faulty,
        high=0,
        listed=True,
    )
    setup.report.check(f"Clicks on a control that was not ready, in {CLICKS * played:,} actions", missed)
