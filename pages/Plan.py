"""Plan: what should the shop start next, and what follows?"""

import streamlit as st

import amcore  # noqa: F401  # first and whole, or visitors who arrive together may meet it half imported
from amcore.ui.plan import panels, source, what_if
from amcore.ui.shell import background, display, page
from amcore.ui.shell.display import plain

with page.layout("Plan", "**What should your shop start next?** A plan for every waiting part, at the least cost."):
    with display.meanwhile("loading"):
        background.compiled_model()
    decision = st.container(key="decision")
    with st.container():
        panels.orders_panel()
    planned = source.planned()
    with st.container():
        panels.about(planned)
    with decision:
        plan, advice = what_if.advice_for(planned.backlog)
        st.info(f"**{plain(advice.next_action)}**\n\n{plain(advice.summary)} {plain(advice.outlook)}")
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
