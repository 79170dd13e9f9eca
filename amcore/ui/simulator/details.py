"""The Simulator's views below the first screen."""

import streamlit as st

from amcore.charts.timeline import MOST_ROWS, TIMELINE_KEY
from amcore.model.ledger import Run
from amcore.ui.player.stage import Stage
from amcore.ui.shell import controls, display, parts
from amcore.ui.simulator import frames


def details(stage: Stage, run: Run) -> None:
    st.space("small")
    left, right = st.columns(2, gap="medium")
    with left:
        with st.container(horizontal=True, vertical_alignment="center"):
            display.heading("Orders and builds")
            controls.show("future", controls.switch("future"), width="content")
        stage.chart("timeline", "Orders and builds. Each order is a line from its arrival to its completion.")
        st.caption(f"{TIMELINE_KEY} {parts.rules_key(run.scenario)} At most {MOST_ROWS} recent orders are drawn.")
        stage.text("sums")
        stage.chart("accounts", "Accounts. Four lines follow revenue, production cost, fines and profit over time.")
    with right:
        if frames.grows_tree(run.policy):
            with st.container(horizontal=True, vertical_alignment="center"):
                display.heading("The top of the tree")
                controls.show("replay", controls.link("Replay this search", controls.target("Search")), width="content")
            stage.chart("tree", "Top of the tree. Each decision branches into the arrivals that may follow it.")
            stage.text("tree-caption")
        if frames.weighs(run.policy):
            stage.text("numbers-heading")
            stage.text("numbers")
        stage.text("shortlist")
        display.heading("Queue")
        stage.text("queue")

    if run.finished:
        parts.schedule_downloads(run)
