"""Print or Wait: when should a metal 3D printer start a batch?

The names in `__all__` are the public interface. Everything in the other submodules is internal.
"""

import importlib as _importlib
import typing as _typing

from amcore import pieces
from amcore.base.limits import InputError
from amcore.files.reader import read_scenario
from amcore.model.arrivals import generate
from amcore.model.demand import Demand
from amcore.model.ledger import Run
from amcore.model.part import Part
from amcore.model.rules import Rules
from amcore.model.scenario import Scenario
from amcore.model.shop import Costs, Machine, Shop
from amcore.model.state import State
from amcore.offline import solve_offline
from amcore.offline.result import Solution
from amcore.policies.own.adapter import PolicyError
from amcore.policies.own.toolkit import Batch, as_batch, feasible_batches, fill_plate, pareto_front, sample_future
from amcore.policies.plain.model import Model
from amcore.policies.plain.policy import tree_search
from amcore.reviewing import review
from amcore.reviewing.record import Review
from amcore.simulation import built_in_policy, simulate
from amcore.study.frame import run_study

# Imported only when a run is shown, since Altair is slow to load.
Run._notebook = lambda: _importlib.import_module("amcore.charts.notebook")


def plan(*files: object, **flags: object) -> dict[str, _typing.Any]:
    """Plan a backlog as `amcore plan` does, and return what its `--json` prints.

    Each flag is a keyword, as in `plan("orders.csv", now="2027-03-01 08:00", operator_cost=150, pin=["Clip"])`.
    What is doubtful is given as a UserWarning.
    """
    cli = _importlib.import_module("amcore.cli")  # only now, since no page needs the commands
    return dict(cli.plan.from_python(cli.Parser(allow_abbrev=False, add_help=False), files, flags))


__all__ = [
    "Batch",
    "Costs",
    "Demand",
    "InputError",
    "Machine",
    "Model",
    "Part",
    "PolicyError",
    "Review",
    "Rules",
    "Run",
    "Scenario",
    "Shop",
    "Solution",
    "State",
    "as_batch",
    "built_in_policy",
    "feasible_batches",
    "fill_plate",
    "generate",
    "pareto_front",
    "pieces",
    "plan",
    "read_scenario",
    "review",
    "run_study",
    "sample_future",
    "simulate",
    "solve_offline",
    "tree_search",
]
