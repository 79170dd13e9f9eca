"""Starting, watching and cancelling a study."""

from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from amcore.base.limits import InputError
from amcore.base.machine import cores
from amcore.base.words import count
from amcore.server import work
from amcore.server.jobs import Job
from amcore.server.stages import needed_by
from amcore.study.design import Study
from amcore.study.execute import Pace
from amcore.ui.shell import background, fragments
from amcore.ui.shell.display import plain
from amcore.ui.shell.visit import remembered
from amcore.ui.study.results import results_panel

UNASKED_SECONDS = 3.0  # a longer study waits for a click
LONGEST_SECONDS = 3600.0  # a shared server leaves longer ones to the command line
PATIENCE = 120.0  # seconds for which it goes on while its visitor is on another page


@dataclass
class _Started:
    fingerprints: set[str] = field(default_factory=set)


def _results(study: Study, job: Job) -> None:
    results_panel(study, list(job.result.rows.values()) if job.result else [])


def _ask(study: Study) -> Job:
    needs = list(dict.fromkeys(stage for policy in study.policies for stage in needed_by(policy)))
    return background.request(study.fingerprint, Job(partial(work.study, study), needs, patience=PATIENCE))


def run_panel(study: Study) -> None:
    started, seconds = remembered(_Started).fingerprints, sum(task.rough_seconds for task in study.tasks) / cores()
    size = f"{count(len(study.tasks), 'run')} on {count(len(study.instances), 'scenario')}"
    if seconds > LONGEST_SECONDS:
        raise InputError(f"{size} would take about {Pace(study.tasks).remaining}. Use `amcore study` for over an hour")
    if seconds >= UNASKED_SECONDS and study.fingerprint not in started:
        st.info(f"{size} will take about **{Pace(study.tasks).remaining}**. You can cancel, and keep what is done.")
        st.button("Run the study", type="primary", on_click=started.add, args=(study.fingerprint,))
        return
    job = _ask(study)
    if background.done_within(job, 1 if seconds < UNASKED_SECONDS else 0):
        if job.cut_short:
            st.warning(
                plain(f"{job.error}." if job.error else "Cancelled. These are the scenarios that were finished.")
            )
            st.button("Run it again", on_click=background.forget, args=(job,))
        _results(study, job)
        return
    st.button("Cancel", on_click=background.cancel, args=(job,))

    def watch() -> None:
        job = _ask(study)
        if job.done.is_set():
            st.rerun()
        st.progress(
            job.progress,
            f"{size}: about {job.result.remaining} left" if job.result else background.waiting_text("Starting", [job]),
        )
        _results(study, job)

    fragments.repeat("study", 1, watch)
