"""Simulator: what does the policy do each hour, and why?"""

import streamlit as st

import amcore  # noqa: F401  # first and whole, or visitors who arrive together may meet it half imported
from amcore.offline.result import Solution
from amcore.ui.player.reel import Reel
from amcore.ui.player.stage import play
from amcore.ui.saving import button
from amcore.ui.shell import background, controls, display, navigation, options, page, session
from amcore.ui.simulator import details, frames, reel

QUESTION = (
    "Orders for a metal 3D printer arrive at random. **Print now, or wait for a fuller plate?** "
    "Waiting lets more parts share the cost of a set-up, but late parts are fined."
)
TO_TOUR = controls.link("New here? Take the five-minute tour", navigation.to_tour())

with page.layout("Simulator", lambda: page.Heading(QUESTION, None if session.is_on("presenter") else TO_TOUR)) as top:
    button.offer(top)
    policy = options.full_spec(session.get("policy"), session.values())
    with display.meanwhile("loading"):
        run, epoch, load, job = reel.open_run(policy)

    # A browser that is still loading the app gets the first screen alone, and the rest once the player runs.
    arriving, spared = page.arriving(), details.are_spared()

    def again(now: Reel) -> bool:
        return not spared and (arriving or (now.known == now.last and not run.finished))

    stage = play("simulator", "epoch", epoch, load, again)
    stage.text("decision")
    strip, status = st.columns([2.1, 1])
    with strip:
        stage.chart(
            "strip", "Overview. Three lanes show the queue's length, the machine's builds and the profit so far."
        )
    with status:
        stage.text("status")

    values, plate, front = st.columns([1.15, 0.95, 1.1])
    with values:
        if frames.grows_tree(policy):
            controls.show("to-tree", controls.link("See the tree", controls.target("Search")), width="content")
        stage.text("values-heading")
        if frames.weighs(policy):
            stage.chart(
                "values", "Values. Each decision's simulated futures and their mean lie on one scale of profit."
            )
            stage.text("values-caption")
        else:
            stage.text("rule")
            if job and isinstance(job.result, Solution):
                st.caption(f"This schedule is {background.meaning(job)}.")
                if job.cut_short:
                    st.button("Solve again", on_click=background.forget, args=(job,))
    with plate:
        stage.text("plate-heading")
        stage.chart("plate", "Build plate. Each part of the batch is a rectangle, seen from above.")
        stage.text("plate-caption")
    with front:
        stage.text("pareto-heading")
        stage.chart("pareto", "Pareto front. Each batch is a dot, placed by its profit and its cost per part.")
        stage.text("pareto-caption")

    if spared:
        details.offer()
    elif not arriving:
        details.show(stage, run)
