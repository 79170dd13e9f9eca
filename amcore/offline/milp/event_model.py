"""The MILP for a shop with rules: one unit of flow through the exact moments at which the machine can start.

A minute's delay can cost a night there, and a build's length depends on the one before. So a column is a batch with its
exact start and the material that it finds loaded. They are chosen by their slack, as in `columns`.
"""

import heapq
import math
from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from amcore.model.formulas import epoch_of, fines_between, price_batch
from amcore.model.timing import build_done, can_start
from amcore.offline.bound.problem import Problem, Scan, find_batches, members, tick_of
from amcore.offline.bound.relaxation import charge_prices
from amcore.offline.milp.batch_model import BatchModel, Column, Terms
from amcore.offline.milp.columns import least_slack
from amcore.offline.milp.runner import expression

DIGITS = 11  # of an hour, to which two starts are the same


class EventModel(BatchModel):
    def _costs(self) -> Terms:
        shop, parts, terms = self.shop, self.problem.parts, []
        self._free_at: list[float] = []
        for column, x in zip(self.columns, self.chosen):
            batch = np.array(column.parts)
            _, cost, hours = price_batch(shop, parts, batch)
            done = build_done(shop, column.start, self.problem.loaded[column.row], parts["material"][batch[0]], hours)
            gain = (self.problem.worth[batch] + parts["own_cost"][batch]).sum() - cost
            terms.append((x, fines_between(shop, parts, batch, 0.0, done) - float(gain)))
            self._free_at.append(done)
        return terms

    def _one_at_a_time(self) -> None:
        """For each loaded material, the starts form a chain along which the flow may wait."""
        starts = [sorted({c.start for c in self.columns if c.row == row}) for row in range(len(self.problem.loaded))]
        flows: dict[tuple[int, int], Terms] = defaultdict(list)
        for column, x, free_at in zip(self.columns, self.chosen, self._free_at):
            row = int(self.problem.rows[column.parts[0]])
            flows[column.row, bisect_left(starts[column.row], column.start)].append((x, 1.0))
            flows[row, bisect_left(starts[row], free_at - 10.0 ** (1 - DIGITS))].append((x, -1.0))
        for row, times in enumerate(starts):
            waits = [self.milp.add_variable(f"wait_{row}_{k}", 0, 1) for k in range(len(times))]
            for k, wait in enumerate(waits):
                terms = [*flows[row, k], (wait, 1.0), *([(waits[k - 1], -1.0)] if k else [])]
                self.milp += expression(terms) == (row == k == 0), f"flow_{row}_{k}"


@dataclass
class _Event:
    """What the paths to one start have gained at most, less the prices of their parts."""

    built: int  # a bit for each part that all of them have built
    any_way: float = -math.inf
    at_once: float = -math.inf  # without waiting for an order
    known: float = math.inf  # the parts that were there before the wait


def events_within(problem: Problem, scan: Scan, slack: float, most: int) -> tuple[dict[Column, float], float]:
    """Up to `most` columns with their slacks, and the slack below which none is missing."""
    shop, to_go, complete, columns = problem.shop, problem.to_go, slack, dict[Column, float]()
    events: dict[tuple[float, int], _Event] = {}
    pending: list[tuple[float, int]] = []

    def reach(time: float, row: int, built: int, gained: float, known: float = math.inf) -> None:
        if (key := (round(can_start(shop, time), DIGITS), row)) not in events:
            heapq.heappush(pending, key)
        event = events.setdefault(key, _Event(built))
        event.built &= built
        event.any_way, event.known = max(event.any_way, gained), min(event.known, known)
        event.at_once = max(event.at_once, gained) if known == math.inf else event.at_once

    reach(0.0, 0, 0, 0.0)
    while pending and not problem.stop[0]:
        start, row = heapq.heappop(pending)
        event, epoch = events.pop((start, row)), epoch_of(shop, start)
        floor = to_go[0, 0] - complete - event.any_way - 1e-6
        if epoch >= shop["epochs"] or to_go[row, tick_of(shop, start)] < floor:
            continue
        arrived = int(problem.arrived[epoch])
        if (news := int(np.searchsorted(problem.arrived, arrived + 1))) < shop["epochs"]:
            reach(news * shop["slot"], row, event.built, event.any_way, arrived)
        count = charge_prices(problem, scan, epoch, start, to_go[row, tick_of(shop, start)] - floor, True)
        left = [i for i in scan.candidates[:count].tolist() if not event.built >> i & 1]
        scan.candidates[: len(left)] = left
        found = find_batches(problem, scan, len(left), start, row, floor)
        complete = max(0.0, min(complete, to_go[0, 0] - event.any_way - problem.control["lost"]))
        for (score, _, done, after), bit_set in zip(scan.found[:found].tolist(), scan.found_sets):
            parts = members(bit_set)
            # A batch without a new arrival should not have waited.
            total = score + (event.any_way if parts[-1] >= event.known else event.at_once)
            if to_go[0, 0] - total <= complete + 1e-6:
                columns[Column(epoch, parts, start, row)] = to_go[0, 0] - total
                built = event.built | sum(1 << i for i in parts)
                reach(done, after, built, total - to_go[after, tick_of(shop, done)])
        if len(columns) > 2 * most:
            columns, complete = least_slack(columns, most, complete)
            if not complete:  # ties alone fill the model, and it could prove nothing
                break
    return least_slack(columns, most, 0.0 if problem.stop[0] else complete)
