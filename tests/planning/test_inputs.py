"""What a planner's sheets hold, and what a planner types. Each kind has a file in tests/cases, and another input."""

import pytest

from amcore import Shop, read_scenario
from amcore.base.limits import InputError
from amcore.files.typed import as_iso
from tests.helpers import CASES
from tests.planning.conftest import SMALL, contents, parts_of

SIZED = "Part,Length,Width,Height,"


def lines(result):
    names = [name.split("#")[0] for name in parts_of(result)]
    return {name: names.count(name) for name in names}


def test_only_what_is_open_is_planned(case):
    result = case("partly-delivered.csv")
    assert lines(result) == {"Hook": 4} and "--column quantity=Qty" in result["said"]
    assert lines(case("partly-delivered.csv", "--column", "quantity=Qty")) == {"Hook": 10, "Cap": 3}
    assert len(read_scenario(CASES / "partly-delivered.csv").parts) == 13


@pytest.mark.parametrize(
    ("header", "a", "b"),
    [
        ("Qty,Shipped", "5,2", "3,3"),
        ("Menge,Offene Menge", "5,3", "3,0"),
        ("Quantity,Balance Qty", "5,3", "3,0"),
        ("Qty,Qty produced,Qty delivered", "5,2,1", "3,4,0"),
        ("Qty,Open qty", "3,", "3,0"),
        ("Ordered qty,Open qty,Delivered", "5,3,2", "3,0,3"),
        ("Remaining", "3", "0"),
        ("Qty,Balance,Shipped on", "3,900,", "3,0,2026-12-01"),
    ],
)
def test_open_quantities_in_other_words(plan, header, a, b):
    assert lines(plan(f"a,9,9,9,{a}\nb,9,9,9,{b}\n", header=f"{SIZED}{header}\n")) == {"a": 3}


def test_a_tick_is_not_taken_for_a_count_nor_a_needed_step_for_a_status(plan):
    assert "--column quantity=Qty|Open" in plan("a,9,9,9,5,1\n", header=f"{SIZED}Qty,Open\n", code=2)
    assert lines(plan("a,9,9,9,x,2026-12-01\n", header=f"{SIZED}Heat treatment,Quote date\n")) == {"a": 1}


def test_a_lines_total_is_shared_among_all_that_were_ordered(plan):
    result = plan("a,9,9,9,10,6,5000\n", header=f"{SIZED}Qty,Delivered,Line total\n")
    assert result["profit"] + result["cost"] == pytest.approx(2000)


def test_lines_that_are_done_running_or_on_hold_are_named_and_a_flag_takes_them(case):
    result = case("status-column.csv")
    assert contents(result) == [["A"]] and all(f"as {s}: row" in result["said"] for s in ("done", "running", "on hold"))
    assert contents(case("status-column.csv", "--finished", "take")) == [list("ABCD")]
    with pytest.warns(UserWarning, match="marked as finished"):
        assert len(read_scenario(CASES / "status-column.csv", Shop()).parts) == 4


def test_statuses_in_other_words_and_one_that_is_not_clear(plan):
    statuses = "In Progress", "ON-HOLD (no powder)", "Erledigt", "in Arbeit", "partially shipped", "Not started", "Blue"
    rows = "".join(f"p{i},9,9,9,{status}\n" for i, status in enumerate(statuses))
    result = plan(rows, header=f"{SIZED}Production status\n")
    assert contents(result) == [["p4", "p5", "p6"]] and "whether “Blue” means" in result["said"]
    assert "--finished take" in plan("a,9,9,9,done\n", header=f"{SIZED}Status\n", code=2)


def test_two_names_of_one_alloy_share_a_plate_and_orders_keep_their_customers(case):
    result = case("two-customers-one-part-name.csv")
    whose = [(each["order"], each["customer"]) for each in parts_of(result).values()]
    assert len(result["batches"]) == 1 and whose == [("A-17", "Northgate")] * 2 + [("A-18", "Eastfield")]


def test_an_alloy_is_known_by_any_name_also_as_the_loaded_one(plan):
    names = "Ti-6Al-4V", '"3,7165"', "TC4 / Ti64", "Ti64 ELI"
    rows = "".join(f"p{i},9,9,9,90,{name},1,,\n" for i, name in enumerate(names))
    result = plan(rows, "--changeover", 5, "--loaded", "titanium grade 5")
    assert contents(result) == [["p0", "p1", "p2"], ["p3"]] and result["batches"][0]["printing"] == 1


def test_an_orders_later_lines_take_its_number_and_customer(plan):
    result = plan("7,Acme,a,9,9,9\n,,b,9,9,9\n8,,c,9,9,9\n", header="Auftrag,Kunde,Part,L,W,H\n")
    assert [(p["order"], p.get("customer")) for p in parts_of(result).values()] == [("7", "Acme")] * 2 + [("8", None)]


def test_a_row_of_units_may_have_dashes(case, plan):
    assert lines(case("row-of-units-with-dashes.csv")) == {"Clamp": 2}
    result = plan("[-],[cm],[cm],[cm],pcs,yyyy-mm-dd\nwide,25,2,2,1,\n", header=f"{SIZED}Qty,Due\n")
    assert result["too_large"] == ["wide"]


@pytest.mark.parametrize("hours", [0.5, 0.05, 0.33, 0.7, 2.5])
def test_any_set_up_time_is_planned(plan, hours):
    first, second = plan(SMALL, "--setup", hours)["batches"]
    assert first["printing"] == pytest.approx(hours) and second["start"] == pytest.approx(first["end"])


@pytest.mark.parametrize(
    ("now", "busy", "start"),
    [
        ("19.03.2027 13:30", "14:30", "2027-03-19 14:30"),
        ("3/19/2027 1:30 PM", "6am", "2027-03-20 06:00"),
        ("19 March 2027 13:30", "20.03.27 08:15", "2027-03-20 08:15"),
    ],
)
def test_typed_dates_are_read_as_a_sheets_are(plan, now, busy, start):
    result = plan(SMALL, "--now", now, "--busy-until", busy)
    assert (result["now"], result["batches"][0]["start_time"]) == ("2027-03-19 13:30", start)


@pytest.mark.parametrize(
    "text",
    [
        "26.03.2027..29.03.2027; 1.4.2027",
        "26/03/2027-29/03/2027, 01/04/2027",
        "March 26, 2027 to Mon, 29 Mar 2027, 2027-04-01",
    ],
)
def test_closed_days_in_other_forms(text):
    assert as_iso("closed", text) == "2027-03-26..2027-03-29,2027-04-01"


def test_a_date_that_reads_two_ways_is_not_guessed(plan):
    with pytest.raises(InputError, match="day or the month"):
        as_iso("now", "03/04/2027 08:00")
    assert plan(SMALL, "--now", "03/04/2027 08:00", "--dates", "month-first")["now"] == "2027-03-04 08:00"
