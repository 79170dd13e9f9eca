"""Compiling in the background, what is asked for first.

It happens in a child process, one stage at a time. In the server it would hold Python's lock, which slows every page,
and the compiler's memory would stay for good. The server then loads the code from the cache.
"""

import atexit
import contextlib
import gc
import importlib
import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from amcore.base import kernel_cache
from amcore.base.kernel_cache import marker
from amcore.model.arrivals import generate
from amcore.model.shop import Shop
from amcore.server.jobs import PATIENCE, Job, Visitor
from amcore.server.scheduler import FairScheduler
from amcore.server.stages import STAGES

NICENESS = 10
HEAD_START = 5.0  # seconds in which the first page has the processor to itself, unless it needs compiled code
LOAD_AFTER = 3.0  # seconds; by then a slow browser has drawn that page


class Warmup:
    def __init__(self) -> None:
        self._left = [stage for stage in STAGES if not marker(stage).exists()]
        self._asked: dict[str, float] = {}  # when last, in order of first asking
        self._lock, self._started = threading.Lock(), False
        self.current: str | None = None
        self.afterwards: list[Callable[[], None]] = []  # what else to load, once everything is compiled

    def missing(self, stages: Sequence[str]) -> list[str]:
        """Those that are not compiled yet. Asking moves them to the front."""
        with self._lock:
            missing = [stage for stage in stages if stage in self._left]
            self._asked |= dict.fromkeys(missing, time.monotonic())
            return missing

    def start(self, scheduler: FairScheduler) -> None:
        with self._lock:
            if not self._started:
                self._started = True
                threading.Thread(target=self._warm_up, args=(scheduler,), daemon=True).start()

    def _warm_up(self, scheduler: FairScheduler) -> None:
        began = time.monotonic()
        if self._left:
            self._compile_all(scheduler, began + HEAD_START)
        time.sleep(max(0.0, began + LOAD_AFTER - time.monotonic()))
        _load_ahead(self.afterwards)

    def _wanted(self) -> list[str]:
        with self._lock:
            since = time.monotonic() - PATIENCE
            return [stage for stage, when in self._asked.items() if when > since and stage in self._left]

    def _compile_all(self, scheduler: FairScheduler, not_before: float) -> None:
        """The compiler needs the memory of both resources. It lets solves in between, while large searches wait."""
        job = Job(lambda _: None, patience=float("inf"))
        job.watchers[Visitor()] = time.monotonic()
        with scheduler.taking(job) as keeper:
            keeper.acquire("large search")
            with keeper.idle():
                while not self._wanted() and time.monotonic() < not_before:
                    time.sleep(0.05)
                self._compile_in_turn(scheduler, job)

    def _compile_in_turn(self, scheduler: FairScheduler, job: Job) -> None:
        while self._left:
            if not self._wanted() and _solver_in_demand(scheduler, job):
                time.sleep(0.2)
                continue
            with scheduler.taking(job) as worker:
                worker.acquire("solver")
                self.current = stage = next(iter(self._wanted()), self._left[0])
                with worker.idle():
                    finished = self._compile(stage, scheduler, job)
                if finished:
                    with self._lock:
                        self._left.remove(stage)
                self.current = None

    def _compile(self, stage: str, scheduler: FairScheduler, job: Job) -> bool:
        """False if it made way for something that a visitor waits for. What it had finished stays in the cache."""
        paths = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
        settings = {"PYTHONPATH": os.pathsep.join(paths), "NUMBA_CACHE_DIR": str(kernel_cache.FOLDER.parent)}
        try:
            child = subprocess.Popen(
                [sys.executable, "-P", "-m", "amcore.server.stages", stage],
                env=os.environ | settings,
                stdin=subprocess.DEVNULL,
            )
        except OSError as error:
            logging.getLogger(__name__).warning("Cannot compile in the background, so the server will: %s", error)
            return True
        atexit.register(child.kill)
        with contextlib.suppress(AttributeError, OSError):  # not on Windows
            os.setpriority(os.PRIO_PROCESS, child.pid, NICENESS)
        while child.poll() is None:
            wanted = self._wanted()
            if stage != "model" and stage not in wanted and (wanted or _solver_in_demand(scheduler, job)):
                child.kill()
                child.wait()
                return False
            time.sleep(0.1)
        if child.returncode:
            logging.getLogger(__name__).warning("Compiling %s failed in the background, so the server will", stage)
        return True


def _load_ahead(more: Sequence[Callable[[], None]]) -> None:
    """Spare the next pages the two seconds that their first use of these would take."""
    if marker("model").exists():
        generate(Shop())
    for library in ("pandas", "pyarrow"):
        importlib.import_module(library)
    if kernel_cache.IS_SHIPPED:  # a shared server, where loading these holds up a whole class at the first end screen
        for stage in STAGES.values():
            stage.compile()
    for load in more:
        load()
    gc.collect()
    gc.freeze()  # or each full collection would walk the libraries' objects, and every visitor would wait for it


def _solver_in_demand(scheduler: FairScheduler, own: Job) -> bool:
    with scheduler.lock:
        return any(
            worker.job is not own and "solver" in (worker.wants, *worker.resources) for worker in scheduler.workers
        )
