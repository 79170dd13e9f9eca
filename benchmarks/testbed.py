"""The authors' 27 instances, with the figures that they published."""

import csv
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
