"""Compare: which policy earns most on these orders, and how far is it from the optimum?"""

import streamlit as st

import amcore  # noqa: F401  # first and whole, or visitors who arrive together may meet it half imported
from amcore.ui.compare.maps import map_view
from amcore.ui.compare.overview import overview
from amcore.ui.shell import background, controls, display, page, session

with page.layout("Compare", "**Which policy earns most on these orders,** and how far is it from perfect foresight?"):
    row = st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall")
    with row:
        controls.show("compare-view", controls.pills("map", {"no": "Profits", "yes": "Policy maps"}), width="content")
    if session.is_on("map"):
        with display.meanwhile("starting"):
            scenario = background.scenario()
        map_view(scenario, row)
    else:
        overview()
