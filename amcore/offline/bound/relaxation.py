"""A Lagrangian upper bound on the profit.

Let a part be built any number of times, but charge it a price each time and pay that price back once.
What is left is a longest path over start times, and every set of prices gives a valid bound.

That path saves most by paying for a fraction of a build. So schedules with fewer, or more, builds than the best are
bounded apart. Once they are ruled out, the number of builds gets a price too.
"""

import math

import numpy as np

from amcore.base.jit import NONE, Array, indices, inner, kernel
from amcore.model.timing import build_done, can_start
from amcore.offline.bound.problem import (
    TICKS,
    Problem,
    Scan,
    best_gain,
    changes_over,
    find_batches,
    has,
    keeping,
    new_sets,
    tick_of,
)
from amcore.offline.result import Clock

MOMENTUM = 0.85
PATIENCE, PROGRESS = 8, 0.995  # the step size shrinks after so many steps that leave more than this of the gap
SHRINK, LEAST_STEP = 0.6, 0.02  # by what factor it shrinks, and the size at which the descent ends
WORTH_COUNTING = 0.1  # the least gap, in set-ups, at which counts of builds are bounded apart
COUNT_WEIGHT = 4.0  # a build's price has further to go than a part's


class Relaxation:
    """Keeps the best prices so far, and their `to_go`, in the problem.

    It bounds the schedules with `fewest` to `most` builds. No other beats the best that is known.
    """

    def __init__(self, problem: Problem, scan: Scan, prices: Array, fewest: int = 0, most: float = math.inf) -> None:
        self.problem, self.scan, self.fewest, self.most = problem, keeping(problem, scan, 1), fewest, most
        self.bound = problem.control["base"] + float(np.maximum(problem.worth, 0).sum())
        self.worth = problem.worth.copy()
        self.sound = False  # whether `to_go` is a true bound; a very long queue cuts the scans short
        self.value = math.inf  # of the prices in the problem; a bound only if they are sound
        self._sets, self._next = new_sets(problem, problem.to_go.size), indices(problem.to_go.size)
        self._uses, self._copies = np.zeros(len(prices) + 1), np.bincount(problem.kinds)[problem.kinds]
        problem.prices[:] = self._even(np.where(problem.worth > 0, prices, 0))
        problem.control["reward"] = problem.control["owed"] = 0.0

    def _even(self, values: Array) -> Array:
        """The mean over each part's copies, which must all have one price."""
        kinds = self.problem.kinds
        return np.bincount(kinds, values)[kinds] / self._copies if len(kinds) else values

    def evaluate(self, prices: Array, reward: float, stride: int = 1) -> Problem:
        """The problem under these prices. They are kept if they are the best so far."""
        problem = self.problem
        trial = _scratch_copy(problem)._replace(prices=self._even(prices))
        control = trial.control
        control["reward"], control["owed"] = reward, reward * (self.most if reward < 0 else self.fewest)
        sound = _longest_path(trial, self.scan, self._sets, self._next, self._uses, stride)
        value = float(control["base"] + trial.prices.sum() + trial.to_go[0, 0] - control["owed"])
        problem.control["work"] = control["work"]
        if not problem.stop[0] and (sound, -value) > (self.sound, -self.value):
            problem.prices[:], problem.to_go[:] = trial.prices, trial.to_go
            problem.control["reward"], problem.control["owed"] = reward, control["owed"]
            self.sound, self.value = sound, value
            self.bound = min(self.bound, value) if sound else self.bound
        return trial

    def improve(self, known: float, steps: int, work: int, clock: Clock, aim: float = 0.0) -> None:
        """Toward a `known` profit, or by `aim` beyond it. New prices get most of the way on whole slots, cheaply."""
        if self.value == math.inf:
            self._descend(known, aim, steps, work // 2, clock, TICKS)
        if not clock.stopped and not (self.sound and self.value <= known + 1e-6):
            self._descend(known, aim, steps, work, clock, 1)

    def rule_out_counts(self, known: float, builds: int, steps: int, work: int, clock: Clock) -> None:
        """Try to show that neither fewer nor more `builds` than the best schedule's can do better."""
        margin = WORTH_COUNTING * self.problem.shop["operator"]
        for fewest, most in ((self.fewest, builds - 1), (builds + 1, self.most)):
            if self.value - known > margin > 0 and fewest <= most:
                side = Relaxation(_scratch_copy(self.problem), self.scan, self.problem.prices, fewest, most)
                side.improve(known, steps, work, clock, margin)
                if side.sound and side.value <= known + 1e-6:
                    self.fewest, self.most = (builds, self.most) if most < builds else (self.fewest, builds)

    def _descend(self, known: float, aim: float, steps: int, work: int, clock: Clock, stride: int) -> None:
        """Subgradient descent with momentum and Polyak's step, within so much work."""
        control, prices = self.problem.control, self.problem.prices.copy()
        reward = float(control["reward"])
        direction, size, stalled, until = np.zeros(len(prices) + 1), 1.0, 0, control["work"] + work
        longest = math.sqrt(max(int(np.count_nonzero(self.worth)), 1))
        for _ in range(steps):
            before = self.value - known
            self.evaluate(prices, reward, stride)
            stalled = 0 if self.value - known < PROGRESS * before else stalled + 1
            if stalled == PATIENCE:
                size, stalled = size * SHRINK, 0
            uses, builds = self._even(self._uses[:-1]), self._uses[-1]
            wanted = self.fewest if reward > 0 else self.most if reward < 0 else np.clip(builds, self.fewest, self.most)
            slope = np.append(np.where((prices <= 0) & (uses < 1), 0, uses - 1), COUNT_WEIGHT * (wanted - builds))
            # A path that repeats one batch fifty times says no more than one that repeats it twice.
            direction = MOMENTUM * direction + slope * min(1.0, longest / max(float(np.linalg.norm(slope)), 1e-9))
            if not direction.any() or self.value <= known + 1e-6 or size < LEAST_STEP:
                return
            if clock.stopped or control["work"] > until:
                return
            step = size * (self.value - known + aim) / max(float(direction @ direction), 1.0)
            prices, reward = np.maximum(prices + step * direction[:-1], 0), reward + step * COUNT_WEIGHT * direction[-1]
            reward = max(reward, 0.0) if self.most == math.inf else reward
            reward = min(reward, self.problem.shop["operator"])  # or a build of parts that gain nothing would pay


def _scratch_copy(problem: Problem) -> Problem:
    return problem._replace(prices=problem.prices.copy(), to_go=problem.to_go.copy(), control=problem.control.copy())


@kernel
def _longest_path(problem: Problem, scan: Scan, sets: Array, following: Array, uses: Array, stride: int) -> bool:
    """Fill `to_go`, count the best path's uses of each part and then its builds, and say whether every scan ended.

    With a `stride`, starts are rounded down to every so many ticks, which is quicker and weaker.
    """
    shop, (rows, ticks), sound = problem.shop, problem.to_go.shape, True
    problem.control.optimistic = True
    for tick in range(ticks - 2, -1, -1):
        if problem.stop[0]:
            problem.control.optimistic = False
            return False
        start = can_start(shop, tick * shop.slot / TICKS)
        for row in range(rows):
            to_go, node = problem.to_go[row], row * ticks + tick
            to_go[tick], following[node], found = to_go[tick + 1], node + 1, 0
            if not tick % stride and tick_of(shop, start) < tick + stride:
                if changes_over(problem):
                    _load_early(problem, following, row, tick, start)
                count = charge_prices(problem, scan, tick // TICKS, start, 0.0, False)
                found = find_batches(problem, scan, count, start, row, to_go[tick] + 1e-9)
                sound &= problem.control.lost < math.inf
                if found:
                    lands = max(tick + stride, tick_of(shop, scan.found[0].done) // stride * stride)
                    to_go[tick], following[node] = scan.found[0].score, scan.found[0].row * ticks + lands
                for later in range(tick + 1, tick + stride):
                    to_go[later] = to_go[tick]
            for word in range(sets.shape[1]):
                sets[node, word] = scan.found_sets[0, word] * found
    problem.control.optimistic = False
    for i in range(len(uses)):
        uses[i] = 0
    node = 0
    while node % ticks < ticks - 1:
        builds = following[node] // ticks != node // ticks
        for i in range(problem.arrived[node % ticks // TICKS]):
            uses[i] += has(sets[node], i)
            builds |= has(sets[node], i) > 0
        uses[-1] += builds
        node = following[node]
    return sound


@inner
def _load_early(problem: Problem, following: Array, row: int, tick: int, start: float) -> None:
    """An empty build stands for any whose only use is to change the material before an order comes."""
    shop, (rows, ticks) = problem.shop, problem.to_go.shape
    for other in range(rows):
        lands = tick_of(shop, build_done(shop, start, problem.loaded[row], problem.loaded[other], shop.setup_hours))
        score = problem.to_go[other, lands] - shop.operator + problem.control.reward
        if other != row and problem.loaded[other] != NONE and score > problem.to_go[row, tick] + 1e-9:
            problem.to_go[row, tick], following[row * ticks + tick] = score, other * ticks + lands


@kernel
def charge_prices(problem: Problem, scan: Scan, epoch: int, start: float, slack: float, loaders: bool) -> int:
    """Make candidates of the arrived parts that gain more than their price less `slack`, and count them.

    With `loaders`, a part that gains nothing may still serve to change the material.
    """
    count, least = 0, -math.inf if loaders and changes_over(problem) else 0.0
    for i in range(problem.arrived[epoch]):
        if best_gain(problem, i, start) > max(problem.prices[i] - slack, least):
            scan.candidates[count], scan.charges[i] = i, problem.prices[i]
            count += 1
    return count
