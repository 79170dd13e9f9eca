"""How many are still to build. Each kind has a file in tests/cases, and other inputs."""

import pytest

from tests.helpers import CASES
from tests.planning.conftest import contents, parts_of

SIZED = "Order,Part,Length,Width,Height,"


@pytest.mark.parametrize(
    ("name", "to_build", "ordered"),
    [("two-statuses", 2, 5), ("cancelled-count", 7, 14), ("part-shipped", 8, 12), ("dozens", 27, 27)],
)
def test_the_cases(planned, name, to_build, ordered):
    result = planned(CASES / f"{name}.csv", "--now", "2027-03-01 08:00")
    assert (
        len(parts_of(result)) == to_build == result["account"]["to_build"] and result["account"]["ordered"] == ordered
    )


@pytest.mark.parametrize(
    ("header", "cells", "to_build"),
    [
        ("Qty,Qty refunded,Qty canceled,Qty shipped,Qty invoiced", "10,1,2,3,10", 4),
        ("Qty,Returned", "10,3", 7),
        ("Qty,Open qty,Cancelled qty", "10,10,3", 7),
        ("Qty ordered,Open qty,Cancelled qty", "10,7,3", 7),
        ("Menge,Storniert", '"10,0","3,0"', 7),
        ("Qty,Open qty,Shipped", "10,6,2027-02-24", 6),
        ("Qty,Delivered,Status", "10,4,Shipped", 6),
        ("Qty,Delivered,Status", "10,4,Closed", 0),
        ("Qty,Qty shipped,Item status", "10,0,Invoiced", 10),
        ("Qty,Shipped on,Status", "10,2027-02-24,Partially shipped", 10),
        ("Qty,Status,Delivery status", "10,Open,Fully delivered", 0),
        ("Qty,Invoice status", "10,Fully invoiced", 10),
        ("Qty,Refunded", "10,yes", 0),
        ("Qty,UoM", "2,Box of 5", 10),
        ("Qty,Delivered,Unit", "1.5,1,dz", 6),
        ("Qty (pairs)", "3", 6),
        ("Qty,UOM,UOM Conversion Factor", "2,Box,4", 8),
        ("Qty", "2 doz", 24),
        ("No. off", "4", 4),
        ("Q'ty", "4", 4),
    ],
)
def test_columns_that_change_the_count(plan, header, cells, to_build):
    result = plan(f"1,a,9,9,9,{cells}\n2,b,9,9,9\n", header=f"{SIZED}{header}\n")
    assert sum(name.startswith("a") for name in parts_of(result)) == to_build and "not used" not in result["said"]


@pytest.mark.parametrize(
    ("header", "cells", "flag", "answer", "to_build"),
    [
        ("Qty,Unit", "2,Set", "--pieces", "set=3", 6),
        ("Qty,Qty picked", "9,4", "--count", "Qty picked=delivered", 5),
        ("Qty,Scrapped", "9,4", "--count", "ignore", 9),
        ("Qty,Order qty", "9,4", "--count", "Order qty=ordered", 4),
        ("Qty,Cancelled", "9,1", "--count", "Cancelled=line", 0),
        ("Qty,Cancelled", "9,1", "--count", "Cancelled=cancelled", 8),
        ("Qty,Shipped,Returned", "9,4,2", "--count", "Returned=ignore", 5),
        ("Qty,CAD status", "9,done", "--count", "CAD status=ignore", 9),
        ("Qty,Progress", "9,Cancelled", "--count", "Progress=line", 0),
        ("Total qty", "9", "--count", "Total qty=ordered", 9),
    ],
)
def test_a_column_that_may_change_the_count_is_asked_about(plan, header, cells, flag, answer, to_build):
    rows, header = f"1,a,9,9,9,{cells}\n2,b,9,9,9\n", f"{SIZED}{header}\n"
    assert flag in plan(rows, header=header, code=2)
    assert sum(name.startswith("a") for name in parts_of(plan(rows, flag, answer, header=header))) == to_build


def test_a_status_on_an_orders_first_line(planned, plan):
    case = CASES / "first-line-done.csv"
    assert "--count Status=line|order" in planned(case, code=2)
    assert [len(parts_of(planned(case, "--count", f"Status={whose}"))) for whose in ("line", "order")] == [3, 1]
    for header, left in (("Line status", ["b", "c"]), ("Order status", ["c"])):
        assert contents(plan("1,a,9,9,9,Done\n1,b,9,9,9,\n2,c,9,9,9,Open\n", header=f"{SIZED}{header}\n")) == [left]


@pytest.mark.parametrize("header", ["Mat'l", "Grade", "Spec"])
def test_two_alloys_never_share_a_plate_whatever_their_column_is_called(plan, header):
    assert len(plan("1,a,9,9,9,316L\n2,b,9,9,9,Ti-6Al-4V\n", header=f"{SIZED}{header}\n")["batches"]) == 2


def test_grades_that_are_mere_numbers_keep_apart_too(plan):
    assert len(plan("1,a,9,9,9,5\n2,b,9,9,9,23\n", header=f"{SIZED}Grade\n")["batches"]) == 2


def test_columns_in_doubt_get_a_remark(plan):
    said = plan("1,a,9,9,9,4,12.50\n", header=f"{SIZED}Množství,Refunded amount\n")["said"]
    assert "is column Množství the quantity?" in said and "Refunded amount counts no pieces" in said


def test_asap_is_due_now_and_a_negative_quantity_a_return(plan):
    result = plan("1,a,9,9,9,1,ASAP\n2,b,9,9,9,1,2027-03-09\n2,b,9,9,9,-1,\n", header=f"{SIZED}Qty,Due\n")
    assert [each["parts"] for each in result["late"]] == [["a"]] and parts_of(result).keys() == {"a", "b"}
    assert "as a return, for a negative quantity: row 4" in result["said"]


def test_a_name_that_repeats_is_numbered_by_its_order_and_not_by_its_row(plan):
    parts = parts_of(plan("10,a,9,9,9,1\n9,a,9,9,9,1\n", header=f"{SIZED}Qty\n"))
    assert {name: part["order"] for name, part in parts.items()} == {"a": "9", "a (2)": "10"}


def test_a_large_quantity_is_not_taken_for_a_date(plan):
    assert "add up to 46,000 parts" in plan("1,a,9,9,9,46000\n", header=f"{SIZED}Qty\n", code=2)
    assert len(parts_of(plan("1,a,9,9,9,46000,45998\n", header=f"{SIZED}Qty,Shipped\n"))) == 2


def test_a_dozens_price_is_shared_among_its_pieces(plan):
    result = plan("1,a,9,9,9,2,Dozen,120\n", header=f"{SIZED}Qty,UoM,Unit price\n")
    assert result["profit"] + result["cost"] == pytest.approx(240)


def test_every_row_is_in_the_account(plan):
    rows = "1,a,9,9,9,5,2,open\n2,b,,,,3,0,cancelled\n3,c,9,9,9,4,0,on hold\n4,d,900,9,9,1,0,open\n5,e,?,9,9,2,2,done\n"
    account = plan(rows, header=f"{SIZED}Qty,Shipped,Status\n")["account"]
    assert [(line["line"], line["rows"][0]["row"]) for line in account.pop("lines")] == list(zip("abcde", range(2, 7)))
    assert account == {
        "ordered": 15,
        "to_build": 3,
        "made_here": 0,
        "delivered": 4,
        "cancelled": 3,
        "held": 4,
        "cannot_be_built": 1,
    }
