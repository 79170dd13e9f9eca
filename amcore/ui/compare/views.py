"""The views of Compare that run each policy on the visitor's scenario: the overview, the race and the tuning curves."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from amcore.model.scenario import Scenario
from amcore.ui.compare import panels, race, ranking
from amcore.ui.compare.hindsight import hindsight
from amcore.ui.compare.results import Results, collect, runnable
from amcore.ui.shell import background, builder, controls, display, options, session


def compared_runs(panel: str) -> None:
    first = st.container()
    policies = _pick_policies()
    with display.meanwhile("loading"):
        scenario = background.scenario()
        results = collect(scenario, runnable(policies))
        if not policies:
            st.info("Pick at least one policy.")
    if not results.drawn:
        return
    if panel == "overview":
        _overview(scenario, results, first)
        return
    with first:
        if panel == "race":
            race.race_panel(results)
        elif results.settled:  # the curves wait for runs of their own, and each new result would rebuild them
            panels.tuning(scenario, results)


def _pick_policies() -> list[str]:
    names = options.policy_list(session.get("compare"))
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        controls.show("policies", controls.policy_picker("compare", hideLabel=True))
        with st.popover("Parameters"):
            parameters = ("hours", "share", "repeats", "time-limit", "budget", "exploration", "outcomes", "futures")
            controls.show("parameters", *map(controls.control, parameters), width=280)
        if "rule" in names:
            with st.popover("Your rule"):
                builder.rule_builder()
    return list(dict.fromkeys(options.full_spec(name, session.values()) for name in names))


def _overview(scenario: Scenario, results: Results, first: DeltaGenerator) -> None:
    currency = scenario.shop.currency
    with first:
        ranking.verdict(results, currency)
        left, right = st.columns(2, gap="medium")
        with left:
            ranking.bars(results.ranking, results.names, currency)
        with right:
            panels.curves(results)
        ranking.anecdote(results)
        why_short = st.container()
    with st.container(border=len(results.names) > 1):
        if len(results.names) > 1:
            race.race_panel(results)
    panels.lanes(scenario, results)
    panels.statuses(results)
    ranking.caveats(results)
    with display.details():
        ranking.table(results, currency)
        ranking.downloads(results)
    with why_short:
        hindsight(scenario, results)
