"""A review as two background jobs, so that a page can show the costs in hindsight before their verdicts are in."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from amcore.model.ledger import Run
from amcore.reviewing.expected import Expected, exact_costs, expected_costs
from amcore.reviewing.hindsight import hindsight_of, ids
from amcore.reviewing.record import Review
from amcore.server.jobs import Job
from amcore.server.stages import needed_by
from amcore.ui.shell import background, session
from amcore.ui.shell.display import plain


def _job(function: Callable[..., Any], run: Run, needs: Sequence[str], *args: Any, quick: bool = False) -> Job:
    """Runs with the same builds share it, whoever made them."""

    def work(job: Job) -> None:
        job.result = function(run, *args)

    schedule = tuple((build.epoch, ids(build.layout)) for build in run.builds)
    key = function, run.scenario, schedule, session.get("time-limit")
    return background.request(key, Job(work, needs, quick))


def _jobs(run: Run) -> list[Job]:
    hindsight = _job(hindsight_of, run, needed_by("exact"), session.get("time-limit"))
    if not (hindsight.done.is_set() and hindsight.result):
        return [hindsight]
    return [hindsight, _job(expected_costs, run, needed_by("lookahead"), hindsight.result)]


def reviews_of(runs: Sequence[Run]) -> dict[str, Review]:
    """By policy, as far as they have come. It shows the progress, and the page is drawn again as more is done."""

    def ask() -> list[Job]:
        return [job for run in runs for job in _jobs(run)]

    found, finished, pending = {}, 0, False
    for run in runs:
        jobs = _jobs(run)
        done = [job for job in jobs if job.done.is_set()]
        for job in (job for job in done if job.error):
            st.warning(plain(f"The review has stopped. {job.error}."))
        if jobs[0] in done and jobs[0].result:
            found[run.policy] = Review(run, jobs[0].result, done[1].result if len(done) == 2 else None)
        finished += len(done)
        pending |= len(done) < len(jobs) or (len(jobs) == 1 and not jobs[0].error)
    if pending:
        background.keep_watching(ask, finished, "Putting a price on each decision", "review")
    return found


def true_costs(run: Run) -> tuple[Expected, ...]:
    """Where Bellman's equation is solved. They take no time, so a page can wait for them."""
    ask = partial(_job, exact_costs, run, background.MODEL, quick=True)
    return tuple(background.wait_for(ask, "Judging each decision").result)
