"""Simulator: what does the policy do at each epoch, and why?"""

import streamlit as st

from amcore.charts.base import part_colours
from amcore.offline.result import MEANINGS, Solution
from amcore.policies.mcts.summary import TreeSummary
from amcore.ui.shell import background, display, options, page, session
from amcore.ui.shell import parts as panels
from amcore.ui.shell import runs as stepper
from amcore.ui.simulator import batches, evidence
from amcore.ui.simulator import panels as simulator

with page.layout(
    "Simulator",
    "Orders for a metal 3D printer arrive at random. **Print now, or wait for a fuller plate?** "
    "Waiting shares the set-up cost, but late parts are fined.",
):
    policy = options.full_spec(session.get("policy"), session.values())
    with st.container():
        scenario = background.scenario()
        job, run, k = stepper.current_run(scenario, policy)
    shop, colours, epoch = scenario.shop, part_colours(scenario), simulator.epoch_at(run, k)
    state, decision = epoch.state, epoch.decision
    menu = batches.batches_at(shop, state, decision)

    stepper.controls(run, k)
    with st.container(key="decision"):
        st.info(simulator.sentence(run, epoch))
        if decision.bounded:
            st.caption(evidence.SHORTLIST)
        if isinstance(job.result, Solution):
            st.caption(f"This schedule is {MEANINGS[job.result.status]}.")

    values, plate, front = st.columns([1.15, 1, 1.15])
    with values:
        if simulator.weighs_futures(policy):
            display.heading("Tree statistics" if policy.startswith("mcts") else "The candidates' race")
            evidence.values_panel(shop, state, decision.evidence)
        else:
            display.heading(options.title(policy))
            st.markdown(simulator.rule_text(policy))
    with plate:
        display.heading("Build plate")
        simulator.plate_view(run, epoch, menu, colours)
    with front:
        display.heading(
            "Pareto frontier", "A batch is on the front if no other both nets more and costs less per part."
        )
        batches.pareto_panel(shop, state, menu)

    left, right = st.columns(2)
    with left:
        simulator.timeline_view(run, k, colours)
        simulator.accounts_view(run, k)
    with right:
        display.heading("Queue")
        panels.queue_table(state.queue, state.time)
        if decision.evidence:
            display.heading("The decisions in numbers")
            evidence.evidence_table(state, decision.evidence)
        if isinstance(decision.evidence, TreeSummary):
            simulator.tree_view(decision.evidence)

    if run.finished:
        panels.schedule_downloads(run.builds)
    else:
        background.keep_watching(
            lambda: [background.run_job(scenario, policy, session.get("seed"))], 0, "Working out later epochs"
        )
