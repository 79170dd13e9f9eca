"""Runs, solves and studies as the work of a job."""

from collections.abc import Sequence
from contextlib import closing
from typing import NamedTuple

from amcore.model.ledger import Ledger
from amcore.model.part import Part
from amcore.model.scenario import Scenario
from amcore.offline import METHODS, solve_offline
from amcore.policies.own.source import PolicyFile
from amcore.server.jobs import Job
from amcore.server.memory import deep_size
from amcore.server.shared import JOBS
from amcore.simulation import advance, ready
from amcore.study.design import Study, Task, is_random
from amcore.study.execute import Pace, Row, execute
from amcore.study.losses import losses_of


def run(scenario: Scenario, policy: str, source: PolicyFile | None, seed: int, job: Job) -> None:
    ledger, counted = Ledger(scenario), 0
    if job.result:
        for epoch in job.result.epochs:
            ledger.apply(epoch.decision, epoch.seconds)
        counted = len(ledger.epochs)

    def publish() -> None:
        nonlocal counted
        more = deep_size(ledger.epochs[counted:], shared=(Part,)) + (0 if job.bytes else deep_size(scenario))
        job.result, counted = ledger.run(policy), len(ledger.epochs)
        job.progress = min(counted / scenario.shop.epochs, 1.0)  # a run that finishes every part goes on longer
        JOBS.grew(job, more)

    for _ in advance(ledger, ready(policy, source), seed):
        publish()
    publish()


def solve(scenario: Scenario, method: str, seconds: float, job: Job) -> None:
    job.result = solve_offline(scenario, method, seconds, job.stop)
    job.gave_way = job.result.status == "cancelled" and not job.stop.is_set()


class Progress(NamedTuple):
    rows: dict[tuple[object, ...], Row]  # by task
    remaining: str


def study(design: Study, job: Job) -> None:
    rows = dict(job.result.rows) if job.result else {}
    tasks = [task for task in design.tasks if task.key not in rows]
    pace = Pace(tasks)
    if not job.bytes:
        JOBS.grew(job, deep_size(design))
    # Rules spend their time in Python, where a second thread only fights for the lock.
    compiled = any(policy in METHODS or is_random(policy) for policy in design.policies)
    with closing(execute(tasks, None if compiled else 1, cancel=job.stop)) as results:
        for task, row in results:
            rows[task.key] = row
            pace.finish(task)
            job.result, job.progress = Progress(rows, pace.remaining), len(rows) / len(design.tasks)
            JOBS.grew(job, deep_size(row, shared=(str,)))


def losses(tasks: Sequence[Task], job: Job) -> None:
    for task in tasks[len(job.result or ()) :]:
        job.result = [*(job.result or ()), losses_of(task)]
        job.progress = len(job.result) / len(tasks)
