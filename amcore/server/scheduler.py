"""A fair scheduler, which shares the processor and the memory by visitor.

Each running job has a worker thread, which may run only while it has a turn. Turns go to the visitors who have had the
least lately, however many jobs they have. Taking a turn away closes the thread's gate: see base/pacing.py.
"""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from amcore.base.pacing import CLOSED, Cancelled, Pacer, Resource, paced
from amcore.server.hall import Hall
from amcore.server.jobs import Job, Visitor

FADE = 10.0  # seconds in which a visitor's usage falls to 1/e
LEAD = 1.0  # seconds; whoever has had this much more than another waits, even for a free core, as Python has one lock
SLICE = 0.1  # seconds by which a running thread may be ahead before it is paused
SOLVER_TURN = 4.0  # seconds of solving, after which it ends for a waiting visitor


class Worker(Pacer):
    """One thread of a job."""

    def __init__(self, scheduler: "FairScheduler", job: Job) -> None:
        super().__init__()
        self.job, self._scheduler = job, scheduler
        self.granted, self.gate[CLOSED] = False, 1
        self.wake = threading.Condition(scheduler.lock)
        self.resting = False
        self.wants: Resource | None = None
        self.resources: dict[Resource, float] = {}  # with the time at which it got each
        self.pushed = False
        self._paused, self._paused_since = 0.0, math.inf

    def stop(self) -> None:
        with self._scheduler.lock:
            self._paused_since = time.perf_counter()
            self.wake.wait_for(lambda: self.granted or self.resting or self.job.unwinding)
            self._paused, self._paused_since = self._paused + time.perf_counter() - self._paused_since, math.inf
            if self.job.unwinding:
                raise Cancelled

    def cancel(self) -> None:
        with self._scheduler.lock:
            self.job.unwinding = True
            self._scheduler.reschedule()

    def now(self) -> float:
        with self._scheduler.lock:
            return min(time.perf_counter(), self._paused_since) - self._paused

    def acquire(self, resource: Resource) -> Callable[[], None]:
        def release() -> None:
            with self._scheduler.lock:
                self.resources.pop(resource, None)
                self.pushed = self.pushed and resource != "solver"
                self._scheduler.reschedule()

        with self._scheduler.lock:
            if resource in self.resources:
                return lambda: None
            self.wants = resource
            self._scheduler.reschedule()
            self.stop()
        return release

    @property
    def crowded(self) -> bool:
        return self.pushed

    @contextmanager
    def idle(self) -> Iterator[None]:
        with self._scheduler.lock:
            self.resting = True
            self._scheduler.reschedule()
        try:
            yield
        finally:
            self.resting = False  # it gets a turn again at the next `reschedule`

    def helper(self) -> AbstractContextManager[Pacer]:
        return self._scheduler.taking(self.job)


class FairScheduler:
    def __init__(self, cores: int, hall: Hall | None = None) -> None:
        self.cores, self.hall, self.lock = cores, hall or Hall(), threading.RLock()
        self.workers: list[Worker] = []
        self.drawing: set[Visitor] = set()
        self._rescheduled = time.monotonic()

    @contextmanager
    def taking(self, job: Job) -> Iterator[Pacer]:
        """Around a thread's work for this job. It begins with the first turn."""
        worker = Worker(self, job)
        try:
            with self.lock:
                self.workers.append(worker)
                self.reschedule()
                worker.stop()
            with paced(worker):
                yield worker
        finally:
            with self.lock:
                self.reschedule()  # which charges for the last stretch
                self.workers.remove(worker)
                self.reschedule()

    def reschedule(self) -> None:
        """Charge for the time since the last call, and decide who works now. Call it with the lock."""
        now = time.monotonic()
        elapsed, self._rescheduled = now - self._rescheduled, now
        payers = {}
        for worker in self.workers:
            if audience := worker.job.audience():
                payers[worker] = payer = min(audience, key=lambda visitor: _usage(visitor, now))
                if worker.granted:
                    payer.usage += elapsed
                    worker.job.seconds += elapsed
        self.drawing = {visitor for visitor in self.drawing if visitor.drawing_until > now}
        self._grant_resources(payers)
        ready = [worker for worker in payers if not (worker.resting or worker.wants or worker.job.unwinding)]
        least = min((_usage(each, now) for each in (*self.drawing, *map(payers.get, ready)) if each), default=0.0)
        ready = [
            worker
            for worker in ready
            if payers[worker].usage <= least + LEAD or worker.job.stop.is_set() or worker.pushed
        ]
        chosen, given, crowded = list[Worker](), Counter[Visitor](), self.hall.is_crowded()
        # The turns that a crowd leaves for work that is not urgent
        spare = 0 if self.hall.is_busy() else max(self.cores - 1, 1)

        awaited = {worker.wants for worker in payers if worker.job.urgent}

        def can_wait(worker: Worker) -> bool:
            """One that holds what an urgent job needs cannot."""
            return crowded and not worker.job.urgent and awaited.isdisjoint(worker.resources)

        def order(worker: Worker) -> tuple[bool, bool, int, float, float]:
            payer = payers[worker]
            return (
                can_wait(worker),
                crowded and not worker.job.quick,
                given[payer],
                payer.usage - (SLICE if payer in working else 0),
                worker.job.seconds - (SLICE if worker.granted else 0),
            )

        working = {payers[worker] for worker in ready if worker.granted}
        while ready and len(chosen) < self.cores:
            worker = min(ready, key=order)
            if can_wait(worker) and len(chosen) >= spare:
                break
            chosen.append(worker)
            ready.remove(worker)
            given[payers[worker]] += 1
        for worker in self.workers:
            worker.granted = worker in chosen
            worker.gate[CLOSED] = not worker.granted
            if not worker.resting:
                worker.job.waits_for = worker.wants or ("" if worker.granted else "turn")
            if worker.granted or worker.job.unwinding:
                worker.wake.notify()

    def _grant_resources(self, payers: dict[Worker, Visitor]) -> None:
        """Let the lightest visitor have each free resource, and hurry those who keep others out."""
        for worker in sorted((worker for worker in payers if worker.wants), key=lambda worker: payers[worker].usage):
            resource = worker.wants
            assert resource
            holder = next((other for other in self.workers if resource in other.resources), None)
            if holder is None:
                worker.resources[resource], worker.wants = worker.now(), None
            elif holder not in payers:
                holder.job.unwinding |= self.drawing.isdisjoint(holder.job.watchers)  # their new page may yet want it
            elif resource == "solver" and payers[holder] is not payers[worker]:
                holder.pushed |= holder.now() - holder.resources[resource] > SOLVER_TURN


def _usage(visitor: Visitor, now: float) -> float:
    visitor.usage, visitor.charged = visitor.usage * math.exp((visitor.charged - now) / FADE), now
    return visitor.usage
