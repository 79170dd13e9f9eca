"""What has changed in the plan since the visitor last looked."""

from functools import partial

import streamlit as st

from amcore.base.words import count
from amcore.shopfile import importing, mending
from amcore.shopfile.changes import changes_since, snapshot
from amcore.shopfile.records import UNLISTED, Records
from amcore.ui.plan import desk
from amcore.ui.plan.desk import View
from amcore.ui.shell import display
from amcore.ui.shell.display import bullets, plain

MOST_SLIPS = 3  # in the warning; the others stand among the changes
MOST_QUESTIONS = 5  # at a time


def panel(shown: View) -> None:
    own, records, calendar = desk.desk(), shown.records, shown.advice.backlog.calendar
    changes = changes_since(own.seen or snapshot(records), records, calendar)
    if slips := changes.slips(calendar):
        with st.container(key="slipped"):
            title = f"**{count(len(slips), 'promised date')} slipped**"
            st.warning(f"{title}\n{bullets(slips[:MOST_SLIPS])}", icon=":material/event_busy:")
    if (said := own.said + changes.sentences + slips[MOST_SLIPS:]) or slips:
        title = f"What changed: {count(len(changes.moved), 'part')} moved" if changes.moved else "What changed"
        with st.expander(title, key="changed"):
            st.markdown(bullets(said))
            with display.row("dismiss"):
                st.caption(plain(f"{shown.advice.steadiness}."), width="content")
                st.button("Dismiss", on_click=_dismiss, type="tertiary", icon=":material/check:")
    for key, question in list(mending.questions(records, calendar).items())[:MOST_QUESTIONS]:
        with display.row(f"unclear-{key}"):
            st.markdown(f":orange-badge[To answer] {plain(question)} Both count until you say.", width="content")
            for label, choice in (("The same line", mending.SAME), ("Not the same", mending.NEW)):
                st.button(label, f"{choice}-{key}", on_click=desk.step, args=(partial(_answer, key, choice), shown))
    if words := importing.vanished_words(records):
        with display.row("vanished"):
            st.warning(plain(words), icon=":material/help:")
            for label, keep in (("Keep them", True), ("Take them out", False)):
                st.button(label, on_click=desk.step, args=(partial(_settle, keep), shown))


def _dismiss() -> None:
    desk.desk().seen, desk.desk().said = None, []


def _answer(key: int, choice: str, records: Records, _now: str) -> str:
    return mending.answer(records, key, choice)


def _settle(keep: bool, records: Records, _now: str) -> str:
    lines = [line.id for line in importing.vanished(records)]
    for line in lines if keep else ():
        records.change(line, state=UNLISTED)
    mending.drop(records, () if keep else lines)
    return f"{'Kept' if keep else 'Took out'} {count(len(lines), 'line')} that the sheet no longer lists."
