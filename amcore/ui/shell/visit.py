"""The typed home of session state. Only widgets keep anything else in `st.session_state`."""

import secrets
import threading
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypeVar

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from amcore.model.demand import Demand
from amcore.model.part import Part
from amcore.model.scenario import Scenario
from amcore.server.jobs import Visitor
from amcore.ui.shell.options import SCENARIO

Query = dict[str, str]  # an address's parameters
_State = TypeVar("_State")
_THREAD = threading.local()


def remembered(kind: type[_State]) -> _State:
    """This visitor's one instance of a dataclass, which starts from its defaults."""
    key = f"{kind.__module__}.{kind.__name__}"
    if key not in (states := all_remembered()):
        states[key] = kind()
    state: _State = states[key]
    return state


def all_remembered() -> dict[str, Any]:
    """A page asks hundreds of times, and `st.session_state` is slow. So each run's thread looks there once."""
    if not hasattr(_THREAD, "states"):
        _THREAD.states = st.session_state.setdefault("remembered", {})
    states: dict[str, Any] = _THREAD.states
    return states


def begin_afresh(state: "Visit") -> None:
    """For a thread that draws one page after another, each as a new visitor."""
    _THREAD.states = {f"{__name__}.{Visit.__name__}": state}


def give_way() -> None:
    """End this run here if a newer request has come. Streamlit looks for one whenever the session's state is read."""
    st.session_state.get("remembered")


class Own(NamedTuple):
    """What the visitor uploaded. It stays with their tab."""

    parts: tuple[Part, ...] | None = None
    name: str = ""
    demand: Demand | None = None  # a history, or a profile that has no name
    start: str = ""  # the date of the parts' hour 0, if their file had dates
    history_from: float | None = None  # the hour of the week of the history's hour 0, where that is known
    in_shop: bool = False  # whether Plan has the same file's orders, which it reads in its own way


def _new_visitor() -> Visitor:
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return Visitor()
    return Visitor(partial(runtime.get_instance().is_active_session, context.session_id))


@dataclass
class Visit:
    """What all pages share. A page's own state is a dataclass in its module."""

    id: str = field(default_factory=lambda: secrets.token_hex(16))
    visitor: Visitor = field(default_factory=_new_visitor)  # as the job queue knows them
    options: dict[str, Any] = field(default_factory=dict)  # as read from the address
    own: Own = field(default_factory=Own)
    set_aside: tuple[dict[str, Any], Own] | None = None  # uploads and their settings, while others are in use
    study_files: dict[str, Scenario] = field(default_factory=dict)  # by name, so that other pages can open one
    updates: list[tuple[Query, Query]] = field(default_factory=list)  # the address before and after each upload
    notices: list[str] = field(default_factory=list)
    admitted: bool = False  # a full server keeps newcomers waiting
    earlier: str = ""  # the id of this tab's visit before, if it had one
    runs: int = 0  # of a whole page
    read: set[str] = field(default_factory=set)  # the options that pages have asked for by name
    # The latest request
    page: str = ""  # its path
    sent: Query | None = None
    request: str = ""  # its id
    from_link: bool = False  # and not from a control

    @property
    def is_own(self) -> bool:
        return self.own != Own() or self.set_aside is not None

    def use(self, options: dict[str, Any], own: Own) -> None:
        """Uploads that go out of use are set aside, not lost."""
        if self.own != own and (own == Own() or (own.parts is None and self.own.parts is not None)):
            self.set_aside = {name: self.options[name] for name in SCENARIO}, self.own
        self.options, self.own = options, own


def visit() -> Visit:
    return remembered(Visit)


def visitor() -> Visitor:
    return visit().visitor
