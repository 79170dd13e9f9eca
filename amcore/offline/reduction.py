"""Making the problem smaller, by setting aside the parts that ride along for free.

In a job shop, many small parts with distant due dates fit into any build, and only add countless ties to a proof. The
others are called the core. Taking parts out of a schedule never harms the rest, so the core's best gain, plus the most
that each other part could gain, bounds the whole. A part joins the core when a good schedule has no room for it.
"""

import numpy as np

from amcore.base.jit import Array
from amcore.localsearch.annealing import LocalSearch
from amcore.localsearch.schedule import OrderBook, batches_of, new_schedule, too_late
from amcore.offline.bound.problem import Problem, Scan, best_gain, changes_over
from amcore.offline.bound.relaxation import Relaxation
from amcore.offline.incumbent import Batches, Incumbent

STEPS, EFFORT = 20, 8_000  # of local search, for each part of the core
AT_ONCE = 2  # kinds that are admitted together
MOST_ASIDE = 200  # parts; in a larger problem nothing is set aside


class Reduction:
    """It writes the core's worths, and the profit from which its gains count, into the problem."""

    def __init__(self, problem: Problem, best: Incumbent) -> None:
        self._problem, self._best, self._orders = problem, best, best.orders
        ready = self._orders.ready.tolist()
        gains = [0.0 if too_late(problem.shop, at) else best_gain(problem, i, at) for i, at in enumerate(ready)]
        self._most = np.maximum(gains, 0.0)
        self._inside = np.full(
            len(ready), len(ready) > MOST_ASIDE or changes_over(problem) or problem.shop["finishes"], bool
        )
        self._inside |= self._losses(best.batches) > 1e-6
        self._tries = 0

    def _losses(self, batches: Batches) -> Array:
        """By how much each part outside the core, with its copies, adds less to this schedule than it might."""
        kinds, losses = self._problem.kinds, np.zeros(len(self._most))
        whole = new_schedule(self._orders, [batch for _, batch in batches]).head["gain"]
        for kind in np.unique(kinds[~self._inside]).tolist():
            without = new_schedule(self._orders, [[i for i in batch if kinds[i] != kind] for _, batch in batches])
            losses[kinds == kind] = self._most[kinds == kind].sum() - (whole - without.head["gain"])
        return losses

    def _write(self) -> OrderBook:
        self._problem.worth[:] = np.where(self._inside, self._orders.worth, 0.0)
        self._problem.control["base"] = self._best.idle + self._most[~self._inside].sum()
        return self._orders._replace(worth=self._problem.worth)

    def relaxed(self, scan: Scan, before: Relaxation) -> Relaxation:
        """Settle the core. Returns `before` if that is its relaxation, or else a new one."""
        self._settle()
        if np.array_equal(before.worth, self._problem.worth):
            return before
        return Relaxation(self._problem, scan, self._best.prices(self._inside), before.fewest)  # `most` may not hold

    def _settle(self) -> None:
        """Grow until local search finds no schedule of the core that seems to beat the best."""
        best = self._best
        while True:
            orders = self._write()
            if self._inside.all() or best.clock.stopped:
                return
            floor, self._tries = best.profit - self._problem.control["base"] + best.tolerance / 2, self._tries + 1
            batches = [[i for i in batch if self._inside[i]] for _, batch in best.batches]
            local_search = LocalSearch.on_one_machine(orders, best.known, batches, best.clock.flag, self._tries)
            local_search.anneal(STEPS * int(self._inside.sum()), EFFORT, enough=floor)
            if local_search.gain <= floor or not self.complete(batches_of(orders, local_search.best)):
                return

    def complete(self, batches: Batches) -> bool:
        """Complete a schedule of the core and offer it. The parts that did not fit in for free join the core.

        Returns whether any did.
        """
        best = self._best
        if self._inside.all():
            best.offer(batches)
            return False
        local_search = LocalSearch.on_one_machine(
            self._orders, best.known, [batch for _, batch in batches], best.clock.flag
        )
        local_search.fill_up(EFFORT)
        completed = batches_of(self._orders, local_search.best)
        if best.idle + local_search.gain > best.profit + 1e-6:
            best.offer(completed)
        kinds, losses = self._problem.kinds, self._losses(completed)
        outside = np.unique(kinds[~self._inside]).tolist()
        # Parts that share a new build each lose nothing, and then the largest is taken.
        ranked = sorted(outside, key=lambda kind: (-round(float(losses[kind]), 6), -self._orders.parts["area"][kind]))
        self._inside |= np.isin(kinds, [ranked[0], *(kind for kind in ranked[1:AT_ONCE] if losses[kind] > 1e-6)])
        self._write()
        return True
