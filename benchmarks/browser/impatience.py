"""Many rounds of the impatient visitor in tests/browser/impatient.py, several visitors at a time."""

import multiprocessing
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from playwright.sync_api import sync_playwright

from benchmarks.browser.visitors import WINDOW, Setup
from tests.browser.driver import FLAGS, chromium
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


def _visit(url: str, line: str, seed: int, most: int) -> Tally:
    """The visitor goes through `line`. A round with a fault ends the visit."""
    with sync_playwright() as playwright:
        context = playwright.chromium.launch(executable_path=chromium(), args=FLAGS).new_context(viewport=WINDOW)
        visitor, fresh = Visitor(context.new_page(), line, seed), context.new_page()
        for played in range(1, most + 1):
            visitor.play_round()
            if faults := visitor.faults(fresh, url):
                print(f"Seed {seed}, round {played}: {faults} after {visitor.log}", flush=True)
                return Tally(played, 1, visitor.missed)
    print(f"Seed {seed}: {most} rounds without a fault", flush=True)
    return Tally(most, 0, visitor.missed)


def _visits(url: str, line: str, first_seed: int, total: int) -> Tally:
    """Each visit has the second seed after the last, so that the two halves of the rounds share none."""
    sizes = [min(ROUNDS_A_VISIT, total - done) for done in range(0, total, ROUNDS_A_VISIT)]
    with multiprocessing.get_context("spawn").Pool(AT_A_TIME) as pool:
        tallies = pool.starmap(_visit, [(url, line, first_seed + 2 * i, most) for i, most in enumerate(sizes)], 1)
    return Tally(*map(sum, zip(Tally(0, 0, 0), *tallies)))


def rounds(setup: Setup, cache: str, total: int, first_seed: int) -> None:
    """Half of them have a slow line and a busy core."""
    setup.compile(cache)
    with setup.server(cache) as (url, _):
        with delayed(url, LATENCY) as slow_line, _busy_core():
            slow = _visits(url, slow_line, first_seed + 1, total // 2)
        quick = _visits(url, url, first_seed, total - total // 2)
    report, actions = setup.report, CLICKS * (quick.played + slow.played)
    report.check(f"Rounds with a fault, of {quick.played}", quick.faulty, high=0)
    report.check(f"With {1000 * LATENCY:.0f} ms of latency and a busy core, of {slow.played}", slow.faulty, high=0)
    report.check(f"Clicks on a control that had gone, in {actions:,} actions", quick.missed + slow.missed)
