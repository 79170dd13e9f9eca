"""What CBC's two models share: a binary for each batch on offer, and no part built twice.

Copies are interchangeable, so a batch may name any of each kind, and a row limits how many are built.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pulp

from amcore.base.jit import Array
from amcore.offline.bound.problem import Problem
from amcore.offline.milp.runner import expression, new_model

Terms = list[tuple[Any, float]]


class Column(NamedTuple):
    epoch: int
    parts: tuple[int, ...]
    start: float = 0.0  # only the event model fixes these two
    row: int = 0


class BatchModel:
    def __init__(self, problem: Problem, columns: Sequence[Column], base: float, fewest: int = 0) -> None:
        """`base` is the profit of building nothing, and `fewest` a number of builds."""
        self.problem, self.shop, self.columns = problem, problem.shop, columns
        self.milp, constant = new_model("print_or_wait")
        self.chosen = [self.milp.add_variable(f"x_{c.epoch}_{j}", cat=pulp.LpBinary) for j, c in enumerate(columns)]
        self.milp.setObjective(expression([(constant, -base), *self._costs()]))
        self._each_part_once()
        self._one_at_a_time()
        # Fractions of a set-up are what the relaxation saves most by, so this is worth branching on.
        builds = self.milp.add_variable("builds", fewest, cat=pulp.LpInteger)
        self.milp += expression([*((x, 1) for x in self.chosen), (builds, -1)]) == 0, "builds"

    def _costs(self) -> Terms:
        raise NotImplementedError

    def _one_at_a_time(self) -> None:
        raise NotImplementedError

    def batches(self) -> list[tuple[int, tuple[int, ...]]]:
        """The solution in order of time, with copies of its own for each batch."""
        kinds, left = self.problem.kinds.tolist(), defaultdict(list)
        for part in reversed(range(len(kinds))):
            left[kinds[part]].append(part)
        chosen = sorted(column for column, x in zip(self.columns, self.chosen) if (x.value() or 0) > 0.5)
        return [(epoch, tuple(sorted(left[kinds[part]].pop() for part in parts))) for epoch, parts, *_ in chosen]

    def duals(self) -> Array:
        """What one more of each part would gain, once the relaxation is solved."""
        rows = {kind: self.milp.get_constraint_by_name(f"once_{kind}") for kind in self._kinds}
        return np.array(
            [-min(rows[kind].pi or 0, 0) if kind in rows else np.nan for kind in self.problem.kinds.tolist()]
        )

    def _counts(self, column: Column) -> Counter[int]:
        return Counter(self.problem.kinds[list(column.parts)].tolist())

    def _each_part_once(self) -> None:
        holders: dict[int, Terms] = defaultdict(list)
        for column, x in zip(self.columns, self.chosen):
            for kind, copies in self._counts(column).items():
                holders[kind].append((x, copies))
        ordered, self._kinds = np.bincount(self.problem.kinds).tolist(), list(holders)
        for kind, terms in holders.items():
            self.milp += expression(terms) <= ordered[kind], f"once_{kind}"
