"""Running a study's tasks on threads, which compiled code keeps busy, or on a Dask cluster."""

import threading
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from itertools import islice
from typing import Any

from amcore.base import pacing
from amcore.base.machine import cores
from amcore.files.export import totals
from amcore.model.ledger import Run
from amcore.model.settings import pattern_of
from amcore.offline import METHODS, solve_offline
from amcore.simulation import run_with
from amcore.study import cluster
from amcore.study.design import Task

Row = dict[str, Any]


def run_of(task: Task) -> tuple[Run, str]:
    """With the solver's status, which is empty for an online policy."""
    scenario = task.instance.changed(task.shop_changes)
    if task.policy not in METHODS:
        return run_with(scenario, task.made(scenario.shop), task.seed, task.policy), ""
    solution = solve_offline(scenario, task.policy, task.time_limit)
    while solution.status == "cancelled":  # it gave way to another visitor
        solution = solve_offline(scenario, task.policy, task.time_limit)
    return solution.run, solution.status


def run_task(task: Task) -> Row:
    """One tidy row. It depends on the task alone, not on who runs it or when."""
    run, status = run_of(task)
    return {
        "instance": task.instance.name,
        "horizon": run.scenario.shop.horizon,
        "pattern": pattern_of(task.instance.shop.demand) or "other",
        "setting": task.setting,
        "value": task.value,
        "policy": task.policy,
        "seed": task.seed,
        **totals(run),
        "batches": len(run.builds),
        "status": status,
        "ms_per_decision": None if status else round(run.ms_per_decision, 3),
    }


def execute(
    tasks: Sequence[Task],
    workers: int | None = None,
    scheduler: str | None = None,
    cancel: threading.Event | None = None,
) -> Generator[tuple[Task, Row], None, None]:
    """Rows as they finish. Closing the iterator, or setting `cancel`, stops the rest."""
    pacer = pacing.current()
    with pacer.idle(), ExitStack() as stack:
        pool = cluster.Cluster(scheduler, stack) if scheduler else _Threads(workers or cores(), pacer, stack)
        waiting, running = iter(tasks), dict[Future[Row], Task]()
        try:
            while not (cancel and cancel.is_set()):
                more = islice(waiting, max(2 * pool.workers() - len(running), 0))
                running |= {pool.submit(run_task, task): task for task in more}
                if not running:
                    return
                for future in wait(running, 0.2, FIRST_COMPLETED).done:
                    row = pool.result(future)
                    yield running.pop(future), row
        finally:
            for future in running:
                future.cancel()


class _Threads:
    """A pool whose running tasks are cancelled when the stack closes."""

    def __init__(self, workers: int, pacer: pacing.Pacer, stack: ExitStack) -> None:
        self._workers, self._pacer, self._pool = workers, pacer, stack.enter_context(ThreadPoolExecutor(workers))
        self._helpers: set[pacing.Pacer] = set()
        self._closing = False
        stack.callback(self._close)

    def workers(self) -> int:
        return self._workers

    def submit(self, function: Callable[[Task], Row], task: Task) -> "Future[Row]":
        return self._pool.submit(self._run, function, task)

    def result(self, future: "Future[Row]") -> Row:
        return future.result()

    def _run(self, function: Callable[[Task], Row], task: Task) -> Row:
        with self._pacer.helper() as helper:
            self._helpers.add(helper)
            try:
                if self._closing:
                    raise pacing.Cancelled
                return function(task)
            finally:
                self._helpers.discard(helper)

    def _close(self) -> None:
        self._closing = True
        for helper in list(self._helpers):
            helper.cancel()


class Pace:
    """Time remaining: the tasks' rough costs, scaled by the speed since the first one finished."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        self._left, self._done = sum(task.rough_seconds for task in tasks), 0.0
        self._since: float | None = None

    def finish(self, task: Task) -> None:
        self._left -= task.rough_seconds
        if self._since is None:
            self._since = time.perf_counter()  # the first task pays for compilation
        else:
            self._done += task.rough_seconds

    @property
    def remaining(self) -> str:
        elapsed = time.perf_counter() - self._since if self._since else 0.0
        seconds = max(self._left, 0.0) * (elapsed + 1 / cores()) / (self._done + 1)
        return f"{seconds / 60:.0f} min" if seconds >= 120 else f"{max(seconds, 1):.0f} s"
