"""What surrounds every page: links, notices and the sidebar. Each page stands alone."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, NoReturn

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from amcore.base.limits import InputError
from amcore.server.shared import HALL
from amcore.shopfile.store import ShopFile
from amcore.teaching import presented
from amcore.ui.browser import elements
from amcore.ui.hosting.assets import keep_assets_in_memory
from amcore.ui.hosting.overheads import skip_overheads
from amcore.ui.hosting.release import keep_this_release
from amcore.ui.hosting.reruns import keep_clicks, keep_runs_apart, take_turns
from amcore.ui.shell import address, background, controls, edits, fragments, navigation, notes, session, sidebar
from amcore.ui.shell.display import plain
from amcore.ui.shell.visit import visit

_STYLE, _PRESENTER_STYLE = (Path(__file__).with_name(f"{name}.css").read_text() for name in ("page", "presenter"))
STYLE = elements.STYLE + _STYLE
_NO_SIDEBAR = '[data-testid="stSidebar"] { display: none; }'  # Streamlit would keep it, empty, until the next run
FULL = (
    "**This server is full.** It lets no one else in for now, so that those inside can go on. "
    "Keep this page open: it tries again by itself, and opens as soon as there is room."
)
TRY_AGAIN = 10.0  # seconds
# An emoji would have Streamlit import its list of them, and a Material icon would be fetched from a third party.
_ICON = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><text y="8" font-size="8">&#128424;</text></svg>'

keep_runs_apart()
keep_clicks()
take_turns()
keep_assets_in_memory()
keep_this_release()
skip_overheads()


class Heading(NamedTuple):
    question: str
    beside: controls.Spec | None = None  # a link or a button next to it
    sidebar: bool = True


class _Done(Exception):
    pass


def stop() -> NoReturn:
    """End the page here. Unlike `st.stop`, this still tells the browser that the page is whole."""
    raise _Done


def arriving() -> bool:
    """Whether this is a browser's first run, while it is still loading the app itself."""
    return visit().runs == 1 and st.context.url is not None


@contextmanager
def layout(name: str, heading: str | Callable[[], Heading]) -> Iterator[DeltaGenerator]:
    """`heading` is the page's question, or gives more than that once the address has been read.

    It yields the top row, where a page may add a button.
    """
    fragments.leave()
    st.set_page_config(f"{name} · Print or Wait", _ICON, "wide", 290)
    if ShopFile.served and not presented.GIVEN and name == "Simulator" and not visit().runs and not st.query_params:
        st.switch_page("pages/Plan.py")  # a bare first load, so the browser has no request of its own under way
    background.begin_page()
    address.read(navigation.PATHS[name])
    question, beside, has_sidebar = Heading(heading) if isinstance(heading, str) else heading()
    presenting, saving = session.is_on("presenter"), elements.is_saving()
    has_sidebar = has_sidebar and not presenting and not saving
    st.html(f"<style>{STYLE}{_PRESENTER_STYLE if presenting else ''}{'' if has_sidebar else _NO_SIDEBAR}</style>")
    top = st.container() if saving else _begin(name)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="question"):
        if note := notes.current():
            if not saving:  # a file has it in its own heading
                notes.show(note)
        elif question:
            st.markdown(question)
        if beside:
            controls.show("beside-question", beside, width="content")
    if has_sidebar:
        with st.sidebar:
            st.subheader(":material/print: Print or Wait", anchor=False)
            sidebar.draw(name)
    with st.container(key="notices"):
        on_rules = session.rule_notices() if name not in ("Plan", "Learn") else []
        on_file = session.study_file_notices() if name not in ("Plan", "Learn", "Study") and not saving else []
        for notice in visit().notices + on_rules + on_file:
            st.warning(plain(notice), icon=":material/warning:")
        if not saving:
            edits.follow_edits()
    try:
        with st.container(key="page"):
            yield top
    except _Done:
        pass
    except InputError as error:  # settings that are each in range may still clash
        st.error(plain(f"{error}."))
    if not saving:
        address.reply(last=True)
        background.end_page()


def _begin(name: str) -> DeltaGenerator:
    """Answer the browser, let the visitor in if there is room, and draw the top row."""
    elements.define(list(navigation.PATHS.values()))
    visit().admitted = visit().admitted or HALL.has_room()
    if step := notes.opening_step():
        address.reply(last=True, leads=step)
        st.stop()
    address.reply(last=False)
    if not visit().admitted:
        _keep_waiting()
    HALL.active.see(visit().visitor)
    if visit().runs == 1:
        HALL.arrived.see(visit().visitor)
    with (top := st.container(horizontal=True, vertical_alignment="center", key="top")):
        navigation.links(name)
        controls.show("presenter", controls.switch("presenter"), width="content")
        if steps := notes.steps():
            controls.show("lesson-steps", *steps, width="content")
        elif session.is_on("presenter"):
            controls.show("presenter-lessons", navigation.named_menu(), width="content")
    return top


def _keep_waiting() -> None:
    def try_again() -> None:
        if HALL.has_room():
            st.rerun()

    with st.container(key="full"):
        st.warning(FULL)
    fragments.repeat("full", TRY_AGAIN, try_again)
    address.reply(last=True)
    st.stop()
