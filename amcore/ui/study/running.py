"""Starting, watching and cancelling a study."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from typing import NamedTuple

import streamlit as st

from amcore.base.limits import InputError
from amcore.base.words import count
from amcore.server import jobs
from amcore.server.jobs import Job
from amcore.study.design import Study
from amcore.study.execute import Pace, Row, cores, execute
from amcore.ui.shell import background
from amcore.ui.shell.display import plain
from amcore.ui.shell.visit import remembered
from amcore.ui.study.results import results_panel

UNASKED_SECONDS = 3.0  # a longer study waits for a click
LONGEST_SECONDS = 3600.0  # a shared server leaves longer ones to the command line


class Progress(NamedTuple):
    rows: list[Row]
    remaining: str


@dataclass
class _Started:
    fingerprints: set[str] = field(default_factory=set)


def _results(study: Study, job: Job) -> None:
    results_panel(study, list(job.result.rows) if job.result else [])


def _ask(study: Study) -> Job:
    def run(job: Job) -> Iterator[None]:
        rows, pace = list[Row](), Pace(study.tasks)
        with closing(execute(study.tasks, cancel=job.cancel)) as results:
            for task, row in results:
                rows.append(row)
                pace.finish(task)
                job.result, job.progress = Progress(rows, pace.remaining), len(rows) / len(study.tasks)
                job.weight = len(rows)
        yield from ()  # one turn: a study keeps its own threads busy, so the next one has to wait

    return background.request(
        jobs.SOLVES if _seconds(study) < UNASKED_SECONDS else jobs.STUDIES, study.fingerprint, run
    )


def _seconds(study: Study) -> float:
    return sum(task.rough_seconds for task in study.tasks) / cores()


def run_panel(study: Study) -> None:
    started, seconds = remembered(_Started).fingerprints, _seconds(study)
    size = f"{count(len(study.tasks), 'run')} on {count(len(study.instances), 'instance')}"
    if seconds > LONGEST_SECONDS:
        raise InputError(f"{size} would take about {Pace(study.tasks).remaining}. Use `amcore study` for over an hour")
    if seconds >= UNASKED_SECONDS and study.fingerprint not in started:
        st.info(f"{size} will take about **{Pace(study.tasks).remaining}**. You can cancel, and keep what is done.")
        st.button("Run the study", type="primary", on_click=started.add, args=(study.fingerprint,))
        return
    job = _ask(study)
    if job.done.is_set():
        if job.error or job.cancel.is_set():
            st.warning(plain(job.error or "Cancelled. These are the instances that were finished."))
            st.button("Run it again", on_click=background.forget, args=(job,))
        _results(study, job)
        return
    lane = jobs.SOLVES if seconds < UNASKED_SECONDS else jobs.STUDIES
    st.button("Cancel", on_click=background.cancel, args=(lane, job))

    @st.fragment(run_every=1)
    def watch() -> None:
        job = _ask(study)
        if job.done.is_set():
            st.rerun()
        waiting = f"Waiting in the queue, at place {lane.ahead_of(job)}" if job.started is None else "Starting"
        st.progress(job.progress, f"{size}: about {job.result.remaining} left" if job.result else f"{waiting}…")
        _results(study, job)

    watch()
