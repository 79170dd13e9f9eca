"""Running a page's own script without a browser, and keeping what it draws."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import urlencode

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.fragment import MemoryFragmentStorage
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.pages_manager import PagesManager
from streamlit.runtime.scriptrunner_utils.exceptions import RerunException, StopException
from streamlit.runtime.scriptrunner_utils.script_requests import ScriptRequests, ScriptRequestType
from streamlit.runtime.scriptrunner_utils.script_run_context import ScriptRunContext, add_script_run_ctx
from streamlit.runtime.state import SafeSessionState, SessionState

from amcore.base import pacing
from amcore.files.samples import APP_FOLDER
from amcore.server.shared import HALL
from amcore.ui.browser import elements
from amcore.ui.player.stage import OnShow
from amcore.ui.shell.visit import Query, Visit, begin_afresh, remembered

PAUSE = 0.25  # seconds before a page whose results are still to come is run again
MAY_WAIT = 5.0  # seconds for which the visitors' own clicks go first
_FILES = {"": APP_FOLDER / "app.py"} | {file.stem: file for file in (APP_FOLDER / "pages").glob("*.py")}
# Read along with the package, since a push may replace them under a running server.
_SCRIPTS = {page: compile(file.read_text(encoding="utf-8"), file, "exec") for page, file in _FILES.items()}


class Drawn(NamedTuple):
    messages: list[ForwardMsg]
    visit: Visit  # as the page has left it
    player: OnShow


def drawn(page: str, query: Query, new_visit: Callable[[], Visit]) -> Drawn:
    """The page once all its results are in. Call it from a job's thread, which it makes a script's thread."""
    code = _SCRIPTS[page]
    while True:
        try:
            with _script_context(code.co_filename, query) as messages, HALL.turnstile.turn(MAY_WAIT), elements.saving():
                begin_afresh(state := new_visit())
                exec(code, {"__name__": "__main__"})
        except StopException:
            pass
        except RerunException:
            with pacing.current().idle():
                time.sleep(PAUSE)
            continue
        return Drawn(messages, state, remembered(OnShow))


@contextmanager
def _script_context(script: str, query: Query) -> Iterator[list[ForwardMsg]]:
    """What Streamlit's own runner sets up, which needs a running server."""
    messages, requests = list[ForwardMsg](), ScriptRequests()

    def stop_if_asked() -> None:
        if request := requests.on_scriptrunner_yield():
            raise RerunException(request.rerun_data) if request.type == ScriptRequestType.RERUN else StopException()

    def keep(message: ForwardMsg) -> None:
        stop_if_asked()
        messages.append(message)

    context = ScriptRunContext(
        session_id="saving",
        _enqueue=keep,
        query_string="",
        session_state=SafeSessionState(SessionState(), stop_if_asked),
        uploaded_file_mgr=MemoryUploadedFileManager(""),
        main_script_path=script,
        user_info={},
        fragment_storage=MemoryFragmentStorage(),
        pages_manager=PagesManager(script),
        script_requests=requests,
    )
    add_script_run_ctx(ctx=context)
    context.reset(query_string=urlencode(query))
    yield messages
