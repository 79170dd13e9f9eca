"""Background work shared by all visitors: equal requests run once, and everything is bounded.

Work is a generator. A lane's threads take turns among its jobs at each `yield`, so a long run does not
hold up a short one, and a job that nobody asks after is parked until somebody does.
"""

import logging
import threading
import time
from collections import OrderedDict, deque
from collections.abc import Callable, Hashable, Iterator
from typing import Any

from amcore.base.limits import InputError

TURN = 0.05  # seconds


class Busy(Exception):
    """The lane's queue is full."""


class Job:
    def __init__(self, work: Callable[["Job"], Iterator[None]]) -> None:
        self.token = object()  # names this job's result in a cache key, without keeping it alive
        self.result: Any = None  # the work may publish partial results here
        self.progress = 0.0
        self.weight = 1.0  # roughly kilobytes of result
        self.error: str | None = None
        self.started: float | None = None
        self.done, self.cancel = threading.Event(), threading.Event()
        self.watchers: dict[Hashable, float] = {}  # when each visitor last asked
        self.queued = self.abandoned = False
        self.steps: Iterator[None] = work(self)


class Lane:
    def __init__(self, threads: int, most_queued: int, most_weight: float, patience: float) -> None:
        self._threads, self._most_queued, self._most_weight, self._patience = (
            threads,
            most_queued,
            most_weight,
            patience,
        )
        self._jobs: OrderedDict[Hashable, Job] = OrderedDict()
        self._queue: deque[Job] = deque()
        self._lock, self._working = threading.Lock(), 0
        self._running: Job | None = None

    def request(
        self, key: Hashable, work: Callable[[Job], Iterator[None]], visitor: Hashable, held: Job | None = None
    ) -> Job:
        """The job for this key, started or resumed if need be. `held` is the visitor's own copy, if evicted here."""
        with self._lock:
            job = self._jobs.get(key)
            if job is None or job.cancel.is_set() or job.error:
                job = held or Job(work)
            if not job.done.is_set() and not job.queued:
                if len(self._queue) >= self._most_queued:
                    raise Busy
                job.queued = True
                self._queue.append(job)
                if self._working < self._threads:
                    self._working += 1
                    threading.Thread(target=self._serve, daemon=True).start()
            if not job.done.is_set():
                job.watchers[visitor] = time.monotonic()
                self._make_way()
            self._jobs[key] = job
            self._jobs.move_to_end(key)
            self._evict()
            return job

    def leave(self, job: Job, visitor: Hashable) -> None:
        """Cancel the job, unless another visitor still waits for it."""
        with self._lock:
            job.watchers.pop(visitor, None)
            if not job.done.is_set() and not self._wanted(job):
                job.cancel.set()
                if job in self._queue:
                    self._queue.remove(job)
                    job.queued = False
                if not job.queued:
                    job.done.set()

    def ahead_of(self, job: Job) -> int:
        with self._lock:
            return self._queue.index(job) + 1 if job in self._queue else 0

    def _make_way(self) -> None:
        """A solve or a study takes a single turn, so one that nobody waits for is stopped for those queued."""
        job = self._running
        if self._threads == 1 and self._queue and job and not self._wanted(job) and not job.cancel.is_set():
            job.abandoned = True
            job.cancel.set()

    def _wanted(self, job: Job) -> bool:
        return time.monotonic() - max(job.watchers.values(), default=-1e18) < self._patience

    def _evict(self) -> None:
        excess = sum(job.weight + 20 for job in self._jobs.values()) - self._most_weight
        for key, job in list(self._jobs.items())[:-1] if excess > 0 else ():
            if excess > 0 and not job.queued:
                excess -= self._jobs.pop(key).weight + 20

    def _serve(self) -> None:
        while job := self._next():
            job.started = job.started or time.monotonic()
            finished = self._take_turn(job)
            with self._lock:
                job.queued, self._running = not finished, None
                if finished:
                    job.done.set()
                    self._evict()
                else:
                    self._queue.append(job)

    def _next(self) -> Job | None:
        with self._lock:
            while self._queue:
                job = self._queue.popleft()
                if self._wanted(job):
                    self._running = job
                    return job
                job.queued = False
            self._working -= 1
            return None

    @staticmethod
    def _take_turn(job: Job) -> bool:
        until = time.monotonic() + TURN
        try:
            for _ in job.steps:
                if job.cancel.is_set():
                    break
                if time.monotonic() > until:
                    return False
        except InputError as error:
            job.error = str(error)
        except Exception as error:  # the thread must live on, and the visitor must be told
            logging.getLogger(__name__).exception("A background job failed")
            job.error = f"Something went wrong in the background ({type(error).__name__}); see the server's log"
        return True


RUNS = Lane(threads=2, most_queued=400, most_weight=50_000, patience=5)
SOLVES = Lane(threads=1, most_queued=30, most_weight=10_000, patience=5)
STUDIES = Lane(threads=1, most_queued=4, most_weight=20_000, patience=120)
