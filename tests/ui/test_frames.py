import base64
import json
import re
import zlib
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from amcore import Costs, Demand, Scenario, Shop, generate, simulate, solve_offline
from amcore.base.words import amount
from amcore.policies.mcts.search import TreeSearch
from amcore.ui.player.reel import pack
from amcore.ui.search.frames import Watched, convergence
from amcore.ui.search.reel import last_step, tour
from amcore.ui.simulator.frames import frames
from tests.helpers import SHOPS, part

SCENARIOS = {
    **{name: generate(shop, 2) for name, shop in SHOPS.items()},
    "no orders": Scenario(Shop(5), ()),
    "a late first order": Scenario(Shop(9), (part("a", arrival=4),)),
    "flooded": generate(Shop(20, demand=Demand.named(scale=12)), 1),
    "losses": generate(
        Shop(30, costs=Costs(fine_per_hour=900, fine_normaliser=1e7), demand=Demand.named(looseness=1)), 1
    ),
}


def unpacked(positions, drawn):
    packed = pack(positions, drawn)
    return json.loads(zlib.decompress(base64.b64decode(packed.text)))


def words(text):
    return text if isinstance(text, str) else "".join(map(words, text[3:]))


@pytest.mark.parametrize("policy", ["mcts:40", "mcts-unpruned:3", "lookahead:4", "pcr:0.6", "exact"])
@pytest.mark.parametrize("name", SCENARIOS)
def test_every_epoch_has_a_frame_that_moves_and_knows_no_future(name, policy):
    scenario = SCENARIOS[name]
    run = solve_offline(scenario, policy, 0.3).run if policy == "exact" else simulate(scenario, policy)
    epochs = range(scenario.shop.epochs + 1)
    drawn = list(frames(run, False, epochs))
    assert [position for position, _ in unpacked(epochs, drawn)[1]] == list(epochs)
    assert all(a.views["strip"] != b.views["strip"] for a, b in pairwise(drawn))
    for k in epochs[:-1:4]:
        assert list(frames(replace(run, epochs=run.epochs[: k + 1]), False, [k])) == [drawn[k]]


def test_the_best_decision_lies_furthest_right_when_all_lose():
    run = simulate(SCENARIOS["losses"], "mcts:100")
    epoch = next(e for e in run.epochs if e.state.has_choice and e.decision.evidence.best.future < 0)
    [frame] = frames(run, False, [epoch.state.epoch])
    dots = [row for row in frame.views["values"].rows if row["kind"] == "option"]
    assert len(dots) > 1 and max(dots, key=lambda row: row["x"])["chosen"]


@pytest.mark.parametrize("policy", [TreeSearch(1), TreeSearch(30, 0, 1), TreeSearch(30, pruned=False)])
@pytest.mark.parametrize("name", ["paper", "half hours", "flooded", "a late first order"])
def test_every_step_of_a_search_and_every_node_can_be_shown(name, policy):
    scenario = SCENARIOS[name]
    choices = [epoch.state for epoch in simulate(scenario, "pcr:1").epochs if epoch.state.has_choice]
    for state in (choices[0], choices[-1]):
        search, steps = Watched(scenario, state, policy, 1), range(last_step(policy.budget) + 1)
        curves = convergence(policy, scenario.shop, state, 1)
        drawn = list(search.frames(curves, steps, ""))
        assert len(unpacked(steps, drawn)[1]) == len(steps) and set(tour(policy.budget)) <= set(steps)
        for step in steps[-5:]:
            for pick in [row["pick"] for row in drawn[step].views["search-tree"].rows if "pick" in row][:8]:
                [clicked] = search.frames(curves, [step], pick)
                assert "The clicked node" in words(clicked.views["node"])


def test_the_words_say_when_the_bonus_overrules_the_value():
    scenario = SCENARIOS["paper"]
    search, said = Watched(scenario, simulate(scenario, "pwa").epochs[0].state, TreeSearch(60), 1), set()
    for frame in search.frames(convergence(search.policy, scenario.shop, search.state, 1), range(50, 300, 5), ""):
        bars = frame.views["uct"].rows
        value = next(row["amount"] for row in bars if row.get("term") == "value" and row["taken"])
        assert ("looks worse" in words(frame.views["why"])) == (value < 0.999)
        said.add(value < 0.999)
    assert said == {True, False}


def test_profit_so_far_leaves_out_the_decision_and_chart_and_table_agree():
    run = simulate(SCENARIOS["paper"], "mcts:200")
    epochs = range(len(run.epochs) + 1)
    for k, frame in zip(epochs, frames(run, False, epochs)):
        earned = amount(sum(epoch.profit for epoch in run.epochs[:k]))
        assert f"Profit so far {earned} CNY" in words(frame.views["status"])
        assert [row["text"] for row in frame.views["strip"].rows if row["kind"] == "latest"] == [earned]
        if k < len(run.epochs) and run.epochs[k].state.has_choice:
            best = next(row for row in frame.views["values"].rows if row.get("chosen"))
            assert f"a {best['mean'].replace(' ', ' of ')} CNY" in words(frame.views["decision"])
            now, sign, later = re.search(r": (\S+) now (.) (\S+) later", best["tip"]).groups()
            assert f"{now}{sign.strip('+')}{later}{amount(best['x'])}" in words(frame.views["numbers"])


@pytest.mark.parametrize("name", ["paper", "flooded"])
def test_lookaheads_histograms_have_their_means_at_the_paired_gains(name):
    run, checked = simulate(SCENARIOS[name], "lookahead:100"), 0
    for found in (epoch.decision.evidence for epoch in run.epochs if epoch.state.has_choice):
        low, high, counts = found.histograms
        edges = np.linspace(low, high, len(counts[0]) + 1)
        for candidate, bins in zip(found.candidates, counts, strict=True):
            assert sum(bins) == candidate.futures
            if candidate.futures:
                mean, checked = np.average((edges[1:] + edges[:-1]) / 2, weights=bins), checked + 1
                assert mean == pytest.approx(found.mean + candidate.sampled, abs=edges[1] - edges[0])
    assert checked > 3
