"""Search: how does the tree search reach that decision?"""

import streamlit as st

from amcore.charts.base import part_colours
from amcore.policies import make_policy
from amcore.policies.mcts import replay
from amcore.policies.mcts.search import TreeSearch
from amcore.ui.search import panels as search
from amcore.ui.shell import background, display, options, page, session
from amcore.ui.shell import parts as panels
from amcore.ui.shell import runs as stepper

with page.layout(
    "Search", "**How does the tree search reach a decision?** This is the real search, one phase at a time."
):
    name = session.get("policy") if session.get("policy").startswith("mcts") else "mcts"
    spec = options.full_spec(name, session.values())
    with st.container():
        if name != session.get("policy"):
            st.caption("The chosen policy grows no tree, so this page follows the tree search on the same orders.")
        scenario = background.scenario()
        _, run, epoch = stepper.current_run(scenario, spec)
    if not panels.decision_epochs(run):
        st.info("No order arrives in time to be built, so there is no decision to search.")
        st.stop()
    own, shop = make_policy(spec), scenario.shop
    assert isinstance(own, TreeSearch)
    policy, seed = search.what_if(own)

    iteration, phase = search.step_controls(policy.budget)
    words, (left, right) = st.container(key="decision"), st.columns([3, 2])
    with right:
        state = search.decision_picker(run, epoch)
        step = background.computed(
            "Searching", replay.watch, policy, shop, state, seed, iteration, weight=iteration / 3
        )
        token = f"{hash((policy, state, seed)):x}"
        clicked = search.clicked_node(step, phase, token)
        search.uct_panel(shop, step, phase, clicked, policy.exploration)
        search.rollout_panel(step, phase)
    with words:
        st.markdown(f"**Iteration {iteration:,} of {policy.budget:,}** &nbsp; {search.phase_badges(phase)}")
        st.info(display.plain(search.narration(shop, step, phase, policy)))
    with left:
        search.tree_panel(step, phase, clicked, token)
    search.node_panel(shop, step, phase, clicked, part_colours(scenario))

    display.heading("What if? These settings change this one search, not the run that led here.")
    search.what_if_controls(policy, seed)
    left, right = st.columns([3, 2])
    with left:
        search.convergence_panel(policy, shop, state, seed, iteration)
    with right:
        search.stability_panel(policy, shop, state, seed)
