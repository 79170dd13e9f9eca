import csv
import json
import zipfile

import pytest

from amcore.cli import main
from amcore.grading import exercise, suites
from amcore.grading.handins import hand_ins
from tests.browser.driver import ROOT

SKELETON = (ROOT / "examples" / "exercise.py").read_text(encoding="utf-8")
HEAD = "import math\nimport numpy as np\nimport amcore\nRULE = amcore.built_in_policy('deadline')\n"
LOOPS = """
def select(node, search):
    low, high = min(c.value for c in node.choices), max(c.value for c in node.choices)
    scores = []
    for c in node.choices:
        value = (c.value - low) / (high - low) if high > low else 0
        scores.append(value + search.exploration * math.sqrt(2 * math.log(node.visits) / c.visits))
    return scores

def rollout(state, search):
    total = 0
    while not search.model.is_over(state):
        state, profit = search.model.step(state, RULE(search.model.shop, state))
        total += profit
    return total

def backup(leaf, profit, search):
    node = leaf
    while node is not None:
        node.visits += 1
        node.total += profit
        choice = node.parent
        if choice is None:
            break
        choice.visits += 1
        choice.total += profit
        profit += choice.profit
        node = choice.parent
"""
RECURSIVE = """
def select(node, search):
    bonus = lambda n: search.exploration * (2 * math.log(node.visits) / n) ** 0.5
    return [{"exploit": q, "explore": bonus(c.visits)} for c, q in zip(node.choices, node.scaled_values())]

def rollout(state, search):
    model = search.model
    if model.is_over(state):
        return 0.0
    following, profit = model.step(state, RULE(model.shop, state), model.arrivals(state))
    return profit + rollout(following, search)

def backup(each, profit):
    if each:
        each.visits, each.total = each.visits + 1, each.total + profit
        backup(each.parent, profit + getattr(each, "profit", 0))
"""
ARRAYS = """
def select(node, search):
    n, q = np.array([(c.visits, c.profit + c.total / c.visits) for c in node.choices]).T
    return (q - q.min()) / max(np.ptp(q), 1e-9) + search.exploration * np.sqrt(2 * np.log(n.sum()) / n)

def rollout(state, search):
    profits = np.zeros(search.model.shop.epochs - state.epoch)
    for i in range(len(profits)):
        parts = list(RULE(search.model.shop, state)) if state.has_choice else None
        profits[i] = search.model.profit(state, parts)
        state = search.model.step(state, parts)[0]
    return profits.sum()

def backup(leaf, profit, search):
    path = [leaf]
    while path[-1].parent:
        path.append(path[-1].parent)
    for i, each in enumerate(path):
        each.visits += 1
        each.total += profit + sum(choice.profit for choice in path[1:i:2])
"""


def marks(text):
    exec(HEAD + text, pieces := {})
    return {name: exercise.mark(name, pieces.get(name)) for name in exercise.PIECES}


@pytest.mark.parametrize("text", [LOOPS, RECURSIVE, ARRAYS], ids=["loops", "recursive", "arrays"])
def test_a_right_solution_passes_however_it_is_written(text):
    assert set(marks(text).values()) == {"pass"}


@pytest.mark.parametrize(
    ("right", "wrong", "piece", "hint"),
    [
        ("(c.value - low) / (high - low) if high > low else 0", "c.value", "select", "Scale the values"),
        ("c.value", "(c.total / c.visits)", "select", "includes its own profit"),
        ("log(node.visits) / c.visits", "log(c.visits) / node.visits", "select", "N and n are swapped"),
        (" if high > low else 0", "", "select", "ZeroDivisionError"),
        ("return scores", "return node.choices[scores.index(max(scores))]", "select", "The search itself picks"),
        ("value + search", "value - search", "select", "plus θ"),
        ("total += profit\n    return", "total = profit\n    return", "rollout", "only the last hour's"),
        ("\n    return total", "\n        return total\n    return 0", "rollout", "inside the loop"),
        ("shop, state))", "shop, state), [])", "rollout", "No new order arrives"),
        ("    return total", "", "rollout", "not None"),
        ("        profit += choice.profit\n", "", "backup", "own profit is missing"),
        ("choice.total += profit", "choice.total += profit + choice.profit", "backup", "counted twice"),
        ("while node is not None", "while node.parent is not None", "backup", "root is left out"),
    ],
)
def test_a_typical_fault_fails_its_own_piece_with_the_right_hint(right, wrong, piece, hint):
    found = marks(LOOPS.replace(right, wrong))
    said = found.pop(piece)
    assert hint in said and "It goes wrong" in said and set(found.values()) == {"pass"}


def notebook(*cells):
    return json.dumps({"cells": [{"cell_type": "code", "source": cell.splitlines(True)} for cell in cells]})


def delivered(folder, files):
    with zipfile.ZipFile(path := folder / "class.zip", "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def rows(path):
    found = csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines())
    return {row["policy"].partition("class.zip/")[2]: row for row in found}


def test_a_course_sites_zip_is_marked_piece_by_piece_and_then_as_a_whole(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(exercise, "SCENARIOS", 2)
    files = {
        "Ada_1_assignsubmission_file_/exercise.py": HEAD + LOOPS,
        "Ben_2_assignsubmission_file_/work.ipynb": notebook("%matplotlib inline\n" + HEAD, "oops(", RECURSIVE),
        "blank.py": SKELETON,
    }
    assert main(["grade", "--exercise", str(delivered(tmp_path, files)), "-o", str(tmp_path / "marks.csv")]) == 0
    ada, ben, blank = (rows(tmp_path / "marks.csv")[name] for name in files)
    assert ada["share"] == ben["share"] and float(ada["share"]) > 0.5 and ben["backup"] == "pass"
    assert blank["select"] == "It is still blank." and "NotImplementedError" in blank["error"]
    assert "exercise.py: 3 of 3 pieces pass" in capsys.readouterr().out


def test_every_hand_in_is_found_or_told_why_not(tmp_path):
    policy, inner = "def policy(shop, state): pass", tmp_path / "inner"
    inner.mkdir()
    files = {
        "course/ada/src/mine.py": policy,
        "course/ada/src/helper.py": "x = 1",
        "course/ada/notes.txt": "",
        "course/ben/essay.pdf": "",
        "course/cy.zip": delivered(inner, {"cy\\MINE.PY": policy}).read_bytes(),
        "course/dee.zip": "not a zip",
        "course/eve.docx": "",
        "course/group/fay/a.ipynb": notebook(policy),
        "course/group/gus/a.txt": "",
        "course/../../out.py": policy,
        "__MACOSX/course/._ada": "",
    }
    (scratch := tmp_path / "scratch").mkdir()
    found = {each.label.partition("course/")[2]: each for each in hand_ins(delivered(tmp_path, files), scratch)}
    assert [name for name in found if found[name].spec] == [
        "ada/src/mine.py",
        "cy.zip/cy/MINE.PY",
        "group/fay/a.ipynb",
        "out.py",
    ]
    why = {"ben": "only essay.pdf", "dee.zip": "cannot be unpacked", "eve.docx": "no Python", "group/gus": "only a.txt"}
    assert len(found) == 8 and all(words in found[name].why_not for name, words in why.items())
    assert all(each.spec.startswith(str(scratch)) for each in found.values() if each.spec)


def test_a_crash_costs_its_scenario_and_no_more(tmp_path, monkeypatch):
    cases = suites.stored("paper-1")[:4]
    monkeypatch.setattr(suites, "stored", lambda suite: cases)
    fatal = cases[1].scenario().parts[0].price
    text = f"import amcore, os\ndef policy(shop, state):\n    if state.queue[0].price == {fatal}: CRASH\n"
    text += "    return amcore.built_in_policy('pwa')(shop, state)"
    files = {"raises.py": text.replace("CRASH", "1 / 0"), "dies.py": text.replace("CRASH", "os._exit(9)")}
    assert main(["grade", str(delivered(tmp_path, files)), "--suite", "paper-1", "-o", str(tmp_path / "g.csv")]) == 0
    share = sum(dict(case.rivals)["pwa"] for case in cases if case != cases[1]) / sum(case.optimum for case in cases)
    for row in rows(tmp_path / "g.csv").values():
        assert float(row["share"]) == pytest.approx(share, abs=1e-4) and not row["error"]
        assert cases[1].name in row["crashes"] and f"a loss of {cases[1].optimum:,.0f}" in row["crashes"]
