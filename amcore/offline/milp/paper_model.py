"""Appendix A as printed, with the smallest big-M values that are valid.

Three readings: Y_k is left out of the build-time and powder terms of Eq. A.1, where it is not linear and
not needed; τ_0 is 0; and Eq. A.3 is met by giving a part no variables before it arrives.
"""

from itertools import combinations
from typing import Any

import pulp

from amcore.model.formulas import batch_hours, part_records, shop_record
from amcore.model.ledger import arrived_by
from amcore.model.scenario import Scenario
from amcore.offline.incumbent import Batches, Incumbent
from amcore.offline.milp.runner import STRICTLY, new_model, run_cbc
from amcore.offline.result import Clock, Solution

MOST_ROWS = 50_000  # beyond this, PuLP and CBC together need more than 500 MB


class PaperModel:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.shop = scenario, shop_record(scenario.shop)
        self.parts = part_records(scenario.shop, scenario.parts)
        self.available = arrived_by(scenario, scenario.shop.epochs).tolist()
        self.milp, self.one = new_model("appendix_a")
        self.X: dict[tuple[int, int], Any] = {}
        self.costs: list[Any] = []
        variable, epochs = self.milp.add_variable, scenario.shop.epochs
        self.tau = [variable(f"tau_{k}", k * scenario.shop.slot, None if k else 0) for k in range(epochs + 1)]
        self.c = [variable(f"c_{p}", 0) for p in range(len(self.parts))]
        self.longest = self._longest_build()

    def build(self, clock: Clock | None = None) -> Any:
        """The problem, or None if the clock stopped first."""
        for k, count in enumerate(self.available):
            if clock and clock.stopped:
                return None
            for p in range(count):
                self.X[k, p] = self.milp.add_variable(f"X_{k}_{p}", cat=pulp.LpBinary)
            self._batch(k, range(count))
            self._nesting(k, range(count))
        for p in range(len(self.parts)):
            self._tardiness(p)
        self.milp.setObjective(pulp.lpSum(self.costs) + 0 * self.one)
        return self.milp

    def batches(self) -> Batches:
        """They are laid out afresh, since CBC's own positions may overlap by its tolerance."""
        chosen: dict[int, tuple[int, ...]] = {}
        for (k, p), x in self.X.items():
            if (x.value() or 0) > 0.5:
                chosen[k] = (*chosen.get(k, ()), p)
        return list(chosen.items())

    def _longest_build(self) -> float:
        """A bound on a batch's hours: the slowest parts per area fill the plate, under the tallest."""
        if not len(self.parts):
            return 0.0
        scan = self.parts["scan_hours"]
        fullest = min(scan.sum(), (scan / self.parts["area"]).max() * self.shop["room"])
        return batch_hours(self.shop, fullest, self.parts["height"].max())

    def _batch(self, k: int, waiting: range) -> None:
        """Eqs. A.4 to A.14, and this epoch's share of Eq. A.1."""
        milp, X, tau, shop, parts = self.milp, self.X, self.tau, self.scenario.shop, self.parts
        Y = milp.add_variable(f"Y_{k}", cat=pulp.LpBinary)
        H, t = milp.add_variable(f"H_{k}", 0), milp.add_variable(f"t_{k}", 0)
        slot_end, aux, M = (k + 1) * shop.slot, shop.machine.setup_hours, self.longest
        milp += pulp.lpSum(X[k, p] for p in waiting) >= Y, f"A5_{k}"
        milp += tau[k] <= slot_end - STRICTLY * shop.slot + M * (1 - Y), f"A6_{k}"
        milp += tau[k + 1] >= tau[k], f"A8_{k}"  # A.7 is τ's lower bound; neither needs an M
        milp += tau[k + 1] >= tau[k] + aux + t - aux * (1 - Y), f"A9_{k}"
        milp += shop.machine.height * Y >= H, f"A11_{k}"
        scanning = pulp.lpSum(float(parts["scan_hours"][p]) * X[k, p] for p in waiting)
        milp += t >= scanning + float(self.shop["recoat_hours"]) * H, f"A12_{k}"
        milp += t <= M * Y, f"A13_{k}"
        self.costs += [shop.costs.operator * Y, shop.costs.per_build_hour * t]
        for p in waiting:
            part = self.scenario.parts[p]
            milp += X[k, p] <= Y, f"A4_{k}_{p}"
            milp += min(part.height, shop.machine.height) * X[k, p] <= H, f"A10_{k}_{p}"
            milp += self.c[p] >= tau[k] + aux + t - (slot_end + aux + M) * (1 - X[k, p]), f"A14_{k}_{p}"
            self.costs.append((shop.costs.powder_per_mm3 * (part.volume + part.support) - part.price) * X[k, p])

    def _tardiness(self, p: int) -> None:
        """Eqs. A.2 and A.15 to A.17."""
        milp, shop, due = self.milp, self.scenario.shop, self.scenario.parts[p].due
        built = pulp.lpSum(self.X[k, p] for k, count in enumerate(self.available) if p < count) + 0 * self.one
        T, b = milp.add_variable(f"T_{p}", 0), milp.add_variable(f"b_{p}", cat=pulp.LpBinary)
        most = max(0.0, shop.horizon - due)
        M = max(0.0, shop.horizon + self.longest - due)
        milp += built <= 1, f"A2_{p}"
        milp += most - most * built <= T, f"A15_{p}"
        milp += self.c[p] - due - M * (1 - b) - M * (1 - built) <= T, f"A16_{p}"
        milp += most - most * b - most * (1 - built) <= T, f"A17_{p}"
        self.costs.append(shop.costs.fine_per_hour * T)

    def _nesting(self, k: int, waiting: range) -> None:
        """Eqs. A.18 to A.22, on a plate and parts that are each one gap larger."""
        milp, X, machine, variable = self.milp, self.X, self.scenario.shop.machine, self.milp.add_variable
        room = {"x": machine.length + machine.gap, "y": machine.width + machine.gap}
        low, high = {}, {}
        for p in waiting:
            part, o = self.scenario.parts[p], variable(f"o_{k}_{p}", cat=pulp.LpBinary)
            for axis, lying, turned in (("x", part.length, part.width), ("y", part.width, part.length)):
                low[axis, p] = variable(f"{axis}_{k}_{p}", 0)
                high[axis, p] = low[axis, p] + machine.gap + lying * (1 - o) + turned * o
                # Every part fits on its own, so here M is 0.
                milp += high[axis, p] <= room[axis], f"A{18 if axis == 'x' else 19}_{k}_{p}"
        for pair in combinations(waiting, 2):
            apart = []
            for p, q in (pair, pair[::-1]):
                for axis, name, equation in (("x", "PL", 20), ("y", "PB", 21)):
                    apart.append(variable(f"{name}_{k}_{p}_{q}", cat=pulp.LpBinary))
                    off = room[axis] * (3 - X[k, p] - X[k, q] - apart[-1])
                    milp += high[axis, p] <= low[axis, q] + off, f"A{equation}_{k}_{p}_{q}"
            milp += pulp.lpSum(apart) >= X[k, pair[0]] + X[k, pair[1]] - 1, f"A22_{k}_{pair[0]}_{pair[1]}"


def solve_paper(scenario: Scenario, clock: Clock) -> Solution:
    best, model = Incumbent(scenario, "cbc-paper", clock), PaperModel(scenario)
    if sum(6 + 5 * n + 5 * n * (n - 1) // 2 for n in model.available) > MOST_ROWS:
        return best.solution("too-large", None)
    best.improve()
    bound, proven, out_of_time = None, False, False
    if (milp := model.build(clock)) is not None:
        outcome = run_cbc(milp, clock)
        if outcome.solved:
            best.offer(model.batches())
        bound, out_of_time = outcome.bound, outcome.ended and not outcome.proven
        proven = outcome.proven and bound is not None and abs(bound - best.profit) <= 10 * best.tolerance
    status = "optimal" if proven else clock.status("time-limit" if out_of_time else "unproven")
    return best.solution(status, bound, lambda: PaperModel(scenario).build())
