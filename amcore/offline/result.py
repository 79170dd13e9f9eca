"""What the offline methods share: the clock, the best schedule so far, and the result record."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from amcore.base import pacing
from amcore.base.jit import indices
from amcore.model.ledger import Ledger, Run
from amcore.model.scenario import Scenario
from amcore.model.state import Decision, Layout
from amcore.simulation import advance

Status = Literal["optimal", "restricted", "time-limit", "cancelled", "unproven", "too-large"]

MEANINGS: dict[Status, str] = {
    "optimal": "proven optimal",
    "restricted": "the best found among a restricted set of batches; not proven optimal",
    "time-limit": "the best found within the time limit; not proven optimal",
    "cancelled": "the best found before it was cancelled; not proven optimal",
    "unproven": "not proven optimal: a packing check stayed undecided, or the search outgrew its memory",
    "too-large": "the model is too large to build, so this is an online policy's schedule",
}
TOLERANCE = 0.001  # money by which an "optimal" schedule may fall short
PRECISION = 1e-11  # of sums in floating point; it exceeds the tolerance only once the prices add up to 10^8
REASON = "the offline schedule, which knows every future order, says so"


@dataclass(frozen=True)
class Solution:
    run: Run
    status: Status
    bound: float | None  # no schedule earns more
    seconds: float
    model: Callable[[], Any] | None = field(default=None, repr=False, compare=False)  # builds the PuLP problem


class Clock:
    """Raises a flag, which compiled code polls, when time is up or the caller cancels. Pauses do not count."""

    def __init__(self, seconds: float, cancel: threading.Event | None) -> None:
        self.flag = indices(1)
        self._cancel, self._done = cancel or threading.Event(), threading.Event()
        self._pacer = pacing.current()
        self._began, self._limit = self._pacer.now(), seconds

    def __enter__(self) -> "Clock":
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()

    def _watch(self) -> None:
        while not self._done.wait(0.02) and not self.stopped:
            pass
        self.flag[0] = 1

    @property
    def elapsed(self) -> float:
        return self._pacer.now() - self._began

    @property
    def left(self) -> float:
        return self._limit - self.elapsed

    @property
    def cancelled(self) -> bool:
        return self._cancel.is_set() or self._pacer.crowded

    @property
    def stopped(self) -> bool:
        pacing.checkpoint()
        return self.cancelled or self.left <= 0

    def status(self, otherwise: Status) -> Status:
        return "cancelled" if self.cancelled else "time-limit" if self.stopped else otherwise


def starters(scenario: Scenario) -> tuple[str, ...]:
    """The online policies to start from. In a flooded shop the methods may not get far, and the rule is poor."""
    flooded = len(scenario.parts) > 15 + 0.4 * scenario.shop.horizon
    return ("deadline", "lookahead:8") if flooded else ("deadline",)


def _online(scenario: Scenario, policy: str, method: str, clock: Clock) -> Run:
    """The policy's schedule, as far as it got in time."""
    ledger = Ledger(scenario)
    for _ in advance(ledger, policy, 0):
        if clock.left < -0.3 or (clock.cancelled and policy != "deadline"):
            break
    while not ledger.finished:
        ledger.apply(Decision())
    epochs = (replace(epoch, decision=Decision(epoch.decision.layout, REASON)) for epoch in ledger.epochs)
    return Run(scenario, method, tuple(epochs))


class Incumbent:
    """The best valid schedule so far. It starts as an online policy's, so that there always is one."""

    def __init__(self, scenario: Scenario, method: str, clock: Clock) -> None:
        self.scenario, self.method, self.clock = scenario, method, clock
        runs = (
            _online(scenario, p, method, clock) for i, p in enumerate(starters(scenario)) if not (i and clock.stopped)
        )
        self.run = max(runs, key=lambda run: run.profit)
        self.profit = self.run.profit
        self.tolerance = max(TOLERANCE, PRECISION * sum(part.price for part in scenario.parts))

    def offer(self, batches: Iterable[tuple[int, Layout]]) -> float:
        """Replay batches, each at its epoch or as soon after as the machine is free. Returns the profit."""
        ledger, pending = Ledger(self.scenario), sorted((b for b in batches if b[1]), key=lambda b: -b[0])
        while not ledger.finished:
            due = pending and pending[-1][0] <= ledger.state.epoch and not ledger.state.busy
            ledger.apply(Decision(pending.pop()[1] if due else (), REASON))
        run = ledger.run(self.method)
        if run.profit >= self.profit - 1e-9:
            self.run, self.profit = run, run.profit
        return run.profit

    def solution(self, status: Status, bound: float | None, model: Callable[[], Any] | None = None) -> Solution:
        if bound is not None:
            bound = self.profit if status == "optimal" else max(float(bound), self.profit)
        return Solution(self.run, status, bound, self.clock.elapsed, model)
