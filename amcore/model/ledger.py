"""The transition and the accounts. Online, offline and human schedules all pass through here."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from amcore.base.jit import Array
from amcore.base.pacing import checkpoint
from amcore.model.formulas import epoch_after, fine, fines_between, part_records, price_batch, shop_record
from amcore.model.part import Part
from amcore.model.scenario import Scenario
from amcore.model.shop import Machine, Shop
from amcore.model.state import Build, Decision, Layout, State

Status = Literal["started", "postponed", "busy", "empty"]


@dataclass(frozen=True, slots=True)
class Epoch:
    state: State
    decision: Decision
    build: Build | None
    fines: float  # run up within this slot
    seconds: float = 0.0  # spent on deciding

    @property
    def status(self) -> Status:
        if self.build:
            return "started"
        return "busy" if self.state.busy else "postponed" if self.state.queue else "empty"

    @property
    def profit(self) -> float:
        """The contribution of Eq. 21."""
        return (self.build.revenue - self.build.cost if self.build else 0.0) - self.fines


@dataclass(frozen=True)
class Run:
    """One schedule of a scenario, epoch by epoch."""

    scenario: Scenario
    policy: str
    epochs: tuple[Epoch, ...]

    @cached_property
    def builds(self) -> tuple[Build, ...]:
        return tuple(epoch.build for epoch in self.epochs if epoch.build)

    @property
    def finished(self) -> bool:
        return len(self.epochs) == self.scenario.shop.epochs

    @property
    def revenue(self) -> float:
        return sum(build.revenue for build in self.builds)

    @property
    def production_cost(self) -> float:
        return sum(build.cost for build in self.builds)

    @property
    def fines(self) -> float:
        return sum(epoch.fines for epoch in self.epochs)

    @property
    def profit(self) -> float:
        return self.revenue - self.production_cost - self.fines

    @property
    def unbuilt(self) -> tuple[Part, ...]:
        built = {part.id for build in self.builds for part in build.parts}
        return tuple(part for part in self.scenario.parts if part.id not in built)

    @property
    def plate_use(self) -> float | None:
        """The mean share of the plate that a batch covers."""
        used = sum(part.area for build in self.builds for part in build.parts)
        return used / len(self.builds) / self.scenario.shop.machine.area if self.builds else None

    @property
    def on_time_share(self) -> float | None:
        """Among the parts that were built or fell due within the horizon, those finished by their due date."""
        on_time = [build.end <= part.due for build in self.builds for part in build.parts]
        on_time += [False for part in self.unbuilt if part.due < self.scenario.shop.horizon]
        return sum(on_time) / len(on_time) if on_time else None

    @property
    def ms_per_decision(self) -> float:
        seconds = [epoch.seconds for epoch in self.epochs if epoch.state.has_choice]
        return 1000 * sum(seconds) / len(seconds) if seconds else 0.0


def arrived_by(scenario: Scenario) -> Array:
    """How many of the parts can be chosen at each epoch."""
    record = shop_record(scenario.shop)
    first = [epoch_after(record, part.arrival) for part in scenario.parts]
    return np.searchsorted(first, np.arange(scenario.shop.epochs), side="right")


def plan_build(shop: Shop, state: State, layout: Layout) -> Build:
    """The build that this layout would be if it were started now."""
    parts = part_records(shop, [spot.part for spot in layout])
    revenue, cost, hours = price_batch(shop_record(shop), parts, np.arange(len(layout)))
    return Build(state.epoch, state.free_at, state.free_at + hours, layout, revenue, cost)


def build_fines(shop: Shop, build: Build) -> float:
    """All the fines that the parts of this build will have paid."""
    record = shop_record(shop)
    return sum(fine(record, part.due, build.end) for part in build.parts)


class Ledger:
    """Steps a scenario forward (Eqs. 16 to 20), and refuses a decision that the model does not allow."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.epochs: list[Epoch] = []
        self._shop = shop_record(scenario.shop)
        self._parts = part_records(scenario.shop, scenario.parts)
        self._row = {part.id: row for row, part in enumerate(scenario.parts)}
        self._unbuilt = np.arange(len(scenario.parts))
        self._building = self._unbuilt[:0]
        self._arrived = [0, *arrived_by(scenario).tolist()]
        self.state = self._enter(0, (), None)

    @property
    def finished(self) -> bool:
        return len(self.epochs) == self.scenario.shop.epochs

    def apply(self, decision: Decision, seconds: float = 0.0) -> Epoch:
        checkpoint()
        state, build, queue = self.state, None, self.state.queue
        # An order that arrives within the slot is fined too, should it fall due before the next epoch.
        fines = fines_between(self._shop, self._parts, self._unbuilt, state.time, state.slot_end)
        fines += fines_between(self._shop, self._parts, self._building, state.time, min(state.free_at, state.slot_end))
        if decision.layout:
            self._check(decision.layout)
            build = plan_build(self.scenario.shop, state, decision.layout)
            taken = {part.id for part in build.parts}
            queue = tuple(part for part in queue if part.id not in taken)
            self._building = np.array([self._row[part.id] for part in build.parts])
            self._unbuilt = np.setdiff1d(self._unbuilt, self._building, assume_unique=True)
        self.epochs.append(Epoch(state, decision, build, fines, seconds))
        self.state = self._enter(state.epoch + 1, queue, build or state.last_build)
        return self.epochs[-1]

    def run(self, policy: str) -> Run:
        return Run(self.scenario, policy, tuple(self.epochs))

    def _enter(self, epoch: int, queue: tuple[Part, ...], last_build: Build | None) -> State:
        shop = self.scenario.shop
        if epoch < shop.epochs:
            queue += self.scenario.parts[self._arrived[epoch] : self._arrived[epoch + 1]]
        return State(epoch, epoch * shop.slot, (epoch + 1) * shop.slot, queue, last_build)

    def _check(self, layout: Layout) -> None:
        chosen = {spot.part for spot in layout}
        ids = {part.id for part in chosen}
        if self.finished or self.state.busy:
            raise ValueError(f"The machine cannot start a batch at epoch {self.state.epoch}")
        if len(chosen) < len(layout) or chosen != {part for part in self.state.queue if part.id in ids}:
            raise ValueError(f"The batch at epoch {self.state.epoch} holds a part that is not waiting")
        if not is_valid(self.scenario.shop.machine, layout):
            raise ValueError(f"The parts of the batch at epoch {self.state.epoch} overlap or leave the plate")


def is_valid(machine: Machine, layout: Layout, tolerance: float = 1e-6) -> bool:
    """Eqs. 6 to 10."""
    low = np.array([(spot.x, spot.y) for spot in layout])
    high = low + [spot.size for spot in layout]
    before = (high[:, None] + machine.gap <= low[None, :] + tolerance).any(axis=2)
    apart = before | before.T | np.eye(len(layout), dtype=bool)
    inside = (low >= -tolerance).all() and (high - tolerance <= (machine.length, machine.width)).all()
    return bool(apart.all() and inside)
