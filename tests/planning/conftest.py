import json
import shlex

import pytest

from amcore.cli import main
from tests.helpers import CASES

HEADER = "part,length,width,height,volume,material,qty,order date,due date\n"
NOW, WEEKDAYS = ("--now", "2026-12-18 08:00"), ("--shifts", "Mon-Fri 08:00-17:00")
SMALL = "Clip,20,20,10,900,Ti64,3,2026-12-10,2026-12-18\nBase,150,150,40,90000,316L,1,2026-12-11,2027-01-20\n"
CASE_SHOP = shlex.split('--now "2027-03-22 07:00" --plate 250x250x325 --body-speed 4')


@pytest.fixture
def planned(capsys):
    """Gives the JSON, with standard error under "said"; or for a failure, standard error alone."""

    def run(path, *flags, code=0):
        assert main(["plan", str(path), *map(str, flags), "--json"]) == code, capsys.readouterr().err
        said = capsys.readouterr()
        return said.err if code else json.loads(said.out) | {"said": said.err}

    return run


@pytest.fixture
def plan(tmp_path, planned):
    """For rows under HEADER, or under a header of their own."""

    def run(rows, *flags, code=0, header=HEADER):
        (tmp_path / "orders.csv").write_text(header + rows, encoding="utf-8")
        return planned(tmp_path / "orders.csv", *NOW, *flags, code=code)

    return run


@pytest.fixture
def case(planned):
    return lambda name, *flags, code=0: planned(CASES / name, *CASE_SHOP, *flags, code=code)


def contents(result):
    return [sorted(each["id"] for each in batch["parts"]) for batch in result["batches"]]


def parts_of(result):
    return {each["id"]: each | {"done": batch["done"]} for batch in result["batches"] for each in batch["parts"]}
