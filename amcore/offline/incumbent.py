"""The best valid schedule so far: a heuristic's at first, and then what local search and the methods make of it."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from amcore.base.jit import Array
from amcore.localsearch.annealing import LocalSearch
from amcore.localsearch.schedule import batches_of, idle_profit, new_order_book, new_schedule
from amcore.model.formulas import fixed_cost, part_records, shop_record
from amcore.model.ledger import Ledger, Run
from amcore.model.scenario import Scenario
from amcore.model.state import Layout
from amcore.nesting.layouts import layout_of
from amcore.nesting.verdicts import new_verdicts
from amcore.offline.bound.problem import Problem, Scan, new_problem
from amcore.offline.finishing import finish_of
from amcore.offline.replay import replay
from amcore.offline.result import Clock, Solution, Status
from amcore.policies.deadline.policy import Deadline
from amcore.simulation import advance

TOLERANCE = 0.001  # money by which an "optimal" schedule may fall short
PRECISION = 1e-11  # of sums in floating point; it exceeds the tolerance only once the prices add up to 10^8
FIRST_STEPS, GROWTH = 12, 3  # of local search for each part, and how they grow from round to round
FIRST_EFFORT = 4_000
GRACE = 0.3  # seconds past the limit in which the first schedule may still be finished
STALLED = 2_000  # steps a part; after so long a round in vain, local search is over
WARM = 0.03  # the temperature of a round's second half, which suits long schedules better

Batches = list[tuple[int, tuple[int, ...]]]  # epochs and parts


class Incumbent:
    """No step depends on the time that is left, so more time never gives a worse schedule."""

    def __init__(self, scenario: Scenario, method: str, clock: Clock) -> None:
        self.scenario, self.method, self.clock = scenario, method, clock
        shop, parts = scenario.shop, scenario.arriving
        self.orders = new_order_book(shop_record(shop), part_records(shop, parts), shop.rules.loaded or None)
        self.known, self.idle = new_verdicts(self.orders.parts, 19), idle_profit(self.orders)
        self.tolerance = max(TOLERANCE, PRECISION * sum(part.price for part in scenario.parts))
        self._row = {part.id: i for i, part in enumerate(parts)}
        self._layouts: dict[tuple[int, ...], Layout] = {}
        self._rounds, self.profit = 0, -np.inf
        self._replay(_by_heuristic(scenario, clock))
        self.improve()
        self._epochs, self.ceiling, self._beyond = shop.epochs, np.inf, -np.inf
        if shop.rules.finishes:
            worth, self._epochs, self.ceiling, self._beyond = finish_of(shop, self.orders, self.profit)
            self.orders = self.orders._replace(worth=worth)
            self.idle = idle_profit(self.orders)

    def problem(self) -> tuple[Problem, Scan]:
        record = self.orders.shop.copy()
        record["epochs"] = self._epochs
        return new_problem(self.scenario, self.orders._replace(shop=record), self.known, self.clock.flag)

    def full_bound(self, bound: float) -> float:
        """From one for the schedules of `problem`."""
        return max(float(bound), self._beyond, self.profit)

    def is_proven(self, bound: float) -> bool:
        return self.full_bound(bound) <= self.profit + self.tolerance

    @property
    def batches(self) -> Batches:
        return [(build.epoch, tuple(sorted(self._row[part.id] for part in build.parts))) for build in self.run.builds]

    def improve(self) -> bool:
        """The next round of local search. False if there is no point in another."""
        steps, effort = FIRST_STEPS * GROWTH**self._rounds, FIRST_EFFORT * 2 ** min(self._rounds, 6)
        before, self._rounds = self.profit, self._rounds + 1
        local_search = LocalSearch.on_one_machine(
            self.orders, self.known, [batch for _, batch in self.batches], self.clock.flag, self._rounds
        )
        local_search.anneal(steps * len(self._row) // 2, effort, WARM)
        local_search.anneal(steps * len(self._row) // 2, effort)
        if self.idle + local_search.gain > self.profit + 1e-6:
            self.offer(batches_of(self.orders, local_search.best))
        return not self.clock.stopped and (steps < STALLED or self.profit > before)

    def finish(self) -> None:
        """Spend the time that is left on local search."""
        while not self.clock.stopped and self.improve():
            pass

    def offer(self, batches: Batches) -> None:
        shop, parts = self.scenario.shop, self.scenario.parts
        for _, batch in batches:
            self._layouts[batch] = self._layouts.get(batch) or layout_of(shop, [parts[i] for i in batch])
        if all(self._layouts[batch] for _, batch in batches):
            self._replay((epoch, self._layouts[batch]) for epoch, batch in batches)

    def _replay(self, batches: Iterable[tuple[int, Layout]]) -> None:
        self.adopt(replay(Ledger(self.scenario), batches, self.method))

    def adopt(self, run: Run) -> None:
        if run.profit >= self.profit - 1e-9:
            self.run: Run = run
            self.profit = run.profit
            self._layouts |= {batch: build.layout for (_, batch), build in zip(self.batches, run.builds)}

    def prices(self, inside: Array | None = None) -> Array:
        """A first guess at what each part gains: its worth, less its share of its build's fines and set-up."""
        batches = [[i for i in batch if inside is None or inside[i]] for _, batch in self.batches]
        schedule, parts = new_schedule(self.orders, batches), self.orders.parts
        prices = self.orders.worth - self.orders.shop["operator"] / 3
        for height, area, fines, first, count in schedule.builds[["height", "area", "fines", "first", "count"]][
            : schedule.head["builds"]
        ].tolist():
            batch = schedule.members[first : first + count]
            costs = fixed_cost(self.orders.shop, height) * parts["area"][batch] / area + fines / count
            prices[batch] = self.orders.worth[batch] - costs
        return np.maximum(prices, 0)

    def solution(self, status: Status, bound: float | None, model: Callable[[], Any] | None = None) -> Solution:
        if bound is not None:
            bound = self.profit if status == "optimal" else self.full_bound(bound)
        return Solution(self.run, status, bound, self.clock.elapsed, model)


def _by_heuristic(scenario: Scenario, clock: Clock) -> list[tuple[int, Layout]]:
    """The deadline heuristic's builds, as far as it got in time."""
    ledger = Ledger(scenario)
    for _ in advance(ledger, Deadline(), 0):
        if clock.left < -GRACE and not scenario.shop.rules.finishes:
            break
    return [(epoch.state.epoch, epoch.decision.layout) for epoch in ledger.epochs]
