"""Deciding late whether batches pack.

A hard packing check can take seconds, and most doubtful batches belong to no schedule that could win. So the search
takes them to pack, and they are checked only once their schedule would be the best so far.
"""

import math

import numpy as np

from amcore.base.jit import NONE, Array
from amcore.nesting.exact import NO, UNDECIDED
from amcore.nesting.verdicts import verdict_on
from amcore.offline.bound.problem import Problem, Scan, members
from amcore.offline.incumbent import Batches

MOST_UNDECIDED = 3  # batches that may stay undecided in a search before no more are checked

Labels = tuple[Array, Array]  # LABEL rows, and the parts that each has built


class LazyPackingCheck:
    """Checks the packing of each schedule that would be the best so far."""

    def __init__(self, problem: Problem, scan: Scan, past: dict[int, Labels], above: float, effort: int) -> None:
        self._problem, self._known, self._past, self._effort = problem, scan.known, past, effort
        self.above, self.unverified, self.refuted = above, -math.inf, False
        self.found: tuple[float, Batches] | None = None
        self._undecided = set[tuple[int, ...]]()

    def consider(self, labels: Array, built: Array) -> None:
        rows = np.flatnonzero((labels["gain"] > self.above) & (labels["waited"] == 0))
        for row in rows[np.argsort(-labels["gain"][rows], kind="stable")].tolist():
            gain, batches = float(labels["gain"][row]), _batches(self._past, labels[row], built[row])
            if self._packs(batches):
                self.above, self.found = gain, (gain, batches)
                return
            self.unverified = max(self.unverified, gain)
            if len(self._undecided) >= MOST_UNDECIDED or self._problem.stop[0]:
                return

    def _packs(self, batches: Batches) -> bool:
        problem, left = self._problem, [batch for _, batch in batches]
        for effort in (0, self._effort // 16, self._effort if len(self._undecided) < MOST_UNDECIDED else 0):
            unsure = []
            for batch in left:
                effort = 0 if problem.stop[0] else effort
                verdict = verdict_on(problem.shop, problem.parts, np.array(batch), self._known, effort)
                if verdict == NO:
                    self.refuted |= effort > 0
                    return False
                unsure += [batch] if verdict == UNDECIDED else []
            left = unsure
        self._undecided.update(left)
        return not left


def _batches(past: dict[int, Labels], label: np.void, built: Array) -> Batches:
    batches = []
    while (epoch := int(label["parent_epoch"])) != NONE:
        label, before = (column[label["parent_row"]] for column in past[epoch])
        if batch := members(built ^ before):
            batches.append((epoch, batch))
        built = before
    return batches[::-1]
