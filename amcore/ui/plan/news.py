"""What has changed in a shop file's plan since the visitor last looked, and what starting over would save."""

from dataclasses import dataclass

import streamlit as st

from amcore.base.words import count
from amcore.shopfile import importing, planning
from amcore.shopfile.changes import changes_since
from amcore.shopfile.planning import Planned
from amcore.shopfile.records import UNLISTED, Records
from amcore.shopfile.settings import OWN_HISTORY, change_settings, values_of
from amcore.ui.plan import current
from amcore.ui.plan.current import Shown
from amcore.ui.shell import background, display
from amcore.ui.shell.display import plain
from amcore.ui.shell.visit import remembered

MOST_SLIPS = 3  # in the warning; the others stand among the changes


@dataclass
class _Afresh:
    revision: int = -1  # of the file when it was asked for


def panel(shown: Shown) -> None:
    own, records = current.state(), shown.records
    if not records or not own.seen:
        return
    calendar = shown.advice.backlog.calendar
    changes = changes_since(own.seen, records, calendar)
    if slips := changes.slips(calendar):
        with st.container(key="slipped"):
            title = f"**{count(len(slips), 'promised date')} slipped**"
            st.warning(f"{title}\n{_listed(slips[:MOST_SLIPS])}", icon=":material/event_busy:")
    if (said := own.imported + changes.sentences + slips[MOST_SLIPS:]) or slips:
        title = "What changed" + f": {count(len(changes.moved), 'part')} moved" * bool(changes.moved)
        with st.expander(title, expanded=len(said) < 5, key="changed"):
            st.markdown(_listed(said))
            with display.row("dismiss"):
                st.caption(plain(shown.advice.steadiness), width="content")
                st.button("Dismiss", on_click=_dismiss, type="tertiary", icon=":material/check:")
    if lines := [line.id for line in importing.vanished(records)]:
        with display.row("vanished"):
            st.warning(plain(importing.vanished_words(records)), icon=":material/help:")
            st.button("Keep them", on_click=current.on_click, args=(lambda records, _: _settle(records, lines, True),))
            st.button(
                "Take them out", on_click=current.on_click, args=(lambda records, _: _settle(records, lines, False),)
            )


def _listed(sentences: list[str]) -> str:
    return "\n".join(f"- {plain(sentence)}" for sentence in sentences)


def _dismiss() -> None:
    current.state().seen, current.state().imported = None, []


def _settle(records: Records, lines: list[int], keep: bool) -> str:
    lines = [line.id for line in importing.vanished(records) if line.id in lines]
    for line in lines if keep else ():
        records.change(line, state=UNLISTED)
    importing.drop(records, () if keep else lines)
    return f"{'Kept' if keep else 'Took out'} {count(len(lines), 'line')} that the sheet no longer lists."


def starting_over(shown: Shown) -> None:
    if not (shown.records and shown.task):
        return
    asked = remembered(_Afresh)
    display.heading("What does keeping to the last plan cost?")
    with display.row("afresh"):
        if st.button("Plan afresh"):
            asked.revision = shown.records.revision
        if asked.revision != shown.records.revision:
            st.caption(plain(shown.advice.steadiness), width="content")
            return
        fresh = background.computed("Planning", planning.afresh, shown.task, needs=current.needs(shown.task.backlog))
        st.markdown(plain(planning.afresh_words(shown.planned, fresh)), width="content")
        if fresh.plan.cost <= shown.planned.plan.cost - 0.5:
            st.button(
                "Take the fresh plan", on_click=current.on_click, args=(lambda records, _: _take(records, fresh),)
            )


def _take(records: Records, fresh: Planned) -> str:
    planning.record(records, fresh, current.unchanged(records).now)
    return "Planned afresh."


def history_switch(shown: Shown) -> None:
    if not shown.records:
        return
    is_on = values_of(shown.records).get(OWN_HISTORY) == "yes"

    def switch(records: Records, now: str) -> str:
        change_settings(records, {OWN_HISTORY: "" if is_on else "yes"}, now)
        return f"Orders like those that were made are {'no longer ' * is_on}expected."

    display.heading("Should the next build wait for more orders?")
    label = "Expect orders like those that were made"
    st.toggle(label, is_on, key=f"own-history-{is_on}", on_change=current.on_click, args=(switch,))
    st.caption(plain(shown.advice.outlook))
