"""Times, downtime and machine names as planners write them. Each kind has a file in tests/cases, and other inputs."""

import pytest

from amcore.files.typed import as_iso
from amcore.planning.machines import asked_for
from tests.helpers import CASES

NOW = "--now", "2027-03-01 08:00"


@pytest.fixture
def on(planned, tmp_path):
    """The plan for one part on this table of machines."""

    def run(table, code=0):
        (tmp_path / "machines.csv").write_text(table, encoding="utf-8")
        return planned(CASES / "one-part.csv", *NOW, "--machines", tmp_path / "machines.csv", code=code)

    return run


def test_a_due_day_ends_on_the_shops_clock_whatever_zone_the_order_is_stamped_in(planned):
    result = planned(CASES / "utc-stamp.csv", "--now", "2027-03-01 13:00", "--timezone", "America/Los_Angeles")
    assert result["fines"] == 0 and not result["late"]


def test_days_after_a_build_keep_the_clocks_time(planned):
    flags = "--now", "2027-03-26 18:30", "--timezone", "Europe/Berlin", "--post-days", 3
    result = planned(CASES / "post-days.csv", *flags)
    [batch] = result["batches"]
    assert (
        not result["late"] and not result["fines"] and batch["parts"][0]["ready"] - batch["done"] == pytest.approx(71)
    )


@pytest.mark.parametrize(
    ("closed", "start"),
    [
        ("2027-03-01 10:00 - 2027-03-01 15:00", "2027-03-01 15:00"),
        ("2027-03-01 10:00 to 2027-03-01 15:00", "2027-03-01 15:00"),
        ("2027-03-01 10:00-2027-03-01 15:00", "2027-03-01 15:00"),
        ("2027-03-01T10:00/2027-03-01T15:00", "2027-03-01 15:00"),
        ("2027-03-01 10:00-15:00", "2027-03-01 15:00"),
        ("1.3.2027 10:00 bis 15:00", "2027-03-01 15:00"),
        ("1 March 2027 10am-3pm", "2027-03-01 15:00"),
        ("10:00-15:00", "2027-03-01 15:00"),
        ("2027-03-01 10:00-06:00", "2027-03-02 06:00"),
        ("2027-03-01 10:00-24:00", "2027-03-02 00:00"),
        ("2027-03-01 10:00..2027-03-01 24:00", "2027-03-02 00:00"),
        ("from 2027-03-01 to 2027-03-02", "2027-03-03 00:00"),
        ("until 2027-03-02", "2027-03-03 00:00"),
        ("2027-03-02..", "2027-03-01 08:00"),
    ],
)
def test_downtime_in_many_forms(on, closed, start):
    assert on(f"name,plate,closed\nA,200x200x200,{closed}\n")["batches"][0]["start_time"] == start


@pytest.mark.parametrize(
    ("column", "cell"),
    [
        ("closed", "2027-03-01.."),
        ("closed", "since 26.02.2027"),
        ("closed", "2027-03-01 -"),
        ("closed", "until further notice"),
        ("downtime", "Out of order"),
        ("Status", "Out of service"),
        ("State", "broken: new laser ordered"),
        ("Available", "no"),
    ],
)
def test_a_machine_that_is_down_gets_no_builds_and_a_remark(on, column, cell):
    alone, both = (on(f"name,hourly-cost,{column}\nA,1,{cell}\n{other}") for other in ("", "B,90,\n"))
    assert not alone["batches"] and "down until further notice" in alone["left_out"][0]["why"]
    assert both["batches"][0]["machine"] == "B" and "A is down until further notice" in both["said"]


def test_a_status_that_is_not_known_is_named(on):
    assert "what “Hall 2” means" in on("name,gap,status\nA,1,Hall 2\n")["said"]


def test_a_machine_is_busy_to_the_end_of_a_day_without_a_time(on, planned):
    assert on("name,busy-until\nA,2027-03-02\n")["batches"][0]["start_time"] == "2027-03-03 00:00"
    assert planned(CASES / "one-part.csv", *NOW, "--busy-until", "1.3.2027")["batches"][0]["start"] == 16


def test_a_quantity_makes_that_many_machines(on):
    assert on("name,plate,Qty\nA,200x200x200,2\nB,200x200x200,0\n")["batches"][0]["machine"] in ("A (1)", "A (2)")
    assert asked_for("a", ("A (1)", "A (2)", "B")) == ((0, 1), ())
    assert "column Qty" in on("name,size,Qty\nA,9x9x9,2\n", code=2) and "row 2, Qty" in on(
        "name,gap,Qty\nA,1,2.5\n", code=2
    )


def test_known_machine_names_are_matched_before_a_list_is_cut_up(planned):
    result = planned(CASES / "slash-orders.csv", *NOW, "--machines", CASES / "slash-machines.csv")
    assert result["batches"][0]["machine"] == "SLM 280/2"
    assert asked_for("Cut and Dry/A+B, 7", ("A", "A+B", "Cut and Dry")) == ((1, 2), ("7",))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Mon-Fri 9:00-5:00", "Mon-Fri 09:00-17:00"),
        ("9-5", "09:00-17:00"),
        ("Mon-Fri 8.30am to 4.30pm", "Mon-Fri 08:30-16:30"),
        ("Sat 8-12, 1-5", "Sat 8-12, 13:00-17:00"),
        ("Mon-Fri 22-6", "Mon-Fri 22-6"),
        ("06:00-02:00", "06:00-02:00"),
    ],
)
def test_shifts_on_a_twelve_hour_clock(typed, meant):
    assert as_iso("shifts", typed) == meant


def test_a_shift_or_closed_days_with_an_unlikely_reading_get_a_remark(planned):
    said = planned(CASES / "one-part.csv", *NOW, "--shifts", "Mon-Fri 09:00-05:00", "--closed", "2027-03-09..")["said"]
    assert "lasts 20 hours" in said and "has no end" in said
