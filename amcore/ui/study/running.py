"""Starting, watching and cancelling a study."""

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
from amcore.ui.shell import background, controls, fragments, session
from amcore.ui.shell.display import plain
from amcore.ui.study.results import results_panel

UNASKED_SECONDS = 3.0  # a longer study waits for a click
LONGEST_SECONDS = 3600.0  # a shared server leaves longer ones to the command line
PATIENCE = 120.0  # seconds for which it goes on while its visitor is on another page


def _results(study: Study, job: Job, finished: bool) -> None:
    results_panel(study, list(job.result.rows.values()) if job.result else [], finished)


def _wish(text: str) -> controls.Spec:
    return controls.target(None, {"study-run": text})


def _ask(study: Study) -> Job:
    needs = list(dict.fromkeys(stage for policy in study.policies for stage in needed_by(policy)))
    return background.request(study.fingerprint, Job(partial(work.study, study), needs, patience=PATIENCE))


def run_panel(study: Study) -> None:
    """The address says whether it was started or stopped, so a reload changes neither."""
    seconds = sum(task.rough_seconds for task in study.tasks) / cores()
    size = f"{count(len(study.tasks), 'run')} on {count(len(study.instances), 'scenario')}"
    if seconds > LONGEST_SECONDS:
        raise InputError(f"{size} would take about {Pace(study.tasks).remaining}. Use `amcore study` for over an hour")
    started, stopped = (f"{word}-{study.fingerprint}" for word in ("started", "stopped"))
    wish = session.get("study-run")
    is_wanted = wish == started or (seconds < UNASKED_SECONDS and wish != stopped)
    job = _ask(study) if is_wanted else background.leave(study.fingerprint)
    if job and background.done_within(job, 1 if is_wanted and seconds < UNASKED_SECONDS else 0):
        if job.error:
            st.warning(plain(f"{job.error}."))
            st.button("Run it again", on_click=background.forget, args=(job,))
        _results(study, job, not job.error)
        return
    if not is_wanted:
        done = len(job.result.rows) if job and job.result and wish == stopped else 0
        text = f"{size} will take about **{Pace(study.tasks).remaining}**. You can cancel, and go on later."
        st.info(f"Cancelled after {done:,} of {size}. These are the scenarios that were finished." if done else text)
        go = controls.button("Go on" if done else "Run the study", _wish(started), primary=True)
        controls.show("run-study", go)
        if job and done:
            _results(study, job, False)
        return
    controls.show("run-study", controls.button("Cancel", _wish(stopped)))

    def watch() -> None:
        job = _ask(study)
        if job.done.is_set():
            st.rerun()
        st.progress(
            job.progress,
            f"{size}: about {job.result.remaining} left" if job.result else background.waiting_text("Starting", [job]),
        )
        _results(study, job, False)

    fragments.repeat("study", 1, watch)
