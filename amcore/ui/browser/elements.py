"""Putting our custom HTML elements on a Streamlit page.

One component loads the scripts that define them. A second, tiny one places an element and hands it its data.
The browser then tells an element when it comes and goes, which Streamlit's own cleanup does not do reliably.
"""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, Literal

import streamlit as st

Width = int | Literal["stretch", "content"]

# In order of use
_SCRIPTS = (
    "messages dom route address downloads clicks controls marks steady timer frames stage player text room game "
    "figures save start"
)
_SAVING = ContextVar("saving", default=False)


def _source(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def as_one_module(names: str) -> str:
    """A component is a single module, so the scripts are joined without their imports of each other."""
    return "".join(re.sub(r"^import .*\n", "", _source(f"{name}.js"), flags=re.MULTILINE) for name in names.split())


STYLE = _source("controls.css") + _source("player.css") + _source("game.css")
_DEFINE = st.components.v2.component("define", js=as_one_module(_SCRIPTS), isolate_styles=False)
_PLACE = st.components.v2.component("place", js=_source("place.js"), isolate_styles=False)


def define(pages: list[str]) -> None:
    """`pages` are the paths of the app's pages."""
    _DEFINE(key="unseen-scripts", data=_bytes(pages))


def place(tag: str, key: str, data: dict[str, Any], width: Width = "stretch") -> None:
    """It stands in a container with the CSS class `st-key-KEY`. A key that begins with "unseen-" takes no room."""
    data = {"tag": tag, "key": key, **data}
    if is_saving():  # a component needs a running server, so a text stands in for it: see saving/nodes.py
        st.text(json.dumps(data), width=width)
    else:
        _PLACE(key=key, data=_bytes(data), width=width, on_message_change=lambda: None)


@contextmanager
def saving() -> Iterator[None]:
    """Around a page that is drawn for a saved file, and not for a browser."""
    token = _SAVING.set(True)
    try:
        yield
    finally:
        _SAVING.reset(token)


def is_saving() -> bool:
    return _SAVING.get()


def message(key: str) -> dict[str, Any]:
    """What the element last sent."""
    sent = st.session_state.get(key, {}).get("message")
    return sent if isinstance(sent, dict) else {}


def _bytes(data: object) -> bytes:
    """For anything but bytes Streamlit imports pandas, which would delay a new server's first page."""
    return json.dumps(data).encode()
