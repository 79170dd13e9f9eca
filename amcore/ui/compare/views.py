"""The views of Compare that run each policy on the visitor's scenario: the overview, the race and the tuning curves."""

from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from amcore.model.ledger import Run
from amcore.reviewing.record import Review
from amcore.ui.compare import answer, panels, race, ranking
from amcore.ui.compare.results import Results, collect, runnable
from amcore.ui.review.jobs import reviews_of
from amcore.ui.shell import background, builder, controls, display, options, session


def compared_runs(panel: str, row: DeltaGenerator) -> None:
    """The choice of the two to explain goes into `row`."""
    first = st.container()
    policies = _pick_policies()
    with display.meanwhile("loading"):
        scenario = background.scenario()
        results = collect(scenario, runnable(policies))
        if not policies:
            st.info("Pick at least one policy.")
        pair = answer.pair_of(results) if results.drawn and panel == "overview" else []
        reviews = _reviews(results, [*pair, *race.pair_of(results)]) if panel != "tuning" else {}
    if not results.drawn:
        return
    if panel == "overview":
        with row:
            answer.pick_pair(results, pair)
        with first:
            answer.answer(results, pair, reviews)
        _overview(results, reviews)
        return
    with first:
        if panel == "race":
            race.race_panel(results, reviews)
        elif results.settled:  # the curves wait for runs of their own, and each new result would rebuild them
            panels.tuning(scenario, results)


def _reviews(results: Results, runs: Sequence[Run]) -> dict[str, Review]:
    """They wait for the policies, since the leader may yet change."""
    return reviews_of(list({run.policy: run for run in runs}.values())) if results.settled else {}


def _pick_policies() -> list[str]:
    names = options.policy_list(session.get("compare"))
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        controls.show("policies", controls.policy_picker("compare", hideLabel=True))
        with st.popover("Parameters"):
            parameters = ("hours", "share", "repeats", "time-limit", "budget", "exploration", "outcomes", "futures")
            own_seed = ["policy-seed"] if session.get("policy-seed") is not None else []
            controls.show("parameters", *map(controls.control, (*parameters, *own_seed)), width=280)
        if "rule" in names:
            with st.popover("Your rule"):
                builder.rule_builder()
    return list(dict.fromkeys(options.full_spec(name, session.values()) for name in names))


def _overview(results: Results, reviews: dict[str, Review]) -> None:
    currency = results.drawn[0].scenario.shop.currency
    ranking.verdict(results, currency)
    left, right = st.columns(2, gap="medium")
    with left:
        ranking.profit_bars(results.ranking, results.names, currency)
    with right:
        panels.lanes(results)
    ranking.anecdote(results)
    ranking.caveats(results)
    with st.container(border=len(results.names) > 1):
        if len(results.names) > 1:
            race.race_panel(results, reviews)
    with display.details():
        ranking.table(results, currency)
        panels.over_time(results)
        ranking.downloads(results)
