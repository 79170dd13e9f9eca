"""The jobs that pages ask for, and waiting for them."""

import math
import time
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, TypeVar, cast

import streamlit as st

from amcore.base.pacing import checkpoint, current
from amcore.base.words import money
from amcore.model.ledger import Run
from amcore.model.scenario import Scenario
from amcore.offline import METHODS
from amcore.offline.result import MEANINGS
from amcore.policies import kind_of, source_of
from amcore.server import work
from amcore.server.jobs import Job
from amcore.server.shared import HALL, JOBS, WARMUP
from amcore.server.stages import STAGES, needed_by
from amcore.ui.browser import elements
from amcore.ui.shell import fragments, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.visit import give_way, visitor

MODEL = ("model",)
_WAITS = {
    "solver": "It waits for the solver, which takes one scenario at a time.",
    "induction": "It waits for another textbook shop to be solved.",
    "large search": "It waits for another large search or mesh; the memory holds one at a time.",
}
_Result = TypeVar("_Result")


def begin_page() -> None:
    JOBS.new_page(visitor())


def end_page() -> None:
    WARMUP.start(JOBS.scheduler)


def request(key: Hashable, job: Job) -> Job:
    return JOBS.request(key, job, visitor())


def cancel(job: Job) -> None:
    JOBS.cancel(job, visitor())


def leave(key: Hashable) -> Job | None:
    return JOBS.leave(key, visitor())


def forget(job: Job) -> None:
    JOBS.forget(job, visitor())


def run_job(scenario: Scenario, policy: str, seed: int) -> Job:
    """Its result is a Run, partial until the job is done; or for an offline method, a Solution."""
    needs = needed_by(policy)
    if policy in METHODS:
        seconds = session.get("time-limit")
        return request((scenario, policy, seconds), Job(partial(work.solve, scenario, policy, seconds), needs))
    arguments = scenario, policy, source_of(policy), seed if kind_of(policy).random else 0
    return request(arguments, Job(partial(work.run, *arguments), needs))


def run_of(job: Job) -> Run | None:
    return cast(Run | None, getattr(job.result, "run", job.result))


def meaning(job: Job) -> str:
    """What a finished solve's schedule is."""
    solution, gave_way = job.result, "the best found before it gave way to another visitor; not proven optimal"
    words = gave_way if job.gave_way else MEANINGS[solution.status]
    if solution.gap:
        words += (
            f", though none can earn over {money(math.ceil(solution.gap), solution.run.scenario.shop.currency)} more"
        )
    return words


def waiting_text(label: str, jobs: Sequence[Job]) -> str:
    """The label, and why nothing moves if that is so."""
    pending = [job for job in jobs if not job.done.is_set()]
    if missing := WARMUP.missing([stage for job in pending for stage in job.needs]):
        now = WARMUP.current
        first = f", after {STAGES[now].words}" if now and now not in missing else ""
        words = STAGES[now if now in missing else missing[0]].words
        return f"{label}… The server has just started, and is compiling {words}{first}. That happens once."
    reasons = {job.waits_for for job in pending if job.running}
    if reasons and reasons <= _WAITS.keys() and (now := WARMUP.current):
        return f"{label}… It waits for memory while the server compiles {STAGES[now].words}. That happens once."
    return f"{label}… {_WAITS[reasons.pop()]}" if len(reasons) == 1 and reasons <= _WAITS.keys() else f"{label}…"


def wait_for(
    ask: Callable[[], Job], label: str, enough: Callable[[Job], bool] = lambda _: False, as_far_as: float = math.inf
) -> Job:
    """Show progress until the job is done, or has `enough`. A click elsewhere interrupts the wait.

    `as_far_as` is the progress at which it will have enough, if that is known.
    """
    job, bar, drawn = ask(), st.empty(), False
    while not (job.done.is_set() or enough(job)):
        JOBS.hurry(job, as_far_as)
        _wait(job, 2.0 if HALL.is_crowded() else 0.4, enough)
        if not (job.done.is_set() or enough(job)):
            bar.progress(job.progress, waiting_text(label, [job]))
            job, drawn = ask(), True
    if drawn:
        bar.empty()
    if job.wanted == math.inf and not job.done.is_set():
        JOBS.hurry(job, 0.0)
    if job.error:
        st.error(plain(f"{job.error}."))
        forget(job)
        st.stop()
    return job


def done_within(job: Job, seconds: float, as_far_as: float = math.inf) -> bool:
    """Wait a little for the job, or for so much of its progress. A click elsewhere interrupts the wait."""
    _wait(job, seconds, lambda job: job.progress >= as_far_as)
    return job.done.is_set()


def _wait(job: Job, seconds: float, enough: Callable[[Job], bool]) -> None:
    until = time.monotonic() + seconds
    if seconds > 0 and not job.done.is_set():
        with HALL.turnstile.aside(), current().idle():  # a page that is being saved is itself drawn by a job
            while (
                not job.done.wait(0.1 if HALL.is_crowded() else 0.02) and not enough(job) and time.monotonic() < until
            ):
                give_way()
                checkpoint()


def all_done_within(jobs: Sequence[Job], seconds: float) -> bool:
    until = time.monotonic() + seconds
    return all(done_within(job, until - time.monotonic()) for job in jobs)


def computed(label: str, function: Callable[..., _Result], *args: Any, needs: Sequence[str] = MODEL) -> _Result:
    """`function(*args)`, worked out once for all visitors."""
    return computed_each(label, function, [args], needs)[0]


def computed_each(
    label: str, function: Callable[..., _Result], calls: Sequence[tuple[Any, ...]], needs: Sequence[str] = MODEL
) -> list[_Result]:
    return list(wait_for(partial(each_job, function, calls, needs), label).result)


def each_job(
    function: Callable[..., Any], calls: Sequence[tuple[Any, ...]], needs: Sequence[str] = MODEL, quick: bool = True
) -> Job:
    def call_each(job: Job) -> None:
        results = []
        for args in calls:
            results.append(function(*args))
            job.progress = len(results) / len(calls)
            checkpoint()
        job.result = results

    return request((function, *calls), Job(call_each, needs, quick))


def compiled_model() -> None:
    """Wait for the kernels that a page calls itself."""
    if WARMUP.missing(MODEL):
        computed_each("Starting", int, [])


def scenario() -> Scenario:
    """The visitor's scenario. On a new server, even drawing the orders has to be compiled first."""
    compiled_model()
    return session.scenario()


def keep_watching(ask: Callable[[], Sequence[Job]], finished: int, label: str, key: str = "progress") -> None:
    """Show the jobs' progress, and redraw the page once more of them are done than the `finished` that it shows."""

    if elements.is_saving():
        st.rerun()

    def watch() -> None:
        every = ask()
        if sum(job.done.is_set() for job in every) != finished:
            st.rerun()
        share = sum(1.0 if job.done.is_set() else job.progress for job in every) / len(every)
        st.progress(share, waiting_text(label, every))

    fragments.repeat(key, 0.5, watch)
