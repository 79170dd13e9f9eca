import csv
import sys
from xml.etree import ElementTree

import pytest

from amcore import read_scenario, simulate
from amcore.cli import main
from amcore.study import latex
from tests.helpers import TESTBED

NASTY = "=1+1 <b>&\"'_50% #{x}$~^\\ [a]"


def table(folder, number):
    return list(csv.DictReader((folder / f"table-{number}.csv").read_text(encoding="utf-8-sig").splitlines()))


def words_in(path):
    return " ".join(ElementTree.parse(path).getroot().itertext())


def study(folder, files, *policies):
    flags = [word for policy in policies for word in ("--policy", policy)]
    return main(["study", *map(str, files), *flags, "--seeds", "2", "--report", str(folder)])


def test_a_report_holds_each_table_and_figure_that_its_study_gives_and_names_stay_text(tmp_path):
    files = [tmp_path / f"{name}.csv" for name in ("plain", NASTY)]
    for seed, path in enumerate(files):
        assert main(["generate", "--horizon", "12", "--seed", str(seed), "-o", str(path)]) == 0
    folder = tmp_path / "new" / "report"
    assert study(folder, files, "mcts", "mcts-unpruned", "mcts:40:5", "mcts:40:9", "exact") == 0
    first, nasty, mean, rank = table(folder, 1)
    profits = [simulate(read_scenario(files[0]), "mcts", seed).profit for seed in (1, 2)]
    assert [float(first[name]) for name in ("mcts", "mcts max")] == pytest.approx(
        [sum(profits) / 2, max(profits)], abs=0.01
    )
    assert nasty["instance"] == f"'{NASTY}.csv" and (mean["instance"], rank["instance"]) == ("Mean", "Mean RDI (%)")
    assert "mcts-unpruned" not in first and "gain (%)" in table(folder, 2)[0] and table(folder, 3)[0]["proven"] == "yes"
    assert latex.escaped(NASTY) in (folder / "table-1.tex").read_text() and "\\_50\\% \\#\\{x\\}\\$" in latex.escaped(
        NASTY
    )
    assert all(words in words_in(folder / "figure-10d.svg") for words in (NASTY, "Perfect foresight", "(CNY)"))
    figures = ("figure-9", "figure-10a", "figure-f1-exploration")
    assert all((folder / f"{name}.pdf").read_bytes().startswith(b"%PDF") for name in figures)
    assert all(f"{{{name}}}" in (folder / "results.tex").read_text() for name in (*figures, "table-3"))


def test_only_the_authors_orders_get_published_rows(tmp_path, testbed):
    assert study(tmp_path, sorted(TESTBED.glob("Instance_H36*")), "pwa", "pcr:0.2") == 0
    rows = table(tmp_path, 1)
    assert [row["source"] for row in rows] == ["ours", "published"] * 11 and rows[0]["instance"].startswith("H36-")
    for ours, theirs in zip(rows[::2], rows[1::2]):
        assert float(ours["pcr:0.2"]) == pytest.approx(float(theirs["pcr:0.2"]), abs=1)
    assert "Wu and Yu" in words_in(tmp_path / "figure-9-published.svg")


def test_our_samples_are_not_passed_off_as_theirs(tmp_path, capsys):
    assert study(tmp_path, [], "pwa") == 0
    assert table(tmp_path, 1)[0] == {"instance": "sample H36-uniform-S1", "pwa": table(tmp_path, 1)[0]["pwa"]}
    assert (
        "not the authors'" in capsys.readouterr().err and "not the authors'" in (tmp_path / "table-1.tex").read_text()
    )


def test_a_report_that_cannot_be_made_is_refused_before_any_run(tmp_path, capsys, monkeypatch):
    assert main(["study", "--sweep", "fine", "--report", str(tmp_path)]) == 2
    monkeypatch.setitem(sys.modules, "vl_convert", None)
    assert main(["study", "--report", str(tmp_path)]) == 2
    said = capsys.readouterr().err
    assert "amcore[report]" in said and "sweep" in said and "runs to do" not in said
