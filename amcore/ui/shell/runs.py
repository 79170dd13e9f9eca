"""Getting the run, and moving through its epochs."""

import time
from collections.abc import Callable
from itertools import islice

import streamlit as st

from amcore.model.ledger import Run
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop
from amcore.offline import METHODS
from amcore.server.jobs import Job
from amcore.ui.shell import background, session
from amcore.ui.shell.options import DEFAULTS
from amcore.ui.shell.parts import decision_epochs
from amcore.ui.shell.widgets import bind, jump

# How many real decisions the page waits for, to open on a good one. All visitors share the default run.
OPENING_WITHIN, DEFAULT_OPENING_WITHIN = 10, 24
SPEEDS = {"Slow": 2.0, "Normal": 1.0, "Fast": 0.4}  # seconds an epoch


def opening(run: Run) -> int | None:
    """A decision worth looking at: the first real batch, or else the longest queue. None while unknown."""
    within = (
        DEFAULT_OPENING_WITHIN
        if session.get("seed") == DEFAULTS["seed"] and run.scenario.shop == Shop()
        else OPENING_WITHIN
    )
    choices = list(islice((epoch for epoch in run.epochs if epoch.state.has_choice), within))
    if rich := next((epoch for epoch in choices if epoch.build and len(epoch.state.queue) >= 4), None):
        return rich.state.epoch
    if not run.finished and len(choices) < within:
        return None
    return max(choices, key=lambda e: (len(e.state.queue), bool(e.build))).state.epoch if choices else 0


def current_run(scenario: Scenario, policy: str) -> tuple[Job, Run, int]:
    """The run, at least as far as the epoch to show, and that epoch. The last "epoch" is the horizon."""
    wanted, last = session.get("epoch"), scenario.shop.epochs
    if wanted is not None and wanted > last:
        notice = f"The link's epoch was ignored. Epoch {wanted} lies past the horizon, which is epoch {last}."
        st.warning(notice)
        session.notify(notice)
        wanted = None

    def enough(job: Job) -> bool:
        run = background.run_of(job)
        return run is not None and (opening(run) is not None if wanted is None else len(run.epochs) > wanted)

    def ask() -> Job:
        return background.run_job(scenario, policy, session.get("seed"))

    job = ask()
    if job.cancel.is_set() and job.result is None:
        background.forget(job)
    if job.done.is_set() or wanted is None or not enough(job):
        job = background.wait_for(ask, "Solving" if policy in METHODS else "Running the policy", enough)
    run = background.run_of(job)
    assert run is not None
    epoch = opening(run) or 0 if wanted is None else wanted
    if epoch != session.get("epoch"):
        session.update({"epoch": epoch, "step": session.get("step")})
    return job, run, epoch


def neighbour(run: Run, direction: int) -> Callable[[], dict[str, int]]:
    """The change that moves to the previous or next real decision."""

    def changes() -> dict[str, int]:
        now, epochs = session.get("epoch") or 0, decision_epochs(run)
        if direction < 0:
            return {"epoch": max((k for k in epochs if k < now), default=now)}
        return {"epoch": min((k for k in epochs if k > now), default=len(run.epochs))}

    return changes


def controls(run: Run, epoch: int) -> None:
    last, state = run.scenario.shop.epochs, st.session_state

    def step(by: int) -> Callable[[], dict[str, int]]:
        return lambda: {"epoch": max(0, min((session.get("epoch") or 0) + by, last))}

    def toggle() -> None:
        state["playing"], state["ticked"] = not state.get("playing"), time.monotonic()
        if state["playing"] and session.get("epoch") == last:
            session.update({"epoch": 0})

    playing = state["playing"] = state.get("playing", False) and epoch < last
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        jump("Reset", {"epoch": 0}, key="reset", help="Back to hour 0")
        jump("« Decision", neighbour(run, -1), key="previous-decision", help="Previous real decision")
        jump("Back", step(-1), key="previous", shortcut="Left")
        jump("Next", step(1), key="next", shortcut="Right", type="primary")
        jump("Decision »", neighbour(run, 1), key="next-decision", help="Next real decision")
        st.button(
            "Pause" if playing else "Play",
            "play",
            icon=f":material/{'pause' if playing else 'play_arrow'}:",
            on_click=toggle,
        )
        speed = st.selectbox(
            "Speed", SPEEDS, 1, key="speed", label_visibility="collapsed", width=105, persist_state="session"
        )
        bound = bind("epoch-slider", epoch, lambda k: {"epoch": k})
        st.slider("Epoch", 0, last, epoch, format="epoch %d", label_visibility="collapsed", **bound)

    @st.fragment(run_every=SPEEDS[speed] / 2)
    def tick() -> None:
        if state.get("playing") and time.monotonic() - state["ticked"] > SPEEDS[speed] * 0.9:
            state["ticked"] = time.monotonic()
            session.update(step(1)())
            st.rerun()

    if playing:
        with st.sidebar:  # where an empty fragment moves nothing
            tick()
