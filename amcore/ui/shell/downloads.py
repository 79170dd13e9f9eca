"""Keeping a download button's clicks from getting lost.

Each drawing gives the button a new file id, and Streamlit forgets the old one. A click that crosses a drawing on the
line still names that, so it is led to the button's latest file.
"""

import threading
from functools import cache
from typing import Any

from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

KEPT = 5_000  # ids, of all visitors together
_LOCK = threading.Lock()


def forward_late_clicks() -> None:
    if runtime.exists():
        with _LOCK:
            _forward(runtime.get_instance().media_file_mgr)


@cache
def _forward(files: Any) -> None:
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
