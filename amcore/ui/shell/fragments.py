"""Parts of a page that are drawn again on their own."""

import time
from collections.abc import Callable

import streamlit as st
from streamlit.delta_generator_singletons import context_dg_stack, get_default_dg_stack_value

from amcore.server.shared import HALL
from amcore.ui.browser import elements
from amcore.ui.shell import address
from amcore.ui.shell.visit import visit, visitor


def leave() -> None:
    """Write from the top of the page again.

    If a page is asked for just as a fragment ends, Streamlit draws it inside that fragment's container. The browser
    has none such on a new page, and goes blank for good.
    """
    context_dg_stack.set(get_default_dg_stack_value())


def paced(seconds: float) -> float:
    """The wait before a page's next question about its progress, which is longer on a busy server."""
    return HALL.pace(visitor(), seconds)


def draw(part: Callable[[], None]) -> None:
    """Draw it now, and again whenever an element within it sends a message."""
    run = visit().runs

    @st.fragment
    def fragment() -> None:
        if visit().runs == run:  # a message may still be queued from a page that has since been replaced
            if visit().admitted:
                HALL.active.see(visitor())
            part()

    if elements.is_saving():
        part()
    else:
        fragment()


def repeat(key: str, seconds: float, part: Callable[[], None]) -> None:
    """Draw it now, and again at this interval."""

    def timed() -> None:
        part()
        data = {"seconds": paced(seconds), "drawn": time.monotonic()}
        elements.place("am-timer", f"unseen-{key}", address.stamp() | data)

    draw(timed)
