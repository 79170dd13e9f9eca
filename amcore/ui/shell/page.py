"""What surrounds every page: links, notices and the sidebar. Each page stands alone."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import streamlit as st

from amcore.base.limits import InputError
from amcore.teaching.lessons import LESSONS
from amcore.ui.shell import background, edits, navigation, session, sidebar, widgets
from amcore.ui.shell.display import plain
from amcore.ui.shell.visit import visit

_STYLE, _PRESENTER_STYLE = (Path(__file__).with_name(f"{name}.css").read_text() for name in ("page", "presenter"))
# An emoji would have Streamlit import its list of them, and a Material icon would be fetched from a third party.
_ICON = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><text y="8" font-size="8">&#128424;</text></svg>'
_ADD_TO_URL = ("Simulator", "Search", "Play")  # writing their URL twice would trap the Back button


def arriving() -> bool:
    """Whether this is a browser's first run, while it is still loading the app itself."""
    return visit().url is None and st.context.url is not None


@contextmanager
def layout(name: str, question: str) -> Iterator[None]:
    st.set_page_config(f"{name} · Print or Wait", _ICON, "wide", 290)
    background.begin_page()
    # The opening decision reaches the browser sooner without the sidebar's widgets.
    hurried = name == "Simulator" and arriving() and not st.query_params
    session.start(name)
    presenting = session.is_on("presenter")
    st.html(f"<style>{_STYLE}{_PRESENTER_STYLE if presenting else ''}</style>")
    with st.container(horizontal=True, vertical_alignment="center", key="top"):
        with st.container(horizontal=True, gap="xsmall", key="links", width="content"):
            links = navigation.Links(name)
        if presenting:
            sidebar.lesson_menu(name, "content")
        widgets.switch("presenter")
    links.update()
    if name not in _ADD_TO_URL:
        session.write_url()  # at once, since the page may have to wait
    with st.container(key="question"):
        lesson = session.get("lesson") if name in ("Simulator", "Compare") else ""
        if text := f":violet-badge[{lesson}] {LESSONS[lesson].point}" if lesson else question:
            st.markdown(text)
    if not presenting:
        with st.sidebar:
            st.subheader(":material/print: Print or Wait", anchor=False)
            if not hurried:
                sidebar.draw(name)
    with st.container(key="notices"):
        for notice in session.notices() + (session.rule_notices() if name not in ("Plan", "Learn") else []):
            st.warning(plain(notice), icon=":material/warning:")
        edits.follow_edits()
    try:
        yield
    except InputError as error:  # settings that are each in range may still clash
        st.error(plain(f"{error}."))
    visit().notices_read = len(visit().notices)
    links.update()
    session.write_url()
    background.end_page()
