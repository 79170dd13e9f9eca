"""Plan: what should the shop start next, and what follows?"""

import streamlit as st

import amcore  # noqa: F401  # first and whole, or visitors who arrive together may meet it half imported
from amcore.ui.plan import inputs, machines, panels, source, what_if
from amcore.ui.shell import background, display, page

with page.layout("Plan", "**What should your shop start next?** A plan for every waiting part, at the least cost."):
    with display.meanwhile("loading"):
        background.compiled_model()
    source.read_clock()
    decision = st.container(key="decision")
    with st.container():
        uploading = inputs.orders_panel()
        machines.panel(source.machines(), source.use_machines)
    if uploading:  # any plan on show would pass for that of the new files
        decision.info("**Your files are not planned yet.** Check how they were read, and press *Plan these orders*.")
    else:
        planned = source.planned()
        with st.container():
            inputs.about(planned)
        with decision:
            plan, advice = what_if.advice_for(planned.backlog)
            panels.headline(advice)
        if plan.builds:
            panels.builds_panel(advice)
            panels.downloads(advice)
        panels.troubles(advice)
        if plan.builds:
            left, right = st.columns([1, 1.4], gap="large")
            with left:
                what_if.pins_panel(advice)
            with right:
                what_if.quote_panel(plan, advice)
        inputs.follow_the_clock()
