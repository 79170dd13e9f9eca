"""What surrounds every page: links, notices and the sidebar. Each page stands alone."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import streamlit as st

from amcore.base.limits import InputError
from amcore.server.shared import HALL
from amcore.shopfile import served
from amcore.teaching.lessons import LESSONS
from amcore.ui.browser import elements
from amcore.ui.hosting.assets import keep_assets_in_memory
from amcore.ui.hosting.reruns import keep_runs_apart, take_turns
from amcore.ui.shell import address, background, controls, edits, fragments, navigation, session, sidebar
from amcore.ui.shell.display import plain
from amcore.ui.shell.visit import visit

_STYLE, _PRESENTER_STYLE = (Path(__file__).with_name(f"{name}.css").read_text() for name in ("page", "presenter"))
# An emoji would have Streamlit import its list of them, and a Material icon would be fetched from a third party.
_ICON = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><text y="8" font-size="8">&#128424;</text></svg>'

keep_runs_apart()
take_turns()
keep_assets_in_memory()


def arriving() -> bool:
    """Whether this is a browser's first run, while it is still loading the app itself."""
    return visit().runs == 1 and st.context.url is not None


@contextmanager
def layout(name: str, question: str, beside: controls.Spec | None = None) -> Iterator[None]:
    """`beside` is a link for newcomers, next to the page's question."""
    fragments.leave()
    st.set_page_config(f"{name} · Print or Wait", _ICON, "wide", 290)
    if served.FILE and name == "Simulator" and not visit().runs and not st.query_params:
        st.switch_page("pages/Plan.py")  # a bare first load, so the browser has no request of its own under way
    background.begin_page()
    HALL.active.see(visit().visitor)
    address.read(navigation.PATHS[name])
    presenting = session.is_on("presenter")
    st.html(f"<style>{elements.STYLE}{_STYLE}{_PRESENTER_STYLE if presenting else ''}</style>")
    elements.define(list(navigation.PATHS.values()))
    address.reply(last=False)
    with st.container(horizontal=True, vertical_alignment="center", key="top"):
        navigation.links(name)
        controls.show("presenter", controls.switch("presenter"), width="content")
        if presenting:
            controls.show("presenter-lessons", navigation.lesson_menu(), width="content")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="question"):
        lesson = session.get("lesson")
        shows_its_point = lesson and name in (LESSONS[lesson].page, "Compare")
        if text := f":violet-badge[{lesson}] {LESSONS[lesson].point}" if shows_its_point else question:
            st.markdown(text)
        if beside and not presenting:
            controls.show("beside-question", beside, width="content")
    if not presenting:
        with st.sidebar:
            st.subheader(":material/print: Print or Wait", anchor=False)
            sidebar.draw(name)
    with st.container(key="notices"):
        for notice in visit().notices + (session.rule_notices() if name not in ("Plan", "Learn") else []):
            st.warning(plain(notice), icon=":material/warning:")
        edits.follow_edits()
    try:
        with st.container(key="page"):
            yield
    except InputError as error:  # settings that are each in range may still clash
        st.error(plain(f"{error}."))
    address.reply(last=True)
    background.end_page()
