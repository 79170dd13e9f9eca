"""The Simulator's views below the first screen."""

from dataclasses import dataclass

import streamlit as st

from amcore.charts.timeline import MOST_ROWS
from amcore.model.ledger import Run
from amcore.server.shared import HALL
from amcore.ui.browser import elements
from amcore.ui.player.stage import Stage
from amcore.ui.shell import controls, display, navigation, parts
from amcore.ui.shell.visit import remembered
from amcore.ui.simulator import frames


@dataclass
class _Wanted:
    always: bool = False  # once they have been on show, or asked for


def are_spared() -> bool:
    """They cost as much as the first screen, so a crowded server draws them only on request."""
    return HALL.is_crowded() and not remembered(_Wanted).always and not elements.is_saving()


def offer() -> None:
    label = "Show the orders, the tree and the accounts"
    st.button(label, on_click=setattr, args=(remembered(_Wanted), "always", True), type="tertiary")


def show(stage: Stage, run: Run) -> None:
    remembered(_Wanted).always = True
    st.space("small")
    left, right = st.columns(2, gap="medium")
    with left:
        with st.container(horizontal=True, vertical_alignment="center"):
            display.heading("Orders and builds")
            controls.show("future", controls.switch("future"), width="content")
            take_over = controls.link("Take over at this hour", navigation.to_branch(run.policy))
            controls.show("take-over", take_over, width="content")
        stage.chart("timeline", "Orders and builds. Each order is a line from its arrival to its completion.")
        if len(run.scenario.parts) > MOST_ROWS:
            st.caption(f"The chart shows the {MOST_ROWS} most recent orders at most.")
    with right:
        if frames.grows_tree(run.policy):
            with st.container(horizontal=True, vertical_alignment="center"):
                display.heading("The top of the tree")
                controls.show("replay", controls.link("Watch it grow", controls.target("Search")), width="content")
            stage.chart("tree", "Top of the tree. Each decision branches into the arrivals that may follow it.")
            stage.text("tree-caption")
    with left if frames.grows_tree(run.policy) else right:
        stage.text("sums")
        stage.chart("accounts", "Accounts. Four lines follow revenue, production cost, fines and profit over time.")
    stage.text("shortlist")

    with display.details():
        if frames.weighs(run.policy):
            stage.text("numbers-heading")
            stage.text("numbers")
        display.heading("Queue")
        stage.text("queue")
        st.caption(f"On the command line and in links, this policy is `{run.policy}`.")
        if run.finished:
            parts.schedule_downloads(run)
