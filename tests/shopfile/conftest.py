import json
import shlex

import pytest

from amcore.cli import main
from amcore.shopfile.store import ShopFile

MONDAY = "2027-03-22 07:00"
HEADER = "order no,part,length,width,height,volume,material,qty,due date\n"
SHEET = "A1,Clip,20,20,10,900,Ti64,4,2027-03-22\nA2,Base,150,150,40,90000,316L,1,2027-04-20\n"
EASTER = shlex.split(
    "--plate 250x250x325 --gap 5 --body-speed 4 --support-speed 8 --setup 2 --fine 2 --operator-cost 150 "
    '--hourly-cost 35 --powder-cost 0.0006 --currency EUR --shifts "Mon-Fri 07:00-16:00" '
    "--closed 2027-03-26..2027-03-29 --changeover 4 --loaded 316L --timezone Europe/Berlin"
)


class Planner:
    """The commands on one shop file. The time stays where it was last put."""

    def __init__(self, folder, capsys):
        self.folder, self.capsys, self.path, self.now = folder, capsys, folder / "shop.db", MONDAY

    def run(self, *words, code=0):
        assert main([*map(str, words), "--shop", str(self.path)]) == code, self.capsys.readouterr().err
        said = self.capsys.readouterr()
        return said.err if code else said.out

    def plan(self, *flags, now=None, code=0):
        self.now = now or self.now
        said = self.run("plan", *flags, "--now", self.now, "--json", code=code)
        return said if code else json.loads(said)

    def sheet(self, rows, header=HEADER, name="orders.csv"):
        (self.folder / name).write_text(header + rows, encoding="utf-8")
        return self.folder / name

    def take(self, rows, *flags, header=HEADER, **more):
        return self.plan(self.sheet(rows, header), *flags, **more)

    def mark(self, what, build, *flags, now=None, code=0):
        self.now = now or self.now
        return self.run("mark", what, build, *flags, "--now", self.now, code=code)

    @property
    def records(self):
        return (file := ShopFile(self.path)).everything(file.read())[0]

    @property
    def steps(self):
        return (file := ShopFile(self.path)).everything(file.read())[1]


@pytest.fixture
def shop(tmp_path, capsys):
    return Planner(tmp_path, capsys)


def homes(result):
    return {each["id"]: batch["id"] for batch in result["batches"] for each in batch["parts"]}
