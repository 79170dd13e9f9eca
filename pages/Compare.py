"""Compare: which policy earns most on these orders, and why?"""

import streamlit as st

import amcore  # noqa: F401  # first and whole, or visitors who arrive together may meet it half imported
from amcore.ui.compare.maps import map_view
from amcore.ui.compare.views import compared_runs
from amcore.ui.saving import button
from amcore.ui.shell import background, controls, display, page, session

PANELS = {"overview": "Overview", "race": "Race", "tuning": "Tuning", "maps": "Policy maps"}

with page.layout("Compare", "**Which policy earns most on these orders,** and why?") as top:
    button.offer(top)
    row = st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall")
    with row:
        controls.show("compare-view", controls.pills("panel", PANELS), width="content")
    if session.get("panel") == "maps":
        with display.meanwhile("starting"):
            scenario = background.scenario()
        map_view(scenario, row)
    else:
        compared_runs(session.get("panel"), row)
