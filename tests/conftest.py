import csv

import pytest

from amcore import read_scenario
from tests.helpers import TESTBED


@pytest.fixture(scope="session")
def testbed():
    """The authors' 27 instances, each with its row of published figures."""
    if not (TESTBED / "published.csv").exists():
        pytest.skip(f"the authors' instances are not in {TESTBED}; set AMCORE_TESTBED")
    with (TESTBED / "published.csv").open() as file:
        return [(read_scenario(TESTBED / row["file"]), row) for row in csv.DictReader(file)]
