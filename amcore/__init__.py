"""Print or Wait: when should a metal 3D printer start a batch?

The names in `__all__` are the public interface. Everything in the submodules is internal.
"""

from amcore.base.limits import InputError
from amcore.files.reader import read_scenario
from amcore.model.arrivals import generate
from amcore.model.demand import Demand
from amcore.model.ledger import Run
from amcore.model.part import Part
from amcore.model.rules import Rules
from amcore.model.scenario import Scenario
from amcore.model.shop import Costs, Machine, Shop
from amcore.offline import solve_offline
from amcore.offline.result import Solution
from amcore.simulation import simulate

__all__ = [
    "Costs",
    "Demand",
    "InputError",
    "Machine",
    "Part",
    "Rules",
    "Run",
    "Scenario",
    "Shop",
    "Solution",
    "generate",
    "read_scenario",
    "simulate",
    "solve_offline",
]
