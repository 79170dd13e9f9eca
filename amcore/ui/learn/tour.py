"""The tour's frame: which screen is on show, and the way on."""

from functools import cache
from pathlib import Path

import streamlit as st

from amcore.model.part import Part
from amcore.model.state import Build, Placement
from amcore.policies.mcts.replay import Score
from amcore.policies.spread import Histograms
from amcore.teaching.scenarios import NAMED, OPENING
from amcore.teaching.tour import Outcome, Overflow, Simulated, Step, Tour, Visit
from amcore.ui.learn.screens import SCREENS
from amcore.ui.shell import controls, navigation, records, session

FILE = Path(__file__).with_name("tour.json")  # `make recording` writes it
_RECORDS = (Tour, Outcome, Overflow, Simulated, Step, Visit, Score, Histograms, Build, Placement, Part)
_STYLE = Path(__file__).with_name("tour.css").read_text()


@cache
def recorded() -> Tour:
    """So the tour needs no compiled code."""
    found: Tour = records.loads(FILE.read_text(encoding="utf-8"), _RECORDS)
    return found


def tour() -> None:
    number = session.get("screen")
    title, screen = SCREENS[number - 1]
    st.html(f"<style>{_STYLE}</style>")
    with st.container(border=True, key="tour"):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.subheader(f"{number}. {title}", anchor=False, width="stretch")
            st.caption("A tour of five minutes", width="content")
            numbers = {each: str(each) for each in range(1, len(SCREENS) + 1)}
            controls.show("screens", controls.pills("screen", numbers), width="content")
        with st.container(key=f"screen-{number}"):
            screen(recorded())
        controls.show("onwards", *_onwards(number))


def _onwards(number: int) -> list[controls.Spec]:
    def to_screen(label: str, other: int) -> controls.Spec:
        to = controls.target(None, {"screen": other})
        return controls.button(label, to, primary=other > number, reveals=".st-key-top")

    back = [to_screen("← Back", number - 1)] if number > 1 else []
    if number < len(SCREENS):
        return [*back, to_screen("Next →", number + 1)] if number > 1 or session.get("tour-guess") else []
    return [
        *back,
        controls.button("Run the printer yourself", navigation.to_game(), primary=True),
        controls.button("Watch the search run it", navigation.to_named(OPENING), help=NAMED[OPENING].point),
    ]
