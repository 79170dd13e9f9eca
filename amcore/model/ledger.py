"""The transition and the accounts. Online, offline and human schedules all pass through here."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np

from amcore.base import limits
from amcore.base.jit import EPS, Array
from amcore.base.limits import InputError
from amcore.base.pacing import checkpoint
from amcore.model.formulas import epoch_after, fine, fines_between, one_material, part_records, price_batch, shop_record
from amcore.model.part import Part, material_code
from amcore.model.scenario import Scenario
from amcore.model.shifts import Span
from amcore.model.shop import Machine, Shop
from amcore.model.state import Build, Decision, Layout, State
from amcore.model.timing import build_end, can_start, changeover, must_build, printing_start, unloaded_at

if TYPE_CHECKING:
    import altair
    import pandas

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


@dataclass(frozen=True, repr=False)
class Run:
    """One schedule of a scenario, epoch by epoch."""

    scenario: Scenario
    policy: str
    epochs: tuple[Epoch, ...]
    # Gives the module that draws a run. The package's __init__ sets it, so that the model depends on no chart.
    _notebook: ClassVar[Callable[[], Any]]

    def __repr__(self) -> str:
        return f"<run of {self.policy}: profit {self.profit:,.2f}, {len(self.builds)} builds>"

    @cached_property
    def builds(self) -> tuple[Build, ...]:
        return tuple(epoch.build for epoch in self.epochs if epoch.build)

    @property
    def choices(self) -> list[Epoch]:
        """The epochs at which there was something to decide."""
        return [epoch for epoch in self.epochs if epoch.state.has_choice]

    @cached_property
    def finished(self) -> bool:
        all_built = sum(len(build.layout) for build in self.builds) == len(self.scenario.arriving)
        return _is_over(self.scenario.shop, len(self.epochs), all_built, self.builds[-1] if self.builds else None)

    @property
    def end(self) -> float:
        """The horizon, or as far beyond it as the run has gone."""
        return max(self.scenario.shop.horizon, round(len(self.epochs) * self.scenario.shop.slot, 9))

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
        on_time = [build.done <= part.due for build in self.builds for part in build.parts]
        on_time += [False for part in self.unbuilt if part.due < self.scenario.shop.horizon]
        return sum(on_time) / len(on_time) if on_time else None

    @property
    def ms_per_decision(self) -> float:
        seconds = [epoch.seconds for epoch in self.choices]
        return 1000 * sum(seconds) / len(seconds) if seconds else 0.0

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each build."""
        return Run._notebook().builds_frame(self)

    def timeline(self) -> "altair.LayerChart":
        return Run._notebook().timeline(self)

    def plates(self) -> "altair.FacetChart":
        return Run._notebook().plates(self)

    def _ipython_display_(self) -> None:
        Run._notebook().show(self)


def _is_over(shop: Shop, epoch: int, all_built: bool, last: Build | None) -> bool:
    """A run ends at the horizon; or if it finishes every part, once the last is done too."""
    all_done = all_built and (last is None or last.done <= epoch * shop.slot + EPS)
    return epoch >= shop.epochs and (all_done or not shop.rules.finishes)


def arrived_by(scenario: Scenario, epochs: int) -> Array:
    """How many of the parts can be chosen at each epoch."""
    record = shop_record(scenario.shop)
    first = [epoch_after(record, part.arrival) for part in scenario.arriving]
    return np.searchsorted(first, np.arange(epochs), side="right")


def plan_build(shop: Shop, state: State, layout: Layout, later: float | None = None) -> Build:
    """The build that this layout would be if it were started now, or else at a `later` hour."""
    record, parts = shop_record(shop), part_records(shop, [spot.part for spot in layout])
    revenue, cost, hours = price_batch(record, parts, np.arange(len(layout)))
    start, materials = later or state.free_at, (material_code(state.loaded), material_code(layout[0].part.material))
    end = build_end(record, start, *materials, hours)
    change, printing = changeover(record, *materials), printing_start(record, start, *materials)
    return Build(state.epoch, start, end, layout, revenue, cost, unloaded_at(record, end), change, printing)


def manual_spans(shop: Shop, build: Build) -> list[Span]:
    """The times at which someone works on this build's changeover and set-up."""
    pauses = shop.rules.closed_between(build.start, build.printing) if shop.rules.work_pauses else []
    times = [build.start, *(time for pause in pauses for time in pause), build.printing]
    return [(start, end) for start, end in zip(times[::2], times[1::2]) if end > start + 1e-6]


def build_fines(shop: Shop, build: Build) -> float:
    """All the fines that the parts of this build will have paid."""
    record = shop_record(shop)
    return sum(fine(record, part.due, build.done) for part in build.parts)


class Ledger:
    """Steps a scenario forward (Eqs. 16 to 20), and refuses a decision that the model does not allow."""

    def __init__(self, scenario: Scenario) -> None:
        _require_a_shift(scenario.shop)
        self.scenario = scenario
        self.epochs: list[Epoch] = []
        self._shop = shop_record(scenario.shop)
        self._parts = part_records(scenario.shop, scenario.parts)
        self._row = {part.id: row for row, part in enumerate(scenario.parts)}
        self._waits = np.ones(len(scenario.arriving), bool)
        self._unbuilt = np.flatnonzero(self._waits)
        self._building = self._unbuilt[:0]
        self._not_before = 0.0
        self._arrived = [0, *arrived_by(scenario, scenario.shop.epochs + scenario.shop.rules.finishes).tolist()]
        self.state = self._enter(0, (), None)

    @property
    def finished(self) -> bool:
        return _is_over(self.scenario.shop, self.state.epoch, not self.state.queue, self.state.last_build)

    def apply(self, decision: Decision, seconds: float = 0.0) -> Epoch:
        checkpoint()
        state, build, queue = self.state, None, self.state.queue
        # An order that arrives within the slot is fined too, should it fall due before the next epoch.
        fines = fines_between(self._shop, self._parts, self._unbuilt, state.time, state.slot_end)
        if state.last_build:
            until = min(state.last_build.done, state.slot_end)
            fines += fines_between(self._shop, self._parts, self._building, state.time, until)
        if state.must_build and state.has_choice and not decision.layout:
            raise ValueError(f"No order can come after epoch {state.epoch}, so the machine may not wait")
        if decision.layout:
            self._check(decision.layout)
            build = plan_build(self.scenario.shop, state, decision.layout)
            taken = {part.id for part in build.parts}
            queue = tuple(part for part in queue if part.id not in taken)
            self._building = np.array([self._row[part.id] for part in build.parts])
            self._waits[self._building] = False
            self._unbuilt = np.flatnonzero(self._waits)
        self.epochs.append(Epoch(state, decision, build, fines, seconds))
        self.state = self._enter(state.epoch + 1, queue, build or state.last_build)
        return self.epochs[-1]

    def hold_until(self, time: float) -> None:
        """Let no build start before this hour, as when a plan's machine is down or waits for an operator."""
        self._not_before = time
        self.state = replace(self.state, earliest=can_start(self._shop, max(self.state.earliest, time)))

    def branch(self) -> "Ledger":
        """A copy that can go on by itself."""
        twin = copy.copy(self)
        twin.epochs, twin._waits = list(self.epochs), self._waits.copy()
        return twin

    def run(self, policy: str) -> Run:
        return Run(self.scenario, policy, tuple(self.epochs))

    def _enter(self, epoch: int, queue: tuple[Part, ...], last_build: Build | None) -> State:
        shop = self.scenario.shop
        if epoch + 1 < len(self._arrived):
            queue += self.scenario.parts[self._arrived[epoch] : self._arrived[epoch + 1]]
        now, done = epoch * shop.slot, last_build.done if last_build else 0.0
        if not shop.rules.finishes or max(now, done) <= min(limits.MAX_RUN_HOURS, limits.MAX_RUN_EPOCHS * shop.slot):
            earliest, forced = can_start(self._shop, max(now, done, self._not_before)), must_build(self._shop, epoch)
            loaded = last_build.material if last_build else shop.rules.loaded or None
            return State(epoch, now, (epoch + 1) * shop.slot, queue, last_build, earliest, loaded, forced)
        raise InputError(
            f"Building every part takes more than the limit of {limits.MAX_RUN_HOURS:,} h or "
            f"{limits.MAX_RUN_EPOCHS:,} slots; check the volumes, the speeds and the shifts"
        )

    def _check(self, layout: Layout) -> None:
        chosen = {spot.part for spot in layout}
        ids = {part.id for part in chosen}
        if self.finished or self.state.busy:
            raise ValueError(f"The machine cannot start a batch at epoch {self.state.epoch}")
        if len(chosen) < len(layout) or chosen != {part for part in self.state.queue if part.id in ids}:
            raise ValueError(f"The batch at epoch {self.state.epoch} holds a part that is not waiting")
        if not one_material(self._parts, np.array([self._row[name] for name in ids])):
            raise ValueError(f"The batch at epoch {self.state.epoch} holds more than one material")
        if not is_valid(self.scenario.shop.machine, layout):
            raise ValueError(f"The parts of the batch at epoch {self.state.epoch} overlap or leave the plate")


def _require_a_shift(shop: Shop) -> None:
    if shop.final_epoch == -1 and replace(shop, rules=replace(shop.rules, closed="")).final_epoch != -1:
        raise InputError(f"The closed days leave no shift within the horizon of {shop.horizon:g} h")


def is_valid(machine: Machine, layout: Layout, tolerance: float = 1e-6) -> bool:
    """Eqs. 6 to 10."""
    low = np.array([(spot.x, spot.y) for spot in layout])
    high = low + [spot.size for spot in layout]
    before = (high[:, None] + machine.gap <= low[None, :] + tolerance).any(axis=2)
    apart = before | before.T | np.eye(len(layout), dtype=bool)
    inside = (low >= -tolerance).all() and (high - tolerance <= (machine.length, machine.width)).all()
    return bool(apart.all() and inside)
