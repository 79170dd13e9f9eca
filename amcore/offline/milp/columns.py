"""Choosing the (batch, epoch) pairs that the CBC model may use.

A schedule earns at most the Lagrangian bound less the slack along its path. So if every pair within a
slack is offered, and the best schedule among them is within that slack of the bound, none left out is better.
"""

import math

import numpy as np

from amcore.model.formulas import epoch_of
from amcore.offline.bound.problem import TICKS, Problem, Scan, find_batches, members, tick_of
from amcore.offline.bound.relaxation import charge_prices
from amcore.offline.milp.batch_model import Column


def columns_within(problem: Problem, scan: Scan, slack: float, most: int) -> tuple[dict[Column, float], float]:
    """Up to `most` columns with their slacks, and the slack below which none is missing."""
    shop, to_go, complete = problem.shop, problem.to_go[0], slack
    last = shop["epochs"] - 1
    reach = np.full(len(to_go), math.inf)  # the least slack with which a path gets to a tick
    landing = reach.copy()  # the same, for paths whose last batch has only just ended
    reach[0], columns = 0.0, dict[Column, float]()
    for tick in range(len(to_go) - 1):
        epoch, start = tick // TICKS, tick * shop["slot"] / TICKS
        step = to_go[tick] - to_go[tick + 1]
        reach[tick + 1] = min(reach[tick + 1], reach[tick] + step)
        known = problem.arrived[epoch - 1] if 0 < epoch < last else 0
        # Ticks round down, so the true end of a batch may lie one tick after the path's.
        direct = min(landing[tick], landing[tick - 1] + to_go[tick - 1] - to_go[tick]) if tick else math.inf
        spare = complete - (reach[tick] if problem.arrived[epoch] > known else direct)
        if spare < 0:
            continue
        count = charge_prices(problem, scan, epoch, start, spare, True)
        found = find_batches(problem, scan, count, start, 0, to_go[tick] - spare - 1e-6)
        complete = max(0.0, min(complete, reach[tick] + to_go[tick] - problem.control["lost"]))
        for (score, _, end, _), bit_set in zip(scan.found[:found].tolist(), scan.found_sets):
            column = Column(epoch, members(bit_set))
            # A batch without a new arrival either follows the previous one at once, or should start earlier.
            total = (reach[tick] if column.parts[-1] >= known else direct) + to_go[tick] - score
            # A batch that blocks the final epoch may as well start in it.
            if total <= slack + 1e-6 and (epoch == last or epoch_of(shop, end) <= last):
                columns[column] = min(total, columns.get(column, math.inf))
                lands = tick_of(shop, end)
                landing[lands] = min(landing[lands], total)
                reach[lands] = min(reach[lands], total)
        if len(columns) > 2 * most:
            columns, complete = least_slack(columns, most, complete)
        if problem.stop[0]:
            return columns, 0.0
    return least_slack(columns, most, complete)


def least_slack(columns: dict[Column, float], most: int, complete: float) -> tuple[dict[Column, float], float]:
    ranked = sorted(columns.items(), key=lambda item: item[1])
    return dict(ranked[:most]), min(complete, ranked[most][1]) if len(ranked) > most else complete
