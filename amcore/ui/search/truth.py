"""A search in the textbook shop, beside the true values that it estimates."""

from collections.abc import Sequence
from typing import NamedTuple

import streamlit as st

from amcore.base.words import amount, money
from amcore.charts.colours import GREY
from amcore.charts.lines import Line
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.policies.bellman.values import Judged, StateValues
from amcore.policies.mcts.search import TreeSearch
from amcore.policies.mcts.summary import TreeSummary
from amcore.ui.search.words import root_name
from amcore.ui.shell.display import plain


class Truth(NamedTuple):
    values: dict[str, float]  # by the name of each decision that the search tried, and of the best
    best: str
    right: bool
    verdict: str
    estimate: str  # how far the search's own figure is from the truth


def truth_of(policy: TreeSearch, shop: Shop, state: State, seed: int) -> Truth:
    summary, values = policy.decide(shop, state, seed).evidence, StateValues(shop, state)
    assert isinstance(summary, TreeSummary)
    judged = Judged(state, values.of(summary.best.members), values.best())
    taken, best = (root_name(state, each.members) for each in (judged.taken, judged.best))
    if judged.mistake:
        cost = money(judged.mistake, shop.currency) if judged.mistake >= 0.5 else f"under 1 {shop.currency}"
        verdict = f"The search chose wrong, which costs {cost}: it took “{taken}”, but “{best}” is best."
    else:
        verdict = f"The search chose right: no decision is better than “{taken}”."
    estimate = f"It valued its choice at {amount(summary.best.value)}, and the truth is {amount(judged.taken.value)}."
    tried = [branch.members for branch in summary.branches]
    by_name = {root_name(state, members): values.of(members).value for members in (*tried, judged.best.members)}
    return Truth(by_name, best, not judged.mistake, verdict, estimate)


def true_lines(truth: Truth, curves: Sequence[Line], budget: int) -> list[Line]:
    """A level line in the colour of each curve. The best decision gets one even if the search never weighed it."""
    colours = {truth.best: GREY} | {curve.name: curve.colour for curve in curves}
    levels = {name: round(truth.values[name], 1) for name in colours}
    return [
        Line(
            f"True value of “{name}”",
            colours[name],
            [(1, level), (budget, level)],
            dashed=True,
            label=f"True value of “{name}”: {amount(level)}" if name == truth.best else "",
        )
        for name, level in levels.items()
    ]


def verdict(truth: Truth) -> None:
    with st.container(key="truth"):
        (st.success if truth.right else st.warning)(f"**{plain(truth.verdict)}** {plain(truth.estimate)}")
