"""Running a study's tasks on threads, which compiled code keeps busy, or on a Dask cluster."""

import os
import threading
import time
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from itertools import islice
from typing import Any

from amcore.base.limits import InputError
from amcore.files.export import totals
from amcore.model.ledger import Ledger
from amcore.model.settings import pattern_of
from amcore.offline import METHODS, solve_offline
from amcore.simulation import advance
from amcore.study.design import Task

Row = dict[str, Any]


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_task(task: Task, cancel: threading.Event | None = None) -> Row | None:
    """One tidy row, or None if cancelled. It depends on the task alone, not on who runs it or when."""
    scenario, status = task.instance.changed(task.shop_changes), ""
    if task.policy in METHODS:
        solution = solve_offline(scenario, task.policy, task.time_limit, cancel)
        run, status = solution.run, solution.status
    else:
        ledger = Ledger(scenario)
        for _ in advance(ledger, task.spec, task.seed):
            if cancel and cancel.is_set():
                break
        run = ledger.run(task.policy)
    if cancel and cancel.is_set():
        return None
    return {
        "instance": task.instance.name,
        "horizon": scenario.shop.horizon,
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
    with ExitStack() as stack:
        if scheduler:
            pool, workers = _dask(scheduler, stack)
            stop = None
        else:
            workers, stop = workers or cores(), cancel or threading.Event()
            pool = stack.enter_context(ThreadPoolExecutor(workers))
        waiting, running = iter(tasks), dict[Future[Row | None], Task]()
        try:
            while not (cancel and cancel.is_set()):
                running |= {pool.submit(run_task, t, stop): t for t in islice(waiting, 2 * workers - len(running))}
                if not running:
                    return
                for future in wait(running, 0.2, FIRST_COMPLETED).done:
                    task = running.pop(future)
                    if row := future.result():
                        yield task, row
        finally:
            for future in running:
                future.cancel()
            if stop and running:
                stop.set()


def _dask(address: str, stack: ExitStack) -> tuple[Executor, int]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install the dask extra, with pip install '.[dask]'") from None
    try:
        client = stack.enter_context(Client(address, timeout=10, set_as_default=False))
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    return client.get_executor(pure=False), max(sum(client.nthreads().values()), 1)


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
