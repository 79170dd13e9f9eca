"""The typed home of session state. Only widgets keep anything else in `st.session_state`."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import streamlit as st

from amcore.model.demand import Demand
from amcore.model.part import Part

_State = TypeVar("_State")


def remembered(kind: type[_State]) -> _State:
    """This visitor's one instance of a dataclass, which starts from its defaults."""
    key = f"{kind.__module__}.{kind.__name__}"
    if key not in st.session_state:
        st.session_state[key] = kind()
    state: _State = st.session_state[key]
    return state


class Own(NamedTuple):
    """What the visitor uploaded. It lives in their session only."""

    parts: tuple[Part, ...] | None = None
    name: str = ""
    demand: Demand | None = None  # a history, or a profile that has no name
    start: str = ""  # the date of the parts' hour 0, if their file had dates


@dataclass
class Visit:
    """What all pages share. A page's own state is a dataclass in its module."""

    options: dict[str, Any] = field(default_factory=dict)  # empty until the first URL is read
    own: Own = field(default_factory=Own)
    set_aside: tuple[dict[str, Any], Own] | None = None  # own orders and their settings, while others are in use
    page: str = ""
    url: dict[str, str] | None = None  # as last written
    from_link: bool = False  # the options were read from the URL in this run
    touched: float = 0.0  # when the options or the URL last changed
    notices: list[str] = field(default_factory=list)
    notices_read: int = 0
    redrawing: bool = False  # the next run is not the visitor's doing


def visit() -> Visit:
    return remembered(Visit)
