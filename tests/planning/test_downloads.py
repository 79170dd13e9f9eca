import io
import re
from datetime import UTC, datetime, timedelta
from functools import partial

import icalendar
import numpy as np
import openpyxl
import pytest

from amcore.shopfile import example
from amcore.shopfile.downloads import download
from amcore.shopfile.importing import add_orders
from amcore.shopfile.settings import calendar_of
from amcore.shopfile.store import ShopFile
from tests.files.shapes import angle, binary, turned, zipped
from tests.planning.conftest import NOW, SMALL, WEEKDAYS, parts_of
from tests.planning.plans import advise, records_of

NAMES = ("plan.xlsx", "plan.ics", "builds.html")


def text_of(name, data):
    if name.endswith(".xlsx"):
        book = openpyxl.load_workbook(io.BytesIO(data))
        return " ".join(f"{sheet.title} {list(sheet.values)}" for sheet in book)
    return data.decode().replace("\r\n ", "")


def outputs(folder):
    return [word for name in NAMES for word in ("-o", folder / name)]


def test_order_customer_file_and_angle_reach_every_download(planned, tmp_path):
    files = {"o.csv": "Order no,Customer,File\nA-17,Northgate,arm.stl\n", "arm.stl": binary(turned(angle(80), 20))}
    (tmp_path / "job.zip").write_bytes(zipped(files))
    [part] = parts_of(planned(tmp_path / "job.zip", *NOW, *outputs(tmp_path))).values()
    assert (part["order"], part["customer"], part["file"]) == ("A-17", "Northgate", "arm.stl")
    for name in NAMES:
        text = text_of(name, (tmp_path / name).read_bytes())
        assert all(word in text for word in ("A-17", "Northgate", "arm.stl", f"{part['turn']:g}")), name


def test_the_sheet_gives_the_angle_to_turn_the_mesh_by(case, tmp_path):
    [part] = parts_of(case("lying-at-35-degrees.stl", "-o", tmp_path / "builds.html")).values()
    assert part["turn"] % 180 == 145 and f"{part['turn']:g}°" in (tmp_path / "builds.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("degrees", [0, 20, 70, 125])
def test_a_mesh_that_is_turned_as_told_lies_in_its_place(planned, tmp_path, degrees):
    """The plate is so narrow that the long side has to lie along y."""
    mesh = turned(angle() * [2.5, 1, 1], degrees)
    (tmp_path / "a.stl").write_bytes(binary(mesh))
    [part] = parts_of(planned(tmp_path / "a.stl", *NOW, "--plate", "70x200x50")).values()
    assert np.ptp(turned(mesh, part["turn"]).reshape(-1, 3), axis=0) == pytest.approx([60, 150, 10], abs=0.2)


def test_the_calendar_follows_rfc_5545_and_shows_manual_work_apart(plan, tmp_path):
    plan(SMALL, *WEEKDAYS, "--changeover", 9, "--timezone", "America/New_York", "-o", tmp_path / "plan.ics")
    data = (tmp_path / "plan.ics").read_bytes()
    assert all(len(line) <= 75 and b"\n" not in line for line in data.split(b"\r\n")) and data.endswith(b"\r\n")
    events = icalendar.Calendar.from_ical(data).events
    assert len({event["uid"] for event in events}) == len(events) and all(event.end > event.start for event in events)
    assert all(abs(event["dtstamp"].dt - datetime.now(UTC)) < timedelta(days=1) for event in events)
    assert [(str(event["summary"]), f"{event.start:%a %H}") for event in events[2:5:2]] == [
        ("Change to 316L and set up build 2", "Fri 14"),
        ("Build 2: 1 part in 316L", "Mon 15"),
    ]


@pytest.mark.parametrize("source", ["case", "own"])
def test_no_calendar_is_written_without_a_build(case, plan, tmp_path, source):
    flags = "-o", tmp_path / "plan.ics", "-o", tmp_path / "plan.xlsx"
    later = "a,9,9,9,90,,1,2027-01-01,\n"
    said = case("nothing-fits.csv", *flags, code=2) if source == "case" else plan(later, *flags, code=2)
    assert "nothing to build" in said and not (tmp_path / "plan.ics").exists() and (tmp_path / "plan.xlsx").exists()


def test_the_examples_downloads_say_what_they_are_and_a_calendar_takes_the_browsers_zone():
    records = records_of((), example.RULES, now=example.NOW)
    add_orders(records, example.orders(calendar_of(records, example.NOW)))
    records.facts.is_example = True
    advice, plan_file = advise(records, example.NOW), partial(download, ShopFile(), records)
    assert all("Example with made-up orders" in text_of(name, plan_file(advice, name)) for name in NAMES)
    floating, zoned = (plan_file(advice, "plan.ics", zone).decode() for zone in ("", "Asia/Tokyo"))
    assert [re.search("DTSTART:(.*)\r", text)[1] for text in (floating, zoned)] == [
        "20270304T080000",
        "20270303T230000Z",
    ]
    assert zoned.count("SUMMARY:Example: ") == zoned.count("BEGIN:VEVENT")
