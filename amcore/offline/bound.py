"""A Lagrangian upper bound on the profit.

Let a part be built any number of times, but charge it a price each time and pay that price back once.
What is left is a longest path over start times, and every set of prices gives a valid bound.
"""

import math

import numpy as np

from amcore.base.jit import Array, indices, kernel
from amcore.offline.problem import (
    TICKS,
    Problem,
    Scan,
    best_gain,
    find_batches,
    has,
    idle_profit,
    keeping,
    new_sets,
    tick_of,
)
from amcore.offline.result import Clock

PATIENCE = 10  # steps without a better bound before the step size shrinks


class Relaxation:
    """Keeps the best prices so far, and their `to_go`, in the problem."""

    def __init__(self, problem: Problem, scan: Scan) -> None:
        self.problem, self.scan = problem, keeping(problem, scan, 1)
        self.bound = idle_profit(problem) + float(np.maximum(problem.worth, 0).sum())
        self.sound = False  # whether `to_go` is a true bound; a very long queue cuts the scans short
        self.value = math.inf  # of the prices in the problem; a bound only if they are sound
        self._sets, self._next = new_sets(problem, len(problem.to_go)), indices(len(problem.to_go))
        problem.prices[:] = np.maximum(problem.worth - problem.shop["operator"] / 3, 0)

    def improve(self, known: float, steps: int, clock: Clock, seconds: float) -> None:
        """Subgradient descent with momentum and Polyak's step toward a `known` profit."""
        problem, until = self.problem, clock.elapsed + seconds
        trial = problem._replace(prices=problem.prices.copy(), to_go=problem.to_go.copy())
        uses, direction = np.zeros(len(trial.prices)), np.zeros(len(trial.prices))
        size, stalled = 1.0, 0
        for _ in range(steps):
            sound = _longest_path(trial, self.scan, self._sets, self._next, uses)
            if clock.stopped:
                return
            value = idle_profit(problem) + float(trial.prices.sum() + trial.to_go[0])
            stalled += 1
            if (sound, -value) > (self.sound, -self.value):
                problem.prices[:], problem.to_go[:] = trial.prices, trial.to_go
                self.sound, self.value, stalled = sound, value, 0
                self.bound = min(self.bound, value) if sound else self.bound
            if stalled == PATIENCE:
                size, stalled = size * 0.6, 0
            slope = np.where((trial.prices <= 0) & (uses == 0), 0, uses - 1)
            direction = 0.6 * direction + slope
            if not direction.any() or self.value <= known + 1e-6 or size < 0.002:
                return
            if clock.elapsed > until:
                return
            step = size * (self.value - known) / max(float(direction @ direction), 1.0)
            trial.prices[:] = np.maximum(trial.prices + step * direction, 0)


@kernel
def _longest_path(problem: Problem, scan: Scan, sets: Array, following: Array, uses: Array) -> bool:
    """Fill `to_go`, count how often the best path builds each part, and say whether every scan finished."""
    shop, to_go, sound = problem.shop, problem.to_go, True
    problem.control.optimistic = True
    for tick in range(len(to_go) - 2, -1, -1):
        if problem.stop[0]:
            problem.control.optimistic = False
            return False
        start = tick * shop.slot / TICKS
        to_go[tick], following[tick] = to_go[tick + 1], tick + 1
        count = charge_prices(problem, scan, tick // TICKS, start, 0.0)
        found = find_batches(problem, scan, count, start, to_go[tick] + 1e-9)
        sound &= problem.control.lost < math.inf
        for word in range(sets.shape[1]):
            sets[tick, word] = scan.found_sets[0, word] * found
        if found:
            to_go[tick], following[tick] = (
                scan.found[0].score,
                max(tick + 1, tick_of(shop, scan.found[0].end)),
            )
    problem.control.optimistic = False
    for i in range(len(uses)):
        uses[i] = 0
    tick = 0
    while tick < len(to_go) - 1:
        for i in range(problem.arrived[tick // TICKS]):
            uses[i] += has(sets[tick], i)
        tick = following[tick]
    return sound


@kernel
def charge_prices(problem: Problem, scan: Scan, epoch: int, start: float, slack: float) -> int:
    """Make candidates of the arrived parts that gain more than their price less `slack`, and count them."""
    count = 0
    for i in range(problem.arrived[epoch]):
        if best_gain(problem, i, start) > max(problem.prices[i] - slack, 0.0):
            scan.candidates[count], scan.charges[i] = i, problem.prices[i]
            count += 1
    return count
