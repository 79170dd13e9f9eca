"""The order of Streamlit's runs: one at a time for each visitor, and all visitors' through the turnstile.

Community Cloud turns `runner.fastReruns` on. Streamlit then starts a new run's thread before the old one has stopped,
and the old one may write an earlier request into the session that they share.
"""

import threading
from typing import Any
from weakref import WeakValueDictionary

from streamlit.runtime.scriptrunner.script_runner import ScriptRunner
from streamlit.runtime.scriptrunner_utils.script_requests import RerunData

from amcore.server.shared import HALL

PAGE_MAY_WAIT, NEWCOMER_MAY_WAIT = 1.0, 5.0  # seconds for which clicks go before a whole page, and before a first one


def keep_runs_apart() -> None:
    """A new run waits for the old one's end. An old one that gets its turn late finds itself stopped, and only ends."""
    run_thread, locks, guard = ScriptRunner._run_script_thread, WeakValueDictionary[str, Any](), threading.Lock()

    def alone(runner: ScriptRunner) -> None:
        with guard:
            lock = locks.setdefault(runner._session_id, threading.Lock())
        with lock:
            run_thread(runner)

    ScriptRunner._run_script_thread = alone  # type: ignore[method-assign, assignment]


def take_turns() -> None:
    run_script = ScriptRunner._run_script

    def in_turn(runner: ScriptRunner, request: RerunData) -> None:
        may_wait = PAGE_MAY_WAIT if request.page_script_hash else NEWCOMER_MAY_WAIT  # a first load has no hash yet
        with HALL.turnstile.turn(0.0 if request.fragment_id_queue else may_wait):
            run_script(runner, request)

    ScriptRunner._run_script = in_turn  # type: ignore[method-assign, assignment]
