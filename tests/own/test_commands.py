import csv
import json
import re
import runpy

import pytest
from distributed import LocalCluster

from amcore import simulate
from amcore.cli import main
from amcore.files.samples import SAMPLE_FOLDER, sample
from amcore.grading import suites
from amcore.grading.grades import grade, rival_scores
from amcore.policies import OWN
from amcore.policies.bellman.values import best_expected, mistakes
from tests.browser.driver import ROOT

FIRST = ROOT / "examples" / "first.py"
COUNTING = """import random
import amcore
calls = []
def policy(shop, state, seed):
    print("thinking")
    calls.append(1)
    return amcore.fill_plate(shop, state.queue) if len(calls) % 5 == seed else None
"""


@pytest.fixture(autouse=True)
def forget_policies():
    yield
    OWN.clear()


def test_run_takes_a_file_and_keeps_its_prints_out_of_the_results(tmp_path, capsys):
    (tmp_path / "mine.py").write_text(COUNTING)
    policies = ["--policy", f"{FIRST}:patient", "--policy", str(tmp_path / "mine.py")]
    assert main(["run", str(SAMPLE_FOLDER / "H36-uniform-S1.csv"), *policies, "--json"]) == 0
    patient, _ = map(json.loads, capsys.readouterr().out.splitlines())
    assert patient["profit"] == simulate(sample("H36-uniform-S1"), runpy.run_path(str(FIRST))["patient"]).profit


@pytest.mark.parametrize(
    ("text", "name", "words"),
    [
        (None, "", "cannot be read"),
        ("def f(:", "", "SyntaxError"),
        ("import nothing_here", "", "line 1: import nothing_here"),
        ("def a(shop, state): pass\ndef b(shop, state): pass", "", "It has a, b"),
        ("def a(shop, state): pass", ":b", "has no b"),
    ],
)
def test_a_file_without_a_policy_is_refused(text, name, words, tmp_path, capsys):
    if text:
        (tmp_path / "mine.py").write_text(text)
    assert main(["run", str(SAMPLE_FOLDER / "H36-uniform-S1.csv"), "--policy", f"{tmp_path / 'mine.py'}{name}"]) == 2
    assert words in capsys.readouterr().err


def test_a_study_gives_the_same_on_threads_and_on_dask_and_does_not_resume_after_an_edit(tmp_path, capsys):
    (mine := tmp_path / "mine.py").write_text(COUNTING)

    def study(name, *flags):
        flags = "--fresh", "4", "--seeds", "2", "--policy", str(mine), "-o", str(tmp_path / name), *flags
        code = main(["study", *flags])
        return code, [row["profit"] for row in csv.DictReader((tmp_path / name).read_text().splitlines())]

    code, alone = study("alone.csv", "--workers", "1")
    assert code == 0 and len(set(alone)) > 4 and study("threads.csv", "--workers", "3") == (0, alone)
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:
        assert study("dask.csv", "--scheduler", cluster.scheduler_address) == (0, alone)
    mine.write_text(COUNTING.replace("5", "4"))
    assert study("alone.csv")[0] == 2 and "other settings" in capsys.readouterr().err


@pytest.mark.parametrize("suite", suites.SUITES)
def test_a_suite_holds_what_is_stored_for_it(suite):
    cases = suites.stored(suite)
    assert len(cases) == suites.SUITES[suite].size and all(case.proven and case.scenario() for case in cases)
    assert suites.solved(cases[0], 300) == cases[0], "run `python -m scripts.prove_suites --write`"
    assert all(score <= case.optimum + 0.01 for case in cases for _, score in case.rivals)
    assert grade([case.optimum for case in cases], cases)[:3] == (1, 0, 1)


def test_a_class_is_graded_on_a_private_seed_and_a_bad_file_costs_only_its_row(tmp_path, monkeypatch):
    monkeypatch.setitem(suites.SUITES, "paper-1", suites.Recipe("Tiny", (24.0,), ("uniform",), 3))
    files = {
        "a_good": FIRST.read_text(),
        "b_hangs": "def policy(shop, state):\n    while True: pass",
        "c_dies": "import os\ndef policy(shop, state): os._exit(9)",
        "d_raises": "def policy(shop, state): return 1 / 0",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.py").write_text(text)
    flags = "--suite", "paper-1", "--seed", "77", "--time-limit", "12", "-o", str(tmp_path / "grades.csv")
    assert main(["grade", str(tmp_path), "pwa", *flags]) == 0
    good, hangs, dies, raises, pwa = csv.DictReader((tmp_path / "grades.csv").read_text("utf-8-sig").splitlines())
    assert "within 12 s" in hangs["error"] and "exit code 9" in dies["error"] and "return 1 / 0" in raises["error"]
    cases = suites.private("paper-1", 77)
    assert float(pwa["share"]) == pytest.approx(grade(rival_scores(cases)["pwa"], cases).share, abs=1e-5)
    assert not good["error"] and "compare=a_good.py,exact" in good["link"]
    assert not {case.seed for case in cases} & {case.seed for case in suites.drawn("paper-1", 78)}


def test_grading_shows_prints_names_the_places_of_its_rows_and_explains_a_loss(tmp_path, monkeypatch, capsys):
    cases = suites.stored("paper-1")[:3]
    monkeypatch.setattr(suites, "stored", lambda suite: cases)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "idle.py").write_text("def policy(shop, state):\n    print('hour', state.time, '\\x1b[2J')")
    (tmp_path / "first.py").write_text(FIRST.read_text())
    assert main(["grade", "idle.py", "first.py", "pwa", "pwb:0", "--suite", "paper-1"]) == 0
    out, err = capsys.readouterr()
    assert "idle.py: hour 1.0" in err and "\x1b" not in err and "hour" not in out
    rows = {name: int(place) for place, name in re.findall(r"^ +(\d+)\. .* (\S+)$", out, re.M)}
    said = {name: (int(place), int(total)) for name, place, total in re.findall(r"(\S+) comes (\d+) of (\d+)", out)}
    assert said == {name: (rows[name], len(rows)) for name in ("idle.py", "first.py", "pwa", "pwb:0")}
    assert rows["idle.py"] == len(rows) and out.count("It never builds") == 1


def test_the_textbook_suite_grades_by_mistakes_and_only_when_it_is_named(monkeypatch, capsys):
    few = {suite: suites.stored(suite)[:4] for suite in suites.SUITES}
    monkeypatch.setattr(suites, "stored", few.get)
    assert main(["grade", "bellman", "pwa", "--suite", "textbook-1", "--json"]) == 0
    best, never = map(json.loads, capsys.readouterr().out.splitlines())
    assert (best["share"], best["margin"], best["place"]) == (1, 0, 1) and "compare=pwa,bellman" in never["link"]
    runs = [simulate(case.scenario(), "pwa") for case in few["textbook-1"]]
    assert never["share"] == pytest.approx(1 - sum(map(mistakes, runs)) / 4 / best_expected(runs[0]), abs=1e-4)
    assert main(["grade", "pwa", "--json"]) == 0
    assert [json.loads(row)["suite"] for row in capsys.readouterr().out.splitlines()] == ["paper-1", "job-shop-1"]
