import json
from dataclasses import replace
from datetime import datetime

import icalendar
import openpyxl
import pytest

from amcore import Rules, Shop, simulate
from amcore.cli import main
from amcore.files import saved
from amcore.model.scenario import Scenario
from tests.helpers import CASES, part, tiny
from tests.planning.conftest import HEADER, NOW, SMALL, WEEKDAYS, contents
from tests.planning.plans import advise, records_of, shop_settings
from tests.rules.audit import Mix, audit, brute_force, random_mix


def test_the_december_backlog_is_planned_whole_and_no_policy_does_better(capsys):
    flags = ["--plate", "250x250x300", "--gap", "5", "--changeover", "4", "--closed", "2026-12-24..2026-12-27"]
    assert main(["plan", str(CASES / "december-backlog.csv"), *NOW, *WEEKDAYS, *flags, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert sum(map(len, contents(result))) == 81 and result["too_large"] == ["Long rail"]
    assert result["batches"][0]["start_time"] == "2026-12-18 08:00" and 0 <= result["gap"] < 0.1 * result["cost"]
    for batch in result["batches"]:
        for moment in map(datetime.fromisoformat, (batch["start_time"], batch["done_time"])):
            assert (
                moment.weekday() < 5 and 8 <= moment.hour <= 17 and not (moment.month == 12 and 24 <= moment.day <= 27)
            )


def test_without_due_dates_or_prices_there_are_no_fines_and_no_profit(capsys):
    assert main(["plan", str(CASES / "backlog-without-due-dates.csv"), *NOW, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["fines"], result["late"], result["profit"], result["wait_saves"]) == (0, [], None, None)
    assert result["next"].startswith("Start now")


@pytest.mark.parametrize("seed", range(6))
def test_a_small_plan_is_the_best_possible_and_passes_the_audit(seed):
    mix = replace(random_mix(seed), finish=True)
    scenario = mix.on(tiny(Shop(9), seed), seed)
    parts = tuple(replace(p, arrival=0, due=p.due * 9) for p in scenario.parts)
    now = scenario.shop.rules.start or "2024-01-01 00:00"
    plan = advise(records_of(parts, shop_settings(scenario.shop), now=now), now).plan
    scenario = plan.runs[0].scenario
    audit(mix, plan.runs[0])
    assert plan.profit == pytest.approx(brute_force(mix, scenario), abs=0.02) and plan.gap < 0.02
    assert all(plan.profit >= simulate(scenario, policy).profit - 0.02 for policy in ("deadline", "pwa"))


def test_of_equally_cheap_plans_the_earlier_is_taken(plan):
    result = plan("Slow,50,50,190,9000,A,1,,\nQuick,50,50,10,900,B,1,,\n", *WEEKDAYS)
    assert contents(result) == [["Quick"], ["Slow"]] and result["batches"][1]["start"] == result["batches"][0]["done"]


def test_a_due_date_lasts_all_day_and_a_later_order_is_left_out(plan):
    result = plan(SMALL + "Next,9,9,9,90,Ti64,1,2026-12-18 09:00,\n")
    assert not result["late"] and result["ordered_later"] == ["Next"]


@pytest.mark.parametrize(
    ("rows", "flags", "why"),
    [
        ("a,9,9,9,90,,1,2026-12-01,2026-12-15\n", (), "overdue already"),
        ("a,9,9,9,90,,1,2026-12-01,2026-12-18\n", ("--busy-until", "2026-12-19 06:00"), "the machine is busy"),
        ("a,9,9,9,90,,1,2026-12-01,2026-12-18\n", ("--closed", "2026-12-18"), "nobody is there to start"),
        ("a,9,9,190,90,,1,2026-12-01,2026-12-19\n", WEEKDAYS, "even alone and first"),
        ("a,9,9,90,90,A,1,,2026-12-18 15:00\nb,9,9,90,90,B,1,,2026-12-19\n", WEEKDAYS, "nobody is there to unload"),
        ("a,9,9,9,90,,1,,2026-12-18 11:00\nb,9,9,90,90,,1,,\n", (), "share its plate"),
        ("a,9,9,90,90,A,2,,2026-12-18 15:00\nb,9,9,90,90,B,1,,2026-12-18 15:00\n", (), "waits for 1 earlier build"),
    ],
)
def test_lateness_has_its_reason(plan, rows, flags, why):
    [late] = plan(rows, *flags)["late"]
    assert why in late["why"] and late["hours"] > (56 if "overdue" in why else 0)


def test_pinning_and_holding_back_have_their_cost(plan):
    free = plan(SMALL, *WEEKDAYS, "--changeover", 4)
    for flags in (("--pin", "Base"), ("--hold", "Clip")):
        changed = plan(SMALL, *WEEKDAYS, "--changeover", 4, *flags)
        assert contents(changed) == contents(free)[::-1]
        assert changed["pins_cost"] == pytest.approx(changed["cost"] - free["cost"]) and changed["late"]
    assert "Clip#2" not in contents(plan(SMALL, "--hold", "Clip#2"))[0]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--pin", "Clip", "--pin", "Base"), "one material"),
        (("--pin", "Clip", "--hold", "Clip"), "both pinned and held"),
        (("--hold", "Clip", "--hold", "Base"), "nothing for the next build"),
        (("--pin", "Clop"), "called 'Clop'"),
        (("--ending", "horizon"), "always finish"),
        (("--now", "Friday"), "written like"),
        (("-o", "plan.pdf"), "ends in .xlsx"),
    ],
)
def test_a_wish_that_cannot_be_kept_is_refused(plan, flags, words):
    assert words in plan(SMALL, *flags, code=2)


def test_a_quote_is_what_the_plan_would_cost_with_the_order(plan, tmp_path):
    new = "Lid,30,30,30,5000,316L,2,,\n"
    (tmp_path / "new.csv").write_text(HEADER + new)
    quoted, whole = plan(SMALL, "--quote", tmp_path / "new.csv"), plan(SMALL + new)
    cheapest, soonest = quoted["quote"].values()
    assert cheapest["cost"] == pytest.approx(whole["cost"] - quoted["cost"])
    assert cheapest["ready"] <= whole["batches"][1]["done"]
    assert soonest is None or (soonest["ready"] < cheapest["ready"] and soonest["cost"] >= cheapest["cost"])


def test_it_waits_only_for_orders_that_were_asked_for():
    unasked, asked = (advise(records_of([part("slack", due=60)], {"pattern": name})) for name in ("", "uniform"))
    assert unasked.builds[0].start == 0 and not unasked.plan.waits
    assert asked.next_actions[0].startswith("Wait until") and asked.builds[0].start == asked.plan.waits[0].until > 0
    assert 0 < asked.plan.waits[0].saving < 500
    audit(Mix(finish=True), asked.plan.runs[0])


def test_several_files_and_a_saved_scenario_make_one_backlog(tmp_path, capsys):
    rules = Rules(start="2026-12-17 08:00", busy_until=26, shifts=WEEKDAYS[1])
    (tmp_path / "old.json").write_text(saved.dumps(Scenario(Shop(rules=rules), (part("Clip", due=20),)), 1))
    (tmp_path / "new.csv").write_text(HEADER + SMALL)
    assert main(["plan", str(tmp_path / "old.json"), str(tmp_path / "new.csv"), *NOW]) == 0
    said = capsys.readouterr().out
    assert said.startswith("On Fri 18 Dec 10:00, start") and "new: Clip ×3" in said and "overdue already" in said


def test_users_text_stays_text_in_every_download(plan, tmp_path):
    names = ["=1+1", "<script>x</script>", "a;b,c\\nEND:VEVENT", "零件\x7f"]
    rows = "".join(f'"{name}",20,20,10,900,@SUM(1),1,,2026-12-01\n' for name in names)
    paths = [tmp_path / f"plan.{suffix}" for suffix in ("xlsx", "ics", "html")]
    plan(rows, *WEEKDAYS, "--timezone", "Europe/Berlin", *(word for path in paths for word in ("-o", path)))
    book = openpyxl.load_workbook(paths[0])
    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    assert {row[1].value for row in book["Parts"].iter_rows(min_row=2)} == {*names[:3], "零件\ufffd"}
    assert book["Builds"]["B2"].value == datetime(2026, 12, 18, 8)
    event, _ = icalendar.Calendar.from_ical(paths[1].read_bytes()).events
    assert event.start.isoformat() == "2026-12-18T07:00:00+00:00" and "a;b,c" in event["description"]
    sheet = paths[2].read_text(encoding="utf-8")
    assert "<script" not in sheet and "&lt;script&gt;" in sheet and sheet.count("<rect") == 5
