"""A piece of background work, and who waits for it."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

PATIENCE = 4.0  # seconds after a visitor last asked, for which the work goes on
MANY = 5  # visitors


@dataclass(eq=False)
class Visitor:
    connected: Callable[[], bool] = lambda: True
    usage: float = 0.0  # seconds of work lately; old ones fade
    charged: float = 0.0  # when `usage` was last brought up to date
    pace: float = 0.0  # seconds by which a busy server has told their page to ask less often
    drawing_until: float = 0.0  # their page is being drawn, which heavier visitors should not slow


class Job:
    """`work` sets the result, perhaps many times. Work that nobody waits for is unwound, and is called again when
    somebody does; it may then go on from its result so far."""

    def __init__(
        self,
        work: Callable[["Job"], None],
        needs: Sequence[str] = (),
        quick: bool = False,
        patience: float = PATIENCE,
        bulky: bool = False,
    ) -> None:
        self.work, self.needs, self.patience = work, needs, patience
        self.quick = quick  # a page is waiting, so it does not queue behind the visitor's other jobs
        self.bulky = bulky  # it holds much memory and waits for other jobs, so few such run at once
        self.token = object()  # names this job's result in a cache key, without keeping it alive
        self.result: Any = None
        self.progress = 0.0
        self.wanted = 0.0  # the progress that a page is waiting for
        self.bytes = 0
        self.error: str | None = None
        self.done = threading.Event()
        self.stop = threading.Event()  # the visitor asked for an early end
        self.gave_way = False  # to other visitors, so it ended early
        self.watchers: dict[Visitor, float] = {}  # when each last asked
        self.waits_for = ""  # a resource, or "turn"; empty while it runs
        self.running = self.unwinding = False
        self.seconds = 0.0  # of work so far

    @property
    def urgent(self) -> bool:
        """Whether a visitor has nothing to look at until it gets further, or many are watching it."""
        return self.quick or self.progress < self.wanted or len(self.watchers) >= MANY

    @property
    def cut_short(self) -> bool:
        """Then its result is only for those who were waiting."""
        return bool(self.error) or self.stop.is_set() or self.gave_way

    def audience(self, grace: float = 0.0) -> list[Visitor]:
        since = time.monotonic() - self.patience - grace
        return [
            visitor for visitor, asked in self.watchers.items() if asked + visitor.pace > since and visitor.connected()
        ]
