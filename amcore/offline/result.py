"""What the offline methods share: the clock and the result record."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from amcore.base import pacing
from amcore.model.ledger import Run

Status = Literal["optimal", "restricted", "time-limit", "cancelled", "unproven", "too-large"]

MEANINGS: dict[Status, str] = {
    "optimal": "proven optimal",
    "restricted": "the best found among a restricted set of batches; not proven optimal",
    "time-limit": "the best found within the time limit; not proven optimal",
    "cancelled": "the best found before it was cancelled; not proven optimal",
    "unproven": "not proven optimal: a packing check stayed undecided, or the search outgrew its memory",
    "too-large": "the model is too large to build, so this is the best that a local search found",
}


@dataclass(frozen=True, repr=False)
class Solution:
    run: Run
    status: Status
    bound: float | None  # no schedule earns more
    seconds: float
    model: Callable[[], Any] | None = field(default=None, repr=False, compare=False)  # builds the PuLP problem

    def __repr__(self) -> str:
        bound = f", bound {self.bound:,.2f}" if self.gap else ""
        return f"<solution by {self.run.policy}: profit {self.run.profit:,.2f}{bound}, {self.status}>"

    def _ipython_display_(self) -> None:
        Run._notebook().show(self.run, status=self.status, gap=self.gap, seconds=self.seconds)

    @property
    def gap(self) -> float | None:
        """How much more the best possible schedule may earn."""
        return None if self.bound is None else self.bound - self.run.profit


class Clock:
    """Raises a flag, which compiled code polls, when time or work is used up, or the caller cancels.

    Pauses do not count.
    """

    def __init__(self, seconds: float, cancel: threading.Event | None, work: int = pacing.ENDLESS) -> None:
        self.flag = pacing.new_stop(work)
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
        return self.cancelled or self.left <= 0 or self.flag[pacing.WORK] <= 0

    def status(self, otherwise: Status) -> Status:
        return "cancelled" if self.cancelled else "time-limit" if self.stopped else otherwise
