"""A study's table and charts."""

import pandas as pd
import streamlit as st

from amcore.charts.boxes import rdi_boxes
from amcore.charts.colours import SERIES, policy_colour
from amcore.charts.estimates import Estimate, estimates
from amcore.charts.lines import Line, Style, lines
from amcore.policies import make_policy
from amcore.policies.mcts.search import TreeSearch
from amcore.study import published, summary
from amcore.study.design import SWEEPS, Study
from amcore.study.execute import Row
from amcore.study.journal import study_csv
from amcore.study.names import plain_names
from amcore.ui.shell import display
from amcore.ui.shell.display import plain
from amcore.ui.shell.options import OPTIONS


def results_panel(study: Study, rows: list[Row]) -> None:
    table = summary.by_instance(study, rows)
    if len(table):
        means, currency = summary.summarise(study, table), study.instances[0].shop.currency
        if study.setting:
            _sweep_charts(study, means, currency)
        with st.container(key="summary"):
            named = summary.readable(study, means, plain_names(study.policies))
            display.table(named, height="content" if len(means) < 13 else 390)
        st.caption(
            "± is a 95% confidence interval over instances. Gains are paired by instance, "
            "which makes them far surer than the means. RDI, the relative deviation index, "
            "ranks the online policies on each instance."
        )
        if not study.setting:
            _policy_charts(study, table, means, currency)
            _tuning_charts(study, table)
            label, figures = published.beside(study, table)
            if len(figures):
                display.heading("Beside the paper (Wu and Yu, 2026)")
                st.caption(label)
                figures["Policy"] = figures["Policy"].map(plain_names(study.policies))
                display.table(figures, {"Published": "%,d", "Ours": "%,d"}, "content")
    if rows:
        display.download("Every run (CSV)", lambda: study_csv(study, rows), "study.csv")


def _policy_charts(study: Study, table: pd.DataFrame, means: pd.DataFrame, currency: str) -> None:
    left, right = st.columns(2)
    height, names = 60 + 46 * max(len(means), 3), plain_names(study.policies)
    with left:
        display.heading(f"Gain over “{plain(names[study.policies[0]])}”")
        gains = [
            Estimate(names[row.policy], row.gain, row.gain_margin, policy_colour(row.policy))
            for row in means.itertuples()
        ]
        display.draw(
            estimates(gains, f"Paired gain with its 95% interval ({currency})", height),
            "gains",
            "Gains. Each policy is a dot at its gain over the first, with its interval.",
        )
    with right:
        rdis = {
            policy: values
            for policy in study.policies
            if (values := table[table["policy"] == policy]["rdi"].dropna().tolist())
        }
        display.heading("Rank on each instance")
        display.draw(
            rdi_boxes(rdis, names, height), "rdi", "Ranks. Each policy is a box that spans its ranks on the instances."
        )


def _tuning_charts(study: Study, table: pd.DataFrame) -> None:
    """The paper's Figure F.1, where the study varies the search's parameters."""
    searches = {
        p: made for p in study.policies if p.startswith("mcts:") and isinstance(made := make_policy(p), TreeSearch)
    }
    own = table[table["policy"].isin(searches)]
    for column, name in zip(st.columns(2), ("exploration", "outcomes")):
        levels = own["policy"].map({policy: getattr(search, name) for policy, search in searches.items()})
        if levels.nunique() > 1:
            line = Line("Mean RDI (%)", SERIES[0], list((100 * own.groupby(levels)["rdi"].mean()).items()))
            with column:
                display.draw(
                    lines([line], Style(OPTIONS[name].label, "RDI (%)", dots=True)),
                    name,
                    f"Tuning curve. It shows the search's mean rank at each setting of {name}.",
                )


def _sweep_charts(study: Study, means: pd.DataFrame, currency: str) -> None:
    names = plain_names(study.policies)
    charts = (("profit", "margin", "Mean profit"), ("gain", "gain_margin", f"Gain over “{names[study.policies[0]]}”"))
    for column, (value, margin, title) in zip(st.columns(2), charts):
        series = [
            Line(names[policy], policy_colour(policy), list(zip(own["value"], own[value])), own[margin].tolist())
            for policy, own in means.groupby("policy", sort=False)
        ]
        style = Style(
            SWEEPS[study.setting][0].label, f"{title} ({currency})", dots=True, log_x=study.setting == "budget"
        )
        with column:
            display.draw(
                lines(series, style, 340),
                f"sweep-{value}",
                f"{title}. Each policy is a line over the values of the swept setting.",
            )
    if study.setting in ("fine", "operator-cost"):
        st.caption(
            "Freshly generated orders are priced by the paper's formula, so they pay more where this cost is higher. "
            "Samples and files keep their prices."
        )
    if study.policies[0] == "pwa":
        st.caption("Waiting pays wherever a policy's gain over “Never wait” lies above zero.")
