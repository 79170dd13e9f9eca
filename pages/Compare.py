"""Compare: which policy earns most on these orders, and how far is it from the optimum?"""

import streamlit as st

from amcore.ui.compare import panels as compare
from amcore.ui.shell import background, options, page, session, widgets

with page.layout("Compare", "**Which policy earns most on these orders,** and how far is it from perfect foresight?"):
    left, right = st.columns([5, 1], vertical_alignment="bottom")
    with left:
        names = widgets.policy_picker("compare")
    with right, st.popover("Parameters", width="stretch"):
        for name in ("hours", "share", "repeats", "time-limit", "budget", "exploration", "outcomes", "futures"):
            widgets.control(name)
    policies = list(dict.fromkeys(options.full_spec(name, session.values()) for name in names))
    with st.container():
        scenario = background.scenario()
        results = compare.progress(scenario, policies)
        if not policies:
            st.info("Pick at least one policy.")

    if runs := results.drawn:
        compare.ranking_panel(results, scenario.shop.costs.currency)
        compare.lanes_panel(scenario, runs)
        compare.curves_panel(runs)
        with st.container():
            if len(runs) > 1:
                compare.parting_panel(runs)
        compare.tuning_panel(scenario, runs)
        compare.downloads(results)
