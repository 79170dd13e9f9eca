import contextlib
import io
import json
import runpy
import sys
import types
from dataclasses import replace

import pytest

import amcore
from amcore import (
    Demand,
    InputError,
    PolicyError,
    Rules,
    Scenario,
    Shop,
    generate,
    review,
    run_study,
    simulate,
    solve_offline,
)
from amcore.files.samples import SAMPLES, sample
from amcore.model.ledger import Ledger
from amcore.nesting.batches import Menu
from amcore.policies import OWN, make_policy
from tests.browser.driver import ROOT
from tests.helpers import part
from tests.rules.audit import audit, random_mix

EXAMPLES = {path.stem: runpy.run_path(str(path)) for path in (ROOT / "examples").glob("*.py")}
THREE = Scenario(Shop(9), (part("big", 150, 150), part("too", 150, 150), part("later", arrival=5)))


@pytest.mark.parametrize("name", ["pwa", "pcr"])
def test_the_papers_rules_on_the_public_interface_match_the_built_in_ones(name):
    for scenario in map(sample, SAMPLES):
        ours, built_in = simulate(scenario, EXAMPLES["paper_rules"][name]), simulate(scenario, name)
        assert [(b.epoch, set(b.parts)) for b in ours.builds] == [(b.epoch, set(b.parts)) for b in built_in.builds]
        assert ours.profit == pytest.approx(built_in.profit)


def test_the_examples_beat_never_waiting():
    scenarios = [generate(Shop(72), seed) for seed in range(10)]
    policies = "pwa", EXAMPLES["first"]["patient"], EXAMPLES["sampling"]["sampling"]
    never, patient, sampling = (sum(simulate(each, policy).profit for each in scenarios) for policy in policies)
    assert never < patient < sampling


def test_the_notebook_runs_and_its_run_shows_a_table_and_two_charts(monkeypatch):
    shown, names = [], {}
    monkeypatch.setitem(sys.modules, "IPython.display", types.SimpleNamespace(display=lambda *all: shown.extend(all)))
    for cell in json.loads((ROOT / "examples" / "first.ipynb").read_text(encoding="utf-8"))["cells"]:
        with contextlib.redirect_stdout(io.StringIO()):
            exec("".join(cell["source"]) if cell["cell_type"] == "code" else "", names)
    run = names["run"]
    run._ipython_display_()
    summary, timeline, plates = shown
    assert summary.loc["patient", "profit"] == round(run.profit, 2)
    assert "layer" in timeline.to_dict() and "facet" in plates.to_dict()
    builds = run.to_frame()
    assert list(builds["parts"].map(len)) == [len(build.parts) for build in run.builds]
    assert len(simulate(THREE, lambda shop, state: None).to_frame()) == 0


@pytest.mark.parametrize("seed", range(6))
def test_own_policies_and_built_rules_keep_the_shops_rules_and_see_no_future(seed):
    mix = replace(random_mix(seed), closed=None)
    scenario = mix.on(generate(Shop(60, demand=Demand.named("job-shop")), seed), seed)

    class Idle:
        def decide(self, shop, state):
            assert all(each.arrival <= state.time for each in state.known) and not shop.demand.history
            return [], "never"

    for policy in (Idle(), Idle, EXAMPLES["sampling"]["sampling"], "rule", "rule:off:off:5:density:yes"):
        audit(mix, simulate(scenario, policy))


def crashes(shop, state):
    return sorted(state.queue, key=lambda each: each.weight)


def overfills(shop, state):
    if state.epoch < 2:
        return None
    return state.queue


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        (
            crashes,
            r"epoch 0, with big and too waiting, crashes raised AttributeError.*python.py, line \d+: return sorted",
        ),
        (overfills, r"epoch 2, .* chose 2 parts that do not fit.*line \d+: return state.queue\)"),
        (lambda shop, state: THREE.parts[2:], "chose later, which is not waiting"),
        (lambda shop, state: [replace(state.queue[0], price=1e6)], "chose big, which is not waiting"),
        (lambda shop, state: state.queue[:1] * 2, "chose big twice"),
        (lambda shop, state: True, "returned True"),
        (lambda shop, state: ["big"], "a list that holds 'big'"),
        (lambda shop, state: sys.exit(3), "raised SystemExit"),
        (lambda state: [], r"function of \(shop, state\)"),
    ],
)
def test_a_mistake_is_told_with_the_epoch_the_queue_and_the_line(policy, words):
    with pytest.raises(PolicyError, match=words):
        simulate(THREE, policy)


def test_the_toolkit_agrees_with_the_ledger():
    shop = Shop(72, rules=Rules(shifts="daily 00:00-06:00", changeover=2, loaded="other"))
    parts = tuple(replace(each, arrival=0, due=each.due / 9) for each in generate(Shop(72), 4).parts[:9])
    state = Ledger(scenario := Scenario(shop, parts)).state
    batches, menu = amcore.feasible_batches(shop, state), Menu(shop, state.queue)
    assert [batches.index(each) for each in amcore.pareto_front(batches)] == list(menu.batches["on_front"].nonzero()[0])
    batch = amcore.as_batch(shop, state, amcore.fill_plate(shop, state.queue))
    run = simulate(scenario, lambda _, now: batch if now.epoch == 0 else None)
    row = run.to_frame().loc[1]
    assert (batch.hours, batch.done, batch.profit, batch.fines) == pytest.approx(
        (row["end"], row["done"], row["revenue"] - row["cost"], row["fines"])
    )
    assert amcore.fill_plate(shop, []) == amcore.pareto_front([]) == []


def test_sampled_futures_follow_the_demand_and_never_repeat_the_real_orders():
    scenario = generate(Shop(100), 1)
    state = Ledger(scenario).state
    futures = [amcore.sample_future(scenario.shop, state, seed) for seed in range(50)]
    assert sum(map(len, futures)) / 50 == pytest.approx(24, abs=2.5)
    assert not {round(p.arrival, 1) for p in futures[1]} >= {round(p.arrival, 1) for p in scenario.parts[2:6]}
    assert all(0 < p.arrival <= 7 for p in amcore.sample_future(scenario.shop, state, 1, hours=7))


@pytest.mark.parametrize(
    ("spec", "epoch", "words"),
    [
        ("rule:10:off:off", 2, "plate is 10% full"),
        ("rule:off:3:off", 13, "3 h of slack"),
        ("rule:off:off:6", 6, "waited 6 h"),
        ("rule:off:off:off:due:yes", 29, "last build"),
    ],
)
def test_each_trigger_of_a_built_rule_starts_it(spec, epoch, words):
    scenario = Scenario(Shop(30), (part("a", due=20), part("b", arrival=2, due=25)))
    assert simulate(scenario, spec).builds[0].epoch == epoch and words in make_policy(spec).sentence


def test_a_name_never_loads_a_file(tmp_path):
    (tmp_path / "mine.py").write_text("raise SystemExit")
    with pytest.raises(InputError, match="only if --policy names it"):
        simulate(THREE, f"{tmp_path / 'mine.py'}:policy")


def test_a_solution_and_a_review_are_short_in_print_and_whole_in_a_notebook(monkeypatch):
    shown = []
    monkeypatch.setitem(sys.modules, "IPython.display", types.SimpleNamespace(display=lambda *all: shown.extend(all)))
    scenario = generate(Shop(24))
    solution, found = solve_offline(scenario, "exact"), review(simulate(scenario, "pwa"))
    assert all(len(repr(each)) < 100 for each in (solution, solution.run, found))
    solution._ipython_display_()
    assert shown[0].loc["exact", "status"] == "optimal" and len(shown) == 3
    found._ipython_display_()
    totals, graph, decisions = shown[3:]
    assert totals.loc["pwa", "optimum"] == round(solution.run.profit, 2) and "layer" in graph.to_dict()
    assert decisions["hindsight_cost"].sum() == pytest.approx(found.optimum - found.profit, abs=0.1)


def test_a_study_from_python_takes_scenarios_paths_and_policies_of_ones_own():
    def pwa(shop, state):
        return state.queue[:1]

    scenario, path = generate(Shop(24)), ROOT / "sample_instances" / "H36-uniform-S1.csv"
    runs = run_study([scenario, path], ["pwa", pwa, "mcts:30", "exact"], seeds=2)
    assert list(runs["policy"][:5]) == ["pwa", "pwa'", "mcts:30", "mcts:30", "exact"] and not OWN
    assert list(runs["instance"].unique()) == ["1", path.name]
    expected = [simulate(scenario, *each).profit for each in (("pwa",), (pwa,), ("mcts:30", 1), ("mcts:30", 2))]
    assert list(runs["profit"][:4]) == expected
    assert len(run_study(policies="pwa")) == 27
    for wrong in (
        ([3], ["pwa"]),
        ([], ["pwa"]),
        (scenario, ["nope"]),
        (scenario, [3]),
        (scenario, [lambda a, b: 1 / 0]),
    ):
        with pytest.raises(InputError):
            run_study(*wrong)
    assert not OWN
