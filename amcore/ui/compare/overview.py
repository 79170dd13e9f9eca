"""The Compare page's main view: every policy's run on the visitor's scenario."""

import streamlit as st

from amcore.ui.compare import panels, race, ranking
from amcore.ui.compare.hindsight import hindsight
from amcore.ui.compare.results import collect, runnable
from amcore.ui.shell import background, builder, controls, display, options, session


def overview() -> None:
    verdict, ranked = st.container(), st.container()
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        names = options.policy_list(session.get("compare"))
        controls.show("policies", controls.policy_picker("compare", hideLabel=True))
        with st.popover("Parameters"):
            parameters = ("hours", "share", "repeats", "time-limit", "budget", "exploration", "outcomes", "futures")
            controls.show("parameters", *map(controls.control, parameters), width=280)
        if "rule" in names:
            with st.popover("Your rule"):
                builder.rule_builder()
    policies = list(dict.fromkeys(options.full_spec(name, session.values()) for name in names))
    with display.meanwhile("loading"):
        scenario = background.scenario()
        policies = runnable(policies)
        results = collect(scenario, policies)
        if not policies:
            st.info("Pick at least one policy.")

    if results.drawn:
        currency = scenario.shop.currency
        with verdict:
            ranking.verdict(results, currency)
        with ranked:
            left, right = st.columns(2, gap="medium")
            with left:
                ranking.bars(results.ranking, results.names, currency)
            with right:
                panels.curves(results)
            ranking.anecdote(results)
            why_short = st.container()
        with st.container(border=len(policies) > 1):
            if len(policies) > 1:
                race.race_panel(results)
        panels.lanes(scenario, results)
        ranking.table(results, currency)
        panels.statuses(results)
        with why_short:
            hindsight(scenario, results)
        if results.settled:  # they wait for runs of their own, and each new result would rebuild them
            panels.tuning(scenario, results)
        ranking.downloads(results)
