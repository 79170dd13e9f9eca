"""The strong MILP: one binary per (batch, epoch), and one unit of flow through the epochs.

A column carries the fines of a start on the hour. A start inside the slot adds a delay, fined separately.
"""

from collections import defaultdict
from typing import Any

import numpy as np

from amcore.model.formulas import epoch_of, fine, price_batch
from amcore.offline.milp.batch_model import BatchModel, Terms
from amcore.offline.milp.runner import STRICTLY, expression


class FlowModel(BatchModel):
    def _costs(self) -> Terms:
        self.slot, self.epochs = float(self.shop["slot"]), int(self.shop["epochs"])
        self.wait = [self.milp.add_variable(f"wait_{k}", 0, 1) for k in range(self.epochs)]
        self.delay = [self.milp.add_variable(f"delay_{k}", 0, self.slot * (1 - STRICTLY)) for k in range(self.epochs)]
        self.hours: list[float] = []
        return [*self._column_costs(), *self._delay_fines()]

    def _column_costs(self) -> Terms:
        parts, terms = self.problem.parts, []
        for column, x in zip(self.columns, self.chosen):
            rows = np.array(column.parts)
            revenue, cost, hours = price_batch(self.shop, parts, rows)
            end = column.epoch * self.slot + hours
            spared = sum(fine(self.shop, max(due, end), np.inf) for due in parts["due"][rows].tolist())
            self.hours.append(hours)
            terms.append((x, cost - revenue - spared))
        return terms

    def _delay_fines(self) -> Terms:
        """A part is late by the delay less its own leeway. In the final epoch no delay matters any more."""
        tight: dict[tuple[int, int, int], Terms] = defaultdict(list)
        due, fines = self.problem.parts["due"].tolist(), []
        for column, x, hours in zip(self.columns, self.chosen, self.hours):
            for part, copies in self._counts(column).items() if 0 < column.epoch < self.epochs - 1 else ():
                leeway = max(0.0, due[part] - column.epoch * self.slot - hours)
                if leeway < self.slot and self.shop["fine_per_hour"]:
                    tight[part, copies, column.epoch].append((x, self.slot - leeway))
        for (part, copies, k), terms in tight.items():
            late = self.milp.add_variable(f"late_{part}_{copies}_{k}", 0)
            self.milp += expression([*terms, (self.delay[k], 1), (late, -1)]) <= self.slot, f"late_{part}_{copies}_{k}"
            fines.append((late, copies * float(self.shop["fine_per_hour"])))
        return fines

    def _one_at_a_time(self) -> None:
        """The flow reaches the epoch in which a batch ends. `busy` is the work left at each epoch."""
        leaving, landing = ([list[tuple[Any, float]]() for _ in range(self.epochs + 1)] for _ in range(2))
        for column, x, hours in zip(self.columns, self.chosen, self.hours):
            end = column.epoch * self.slot + hours
            k = max(column.epoch + 1, epoch_of(self.shop, end))
            leaving[column.epoch].append((x, hours))
            landing[k].append((x, end - k * self.slot))
        busy = [self.milp.add_variable(f"busy_{k}", 0) for k in range(self.epochs + 1)]
        longest = 0.0
        for k in range(self.epochs):
            out = [(x, 1.0) for x, _ in leaving[k]]
            into = [(x, -1.0) for x, _ in landing[k]] + ([(self.wait[k - 1], -1.0)] if k else [])
            self.milp += expression([*out, (self.wait[k], 1), *into]) == (k == 0), f"flow_{k}"
            self.milp += expression([*leaving[k], (busy[k], 1), (busy[k + 1], -1)]) <= self.slot, f"work_{k}"
            if out:
                starts = [(x, longest) for x, _ in out]
                self.milp += expression([*starts, (busy[k], 1), (self.delay[k], -1)]) <= longest, f"start_{k}"
                # Implied in whole numbers, but it tightens the relaxation.
                carried = [*landing[k], (self.wait[k], -self.slot), (self.delay[k], -1)]
                self.milp += expression(carried) <= 0, f"carry_{k}"
            longest = max([longest - self.slot, 0.0, *(hours for _, hours in leaving[k])])
