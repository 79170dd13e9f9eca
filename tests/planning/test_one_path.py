"""The same input gives the same plan, by whichever way it comes."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from random import Random

import icalendar
import openpyxl
import pytest

import amcore
from amcore.base import pacing
from amcore.cli import main, plan_input
from amcore.files import saved
from amcore.shopfile.settings import fleet_at
from scripts.fingerprint import plan_lines
from tests.helpers import CASES, part
from tests.planning.conftest import HEADER, NOW, SMALL, WEEKDAYS, contents
from tests.planning.fleets import random_case
from tests.planning.plans import NOW as MONDAY
from tests.planning.plans import advise, records_of

DAILY = tuple(part(f"h{day}", 30, 30, 30, arrival=24 * day + day % 3, due=24 * day + 300) for day in range(30))
LATE = {"now": "2027-03-01 08:00", "plate": "250x250x300", "gap": 5, "changeover": 4, "loaded": "316L"}
LATE |= {"shifts": "Mon-Fri 07:00-17:00"}


def shuffle(path, seed):
    header, *rows = path.read_text(encoding="utf-8").splitlines()
    path.write_text("\n".join([header, *Random(seed).sample(rows, len(rows))]), encoding="utf-8")


def builds(result):
    return result["cost"], sorted((b["machine"], b["start"], json.dumps(b["parts"])) for b in result["batches"])


def test_the_quick_plans_are_those_of_the_stored_baseline():
    """After a change that is meant to alter plans: python -m scripts.fingerprint --quick > this file."""
    assert list(plan_lines(quick=True)) == Path(__file__).with_name("fingerprints.txt").read_text().splitlines()


def test_neither_the_order_of_rows_nor_a_shop_file_changes_the_plan(planned, tmp_path):
    words = [*random_case(7, 3, 40, operators=2).arguments(tmp_path), "--effort", 0.2]
    first = planned(*words)
    assert planned(*words, "--shop", tmp_path / "shop.db") == first
    shuffle(tmp_path / "orders.csv", 1), shuffle(tmp_path / "machines.csv", 2)
    assert builds(planned(*words)) == builds(first)


def test_a_slow_computer_gives_the_same_plan_and_one_that_hits_the_clock_says_so(planned, monkeypatch):
    words = CASES / "december-backlog.csv", *NOW, *WEEKDAYS, "--changeover", 4, "--effort", 0.1
    first = planned(*words)
    monkeypatch.setattr(pacing.Pacer, "now", lambda _: 10 * time.perf_counter())
    assert planned(*words) == first and not first["cut_short"]
    monkeypatch.setattr(pacing.Pacer, "now", lambda _: 1e6 * time.perf_counter())
    assert (cut := planned(*words))["cut_short"] and sum(map(len, contents(cut))) == sum(map(len, contents(first)))


def test_the_late_backlog_costs_less_than_it_did_beside_an_idle_machine():
    assert amcore.plan(CASES / "late-backlog.csv", **LATE, effort=0.1)["cost"] <= 1_221_321


def test_python_takes_the_commands_flags_and_gives_its_json(plan, tmp_path):
    by_command = plan(SMALL, *WEEKDAYS, "--operator-cost", 90, "--pin", "Base", "--loaded", "Ti64", "--afresh")
    with pytest.warns(UserWarning, match="loaded material makes no difference"):
        flags = {"now": NOW[1], "shifts": WEEKDAYS[1], "operator_cost": 90, "pin": ["Base"], "loaded": "Ti64"}
        in_python = amcore.plan(tmp_path / "orders.csv", **flags, afresh=True, shop=None)
    assert json.loads(json.dumps(in_python)) | {"said": by_command["said"]} == by_command
    with pytest.raises(amcore.InputError, match="--shift="):
        amcore.plan(tmp_path / "orders.csv", shift="Mon-Fri 08:00-17:00")


def test_a_wait_is_worth_what_can_arrive_during_it():
    """One order a day comes within an hour 4% of the time, and then saves a set-up of about 310."""
    history = amcore.Demand.from_history(DAILY)
    [short], [long] = (advise(records_of([part("a", due=due)]), history=history).plan.waits for due in (6, 200))
    assert short.until <= 2 and short.saving < 40
    assert long.until >= 24 and 120 < long.saving < 400


def test_a_saved_scenarios_history_counts_with_a_shop_file_and_without(planned, tmp_path):
    shop = amcore.Shop(demand=amcore.Demand.from_history(DAILY))
    (path := tmp_path / "saved.json").write_text(saved.dumps(amcore.Scenario(shop, (part("a", due=200),)), 1))
    first = planned(path, *NOW)
    assert first["next"].startswith("Wait") and planned(path, *NOW, "--shop", tmp_path / "a.db") == first
    (past := tmp_path / "past.csv").write_text("length,width,height,arrival_h\n9,9,9,0\n9,9,9,24\n9,9,9,50\n")
    rare = "--history", past, "--rate-scale", 0.01
    assert planned(path, *NOW, *rare, "--shop", tmp_path / "b.db") == planned(path, *NOW, *rare)


def test_the_machines_shares_of_the_expected_orders_add_up():
    history = amcore.Demand.from_history(tuple(replace(p, material="AB"[at % 3 > 0]) for at, p in enumerate(DAILY)))
    rows = [{"name": "one", "materials": "A"}, {"name": "other", "materials": "B"}, {"name": "third", "materials": "B"}]
    rates = [machine.shop.demand.rate for machine in fleet_at(records_of((), {}, rows), MONDAY, history)[0]]
    assert rates == pytest.approx([history.rate / 3] * 3)


@pytest.mark.parametrize("name", ["cheapest", "soonest", "harmless"])
def test_the_offer_that_is_printed_is_the_one_accepted(plan, tmp_path, capsys, name):
    (tmp_path / "new.csv").write_text(HEADER + "Pin,20,20,20,900,AlSi10Mg,1,,\n")
    flags = [*WEEKDAYS, "--quote", str(tmp_path / "new.csv"), "--accept", name]
    result = plan("Night,99,99,190,,A,1,,\n", *flags)
    assert main(["plan", str(tmp_path / "orders.csv"), *NOW, *flags]) == 0
    title = {"cheapest": "least cost", "soonest": "soonest", "harmless": "Without delaying"}[name]
    offers = result["quote"] | {"harmless": result["harmless_quote"]}
    ready = (offers[name] or offers["cheapest"])["ready_time"]
    said = capsys.readouterr().out.partition("is in this plan:")[2]
    assert title in said and ready[11:15] in said


def test_a_time_is_rounded_alike_everywhere(plan, tmp_path):
    flags = "--now", "2026-12-18 22:00", "--support-speed", 1e5, "-o", tmp_path / "a.xlsx", "-o", tmp_path / "a.ics"
    result = plan("a,50,50,5,900,,1,,\n", *flags)
    assert result["batches"][0]["done_time"].endswith("23:17:40") and result["next"].endswith("23:18.")
    assert f"{openpyxl.load_workbook(tmp_path / 'a.xlsx')['Builds']['D2'].value:%X}" == "23:18:00"
    assert f"{icalendar.Calendar.from_ical((tmp_path / 'a.ics').read_bytes()).events[-1].end:%X}" == "23:18:00"


def test_without_a_shop_file_the_same_builds_keep_their_uids(plan, tmp_path):
    def uids(now):
        plan(SMALL + "Slab,150,150,9,,A,2,,\n", "--now", now, "-o", tmp_path / "a.ics")
        return sorted(event["uid"] for event in icalendar.Calendar.from_ical((tmp_path / "a.ics").read_bytes()).events)

    assert uids("2026-12-18 08:00") == (later := uids("2026-12-18 08:05")) and len(set(later)) == 8


@pytest.mark.parametrize("path", ["missing/plan.xlsx", "folder.xlsx"])
def test_a_file_that_cannot_be_written_is_refused_before_anything_is_read(plan, tmp_path, monkeypatch, path):
    (tmp_path / "folder.xlsx").mkdir()
    monkeypatch.delattr(plan_input, "opened")
    assert "cannot be written" in plan(SMALL, "-o", tmp_path / path, code=2)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_ctrl_c_ends_a_search_and_writes_nothing(tmp_path):
    """Left alone, this search would last a quarter of an hour."""
    flags = [f"--{name}={value}" for name, value in (LATE | {"effort": 100, "shop": tmp_path / "shop.db"}).items()]
    command = [sys.executable, "-m", "amcore", "plan", CASES / "late-backlog.csv", *flags]
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job's children ignore Ctrl-C
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=listen) as process:
        process.stderr.readline()  # a note on the sheet, which has been read by then
        threading.Timer(2, os.kill, (process.pid, signal.SIGINT)).start()
        said = process.communicate(timeout=120)[1]
    assert process.returncode == 130 and said.endswith("amcore: interrupted\n") and not any(tmp_path.iterdir())
