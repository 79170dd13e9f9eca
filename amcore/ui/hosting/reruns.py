"""One run at a time for each visitor, whatever `runner.fastReruns` says.

Community Cloud turns that setting on. Streamlit then starts a new run's thread before the old one has stopped, and the
old one may write an earlier request into the session that they share.
"""

import threading
from typing import Any
from weakref import WeakValueDictionary

from streamlit.runtime.scriptrunner.script_runner import ScriptRunner


def keep_runs_apart() -> None:
    """A new run waits for the old one's end. An old one that gets its turn late finds itself stopped, and only ends."""
    run_thread, locks, guard = ScriptRunner._run_script_thread, WeakValueDictionary[str, Any](), threading.Lock()

    def alone(runner: ScriptRunner) -> None:
        with guard:
            lock = locks.setdefault(runner._session_id, threading.Lock())
        with lock:
            run_thread(runner)

    ScriptRunner._run_script_thread = alone  # type: ignore[method-assign, assignment]
