"""Dates that can be promised: manual work, reserves, whole lines and quotes."""

import shlex
from datetime import datetime, timedelta

import pytest

from amcore.cli import main
from tests.helpers import CASES
from tests.planning.conftest import HEADER, NOW, SMALL, WEEKDAYS, contents, parts_of

EASTER = shlex.split(
    "--gap 5 --support-speed 8 --setup 2 --fine 2 --operator-cost 150 --hourly-cost 35 --powder-cost 0.0006 "
    '--shifts "Mon-Fri 07:00-16:00" --closed 2027-03-26..2027-03-29 --changeover 4 --loaded 316L'
)
# One hour of set-up, then 7.9 of printing: it ends six minutes before closing, on the Friday that it is due.
TIGHT = "Tight,50,50,135,21600,,1,,2026-12-18\n"
NO_SUPPORT = ("--support-speed", 100_000)


def test_a_changeover_at_closing_time_goes_on_the_next_morning(case):
    flags = "--now", "2027-03-22 15:55", "--shifts", "Mon-Fri 07:00-16:00", "--changeover", 4, "--loaded", "316L"
    [staffed] = case("changeover-at-closing-time.csv", *flags)["batches"]
    [unattended] = case("changeover-at-closing-time.csv", *flags, "--manual-work", "unattended")["batches"]
    assert (staffed["printing_time"], staffed["done_time"]) == ("2027-03-23 11:55", "2027-03-23 14:01:40")
    assert unattended["done_time"] == "2027-03-23 07:00"


def test_a_set_up_pauses_for_lunch_and_for_closed_days(plan):
    flags = "--shifts", "8-12, 13-17", "--closed", "2026-12-19..2026-12-20", "--setup", 9
    [batch] = plan("a,9,9,9,90,,1,,\n", *flags)["batches"]
    assert batch["manual"] == [[0, 4], [5, 9], [72, 73]] and batch["printing_time"] == "2026-12-21 09:00"


def test_the_easter_backlog_has_no_manual_work_out_of_hours_and_explains_each_split(case):
    result, zero = case("easter-backlog.csv", *EASTER), datetime(2027, 3, 22, 7)
    assert len(parts_of(result)) == 135
    for start, end in (span for batch in result["batches"] for span in batch["manual"]):
        first, last = (zero + timedelta(seconds=round(3600 * hours)) for hours in (start, end))
        assert first.date() == last.date() and first.weekday() < 5 and not (first.month == 3 and 26 <= first.day <= 29)
        assert first.hour >= 7 and (last.hour, last.minute, last.second) <= (16, 0, 0)
    lines = [{name.split("#")[0] for name in batch} for batch in contents(result)]
    split = {line for i, some in enumerate(lines) for line in some if any(line in other for other in lines[:i])}
    assert split == {each["line"] for each in result["split"]} and len(split) < 6


def test_a_date_that_hangs_on_minutes_is_named_and_a_reserve_allows_for_them(plan):
    tight, safe = (plan(TIGHT, *WEEKDAYS, *NO_SUPPORT, "--reserve", reserve) for reserve in (0, 5))
    assert tight["at_risk"] == [{"build": 1, "overrun": pytest.approx(0.1, abs=0.01), "parts": ["Tight"]}]
    assert not tight["late"] and safe["late"] and not safe["at_risk"]
    assert safe["batches"][0]["end"] == pytest.approx(1 + 7.9 * 1.05, abs=1e-3)
    assert safe["production_cost"] == pytest.approx(tight["production_cost"])


def test_an_overrun_puts_the_dates_of_later_builds_at_risk(plan):
    rows = "First,50,50,72,0,A,1,,2026-12-18 14:00\nSecond,50,50,52,0,B,1,,2026-12-18\n"
    assert [(each["build"], each["parts"]) for each in plan(rows, *WEEKDAYS)["at_risk"]] == [
        (1, ["Second"]),
        (2, ["Second"]),
    ]


def test_days_after_the_build_count_towards_the_date_and_a_column_overrules_the_setting(plan):
    header, rows = (
        "part,length,width,height,due date,Post-processing (days)\n",
        "a,9,9,9,2026-12-20,\nb,9,9,9,2026-12-20,1\n",
    )
    result = plan(rows, "--post-days", 3, header=header)
    a, b = parts_of(result).values()
    assert (a["ready"] - a["done"], b["ready"] - b["done"]) == pytest.approx((72, 24))
    [late] = result["late"]
    assert (
        late["parts"] == ["a"] and late["hours"] == pytest.approx(a["ready"] - 64) and "after its build" in late["why"]
    )
    assert "Post-processing (days)" in plan("a,9,9,9,,-2\n", header=header, code=2)


def test_a_margin_keeps_the_edge_free(plan):
    result = plan("a,90,90,9,,,4,,\nwide,185,9,9,,,1,,\n", "--edge-margin", 10)
    corners = {(each["x"], each["y"]) for each in parts_of(result).values()}
    assert corners == {(10, 10), (100, 10), (10, 100), (100, 100)} and result["too_large"] == ["wide"]
    assert "leaves less than" in plan(SMALL, "--edge-margin", 99, code=2)


@pytest.mark.parametrize(("least", "builds"), [(0, 2), (30, 2), (1000, 3)])
def test_a_line_is_split_only_for_a_saving_worth_having_which_is_stated(plan, least, builds):
    """Two plates hold a large part and two lids each. A third is needed only to keep the four lids together."""
    rows = "Left,200,130,20,,,1,,\nRight,200,130,20,,,1,,\nLid,100,70,20,,,4,,\n"
    result = plan(rows, "--split-saving", least)
    set_up = pytest.approx(300 + 11.6 * 20 * 200 / 3600)
    assert len(result["batches"]) == builds
    if builds == 2:
        assert result["split"] == [{"line": "Lid", "saving": set_up}] and not result["together_cost"]
    else:
        assert not result["split"] and result["together_cost"] == set_up


def test_copies_are_not_split_merely_to_finish_some_sooner(plan):
    result = plan(
        "Urgent,200,150,20,,,1,,2026-12-18\nSlack,200,100,20,,,1,,\nClip,50,50,20,,,6,,\nMany,150,150,9,,B,2,,\n"
    )
    assert [f"Clip#{i}" for i in range(1, 7)] in [[n for n in batch if "Clip" in n] for batch in contents(result)]
    assert result["split"] == [{"line": "Many", "saving": None}]


def quoted(plan, tmp_path, *flags):
    (tmp_path / "new.csv").write_text(HEADER + "Rush,150,150,100,90000,AlSi10Mg,1,,2026-12-19\n")
    return plan(SMALL + "Lid,99,99,80,,316L,1,,2026-12-30\n", *WEEKDAYS, "--changeover", 2, *flags)


def test_a_quote_names_every_order_that_it_delays_and_accepting_it_gives_that_plan(plan, tmp_path):
    asking = "--quote", tmp_path / "new.csv"
    result = quoted(plan, tmp_path, *asking)
    offers, before = result["quote"] | {"harmless": result["harmless_quote"]}, parts_of(result)
    assert offers["cheapest"]["delays"] and not offers["harmless"]["delays"]
    assert offers["harmless"]["ready"] > offers["cheapest"]["ready"]
    for name, offer in offers.items():
        accepted, offer = quoted(plan, tmp_path, *asking, "--accept", name), offer or offers["cheapest"]
        after = parts_of(accepted)
        later = {
            part: after[part]["done"] - was["done"] for part, was in before.items() if after[part]["done"] > was["done"]
        }
        assert later == {part: delay["hours"] for delay in offer["delays"] for part in delay["parts"]}
        assert (after["Rush"]["ready"], accepted["cost"]) == (offer["ready"], offer["plan_cost"])
        assert accepted["cost"] == pytest.approx(result["cost"] + offer["cost"])
    assert "--quote" in plan(SMALL, "--accept", "cheapest", code=2)


def test_the_command_says_in_words_whom_a_quote_delays(plan, tmp_path, capsys):
    [delay, *_] = quoted(plan, tmp_path, "--quote", tmp_path / "new.csv")["quote"]["cheapest"]["delays"]
    flags = [*NOW, *WEEKDAYS, "--changeover", "2", "--quote", str(tmp_path / "new.csv")]
    assert main(["plan", str(tmp_path / "orders.csv"), *flags]) == 0
    said = capsys.readouterr().out.partition("new.csv:")[2]
    assert delay["parts"][0].split("#")[0] in said and "No order gets later. (--accept harmless)" in said


def test_a_harmless_offer_uses_the_hours_in_which_a_plate_waits_to_be_unloaded(plan, tmp_path):
    (tmp_path / "new.csv").write_text(HEADER + "Pin,20,20,20,900,A,2,,\n")
    rows = "Night,99,99,190,,A,1,,2026-12-21\nNext,99,99,90,,B,1,,\n"
    result = plan(rows, *WEEKDAYS, "--pin", "Night", "--quote", tmp_path / "new.csv")
    assert result["harmless_quote"]["ready"] == result["batches"][0]["done"] < result["batches"][1]["done"]


def test_the_easter_rush_order_says_whose_dates_it_changes(case):
    result = case("easter-backlog.csv", *EASTER, "--quote", CASES / "easter-rush-order.csv", "--accept", "cheapest")
    offer = result["quote"]["cheapest"]
    assert offer["delays"] and not result["harmless_quote"]["delays"] and result["cost"] == offer["plan_cost"]
    assert max(each["ready"] for name, each in parts_of(result).items() if "Big rush" in name) == offer["ready"]
