"""Search: how does the tree search reach that decision?"""

import streamlit as st

import amcore  # noqa: F401  # first and whole, or visitors who arrive together may meet it half imported
from amcore.offline import METHODS
from amcore.policies import search_of
from amcore.server.stages import needed_by
from amcore.teaching.moments import decision_epochs
from amcore.ui.browser import elements
from amcore.ui.player.stage import play
from amcore.ui.saving import button
from amcore.ui.search import frames, reel, settings, truth
from amcore.ui.shell import background, controls, display, exact, options, page, runs, session

with page.layout("Search", "") as top_row:
    button.offer(top_row)
    spec = options.full_spec(session.get("policy"), session.values())
    top = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    top.markdown("**How does the tree search reach a decision?**", width="stretch")
    if (own := None if spec in METHODS else search_of(spec)) is None:
        settings.no_tree(spec)
        page.stop()
    with display.meanwhile("loading"):
        scenario = background.scenario()
        job, run, epoch = runs.current_run(scenario, spec)
    if not decision_epochs(run):
        st.info("No order arrives in time to be built, so there is no decision to search.")
        page.stop()
    with top:
        state = settings.decision_picker(run, epoch)
        policy, seed = settings.what_if(own)
        controls.show("vote", controls.switch("vote"), width="content")
    leaves = frames.LARGE_TYPE_LEAVES if session.is_on("presenter") else frames.LEAVES
    search = frames.Watched(scenario, state, policy, seed, leaves, clickable=not elements.is_saving())
    last = reel.last_step(policy.budget)
    with display.meanwhile("searching"):
        curves = background.computed(
            "Searching", frames.convergence, policy, scenario.shop, state, seed, needs=needed_by(spec)
        )
        unsolved, known = exact.unsolved(scenario), None
        if not unsolved:
            known = background.computed(
                "Judging", truth.truth_of, policy, scenario.shop, state, seed, needs=needed_by(spec)
            )
            curves = [*curves, *truth.true_lines(known, curves, policy.budget)]

    step = last if session.get("step") is None else min(session.get("step"), last)
    session.settle({"step": None if step == last else step})
    stage = play("search", "step", step, lambda: reel.reel(search, curves))
    stage.text("decision")
    left, right = st.columns([1.1, 1])
    with left:
        stage.chart("search-tree", "Search tree. It grows from today's queue, and this iteration's path is marked.")
        stage.chart("rollout", "Rollout. The builds of this iteration's simulated future lie along a time axis.")
    with right:
        with display.meanwhile("voting"):
            if session.is_on("vote"):
                settings.vote(search)
        if known:
            truth.verdict(known)
            with st.container(key="against-truth"):
                reel.convergence_chart(stage)
        stage.text("uct-heading")
        stage.chart("uct", "Selection scores. Each decision is a bar of its terms, and the highest sum is taken.")
        stage.text("why")
        with st.container(horizontal=True, gap="xsmall", key="node-row"):
            stage.text("node")
            stage.chart("node-plate", "Plate at the node. It shows the parts that are on the machine there.")
        if not known:
            reel.convergence_chart(stage)
            if scenario.shop.demand.textbook:
                st.caption(display.plain(f"{unsolved}."))

    if not run.finished and not elements.is_saving():
        background.keep_watching(
            lambda: [background.run_job(scenario, spec, session.policy_seed())], 0, "Working out later decisions"
        )
