"""The jobs that pages ask for, and waiting for them."""

import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import streamlit as st

from amcore.model.ledger import Ledger, Run
from amcore.model.scenario import Scenario
from amcore.offline import METHODS, solve_offline
from amcore.policies import kind_of
from amcore.server import jobs
from amcore.server.jobs import Job, Lane
from amcore.simulation import advance
from amcore.ui.shell import session
from amcore.ui.shell.display import plain
from amcore.ui.shell.visit import remembered, visit

HELD = 6  # jobs that a visitor keeps even if the shared cache lets them go
COMPILING = (
    "The engine is being compiled to machine code. That happens once after the server starts, and takes about 15 s."
)

_WARM: set[str] = set()  # the labels of work that has been done before, and so is compiled
_Result = TypeVar("_Result")


@dataclass
class _Holdings:
    held: OrderedDict[Hashable, Job] = field(default_factory=OrderedDict)
    asked: set[Hashable] = field(default_factory=set)  # by the page being drawn


def request(lane: Lane, key: Hashable, work: Callable[[Job], Iterator[None]], hold: bool = True) -> Job:
    held = remembered(_Holdings).held
    own = held.get(key)
    own = None if own and own.abandoned else own
    if hold:
        remembered(_Holdings).asked.add(key)
    if own and (own.cancel.is_set() or own.error):
        return own  # until the visitor asks to try again
    try:
        job = lane.request(key, work, visit().id, own)
    except jobs.Busy:
        st.warning("The server's queue is full. Please try again in a minute.", icon=":material/hourglass_top:")
        st.button("Try again")
        st.stop()
    if hold:
        held[key] = job
        held.move_to_end(key)
    return job


def release() -> None:
    """After a page is drawn, let go of older jobs, but never of one that it asked for."""
    holdings = remembered(_Holdings)
    for key in list(holdings.held)[:-HELD]:
        if key not in holdings.asked:
            del holdings.held[key]
    holdings.asked.clear()


def cancel(lane: Lane, job: Job) -> None:
    """Stop waiting. If others wait for the same job it goes on, and this visitor keeps a stopped copy."""
    lane.leave(job, visit().id)
    if not job.cancel.is_set() and not job.done.is_set():
        copy = Job(lambda _: iter(()))
        copy.result, copy.progress = job.result, job.progress
        copy.cancel.set()
        copy.done.set()
        held = remembered(_Holdings).held
        held.update({key: copy for key, other in held.items() if other is job})


def forget(job: Job) -> None:
    held = remembered(_Holdings).held
    for key in [key for key, other in held.items() if other is job]:
        del held[key]


def run_job(scenario: Scenario, policy: str, seed: int) -> Job:
    """Its result is a Run, partial until the job is done; or for an offline method, a Solution."""
    if policy in METHODS:
        seconds = session.get("time-limit")

        def solve(job: Job) -> Iterator[None]:
            job.result = solve_offline(scenario, policy, seconds, job.cancel)
            job.weight = scenario.shop.epochs
            yield from ()

        return request(jobs.SOLVES, (scenario, policy, seconds), solve)

    def run(job: Job) -> Iterator[None]:
        ledger = Ledger(scenario)
        for _ in advance(ledger, policy, seed):
            job.result, job.progress = ledger.run(policy), len(ledger.epochs) / scenario.shop.epochs
            latest = ledger.epochs[-1]
            branches = getattr(latest.decision.evidence, "branches", ())
            job.weight += 2 + (8 + len(branches) / 3) * bool(branches) + len(latest.state.queue) / 50
            yield
        job.result, job.progress = ledger.run(policy), 1.0

    return request(jobs.RUNS, (scenario, policy, seed if kind_of(policy).random else 0), run)


def run_of(job: Job) -> Run | None:
    return cast(Run | None, getattr(job.result, "run", job.result))


def finished_run(job: Job) -> Run | None:
    run = run_of(job)
    return run if run and run.finished else None


def wait_for(ask: Callable[[], Job], label: str, enough: Callable[[Job], bool] = lambda _: False) -> Job:
    """Show progress until the job is done, or has `enough`. A click elsewhere interrupts the wait."""
    job, bar, began, drawn = ask(), st.empty(), time.monotonic(), 0.0
    while not job.done.wait(0.03 if drawn < 1 else 0.3):  # eager polling would slow the compiler down
        waited = time.monotonic() - began
        if enough(job):
            break
        stalled = waited > 1 and not job.progress
        text = f"{label}… {COMPILING}" if stalled and label not in _WARM else f"{label}…"
        if waited > drawn + 0.2:
            bar.progress(job.progress or waited / (waited + 10), text)
            drawn = waited
        job = ask()
    bar.empty()
    _WARM.add(label)
    if job.error:
        st.error(plain(job.error))
        forget(job)
        st.stop()
    return job


def computed(label: str, function: Callable[..., _Result], *args: Any, weight: float = 50) -> _Result:
    """`function(*args)`, worked out once for all visitors."""
    return computed_each(label, function, [args], weight)[0]


def computed_each(
    label: str, function: Callable[..., _Result], calls: Sequence[tuple[Any, ...]], weight: float = 1
) -> list[_Result]:
    def work(job: Job) -> Iterator[None]:
        results = []
        for args in calls:
            results.append(function(*args))
            job.progress = len(results) / len(calls)
            yield
        job.result, job.weight = results, weight * len(calls)

    return list(wait_for(lambda: request(jobs.RUNS, (function, *calls), work, hold=False), label).result)


def scenario() -> Scenario:
    """The visitor's scenario. On a new server, even drawing the orders has to be compiled first."""
    with st.spinner(COMPILING) if not _WARM else nullcontext():
        return session.scenario()


def keep_watching(ask: Callable[[], Sequence[Job]], finished: int, label: str) -> None:
    """Show the jobs' progress, and redraw the page once more of them are done than the `finished` that it shows."""

    @st.fragment(run_every=0.5)
    def watch() -> None:
        every = ask()
        if sum(job.done.is_set() for job in every) != finished:
            session.redraw()
        st.progress(sum(1.0 if job.done.is_set() else job.progress for job in every) / len(every), f"{label}…")

    watch()
