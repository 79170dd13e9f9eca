"""The button that saves the view on show. See browser/save.js."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from amcore.base.limits import InputError
from amcore.policies import OWN, source_of
from amcore.server.jobs import Job
from amcore.teaching.lessons import Address, Step
from amcore.ui.browser import elements
from amcore.ui.saving.document import Saved, save
from amcore.ui.saving.views import can_be_saved
from amcore.ui.shell import address, background, display, fragments, notes, session
from amcore.ui.shell.options import OPTIONS
from amcore.ui.shell.visit import Visit, remembered, visit

MOST_BYTES = 8e6  # of a view's frames
POLL = 0.4  # seconds


@dataclass
class _Ready:
    """Held only until the browser fetches it, since a whole hall may save at once."""

    files: list[Saved] = field(default_factory=list)


def offer(place: DeltaGenerator) -> None:
    if not elements.is_saving() and can_be_saved(visit().page, session.values()):
        with place, st.container(key="saving", width="content"):
            fragments.draw(_answer)


def _answer() -> None:
    data: dict[str, Any] = {}
    if (message := address.message("save")) and message.get("run") == visit().runs:
        job = _job(message)
        background.done_within(job, POLL)
        data = {"answered": message.get("id"), "progress": job.progress, "poll": fragments.paced(POLL)}
        if job.error:
            data["error"] = job.error
            background.forget(job)
        elif job.done.is_set():
            ready = remembered(_Ready)
            ready.files, data["ready"] = [job.result], True
            with st.container(key="unseen-file"):
                display.download("The saved view", lambda: ready.files.pop().html(), f"{job.result.name}.html")
    elements.place("am-save", "save", data | address.stamp(), "content")


def _job(message: dict[str, Any]) -> Job:
    """The message has what only the browser knows: the player's position, and the app's address."""
    state, query, app = visit(), session.query(), ""
    for name in ("epoch", "step", "tour-theta", "learn-phase"):
        with suppress(InputError, KeyError, TypeError):
            query.pop(name, None)
            query[name] = str(OPTIONS[name].parse(str(message["params"][name])))
    with suppress(InputError):
        app = Address.parse(str(message.get("app"))[:300]).app
    query.pop("lesson-step", None)
    step = Step(*(notes.current() or ("", "")), Address(app, state.page, query))
    files = {name: each for name, each in state.study_files.items() if name == session.get("study-file")}
    work = partial(save, title="", steps=[step], uploads=Visit(own=state.own, study_files=files), most_bytes=MOST_BYTES)
    key = "save", repr(step), state.own, *files.values(), *map(source_of, OWN)
    return background.request(key, Job(work, bulky=True))
