"""The opening scenario's run, recorded, so that a new server can show it before anything is compiled.

`make recording` writes it. It holds all that drawing would otherwise ask of compiled code.
"""

import json
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from amcore.charts.pareto import Point
from amcore.model.arrivals import generate
from amcore.model.ledger import Epoch, Run
from amcore.model.part import Part
from amcore.model.scenario import Scenario
from amcore.model.settings import make_shop
from amcore.model.state import Build, Decision, Placement, State
from amcore.policies.mcts.summary import Branch, Node, TreeSummary
from amcore.simulation import simulate
from amcore.teaching.lessons import LESSONS, OPENING
from amcore.teaching.moments import is_trade_off
from amcore.ui.simulator import evidence
from amcore.ui.simulator.batches import Batches, batches_at

FILE = Path(__file__).with_name("opening.json")
LESSON = LESSONS[OPENING]
SHOP = make_shop(LESSON.settings)
_RECORDS = (Part, Placement, Build, State, Decision, Epoch, TreeSummary, Branch, Node, Batches, Point)
_BY_NAME: dict[str, Any] = {kind.__name__: kind for kind in _RECORDS}


class Recording(NamedTuple):
    run: Run
    batches: dict[int, Batches]  # by epoch
    trade_offs: list[int]


def live() -> Recording:
    run = simulate(generate(SHOP, LESSON.seed), LESSON.policy, LESSON.seed)
    epochs = tuple(Epoch(each.state, each.decision, each.build, each.fines) for each in run.epochs)  # without timings
    choices = [epoch for epoch in epochs if epoch.state.has_choice]
    return Recording(
        Run(run.scenario, run.policy, epochs),
        {e.state.epoch: batches_at(SHOP, e, evidence.letters(e.decision.evidence)) for e in choices},
        [epoch.state.epoch for epoch in choices if is_trade_off(SHOP, epoch.state)],
    )


def dumps(recording: Recording) -> str:
    """One line for each distinct record or collection: its type, then its items. [n] refers to line n."""
    lines: dict[str, int] = {}

    def encode(value: Any) -> Any:
        if is_dataclass(value):
            items = [getattr(value, field.name) for field in fields(value)]
        elif isinstance(value, dict | list | tuple):
            items = list(value.items() if isinstance(value, dict) else value)
        else:
            return value.item() if isinstance(value, np.generic) else value
        line = json.dumps([type(value).__name__, *map(encode, items)], ensure_ascii=False, separators=(",", ":"))
        return [lines.setdefault(line, len(lines))]

    encode((recording.run.scenario.parts, recording.run.epochs, recording.batches, recording.trade_offs))
    return "[" + ",\n".join(lines) + "]\n"


def _record(kind: Any, items: list[Any]) -> Any:
    names = getattr(kind, "_fields", None) or [field.name for field in fields(kind)]
    return kind(**dict(zip(names, items)))


@cache
def recorded() -> Recording:
    made: list[Any] = []
    for name, *encoded in json.loads(FILE.read_text(encoding="utf-8")):
        items = [made[item[0]] if isinstance(item, list) else item for item in encoded]
        collection: Any = {"tuple": tuple, "list": list, "dict": dict}.get(name)
        made.append(collection(items) if collection else _record(_BY_NAME[name], items))
    parts, epochs, batches, trade_offs = made[-1]
    return Recording(Run(Scenario(SHOP, parts), LESSON.policy, epochs), batches, trade_offs)
