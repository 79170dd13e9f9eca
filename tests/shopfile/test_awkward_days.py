"""Sheets that lag behind or are retyped, and the mistakes of a busy morning."""

import pytest

from amcore.cli import main
from tests.helpers import CASES
from tests.shopfile.conftest import HEADER, MONDAY, SHEET, homes

TUESDAY = "2027-03-23 07:00"
WITH_STATUS = HEADER.replace("\n", ",status\n")
CLIP, BASE = SHEET.splitlines()


@pytest.fixture
def built(shop):
    """The clips are made."""
    shop.take(SHEET)
    shop.mark("done", 1, now=TUESDAY)
    return shop


def test_a_failure_outranks_a_sheet_that_still_says_printing(shop):
    shop.take(SHEET)
    shop.mark("failed", 1, now=TUESDAY)
    result = shop.take(f"{CLIP},printing\n{BASE},printing\n", header=WITH_STATUS)
    assert result["imported"]["dropped"] == ["Base"] and len(homes(result)) == 4


def test_a_sheet_without_an_open_line_is_news_to_a_shop_only(shop):
    cancelled = f"{CLIP},cancelled\n{BASE},done\n"
    assert "holds no orders" in shop.take(cancelled, header=WITH_STATUS, code=2)
    shop.take(SHEET)
    result = shop.take(cancelled, header=WITH_STATUS)
    assert result["imported"]["dropped"] == ["Clip", "Base"] and not result["batches"]


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        (HEADER, SHEET.swapcase().replace("tI64", "Ti64").replace("316l", "316L")),
        (HEADER, SHEET.replace("A1,", "Ａ1,")),
        (HEADER.removeprefix("order no,"), SHEET.replace("A1,", "").replace("A2,", "")),
    ],
    ids=["another case", "wide letters", "no order numbers"],
)
def test_a_retyped_sheet_plans_nothing_twice(built, header, rows):
    result = built.take(rows, header=header)
    assert result["imported"]["built"] == ["Clip"] and homes(result) == {"Base": 2} and not result["vanished"]
    assert result["batches"][0]["parts"][0]["order"].upper() == "A2"


def test_order_numbers_may_appear_and_lose_their_zeros(shop):
    shop.take(CLIP.removeprefix("A1,"), header=HEADER.removeprefix("order no,"))
    shop.mark("done", 1, now=TUESDAY)
    for order in ("0017", "17"):
        assert not shop.take(CLIP.replace("A1", order))["batches"]
    assert len(homes(shop.take(CLIP.replace("A1", "18")))) == 4


def test_the_same_part_for_another_date_is_a_new_order(built):
    result = built.take("Clip,20,20,10,900,Ti64,4,2027-03-29", header=HEADER.removeprefix("order no,"))
    assert result["imported"]["added"] == ["Clip"]


def test_a_part_that_is_revised_after_its_build_is_named_and_can_be_made_again(built):
    revised = SHEET.replace("20,20,10,900,Ti64", "30,20,10,900,IN718")
    assert "differ in material and size" in built.take(revised, code=2)
    result = built.take(revised, "--match", "same")
    assert result["imported"]["revised"] == ["Clip"] and homes(result) == {"Base": 2}
    built.mark("failed", 1)
    assert {batch["material"] for batch in built.plan()["batches"]} == {"IN718", "316L"}


def test_a_running_build_that_is_late_stays_among_the_late(shop):
    shop.take(SHEET, "--shifts", "Mon-Fri 07:00-16:00")
    shop.mark("started", 1, now="2027-03-22 15:30")
    [late] = shop.plan()["late"]
    assert len(late["parts"]) == 4 and late["hours"] > 7
    said = shop.run("plan", "--now", "2027-03-22 15:45")
    assert "Clip ×4 (A1), by" in said and "No order is late" not in said
    assert "Still to start: 1 part in 1 build" in said and "Late: 4 parts, on a machine already." in said
    shop.take(SHEET.replace("2027-04-20", "2027-03-22"))
    assert "Late: 5 parts, 4 of them on a machine already." in shop.run("plan", "--now", shop.now)
    shop.take(f"{BASE},cancelled\n", "--match", "same", header=WITH_STATUS)
    assert "Late: 4 parts, on a machine already." in shop.run("plan", "--now", shop.now)


def notes(shop, *flags):
    assert main(["plan", "--shop", str(shop.path), *map(str, flags)]) == 0
    return shop.capsys.readouterr().err


def test_downtime_under_a_running_build_is_named(shop):
    shop.take(SHEET, "--machines", shop.sheet("A,\n", "name,closed\n", "machines.csv"))
    shop.mark("started", 1)
    for closed, clashes in (("2027-03-24", False), ("2027-03-22 08:00..2027-03-22 20:00", True)):
        machines = shop.sheet(f"A,{closed}\n", "name,closed\n", "machines.csv")
        assert ("down from Mon 22 Mar 08:00" in notes(shop, "--machines", machines, "--now", MONDAY)) == clashes


def test_a_clock_that_goes_back_is_doubted(built):
    assert "time right" not in notes(built, "--now", TUESDAY)
    assert "an entry from 2027-03-23 07:00" in notes(built, "--now", "2026-03-23 07:00")
    assert "build 1 was on that machine until Tue 23 Mar 07:00" in built.mark("started", 2, now=MONDAY)


def test_a_table_of_machines_is_not_taken_for_orders(shop):
    assert "--machines" in shop.take("Large,400x400x400,316L\n", header="name,plate,materials\n", code=2)
    assert not shop.path.exists()


def test_a_quote_is_accepted_only_once(shop):
    shop.take(SHEET)
    rush = shop.sheet("Rush,30,30,30,316L,2\n", "part,length,width,height,material,qty\n", "rush.csv")
    shop.plan("--quote", rush, "--accept", "soonest")
    assert "Rush is in the plan already" in shop.plan("--quote", rush, "--accept", "soonest", code=2)
    assert len(homes(shop.plan())) == 7


def test_whoever_starts_a_build_out_of_hours_sets_it_up(shop):
    shop.plan(CASES / "overtime.csv", "--shifts", "Mon-Fri 07:00-16:00", now="2027-03-06 09:00")
    assert "ends on Sat 6 Mar 14:01" in shop.mark("started", 1)
    assert shop.plan()["batches"][0]["start_time"] == "2027-03-08 07:00"
