import threading
from dataclasses import replace

import pandas as pd
import pytest
from distributed import LocalCluster

from amcore import Shop, simulate, solve_offline
from amcore.base.stats import mean_and_margin
from amcore.cli import main
from amcore.policies import make_policy
from amcore.study import design, published, summary
from amcore.study.design import PRESETS, Study
from amcore.study.execute import execute

COMMAND = ["study", "--fresh", "4", "--horizon", "36", "--seeds", "2", "--policy", "pwa", "--policy", "mcts:60"]


def results(path, *flags):
    assert main([*COMMAND, "-o", str(path), *flags]) == 0
    return pd.read_csv(path).drop(columns="ms_per_decision")


def table_of(study):
    return summary.by_instance(study, [row for _, row in execute(study.tasks)])


def test_results_do_not_depend_on_the_workers_or_on_dask(tmp_path):
    one = results(tmp_path / "one.csv", "--workers", "1")
    assert len(one) == 4 * 3 and one.equals(results(tmp_path / "three.csv", "--workers", "3"))
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", scheduler_port=0, dashboard_address="127.0.0.1:0"
    ) as cluster:
        assert one.equals(results(tmp_path / "dask.csv", "--scheduler", cluster.scheduler_address))


def test_an_interrupted_study_resumes_and_another_is_refused(tmp_path, capsys):
    path = tmp_path / "study.csv"
    whole = results(path)
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(lines[:6]) + lines[6][:25])
    assert results(path).equals(whole) and "7 of 12 runs to do" in capsys.readouterr().err
    for content, flags in ((path.read_text(), ["--fine", "31"]), ("my,own,table\n", [])):
        path.write_text(content)
        assert main([*COMMAND, "-o", str(path), *flags]) == 2
        assert path.read_text() == content


def test_differences_are_paired_and_ratios_use_the_optimum():
    study = Study(design.fresh_instances(5, {"horizon": 36}), ("pwa", "deadline", "exact"))
    scenarios = [instance.changed({}) for instance in study.instances]
    never, rule = ([simulate(s, policy).profit for s in scenarios] for policy in study.policies[:2])
    optima = [solve_offline(s, "exact").run.profit for s in scenarios]
    row = summary.summarise(study, table_of(study)).iloc[1]
    assert (row.gain, row.gain_margin) == pytest.approx(mean_and_margin([b - a for a, b in zip(never, rule)]))
    assert (row.share, row.ratio) == pytest.approx(
        (sum(rule) / sum(optima), sum(o / r for o, r in zip(optima, rule)) / 5)
    )


def test_a_cancelled_study_counts_only_whole_instances():
    study, cancel, rows = Study(design.fresh_instances(30, {}), ("pwa", "deadline")), threading.Event(), []
    for _, row in execute(study.tasks, 1, cancel=cancel):
        rows.append(row)
        if len(rows) == 5:
            cancel.set()
    assert len(rows) < 8 and summary.by_instance(study, rows[:1]).empty
    rows = sorted(rows, key=lambda row: row["instance"])[1:]
    counts = summary.by_instance(study, rows).groupby("instance").size()
    assert set(counts) == {2} and 2 * len(counts) < len(rows) + 1


def test_sweeps_change_the_shop_or_the_search():
    fines = Study(design.fresh_instances(2, {"horizon": 36}), ("pcr:1",), 1, *design.parse_sweep("fine=0,100"))
    rows = [row for _, row in execute(fines.tasks)]
    assert {(row["value"], row["fines"] > 0) for row in rows} == {(0, False), (100, True)}
    budgets = replace(fines, policies=("mcts:9:5", "pwa"), setting="budget", values=(40.0,))
    thetas = replace(budgets, policies=("mcts-puct:9", "pwa"), setting="exploration")
    made = [task.made(task.instance.shop) for study in (budgets, thetas) for task in study.tasks[:2]]
    assert made == list(map(make_policy, ("mcts:40:5", "pwa", "mcts-puct:9:40", "pwa")))


def test_every_preset_is_a_valid_study():
    assert all(Study(design.sample_instances({}), p.policies, p.seeds).tasks for p in PRESETS.values())


def test_published_figures_stand_beside_ours_only_on_the_same_instances(testbed):
    scenario, row = testbed[0]
    same = Study(design.given_instances([("renamed", scenario)]), ("pwa",))
    label, figures = published.beside(same, table_of(same))
    assert "same 1 " in label and figures["Ours"][0] == figures["Published"][0] == round(float(row["pwa"]))
    other = Study(design.given_instances([(row["file"], replace(scenario, shop=Shop(37)))]), ("pwa",))
    label, figures = published.beside(other, table_of(other))
    assert not label and figures.empty
