"""Why no policy reaches perfect foresight. In the textbook shop, each one's distance from it is split exactly."""

from functools import partial
from statistics import fmean

import streamlit as st

from amcore.base.words import money
from amcore.charts.shortfall import Shortfall, shortfalls
from amcore.model.scenario import Scenario
from amcore.offline import METHODS
from amcore.teaching.lessons import TEXTBOOK
from amcore.ui.compare.results import Results
from amcore.ui.shell import background, controls, display, exact, navigation, session
from amcore.ui.shell.display import plain


def hindsight(scenario: Scenario, results: Results) -> None:
    if unsolved := exact.unsolved(scenario):
        _elsewhere(unsolved if scenario.shop.demand.textbook else "")
    elif results.runs and not results.pending:
        _split(scenario, results)


def _elsewhere(reason: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="hindsight"):
        text = (
            "No policy can be expected to reach perfect foresight, since it decides without knowing the orders to come."
        )
        st.caption(f"{text} {plain(reason)}." if reason else text, width="content")
        link = controls.link("See what is possible", navigation.to_lesson(TEXTBOOK))
        controls.show("to-textbook", link, width="content")


def _split(scenario: Scenario, results: Results) -> None:
    solutions, currency = [each for each in results.solutions if each.status == "optimal"], scenario.shop.currency
    if not solutions:
        solve = partial(background.run_job, scenario, "exact", session.get("seed"))
        solutions = [background.wait_for(solve, "Solving with perfect foresight").result]
    best, rows = solutions[0].run.profit, []
    for policy in (row["policy"] for row in results.ranking if row["policy"] not in METHODS):
        reviews = exact.reviews(results.runs[policy])
        mistakes, profit = fmean(each.mistakes for each in reviews), fmean(each.profit for each in reviews)
        rows.append(Shortfall(results.names[policy], mistakes, best - profit - mistakes))
    with st.container(border=True, key="hindsight"):
        words, chart = st.columns([1, 1.4], gap="medium")
        found = "Perfect foresight" if solutions[0].status == "optimal" else "The best schedule found with foresight"
        words.markdown(
            f"**Why does no policy reach perfect foresight?** {found} earns {plain(money(best, currency))} on these "
            "orders. Each policy falls short for two reasons.\n\n"
            "**Its own mistakes:** the expected profit that its decisions gave up against the best ones, judged by "
            "what was known at the time. A better policy can win this back.\n\n"
            "**Not knowing the future:** the rest, which no policy can win back. On one scenario it includes luck, so "
            "it differs between policies, and is below zero where a mistake happened to pay off."
        )
        with chart:
            alt = "Shortfall. Each policy is a bar in two parts: not knowing the future, and its own mistakes."
            display.draw(shortfalls(rows, currency), "shortfall", alt)
