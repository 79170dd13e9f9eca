"""Keeping downloads from getting lost in Streamlit's media file manager."""

import math
import threading
import time
from functools import cache
from typing import Any

from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

KEPT = 5_000  # ids, of all visitors together
SWEEP_SECONDS = 10.0  # so a browser has at least this long to fetch its file
_LOCK = threading.Lock()


def protect_downloads() -> None:
    if runtime.exists():
        files = runtime.get_instance().media_file_mgr
        with _LOCK:
            _forward_late_clicks(files)
            _space_out_sweeps(files)


@cache
def _forward_late_clicks(files: Any) -> None:
    """Each drawing gives a button a new file id, and Streamlit forgets the old one.

    A click that crosses a drawing on the line still names that, so it is led to the button's latest file.
    """
    add, execute = files.add_deferred, files.execute_deferred
    buttons: dict[str, tuple[str, str]] = {}  # by id, the oldest first: the session and the button

    def add_deferred(*args: Any, element_id: str = "", **more: Any) -> str:
        file_id, context = str(add(*args, element_id=element_id, **more)), get_script_run_ctx()
        with _LOCK:
            buttons[file_id] = context.session_id if context else file_id, element_id or file_id
            if len(buttons) > KEPT:
                del buttons[next(iter(buttons))]
        return file_id

    def execute_deferred(file_id: str) -> Any:
        with _LOCK:
            latest = next((each for each in reversed(buttons) if buttons[each] == buttons.get(file_id)), file_id)
        return execute(latest)

    files.add_deferred, files.execute_deferred = add_deferred, execute_deferred


@cache
def _space_out_sweeps(files: Any) -> None:
    """Streamlit sweeps after any visitor's drawing, and the second sweep deletes the file that a click has made.

    On a busy server, that would be before the browser has asked for it.
    """
    sweep, latest = files.remove_orphaned_files, -math.inf

    def remove_orphaned_files() -> None:
        nonlocal latest
        with _LOCK:
            if time.monotonic() < latest + SWEEP_SECONDS:
                return
            latest = time.monotonic()
        sweep()

    files.remove_orphaned_files = remove_orphaned_files
