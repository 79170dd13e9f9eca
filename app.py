"""Simulator: what does the policy do at each epoch, and why?"""

import streamlit as st

from amcore.charts.timeline import MOST_ROWS, TIMELINE_KEY
from amcore.offline.result import Solution
from amcore.ui.player.stage import play
from amcore.ui.shell import background, display, navigation, options, page, parts, session, widgets
from amcore.ui.simulator import frames, reel

with page.layout(
    "Simulator",
    "Orders for a metal 3D printer arrive at random. **Print now, or wait for a fuller plate?** "
    "Waiting shares the set-up cost, but late parts are fined.",
):
    policy = options.full_spec(session.get("policy"), session.values())
    with display.meanwhile("loading"):
        run, epoch, load, job = reel.open_run(policy)
    weighs = frames.grows_tree(policy) or frames.races(policy)

    stage = play("simulator", "epoch", epoch, load, growing=not run.finished)
    stage.text("decision")
    strip, status = st.columns([2.1, 1])
    with strip:
        stage.chart("strip", "The queue, the machine and the profit over time")
    with status:
        stage.text("status")

    values, plate, front = st.columns([1.15, 0.95, 1.1])
    with values:
        stage.text("values-heading")
        if weighs:
            stage.chart("values", "The value of each decision that was considered")
            stage.text("values-caption")
        else:
            stage.text("rule")
            if job and isinstance(job.result, Solution):
                st.caption(f"This schedule is {background.meaning(job)}.")
                if job.cut_short:
                    st.button("Solve again", on_click=background.forget, args=(job,))
    with plate:
        stage.text("plate-heading")
        stage.chart("plate", "The build plate seen from above")
        stage.text("plate-caption")
    with front:
        stage.text("pareto-heading")
        stage.chart("pareto", "Net profit against cost per part for each batch")
        stage.text("pareto-caption")

    st.space("small")
    left, right = st.columns(2, gap="medium")
    with left:
        with st.container(horizontal=True, vertical_alignment="center"):
            display.heading("Orders and builds")
            widgets.switch("future")
        stage.chart("timeline", "Each order from arrival to completion")
        st.caption(f"{TIMELINE_KEY} At most {MOST_ROWS} recent orders are drawn.")
        stage.text("sums")
        stage.chart("accounts", "Revenue, production cost, fines and profit so far")
    with right:
        if frames.grows_tree(policy):
            with st.container(horizontal=True, vertical_alignment="center"):
                display.heading("The top of the tree")
                st.page_link(
                    navigation.PAGES["Search"],
                    label="Replay this search",
                    icon=":material/replay:",
                    query_params=session.query(),
                )
            stage.chart("tree", "The first levels of the search tree")
            stage.text("tree-caption")
        if weighs:
            stage.text("numbers-heading")
            stage.text("numbers")
        stage.text("shortlist")
        display.heading("Queue")
        stage.text("queue")

    if run.finished:
        parts.schedule_downloads(run.builds)
