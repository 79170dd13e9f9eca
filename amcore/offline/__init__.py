"""The best schedule with perfect foresight, by three methods that check each other.

Each improves an `incumbent` schedule by local search, and tries to prove that none is better. `exact` and `milp` make
that proof in their own ways, and share the upper `bound`. See docs/methods.md.
"""

import threading
from functools import cache

from amcore.base import limits, pacing
from amcore.base.limits import InputError
from amcore.model.part import Part
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop
from amcore.offline.exact.search import search, solve_exact
from amcore.offline.finishing import finish_of
from amcore.offline.incumbent import Incumbent
from amcore.offline.milp.cbc import solve_cbc
from amcore.offline.milp.columns import columns_within
from amcore.offline.milp.event_model import EventModel, events_within
from amcore.offline.milp.flow_model import FlowModel
from amcore.offline.milp.paper_model import PaperModel, solve_paper
from amcore.offline.milp.runner import cbc_path
from amcore.offline.reduction import Reduction
from amcore.offline.result import Clock, Solution
from amcore.simulation import compile_policy

METHODS = {"cbc": solve_cbc, "cbc-paper": solve_paper, "exact": solve_exact}


def solve_offline(
    scenario: Scenario, method: str = "cbc", time_limit: float = 60.0, cancel: threading.Event | None = None
) -> Solution:
    """The best schedule found within the limit, which does not count the one-off compilation."""
    if method not in METHODS:
        raise InputError(f"Unknown offline method {method[:40]!r}; choose from {', '.join(METHODS)}")
    seconds = limits.TIME_LIMIT.check(time_limit)
    if method == "cbc-paper" and scenario.rules_in_force:
        rules = ", ".join(scenario.rules_in_force)
        raise InputError(f"cbc-paper is the paper's own model, which cannot honour: {rules}. Take cbc or exact")
    if method != "exact":
        cbc_path()
    compile_methods()
    compile_policy("deadline")
    release = pacing.current().acquire("solver")
    try:
        with Clock(seconds, cancel) as clock:
            return METHODS[method](scenario, clock)
    finally:
        release()


@cache
def compile_methods() -> None:
    """Solve a throwaway scenario, so that no real one is charged for compilation. It needs no CBC."""
    scenario = Scenario(Shop(4), tuple(Part(str(i), i, 150, 90, 20, 5e4, 5e3, 9, 400) for i in range(2)))
    with Clock(600, None) as clock:
        solve_exact(scenario, clock)
        best = Incumbent(scenario, "exact", clock)
        problem, scan = best.problem()
        FlowModel(problem, list(columns_within(problem, scan, 1e6, 10)[0]), 0.0)
        search(problem, scan, 2, -1.0)
        Reduction(problem, best).complete([])
        PaperModel(scenario)
        EventModel(problem, list(events_within(problem, scan, 1e6, 10)[0]), 0.0)
        finish_of(scenario.shop, best.orders, 0.0)
