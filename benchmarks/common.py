"""What the benchmarks share. Each prints its figures and exits 1 if one misses its target."""

import csv
import sys
from pathlib import Path

from amcore import Scenario, read_scenario
from tests.helpers import TESTBED


def testbed() -> list[tuple[Path, Scenario, dict[str, str]]]:
    """Empty, with the reason printed, where the authors' instances are absent."""
    if not (TESTBED / "published.csv").exists():
        print(f"Skipping the testbed: it is not in {TESTBED}; set AMCORE_TESTBED")
        return []
    with (TESTBED / "published.csv").open() as file:
        return [(TESTBED / row["file"], read_scenario(TESTBED / row["file"]), row) for row in csv.DictReader(file)]


class Report:
    def __init__(self) -> None:
        self.missed = 0

    def check(self, label: str, value: float, low: float | None = None, high: float | None = None) -> None:
        met = (low is None or value >= low) and (high is None or value <= high)
        target = ", ".join(
            f"{word} {limit:g}" for word, limit in (("at least", low), ("at most", high)) if limit is not None
        )
        print(f"{'ok  ' if met else 'MISS'} {label}: {value:,.5g}" + (f" ({target})" if target else ""), flush=True)
        self.missed += not met

    def finish(self) -> None:
        sys.exit(bool(self.missed))
