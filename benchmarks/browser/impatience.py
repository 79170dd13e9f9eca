"""Many rounds of the impatient visitor in tests/browser/impatient.py."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from benchmarks.browser.visitors import WINDOW, Setup
from tests.browser.impatient import CLICKS, Visitor
from tests.browser.latency import delayed

ROUNDS_A_VISIT = 10
LATENCY = 0.3  # seconds of a round trip


@contextmanager
def _busy_core() -> Iterator[None]:
    with subprocess.Popen([sys.executable, "-c", "import time\nwhile time.process_time() < 600: pass"]) as spinner:
        try:
            yield
        finally:
            spinner.kill()


def rounds(setup: Setup, url: str, total: int, first_seed: int) -> None:
    """Every second visit has a slow line and a busy core. A round with a fault ends its visit."""
    context, played, faulty, missed = setup.browser.new_context(viewport=WINDOW), [0, 0], [0, 0], 0
    with delayed(url, LATENCY) as slow_url:
        seed, fresh = first_seed, context.new_page()
        while sum(played) < total:
            hard = played[1] < played[0]
            with ExitStack() as stack:
                if hard:
                    stack.enter_context(_busy_core())
                visitor = Visitor(stack.enter_context(context.new_page()), slow_url if hard else url, seed)
                for _ in range(min(ROUNDS_A_VISIT, (total + 1 - hard) // 2 - played[hard])):
                    visitor.play_round()
                    played[hard] += 1
                    if faults := visitor.faults(fresh, url):
                        print(f"Seed {seed}, {'slow' if hard else 'quick'}: {faults} after {visitor.log}", flush=True)
                        faulty[hard] += 1
                        break
            seed, missed = seed + 1, missed + visitor.missed
    context.close()
    setup.report.check(f"An impatient visitor: rounds with a fault, of {played[0]}", faulty[0], high=0)
    setup.report.check(f"The same with latency and a busy core, of {played[1]}", faulty[1], high=0)
    setup.report.check(f"Clicks on a control that was not there, in {CLICKS * total:,} actions", missed)
