"""Which line is which from one import to the next, and mending them."""

import pytest

from amcore import InputError
from amcore.shopfile import mending
from amcore.shopfile.store import ShopFile
from tests.helpers import CASES
from tests.shopfile.conftest import HEADER, SHEET, homes

FULL = "Order,Part,Length,Width,Height,Qty,Due,Status\n"
BRACKET, CAP = "SO-1,Bracket,40,40,40,3,2027-03-25,Open\n", "SO-2,Cap,150,150,40,1,2027-04-26,Open\n"
MOVED = BRACKET.replace("03-25", "03-30")


def build(shop):
    shop.mark("started", 1)
    shop.mark("done", 1)


def mend(shop, how, *arguments):
    """Returns how many parts are then planned."""
    ShopFile(shop.path).update(lambda records: records.fetch("lines", "1") or how(records, *arguments))
    return len(homes(shop.plan()))


@pytest.mark.parametrize(
    ("first", "is_built", "second", "now", "right"),
    [
        ("calloff-day1", True, "calloff-day2", "2027-03-08 08:00", {"Bracket": 3}),
        ("twin-day1", False, "twin-day2", None, {"Bracket (2)": 2, "Cap": 1}),
        ("sku-day1", True, "sku-day2", None, {"HINGE-R": 2}),
        ("shopify-morning", True, "shopify-noon", "2027-03-01 13:00", {"Ring": 1, "Clasp": 2}),
    ],
)
def test_the_cases(shop, first, is_built, second, now, right):
    shop.plan(CASES / f"{first}.csv", now="2027-03-01 08:00")
    if is_built:
        build(shop)
    for _ in range(2):
        names = [name.partition("#")[0] for name in homes(shop.plan(CASES / f"{second}.csv", now=now))]
        assert {name: names.count(name) for name in names} == right


@pytest.mark.parametrize("saved", ["10041.0", '"10,041"', "'010041", "#10041"])
def test_an_order_number_outlasts_a_spreadsheet(shop, saved):
    shop.take(BRACKET.replace("SO-1", "10041"), header=FULL)
    before = shop.path.read_bytes()
    shop.take(BRACKET.replace("SO-1", saved), header=FULL)
    assert shop.path.read_bytes() == before


def test_an_export_without_rows_is_nothing_new(shop):
    assert not shop.take("")["batches"]
    shop.take(SHEET)
    assert len(homes(result := shop.take(""))) == 5 and not any(result["imported"].values())


@pytest.mark.parametrize(
    "order", ["started sheet failed sheet", "started done sheet failed sheet", "done failed sheet"]
)
def test_a_failed_copy_is_planned_whatever_the_sheet_says(shop, order):
    shop.plan(CASES / "week-monday.csv", now="2027-03-01 08:00")
    for step in order.split():
        if step == "sheet":
            result = shop.plan(CASES / "week-tuesday.csv")
        else:
            shop.mark(step, 1, *["--part", "Impeller#1"] * (step == "failed"))
    assert list(homes(result)) == ["Impeller#1"] and result["account"]["made_here"] == 1
    assert not shop.plan("--drop", "Impeller")["batches"]


def test_a_quote_that_comes_back_a_little_different_is_asked_about(shop):
    shop.take(CAP, header=FULL)
    quoted = shop.sheet("Rush flange,50,50,40,2\n", "Part,Length,Width,Height,Qty\n", "rush.csv")
    shop.plan("--quote", quoted, "--accept", "soonest")
    sheet, before = CAP + "SO-3,Rush flange,50,50,42,2,2027-04-01,Open\n", shop.path.read_bytes()
    assert "--match same|new" in shop.take(sheet, header=FULL, code=2) and shop.path.read_bytes() == before
    assert (
        len(homes(shop.take(sheet, "--match", "same", header=FULL))) == 3 == len(homes(shop.take(sheet, header=FULL)))
    )
    assert [line.height for line in shop.records.lines.values() if line.promised] == [42]


def test_a_moved_date_needs_no_question_where_the_sheet_lists_the_whole_backlog(shop):
    shop.take(BRACKET + CAP, header=FULL)
    assert shop.take(MOVED + CAP, header=FULL)["imported"]["updated"] == ["Bracket"]
    assert "row 2: Is Bracket ×3 (SO-1, due Thu 25 Mar) the line Bracket ×3 (SO-1, due Tue 30 Mar)" in shop.take(
        BRACKET, header=FULL, code=2
    )


@pytest.mark.parametrize(("answer", "parts"), [("same", 0), ("2=new", 3)])
def test_an_answer_is_remembered(shop, answer, parts):
    shop.take(BRACKET, header=FULL)
    build(shop)
    assert "the built line" in shop.take(MOVED, header=FULL, code=2)
    for flags in (["--match", answer], []):
        assert len(homes(result := shop.take(MOVED, *flags, header=FULL))) == parts and not result["unclear"]


def test_until_it_is_answered_both_stay_and_what_was_made_of_either_counts(shop):
    shop.take(BRACKET, header=FULL)
    result = shop.take(MOVED.replace(",3,", ",7,"), "--match", "later", header=FULL)
    assert len(homes(result)) == 10 and result["unclear"] == shop.plan()["unclear"] != []
    shop.plan("--hold", "Bracket")
    shop.mark("done", made := shop.plan()["batches"][0]["id"])
    assert not (result := shop.plan("--match", "Bracket (2)=same"))["batches"] and result["account"]["made_here"] == 7
    shop.mark("failed", made, "--part", "Bracket#2")
    assert list(homes(shop.plan())) == ["Bracket#2"]


def test_overlapping_exports_count_a_shared_line_once(shop):
    one, other = shop.sheet(BRACKET + CAP, FULL, "a.csv"), shop.sheet(BRACKET, FULL, "b.csv")
    assert homes(shop.plan(one, other)).keys() == {"Bracket#1", "Bracket#2", "Bracket#3", "Cap"}
    assert list(homes(shop.plan(shop.sheet(BRACKET.replace("Open", "Shipped"), FULL, "c.csv"), one))) == ["Cap"]


@pytest.mark.parametrize(("answer", "parts"), [("same", 3), ("new", 6)])
@pytest.mark.parametrize("rows", [(BRACKET, MOVED), (BRACKET[4:], BRACKET[4:])], ids=["differing", "unnumbered"])
def test_exports_that_may_overlap_are_asked_about_once(shop, rows, answer, parts):
    files = [shop.sheet(text, FULL, f"{at}.csv") for at, text in enumerate(rows)]
    assert "--match" in shop.plan(*files, code=2)
    assert len(homes(shop.plan(*files, "--match", answer))) == parts == len(homes(shop.plan(*files)))


def test_an_order_number_still_names_its_lines(shop):
    shop.take("7,Clip,20,20,10,900,Ti64,1,2027-03-22\n8,Lid,9,9,9,90,316L,1,\n", header=HEADER.replace("part", "sku"))
    assert shop.plan("--pin", "8")["batches"][0]["parts"][0]["id"] == "Lid"


def test_a_split_and_a_count_outlast_the_next_import(shop):
    shop.take(BRACKET, header=FULL)
    assert mend(shop, mending.split, 1, 1) == 3 and mend(shop, mending.set_count, 1, 4) == 5
    assert len(homes(result := shop.take(BRACKET, header=FULL))) == 5 and "Bracket (2)" in homes(result)
    assert len(homes(shop.take(BRACKET.replace(",3,", ",8,"), header=FULL))) == 8
    assert not shop.take(BRACKET.replace("Open", "Cancelled"), header=FULL)["batches"]
    shop.run("undo")
    assert mend(shop, mending.join, 1, 2) == 8 and "Bracket#8" in homes(shop.plan())


def test_a_sheet_may_split_a_line_as_the_planner_did(shop):
    shop.take(BRACKET, header=FULL)
    mend(shop, mending.split, 1, 1)
    result = shop.take(BRACKET.replace(",3,", ",2,") + MOVED.replace(",3,", ",1,"), header=FULL)
    assert len(homes(result)) == 3 and not result["imported"]["added"]


def test_a_renamed_line_can_be_joined_and_that_undone(shop):
    shop.take(BRACKET, header=FULL)
    build(shop)
    shop.take(renamed := BRACKET.replace("Bracket", "Angle"), header=FULL)
    assert mend(shop, mending.join, 2, 1) == 0 and not shop.take(renamed, header=FULL)["batches"]
    assert "Joined" in shop.run("undo") and len(homes(shop.plan())) == 3


@pytest.mark.parametrize(
    ("how", "number", "words"), [(mending.set_count, 2, "3 made or"), (mending.split, 1, "no pieces")]
)
def test_what_is_on_a_machine_cannot_be_mended_away(shop, how, number, words):
    shop.take(BRACKET, header=FULL)
    shop.mark("started", 1)
    with pytest.raises(InputError, match=words):
        mend(shop, how, 1, number)


def test_an_order_that_came_at_the_very_minute_of_its_import_is_told_from_the_next(shop):
    header = "Part,Length,Width,Height,Created at\n"
    shop.take(f"Ring,9,9,9,{shop.now}\n", header=header)
    build(shop)
    assert len(homes(shop.take("Ring,9,9,9,2027-03-22 12:00\n", header=header, now="2027-03-22 12:00"))) == 1


def test_a_line_that_was_never_open_has_no_shape_to_build(shop):
    shop.take(CAP + "SO-1,Bracket,,,,3,,Shipped\n", header=FULL)
    with pytest.raises(InputError, match="shape is not known"):
        mend(shop, mending.set_count, 2, 1)
