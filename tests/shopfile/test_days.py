import icalendar
import openpyxl
import pytest

from amcore.cli import main
from tests.helpers import CASES
from tests.shopfile.conftest import EASTER, HEADER, MONDAY, SHEET, homes

CLIPS = {f"Clip#{copy}": 1 for copy in range(1, 5)}
NOON = "2027-03-22 12:00"


def test_later_calls_give_only_what_changed(shop):
    first = shop.take(SHEET, "--changeover", 4, "--setup", 2, "--busy-until", 1)
    assert homes(first) == CLIPS | {"Base": 2} and shop.plan()["batches"] == first["batches"]
    later = shop.plan("--setup", 3, now="2027-03-22 07:30")["batches"]
    assert later[0]["start_time"] == "2027-03-22 08:00" and later[1]["printing"] - later[1]["start"] == pytest.approx(7)
    assert shop.plan("--busy-until", "")["batches"][0]["start"] == 0


def test_the_same_sheet_twice_leaves_the_file_as_it_is(shop):
    shop.take(SHEET)
    before = shop.path.read_bytes()
    assert not any(shop.take("".join(reversed(SHEET.splitlines(True))))["imported"].values())
    assert shop.path.read_bytes() == before


def test_lines_are_added_updated_and_reported_when_they_vanish(shop):
    shop.take(SHEET)
    result = shop.take("A1,Clip,20,20,10,900,Ti64,6,2027-03-22\nA3,Clip,20,20,10,900,Ti64,1,\n")
    assert result["imported"] == {
        "added": ["Clip (2)"],
        "updated": ["Clip"],
        "vanished": ["Base"],
        "dropped": [],
        "built": [],
        "revised": [],
    }
    assert len(homes(result)) == 8 and homes(result)["Base"] == 2 and shop.plan()["vanished"] == ["Base"]
    assert "Base" not in homes(shop.plan("--drop", "A2")) and "Base" in homes(shop.take(SHEET))


def test_a_line_that_the_sheet_calls_cancelled_or_held_is_not_planned(shop):
    header, (clip, base) = HEADER.replace("\n", ",status\n"), SHEET.splitlines()
    shop.take(SHEET)
    for status in ("on hold", "cancelled"):
        result = shop.take(f"{clip},open\n{base},{status}\n", header=header)
        assert homes(result) == CLIPS and result["imported"]["dropped"] == ["Base"] and not result["vanished"]
        assert "Base" in homes(shop.take(f"{clip},open\n{base},open\n", header=header))


def test_lines_without_names_or_with_one_name_are_told_apart(shop):
    for header, rows in (
        ("length,width,height\n", "9,9,9\n8,8,8\n"),
        ("part,length,width,height\n", "a,9,9,9\na,8,8,8\n"),
    ):
        shop.path.unlink(missing_ok=True)
        shop.take(rows, header=header)
        swapped = shop.take("".join(reversed(rows.splitlines(True))), header=header)
        assert not any(swapped["imported"].values())


def test_hours_in_a_sheet_count_from_its_first_import(shop):
    header, row = "id,length,width,height,due_h\n", "a,9,9,9,3\n"
    shop.take(row, header=header)
    later = shop.take(row, header=header, now=NOON)
    assert not later["imported"]["updated"] and "overdue" in later["late"][0]["why"]


def test_an_answer_about_a_sheet_is_remembered(shop):
    header, row = "part,length,width,height,due date\n", "a,9,9,9,03/04/2027\n"
    assert "--dates" in shop.take(row, header=header, code=2) and not shop.path.exists()
    shop.take(row, "--dates", "day-first", header=header)
    assert not any(shop.take(row, header=header)["imported"].values())


@pytest.mark.parametrize(
    ("columns", "cells", "left"),
    [
        ("qty", ["10", "10"], 6),  # the sheet knows nothing of the four that were made
        ("qty", ["10", "12"], 8),
        ("qty,delivered", ["10,0", "10,4"], 6),  # it has caught up
        ("qty,delivered", ["10,0", "10,7"], 3),  # three more came from elsewhere
        ("qty,delivered", ["13,3", "13,3"], 6),
        ("open qty", ["10", "6"], 6),
        ("open qty", ["10", "10"], 6),
    ],
)
def test_what_is_built_is_taken_off_once(shop, columns, cells, left):
    header = f"part,length,width,height,{columns}\n"
    first = shop.take(f"Lid,100,100,10,{cells[0]}\n", header=header)["batches"]
    shop.mark("done", next(batch["id"] for batch in first if len(batch["parts"]) == 4))
    for _ in range(2):
        assert len(homes(shop.take(f"Lid,100,100,10,{cells[1]}\n", header=header))) == left


def test_a_repeat_order_without_a_number_is_a_new_line(shop):
    header = "part,length,width,height,order date\n"
    shop.take("Lid,9,9,9,2027-03-01\n", header=header)
    shop.mark("done", 1)
    assert shop.take("Lid,9,9,9,2027-03-01\n", header=header)["imported"]["built"] == ["Lid"]
    assert homes(shop.take("Lid,9,9,9,2027-03-20\n", header=header)) == {"Lid": 2}


def test_started_fixes_a_build_and_sets_its_machine(shop):
    shop.take(SHEET, "--changeover", 4, "--loaded", "316L", "--pin", "Clip")
    assert "Build 1 started on Mon 22 Mar 07:10" in shop.mark("started", 1, now="2027-03-22 07:10")
    result = shop.take(SHEET + "A3,Pin,5,5,5,90,Ti64,1,2027-03-22\n")
    [running], first = result["running"], result["batches"][0]
    assert running["parts"] == list(CLIPS) and homes(result).keys() == {"Base", "Pin"}
    assert first["start"] == pytest.approx(running["end"], abs=1e-3) and first["printing"] - first[
        "start"
    ] == pytest.approx(1)
    assert "still marked as running" in shop.mark("started", 2, code=2)
    shop.mark("done", 1, now=NOON)  # early
    assert shop.plan()["batches"][0]["start"] == 0 and not shop.take(SHEET)["running"]


def test_failed_returns_all_or_some_parts(shop):
    shop.take(SHEET)
    shop.mark("started", 1)
    shop.mark("failed", 1, "--part", "Clip#2", now=NOON)
    assert homes(shop.plan()) == {"Clip#2": 3, "Base": 2}
    shop.mark("failed", 1)  # the others do not pass inspection
    assert homes(shop.plan()).keys() == {*CLIPS, "Base"} and "failed already" in shop.mark("failed", 1, code=2)


def test_each_step_can_be_undone_and_no_id_comes_twice(shop):
    before = shop.take(SHEET)["batches"]
    shop.mark("started", 1)
    shop.mark("failed", 1)
    assert max(homes(shop.plan("--fine", 5)).values()) == 3
    assert ["Settings" in shop.run("undo"), "failed" in shop.run("undo"), "started" in shop.run("undo")] == [True] * 3
    assert shop.plan()["batches"] == before and "nothing to undo" in shop.run("undo", code=2)
    assert homes(shop.take(SHEET + "A3,Pin,5,5,5,90,IN718,1,\n"))["Pin"] == 4


def test_a_build_that_should_have_started_or_ended_is_asked_about(shop):
    shop.take(SHEET, "--shifts", "Mon-Fri 07:00-16:00")
    assert not shop.plan(now="2027-03-22 07:05")["questions"]
    late = shop.take(SHEET + "A3,Pin,5,5,5,90,Ti64,1,2027-03-22\n", now="2027-03-22 08:00")
    assert late["questions"][0]["question"] == "Build 1 was to start on Mon 22 Mar 07:00. Did it?"
    assert [part for part, build in homes(late).items() if build == 1] == list(CLIPS)
    shop.mark("not-yet", 1)
    assert homes(answered := shop.plan())["Pin"] == 1 and not answered["questions"]
    shop.mark("started", 1)
    overdue = shop.plan(now=NOON)
    assert "should have ended" in overdue["questions"][0]["question"] and "First unload build 1" in overdue["next"]
    shop.mark("not-yet", 1)
    assert (longer := shop.plan())["batches"][0]["start"] == 1 and not longer["questions"]


def test_an_accepted_quote_is_the_plan_and_its_slip_is_told(shop):
    shop.take(SHEET, "--changeover", 4)
    rush = shop.sheet("Rush,30,30,30,316L,2\n", "part,length,width,height,material,qty\n", "rush.csv")
    quoted = shop.plan("--quote", rush)
    assert "Rush#1" not in homes(quoted)
    accepted = shop.plan("--quote", rush, "--accept", "harmless")
    assert accepted["cost"] == pytest.approx(quoted["harmless_quote"]["plan_cost"])
    assert shop.plan()["batches"] == accepted["batches"] and not shop.take(SHEET)["vanished"]
    slips = {slip["line"]: slip for slip in shop.plan("--busy-until", 17)["changes"]["slipped"]}
    assert slips["Rush"]["ready"] > slips["Rush"]["promised"] == 17 > slips["Rush"]["was"]
    listed = shop.take(SHEET + "A9,Rush,30,30,30,,316L,2,2027-03-30\n")
    assert not listed["imported"]["added"] and len(homes(listed)) == 7


def test_pins_hold_until_the_build_starts(shop):
    shop.take(SHEET)
    assert shop.plan("--pin", "Base")["batches"][0]["id"] == 2 == shop.plan("--fine", 90)["batches"][0]["id"]
    assert shop.plan("--unpin")["pins_cost"] is None and "one material" in shop.plan(
        "--pin", "Base", "--pin", "Clip", code=2
    )


def test_pins_outlast_quotes_and_the_clock(shop):
    shop.take(SHEET + "A3,Lid,50,50,40,9000,316L,1,2027-03-22\n", "--pin", "Base", "--hold", "Lid")
    for number, minutes in ((1, "00"), (2, "05")):
        rush = shop.sheet(f"R{number},Rush {number},30,30,30,,Ti64,2,2027-03-22\n", name="rush.csv")
        shop.plan("--quote", rush, "--accept", "soonest")
        result = shop.plan(now=f"2027-03-22 07:{minutes}")
        assert [each["id"] for each in result["batches"][0]["parts"]] == ["Base"] and result["pins_cost"] > 0


@pytest.mark.parametrize(("plate", "why"), [("100x100x100", "At 150 × 150"), ("155x155x100", "No way was found")])
def test_a_pin_that_cannot_be_kept_gets_a_remark_and_holds_again_once_it_can(shop, plate, why):
    shop.take(SHEET + "A3,Lid,40,40,9,900,316L,1,\n", "--pin", "Lid", "--pin", "Base")
    assert main(["plan", "--shop", str(shop.path), "--now", MONDAY, "--plate", plate]) == 0
    assert f"Base is no longer pinned. {why}" in shop.capsys.readouterr().err
    assert [each["id"] for each in shop.plan("--plate", "")["batches"][0]["parts"]] == ["Base", "Lid"]


def test_what_is_undone_can_be_redone_until_another_step_is_taken(shop):
    shop.take(SHEET)
    shop.mark("started", 1)
    started = shop.plan()
    shop.mark("failed", 1, now=NOON)
    failed = shop.plan()
    for _ in range(2):
        shop.run("undo"), shop.plan(now=MONDAY)
    assert "Redone: Build 1 started" in shop.run("redo") and shop.plan() == started
    assert "failed" in shop.run("redo") and shop.plan(now=NOON)["batches"] == failed["batches"]
    shop.run("undo"), shop.plan("--fine", 5)
    assert "nothing to redo" in shop.run("redo", code=2)


def test_a_running_build_keeps_its_sheet(shop):
    shop.take(SHEET)
    shop.mark("started", 1)
    shop.plan("-o", shop.folder / "sheets.html", now="2027-03-22 07:30")
    sheets = (shop.folder / "sheets.html").read_text(encoding="utf-8")
    assert "Build 1: Ti64 (running)" in sheets and "Clip#4" in sheets and "Mon 22 Mar 07:00 to 08:00" in sheets


def test_one_more_clip_or_five_more_minutes_moves_few_parts(shop):
    before = homes(shop.plan(CASES / "easter-backlog.csv", *EASTER))
    for flags, now in (([CASES / "easter-one-more-clip.csv"], MONDAY), ([], "2027-03-22 07:05")):
        result = shop.plan(*flags, now=now)
        moved = {part for part, build in before.items() if homes(result)[part] != build}
        assert len(moved) <= 0.05 * len(before) and moved == {each["part"] for each in result["changes"]["moved"]}
        before = homes(result)


def test_planning_afresh_says_what_it_saves(shop):
    shop.take(SHEET, "--pin", "Base", "--changeover", 20, "--move-saving", 1e6)
    shop.take(SHEET + "A3,Lid,150,150,40,90000,316L,1,2027-04-20\n", "--hold", "Clip")
    kept = shop.plan("--unpin", "--afresh")
    assert (
        kept["afresh"]["saves"] == pytest.approx(kept["cost"] - kept["afresh"]["cost"]) and kept["afresh"]["saves"] > 1
    )
    assert shop.plan("--accept", "afresh")["cost"] == pytest.approx(kept["afresh"]["cost"]) == shop.plan()["cost"]


def test_events_keep_their_uid_count_their_moves_and_are_cancelled(shop):
    def events(*flags, **more):
        shop.plan(*flags, "-o", shop.folder / "plan.ics", **more)
        calendar = icalendar.Calendar.from_ical((shop.folder / "plan.ics").read_bytes())
        return {str(e["uid"]): (str(e["summary"])[:7], e["sequence"], str(e["status"])) for e in calendar.events}

    first = events(shop.sheet(SHEET))
    assert len(first) == 4 and events() == first
    moved = events(now="2027-03-22 07:05")
    assert moved == {uid: (title, 1, "CONFIRMED") for uid, (title, *_) in first.items()}
    assert {("Build 1", 1, "CONFIRMED"), ("Build 2", 2, "CANCELLED")} < set(events("--drop", "Base").values())
    shop.run("undo")
    assert ("Build 2", 3, "CONFIRMED") in events().values() and events().keys() == first.keys()


def test_each_machine_keeps_its_own_state(shop):
    machines = shop.sheet("A,316L\nB,316L\n", "name,loaded\n", "machines.csv")
    first = shop.take(SHEET, "--machines", machines, "--changeover", 4, "--operators", 1)["batches"][0]
    shop.mark("started", first["id"])
    result = shop.plan("--machines", machines)
    assert (
        result["running"][0]["machine"] == first["machine"]
        and result["batches"][0]["start"] >= first["printing"] - 1e-3
    )
    assert "is running on" in shop.plan("--machines", shop.sheet("C\n", "name\n", "other.csv"), code=2)
    shop.mark("done", first["id"], now="2027-03-22 15:00")
    again = shop.take("A3,Pin,5,5,5,90,Ti64,1,2027-03-22\n", "--machines", machines)["batches"]
    [pin] = (batch for batch in again if batch["material"] == "Ti64")
    assert pin["machine"] == first["machine"] and pin["printing"] - pin["start"] == pytest.approx(1)


def test_what_was_made_becomes_the_history_once_that_is_asked_for(shop):
    header = "part,length,width,height,order date,due date\n"
    shop.take("".join(f"p{i},30,30,30,2027-03-21 {2 * i}:00,2027-03-30\n" for i in range(10)), header=header)
    shop.mark("done", 1)
    assert shop.take("new,30,30,30,2027-03-22,2027-03-30\n", header=header)["wait_saves"] is None
    assert shop.plan("--own-history", "yes")["wait_saves"] > 0 and shop.plan()["next"].startswith("Wait until")


def test_the_workbook_holds_everything(shop):
    shop.take(SHEET, "--fine", 7)
    shop.mark("failed", 1, "--part", "Clip#4", now=NOON)
    shop.plan("-o", shop.folder / "all.xlsx", "-o", shop.folder / "sheets.html")
    book = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(shop.folder / "all.xlsx")}
    assert [row[3] for row in book["Started parts"][1:]] == ["made"] * 3 + ["failed"] and ("fine", "7") in book[
        "Settings"
    ]
    assert [row[13:17] for row in book["All orders"][1:]] == [(4, 3, 0, 1), (1, 0, 0, 1)] and len(book["History"]) == 3
    assert book["Account"][1][4:] == (5, 2, 3, 0, 0, 0, 0) and len(book["Account"]) == 4
    assert {row[0] for row in book["Builds"][1:]} == {2, 3}
    assert "Build 3" in (shop.folder / "sheets.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("mark", "done", 9), "does not exist. The open builds are: 1, 2"),
        (("mark", "done", "next"), "named by its id"),
        (("mark", "failed", 1, "--part", "Base"), "no good part called 'Base'"),
        (("mark", "done", 1, "--part", "Clip"), "only with failed"),
        (("plan", "--drop", "Nothing"), "No open line"),
        (("plan", "--shifts", "never", "--fine", 3), "shift"),
        (("plan", "--reserve", "lots"), "must be a number"),
    ],
)
def test_bad_input_changes_nothing(shop, words, said):
    shop.take(SHEET)
    before = shop.path.read_bytes()
    assert said in shop.run(*words, code=2) and shop.path.read_bytes() == before
