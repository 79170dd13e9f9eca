"""The opening scenario's run, recorded, so that a new server can show it before anything is compiled.

`make recording` writes it. It holds all that drawing would otherwise ask of compiled code.
"""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from amcore.charts.pareto import Point
from amcore.model.arrivals import generate
from amcore.model.ledger import Epoch, Run
from amcore.model.part import Part
from amcore.model.scenario import Scenario
from amcore.model.settings import make_shop
from amcore.model.state import Build, Decision, Placement, State
from amcore.policies.mcts.summary import Branch, Node, TreeSummary
from amcore.policies.spread import Histograms
from amcore.simulation import simulate
from amcore.teaching.moments import is_trade_off
from amcore.teaching.scenarios import NAMED, OPENING
from amcore.ui.shell import records
from amcore.ui.simulator import evidence
from amcore.ui.simulator.batches import Batches, batches_at

FILE = Path(__file__).with_name("opening.json")
SCENARIO = NAMED[OPENING]
SHOP = make_shop(SCENARIO.settings)
_RECORDS = (Part, Placement, Build, State, Decision, Epoch, TreeSummary, Branch, Node, Histograms, Batches, Point)


class Recording(NamedTuple):
    run: Run
    batches: dict[int, Batches]  # by epoch
    trade_offs: list[int]


def live() -> Recording:
    run = simulate(generate(SHOP, SCENARIO.seed), SCENARIO.policy, SCENARIO.seed)
    epochs = tuple(Epoch(each.state, each.decision, each.build, each.fines) for each in run.epochs)  # without timings
    choices = [epoch for epoch in epochs if epoch.state.has_choice]
    return Recording(
        Run(run.scenario, run.policy, epochs),
        {e.state.epoch: batches_at(SHOP, e, evidence.letters(e.decision.evidence)) for e in choices},
        [epoch.state.epoch for epoch in choices if is_trade_off(SHOP, epoch.state)],
    )


def dumps(recording: Recording) -> str:
    run, batches, trade_offs = recording
    return records.dumps((run.scenario.parts, run.epochs, batches, trade_offs))


@cache
def recorded() -> Recording:
    parts, epochs, batches, trade_offs = records.loads(FILE.read_text(encoding="utf-8"), _RECORDS)
    return Recording(Run(Scenario(SHOP, parts), SCENARIO.policy, epochs), batches, trade_offs)
