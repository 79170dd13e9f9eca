"""The order of Streamlit's runs: one at a time for each visitor, and all visitors' through the turnstile.

Community Cloud turns `runner.fastReruns` on. Streamlit then starts a new run's thread before the old one has stopped,
and the old one may write an earlier request into the session that they share.
"""

import threading
from typing import Any
from weakref import WeakValueDictionary

from streamlit.runtime.scriptrunner.script_runner import ScriptRunner
from streamlit.runtime.scriptrunner_utils.script_requests import (
    RerunData,
    ScriptRequest,
    ScriptRequests,
    ScriptRequestType,
)
from streamlit.runtime.state.safe_session_state import SafeSessionState

from amcore.server.shared import HALL

PAGE_MAY_WAIT, NEWCOMER_MAY_WAIT = 1.0, 5.0  # seconds for which clicks go before a whole page, and before a first one


def keep_runs_apart() -> None:
    """A new run waits for the end of the one before it."""
    start, run_thread = ScriptRunner.start, ScriptRunner._run_script_thread
    latest = WeakValueDictionary[str, threading.Event]()  # by session: set once its latest run has ended

    def queue_up(runner: ScriptRunner) -> None:
        before, latest[runner._session_id] = latest.get(runner._session_id), (ended := threading.Event())
        vars(runner)["_turn"] = before, ended
        start(runner)

    def in_order(runner: ScriptRunner) -> None:
        before, ended = vars(runner).pop("_turn", (None, threading.Event()))
        try:
            if before:
                before.wait()
            run_thread(runner)
        finally:
            ended.set()

    ScriptRunner.start = queue_up  # type: ignore[method-assign, assignment]
    ScriptRunner._run_script_thread = in_order  # type: ignore[method-assign, assignment]


def keep_clicks() -> None:
    """A pressed button's callback runs to its end. A newer request would stop it halfway, or drop it unheard."""
    ready, call_back = ScriptRequests.on_scriptrunner_ready, SafeSessionState.on_script_will_rerun

    def even_if_stopped(requests: ScriptRequests) -> ScriptRequest:
        request, data, is_first = ready(requests), requests._rerun_data, "_is_heard" not in vars(requests)
        vars(requests)["_is_heard"] = True
        if is_first and data.widget_states and any(each.trigger_value for each in data.widget_states.widgets):
            return ScriptRequest(ScriptRequestType.RERUN, data)  # if stopped, it ends right after its callbacks
        return request

    def whole(state: SafeSessionState, *args: Any, **more: Any) -> None:
        give_way, vars(state)["_yield_callback"] = state._yield_callback, lambda: None
        try:
            call_back(state, *args, **more)
        finally:
            vars(state)["_yield_callback"] = give_way

    ScriptRequests.on_scriptrunner_ready = even_if_stopped  # type: ignore[method-assign, assignment]
    SafeSessionState.on_script_will_rerun = whole  # type: ignore[method-assign, assignment]


def take_turns() -> None:
    run_script = ScriptRunner._run_script

    def in_turn(runner: ScriptRunner, request: RerunData) -> None:
        may_wait = PAGE_MAY_WAIT if request.page_script_hash else NEWCOMER_MAY_WAIT  # a first load has no hash yet
        with HALL.turnstile.turn(0.0 if request.fragment_id_queue else may_wait):
            run_script(runner, request)

    ScriptRunner._run_script = in_turn  # type: ignore[method-assign, assignment]
