"""The links between the pages, which carry the scenario."""

import streamlit as st

from amcore.ui.shell import session
from amcore.ui.shell.options import DEFAULTS
from amcore.ui.shell.visit import Own

PAGES = {
    "Simulator": "app.py",
    **{name: f"pages/{name}.py" for name in ("Search", "Compare", "Play", "Study", "Orders", "Plan", "Learn")},
}
WITH_LESSONS = ("Simulator", "Search", "Compare")  # a named scenario that is chosen on these stays there


class Links:
    def __init__(self, current: str) -> None:
        self._current, self._slots = current, [st.empty() for _ in PAGES]
        self._query: dict[str, str] | None = None

    def update(self) -> None:
        # A link without parameters would open another scenario in a new tab.
        query = session.query() or {"seed": str(DEFAULTS["seed"])}
        if query != self._query:
            self._query = query
            for (name, script), slot in zip(PAGES.items(), self._slots):
                label = f"**:primary[{name}]**" if name == self._current else name
                slot.page_link(script, label=label, query_params=query)


def choose_lesson(name: str) -> None:
    """The visitor's own orders are set aside, not lost: the Orders page still holds them."""
    session.update(session.lesson_options(name) | {"presenter": session.get("presenter")}, Own())


def show_lesson(page: str) -> None:
    if page not in WITH_LESSONS:
        st.switch_page(PAGES["Simulator"], query_params=session.query())
