import icalendar
import openpyxl
import pytest

from tests.planning.conftest import HEADER, SMALL, WEEKDAYS, contents, parts_of
from tests.planning.fleets import audit, brute_force, random_case

TWO = "name,plate,materials,loaded\nSmall,100x100x100,Ti64,\nLarge,300x300x300,,316L\n"
TWINS = "name\nA\nB\n"
RUSH = "a,90,90,90,90000,A,1,,2026-12-18 17:00\nb,90,90,90,90000,B,1,,2026-12-18 17:00\n"


@pytest.fixture
def fleet(plan, tmp_path):
    def run(machines, rows, *flags, **more):
        (tmp_path / "machines.csv").write_text(machines, encoding="utf-8")
        return plan(rows, "--machines", tmp_path / "machines.csv", *flags, **more)

    return run


def machines_of(result):
    return {each["id"]: batch["machine"] for batch in result["batches"] for each in batch["parts"]}


@pytest.mark.parametrize("seed", range(10))
def test_a_tiny_fleets_plan_equals_brute_force(planned, tmp_path, seed):
    case = random_case(seed, 2 + seed % 2, 5, rules=seed > 2)
    result, least = planned(*case.arguments(tmp_path)), brute_force(case)
    audit(case, result)
    assert result["cost"] == pytest.approx(least, abs=0.01) and result["cost"] - result["gap"] <= least + 1e-6


@pytest.mark.parametrize("seed", range(8))
def test_a_random_fleets_plan_passes_the_audit(planned, tmp_path, seed):
    case = random_case(100 + seed, 2 + seed % 4, 24, operators=seed % 3)
    audit(case, planned(*case.arguments(tmp_path)))


@pytest.mark.parametrize("seed", range(3))
def test_pins_and_waits_pass_the_audit_too(planned, tmp_path, seed):
    case = random_case(200 + seed, 3, 14, operators=seed % 2, days=9)
    pinned, held, *_ = (part.id for part in case.possible if not case.asked[part.id])
    result = planned(*case.arguments(tmp_path), "--pin", pinned, "--hold", held)
    audit(case, result)
    firsts = {batch["machine"]: batch for batch in reversed(result["batches"])}.values()
    assert {pinned, held} & {each["id"] for batch in firsts for each in batch["parts"]} == {pinned}
    audit(case, planned(*case.arguments(tmp_path), "--pattern", "uniform"))


def test_the_first_lines_say_what_to_do_at_each_machine(fleet):
    result = fleet(TWO + "Idle,20x20x20,IN718,\n", SMALL, "--changeover", 9)
    assert result["next"].startswith("Small – Start now: Clip ×3") and "Large – Start now: Base" in result["next"]
    assert result["next"].endswith("Idle – Nothing is planned for it.")


def test_a_part_that_no_machine_can_take_is_listed_with_the_reason(fleet):
    rows = ["Huge,400,9,9,Ti64,", "Alu,9,9,9,AlSi10Mg,", "Lost,9,9,9,Ti64,M9", "Tied,150,9,9,Ti64,small"]
    rows += ["Either,9,9,9,TiAl6V4,Small or M9", "Any,9,9,9,1.4404,any"]
    machines = TWO.replace(",,316L", ",316L/Ti64,")
    result = fleet(machines, "\n".join(rows), header="part,length,width,height,material,machine\n")
    assert machines_of(result) == {"Either": "Small", "Any": "Large"} and "The orders name M9" in result["said"]
    assert {each["parts"][0]: each["why"] for each in result["left_out"]} == {
        "Huge": "At 400 × 9 × 9 mm it fits no machine.",
        "Alu": "No machine runs AlSi10Mg.",
        "Lost": "It asks for M9, but no machine has that name.",
        "Tied": "It may go only on Small. At 150 × 9 × 9 mm it does not fit Small's 100 × 100 × 100 mm.",
    }


def test_without_a_table_a_machine_column_changes_nothing(plan):
    result = plan("a,9,9,9,M1\n", header="part,length,width,height,machine\n")
    assert machines_of(result) == {"a": None} and "makes no difference" in result["said"]


def test_one_row_plans_as_its_settings_do(fleet, plan):
    named = fleet("name,setup,gap\nOnly,2,5\n", SMALL, *WEEKDAYS)
    plain = plan(SMALL, *WEEKDAYS, "--setup", 2, "--gap", 5)
    assert (named["cost"], named["gap"], contents(named)) == (plain["cost"], plain["gap"], contents(plain))


def test_no_build_runs_across_downtime(fleet):
    result = fleet("name,closed\nA,2026-12-18 12:00..2026-12-19 06:00\n", RUSH.splitlines()[0])
    assert result["batches"][0]["start_time"] == "2026-12-19 06:00" and "downtime" in result["late"][0]["why"]


def test_one_operator_sets_up_one_machine_at_a_time(fleet):
    own, shared = (fleet(TWINS, RUSH, "--setup", 2, *flags) for flags in ((), ("--operators", 1)))
    assert [[batch["start"] for batch in each["batches"]] for each in (own, shared)] == [[0, 0], [0, 2]]
    assert not own["late"] and shared["late"][0]["why"] == "Its build waits for an operator."


def test_a_quote_uses_the_machine_that_is_free(fleet, tmp_path):
    (tmp_path / "new.csv").write_text(HEADER + RUSH.splitlines()[1])
    result = fleet(TWINS, RUSH.splitlines()[0], "--quote", tmp_path / "new.csv", "--accept", "harmless")
    assert sorted(machines_of(result).values()) == ["A", "B"] and not result["harmless_quote"]["delays"]
    assert result["harmless_quote"]["ready"] == parts_of(result)["a"]["done"]
    (tmp_path / "new.csv").write_text(HEADER + "c,9,9,9,90,IN718,1,,")
    assert "No machine runs IN718" in fleet("name,materials\nA,Ti64\n", SMALL, "--quote", tmp_path / "new.csv", code=2)


def test_parts_in_two_materials_can_be_pinned_on_two_machines(fleet):
    result = fleet(TWINS, SMALL, "--pin", "Clip", "--pin", "Base")
    assert [batch["start"] for batch in result["batches"]] == [0, 0]
    assert "has one material" in fleet(TWINS, SMALL + RUSH, "--pin", "Clip", "--pin", "Base", "--pin", "a", code=2)
    slabs = "Slab,150,150,10,90000,A,3,,\n"
    assert "one plate of each" in fleet(TWINS, slabs, "--pin", "Slab", code=2)


def test_a_held_part_waits_behind_another_even_on_an_idle_machine(fleet):
    result = fleet(TWINS, RUSH, "--hold", "a")
    assert contents(result) == [["b"], ["a"]] and len(set(machines_of(result).values())) == 1


def test_each_machine_may_wait_for_orders(fleet):
    result = fleet(TWINS, "a,50,50,60,15000,,1,,2026-12-23\n", "--pattern", "uniform")
    assert "– Wait until" in result["next"] and result["wait_saves"] > 0 < result["batches"][0]["start"]


def test_every_download_names_the_machine(fleet, tmp_path):
    paths = [tmp_path / f"plan.{suffix}" for suffix in ("xlsx", "ics", "html")]
    fleet(TWO, SMALL, "--changeover", 9, *(word for path in paths for word in ("-o", path)))
    book = openpyxl.load_workbook(paths[0])
    assert [row[-1] for row in book["Builds"].values] == ["Machine", "Small", "Large"]
    assert {row[-1] for row in book["Parts"].values} == {"Machine", "Small", "Large"}
    assert {event["location"] for event in icalendar.Calendar.from_ical(paths[1].read_bytes()).events} == {
        "Small",
        "Large",
    }
    sheets = paths[2].read_text(encoding="utf-8")
    assert all(words in sheets for words in ("on Small", "Plate 100 × 100", "on Large", "Plate 300 × 300"))


def test_too_many_machines_are_refused(fleet):
    assert "31 machines; a plan takes 1 to 30" in fleet("name\n" + "".join(f"M{i}\n" for i in range(31)), SMALL, code=2)
