"""The best profit that a run can still reach before each decision, with every order known.

That is what has been booked, plus the optimum of the parts not yet built. It starts at the scenario's optimum, ends at
the run's profit, and never rises. Each fall is what one decision cost in hindsight.
"""

import math
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from amcore.base import limits, pacing
from amcore.model.ledger import Ledger, Run
from amcore.model.scenario import Scenario
from amcore.model.state import Build, Layout
from amcore.offline import solve_offline
from amcore.offline.replay import replay
from amcore.reviewing.causes import Causes

SAME = 0.005  # money; profits that are this close count as equal
SHARE = 0.2  # of the time that is left, for one solve: a run needs about ten, and the later ones are smaller


class Best(NamedTuple):
    """The best schedule known from one decision on, together with what the run had built before it."""

    builds: tuple[Build, ...]
    causes: Causes
    profit: float
    bound: float  # no schedule from here earns more; infinite if nothing is known

    @classmethod
    def of(cls, run: Run, bound: float) -> "Best":
        return cls(run.builds, Causes.of(run), run.profit, max(bound, run.profit))

    @property
    def proven(self) -> bool:
        return self.bound <= self.profit + SAME

    def ahead(self, epoch: int) -> tuple[Build, ...]:
        """Its builds from this epoch on."""
        return tuple(build for build in self.builds if build.epoch >= epoch)

    def layout_at(self, epoch: int) -> Layout:
        return next((build.layout for build in self.builds if build.epoch == epoch), ())


Hindsight = tuple[Best, ...]  # before each of a run's choices, and then at its end


def hindsight_of(run: Run, time_limit: float) -> Hindsight:
    """Most decisions need no solve: the best schedule so far goes on, and loses nothing by them."""
    ledger, found, clock = Ledger(run.scenario), list[Best](), pacing.current().now
    spent, left_the_best = 0.0, True
    best = Best.of(run, math.inf)
    for epoch in run.epochs:
        if epoch.state.has_choice:
            if left_the_best:
                began, seconds = clock(), SHARE * (time_limit - spent)
                best = _best_from(ledger, best, seconds if found else max(seconds, limits.TIME_LIMIT.low))
                spent += clock() - began if found else min(clock() - began, seconds)  # the first may have to compile
            found.append(best)
            left_the_best = ids(epoch.decision.layout) != ids(best.layout_at(epoch.state.epoch))
        ledger.apply(epoch.decision)
    # Whatever can be reached later could be reached earlier too, which an unproven solve may have missed.
    return tuple(accumulate(reversed(found), _at_least, initial=Best.of(run, run.profit)))[::-1]


def ids(layout: Layout) -> frozenset[str]:
    return frozenset(spot.part.id for spot in layout)


def _at_least(later: Best, best: Best) -> Best:
    return later._replace(bound=max(best.bound, later.profit)) if later.profit > best.profit else best


def _best_from(ledger: Ledger, before: Best, seconds: float) -> Best:
    """`before` was the best one decision earlier. Its bound still holds, and its builds may still be as good."""
    rest = {part.id for part in ledger.run("").unbuilt}
    batches = ((build.epoch, tuple(spot for spot in build.layout if spot.part.id in rest)) for build in before.builds)
    carried = Best.of(replay(ledger.branch(), batches, ""), before.bound)
    if carried.proven or seconds < limits.TIME_LIMIT.low or ledger.state.free_at > limits.BUSY.high:
        return carried
    solved, bound = best_ending(ledger, seconds)
    best = Best.of(solved, math.inf) if solved.profit > carried.profit else carried
    return best._replace(bound=max(min(bound, before.bound), best.profit))


def best_ending(ledger: Ledger, seconds: float) -> tuple[Run, float]:
    """The ledger's run with the best ending that foresight finds, and a bound on its profit."""
    scenario, state = ledger.scenario, ledger.state
    rest = {part.id: part for part in ledger.run("").unbuilt}
    # The rules cannot say that the material without a name is loaded, so here it gets one.
    unnamed = "unnamed" if state.loaded == "" and any(part.material for part in rest.values()) else ""
    while unnamed and any(part.material.casefold() == unnamed for part in rest.values()):
        unnamed += "?"
    rules = replace(scenario.shop.rules, busy_until=repr(float(state.free_at)), loaded=state.loaded or unnamed)
    parts = tuple(replace(part, material=part.material or unnamed) for part in rest.values())
    solution = solve_offline(Scenario(replace(scenario.shop, rules=rules), parts), "exact", seconds)
    batches = (
        (build.epoch, tuple(replace(spot, part=rest[spot.part.id]) for spot in build.layout))
        for build in solution.run.builds
    )
    run = replay(ledger.branch(), batches, "exact")
    return run, run.profit + (math.inf if solution.gap is None else solution.gap)
