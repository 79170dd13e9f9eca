import os
import shutil
import subprocess
import sys

import pytest

from amcore import InputError
from amcore.shopfile.store import ShopFile
from tests.shopfile.conftest import SHEET, homes

MORE = "".join(f"B{i},Pin {i},5,5,5,90,IN718,1,2027-03-22\n" for i in range(40))
# With so small a cache, changed pages reach the file before the commit that never comes.
CRASH = """
import os, sqlite3, sys
db = sqlite3.connect(sys.argv[1], isolation_level=None)
db.executescript("PRAGMA cache_size = 1; BEGIN;" + sys.argv[2] + "UPDATE lines SET outline = hex(randomblob(900));")
os._exit(0)
"""


@pytest.fixture
def backup(shop):
    """The shop has moved on since."""
    shop.take(SHEET)
    shop.run("backup", path := shop.folder / "backup.db")
    shop.take(SHEET + MORE, "--effort", 0.1, now="2027-03-22 07:05")
    shop.plan(now="2027-03-22 07:10")
    return path


def crash(shop, first=""):
    subprocess.run([sys.executable, "-c", CRASH, shop.path, first], check=True)
    assert shop.path.with_name("shop.db-journal").stat().st_size


@pytest.mark.parametrize("first", ["", "UPDATE shop SET revision = revision + 1;"])
def test_a_backup_that_is_copied_beside_a_crashs_journal_is_left_as_it_is(shop, backup, first):
    crash(shop, first)
    shutil.copy(backup, shop.path)
    assert "delete that journal" in shop.plan(code=2) and shop.path.read_bytes() == backup.read_bytes()
    shop.run("restore", backup)
    assert len(homes(shop.plan())) == 5


@pytest.mark.parametrize("state", ["sound", "crashed", "damaged", "gone"])
def test_restoring_keeps_what_was_there_and_no_sequence_goes_back(shop, backup, state):
    seen, saved = {uid: event.sequence for uid, event in shop.records.events.items()}, backup.read_bytes()
    if state in ("crashed", "damaged"):
        crash(shop)
    if state == "damaged":
        shop.path.write_bytes(b"\xff" * 9000)
    if state == "gone":
        shop.path.unlink()
    assert ("is kept as" in shop.run("restore", backup)) == (state != "gone") and backup.read_bytes() == saved
    assert len(homes(shop.plan(now="2027-03-22 07:12"))) == 5
    shop.take(SHEET + MORE, "--effort", 0.1)
    events = shop.records.events
    assert seen.keys() <= events.keys() and all(events[uid].sequence > number for uid, number in seen.items())
    if state in ("sound", "crashed"):
        assert len(ShopFile(shop.folder / "shop.db.before-restore").read().lines) == 42


def test_neither_command_overwrites_what_it_should_not(shop, backup):
    sheet = shop.folder / "orders.csv"
    before = {path: path.read_bytes() for path in shop.folder.iterdir()}
    assert "orders.csv is not a shop file" in shop.run("backup", sheet, code=2) + shop.run("restore", sheet, code=2)
    assert "no earlier backup" in shop.run("backup", shop.path, code=2)
    assert "no file" in shop.run("restore", shop.folder / "none.db", code=2)
    assert {path: path.read_bytes() for path in shop.folder.iterdir()} == before
    shop.run("backup", backup)
    assert len(ShopFile(backup).read().lines) == 42


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_a_sheets_name_need_not_be_utf8(shop):
    files = [
        shop.sheet(rows, name=os.fsdecode(name))
        for rows, name in ((SHEET, b"Auftr\xe4ge.csv"), ("C1" + SHEET[2:], b"\xff.csv"))
    ]
    assert len(homes(shop.plan(*files))) == 9 and "Auftr\ufffdge.csv" in shop.steps[0][1]


def test_a_served_file_that_is_moved_away_is_not_made_anew(shop):
    shop.take(SHEET)
    records = (file := ShopFile(shop.path)).read()
    records.facts.touched += 1
    shop.path.rename(away := shop.folder / "away.db")
    for use in (file.read, lambda: file.write(records, "A step")):
        with pytest.raises(InputError, match="no longer there"):
            use()
    assert not shop.path.exists() and away.rename(shop.path) and len(file.read().lines) == 2
