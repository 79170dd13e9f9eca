"""The calendar file in khal, a real calendar program, which keeps what it has imported."""

import subprocess
import sys

import pytest

from amcore.cli import main
from tests.shopfile.conftest import MONDAY, SHEET

CONFIG = "[calendars]\n[[shop]]\npath = {0}\n[sqlite]\npath = {0}/cache\n[locale]\ndateformat = %Y-%m-%d\n"
CONFIG += "longdateformat = %Y-%m-%d\ntimeformat = %H:%M\nlocal_timezone = UTC\ndefault_timezone = UTC\n"


@pytest.fixture
def imported(tmp_path):
    """Imports plan.ics, and returns the start and the title of each event that is then not cancelled."""
    (folder := tmp_path / "calendar").mkdir()
    (config := tmp_path / "khal.conf").write_text(CONFIG.format(folder), encoding="utf-8")

    def khal(*words):
        command = [sys.executable, "-m", "khal", "--config", config, *words]
        return subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout

    def run():
        khal("import", "--batch", tmp_path / "plan.ics")
        listed = khal("list", "--once", "--day-format=", "--format={status} {start-time} {title}", "2027-03-22", "9d")
        return [line.removeprefix("CONFIRMED").strip() for line in listed.splitlines() if line.startswith("CONFIRMED")]

    return run


def test_after_changes_and_a_restore_each_event_is_there_once(shop, imported):
    def events(*flags, **more):
        result = shop.plan(*flags, "-o", shop.folder / "plan.ics", **more)
        found = imported()
        assert len(found) == 2 * len(result["batches"] + result["running"]) == len(set(found))
        return found

    assert events(shop.sheet(SHEET))[0] == "07:00 Set up build 1"
    shop.run("backup", backup := shop.folder / "backup.db")
    shop.mark("started", 1, now="2027-03-22 07:10")
    assert events(shop.sheet("A3,Pin,5,5,5,90,IN718,1,\n"), "--drop", "Base")[0] == "07:10 Set up build 1"
    shop.run("restore", backup)
    assert events(now="2027-03-22 07:12")[0] == "07:12 Set up build 1"


def test_without_a_shop_file_the_same_builds_keep_their_events(shop, imported):
    sheet, calendar = shop.sheet(SHEET.replace("Base", r"C:\Neu")), shop.folder / "plan.ics"
    for now in (MONDAY, "2027-03-22 07:05"):
        assert main(["plan", str(sheet), "--now", now, "-o", str(calendar)]) == 0
        events = imported()
        assert len(events) == 4 and events[0] == f"{now[-5:]} Set up build 1"
    assert rb"C:\\Neu" in calendar.read_bytes()
