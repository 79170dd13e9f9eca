"""A study's table and charts."""

from functools import partial

import pandas as pd
import streamlit as st

from amcore.base.words import amount, count
from amcore.charts.boxes import Dot, rdi_boxes
from amcore.charts.colours import policy_colour
from amcore.charts.estimates import Estimate, estimates
from amcore.charts.lines import Line, Style, lines
from amcore.charts.tuning import tuning_curves
from amcore.files.export import csv_lines
from amcore.study import latex, published, summary, tables
from amcore.study.design import SWEEPS, Study, is_sample
from amcore.study.execute import Row
from amcore.study.journal import study_csv
from amcore.study.names import plain_names
from amcore.ui.shell import controls, display
from amcore.ui.shell.display import plain
from amcore.ui.study.links import to_compare
from amcore.ui.study.losses import losses_panel

RDI = (
    "RDI is the relative deviation index: on each scenario, the best policy without foresight scores 100%, "
    "and the worst 0%."
)
MOST_DOTS = 100  # scenarios that get a dot and a row; the boxes count all


def results_panel(study: Study, rows: list[Row], finished: bool) -> None:
    if not (rows := summary.complete(study, rows)):
        return
    table = summary.by_instance(study, rows)
    means, currency = summary.summarise(study, table), study.instances[0].shop.currency
    if study.setting:
        _sweep_charts(study, means, currency)
    else:
        _policy_charts(study, table, means, currency)
        _boxes(study, table)
        if finished:
            losses_panel(study)
        label, figures = published.beside(study, table)
        if len(figures):
            display.heading("Beside the paper (Wu and Yu, 2026)")
            st.caption(label)
            figures["Policy"] = figures["Policy"].map(plain_names(study.policies))
            display.table(figures, {"Published": "%,d", "Ours": "%,d"}, "content")
        elif is_sample(study.instances[0]):
            where = f"{published.NOT_THEIRS} Theirs are at {published.REPOSITORY}. Upload them here, or run"
            st.caption(f"{plain(where)} `{published.COMMAND}` to reproduce the paper's tables.")
    with display.details():
        with st.container(key="summary"):
            numbers = summary.readable(study, means, plain_names(study.policies))
            display.table(numbers, height="content" if len(means) < 13 else 390)
        st.caption(f"± is a 95% confidence interval. {RDI}")
        display.download("Every run (CSV)", lambda: study_csv(study, rows), "study.csv")
        if finished:
            _by_scenario(study, rows)


def _boxes(study: Study, table: pd.DataFrame) -> None:
    names, ranked = plain_names(study.policies), table.dropna(subset="rdi")
    targets = {each.name: to_compare(study, each) for each in study.instances[:MOST_DOTS]}
    dots = {
        policy: [
            Dot(
                row["instance"],
                row["rdi"],
                row["profit"],
                display.opens(to) if (to := targets.get(row["instance"])) else "",
            )
            for row in ranked[ranked["policy"] == policy].to_dict("records")
        ]
        for policy in study.policies
    }
    if len(dots := {policy: some for policy, some in dots.items() if some}) < 2:
        return
    display.heading("Each policy's rank on each scenario")
    alt = f"Relative deviation index on {_scenarios(study)}. A box spans a policy's middle half. A dot is a scenario."
    display.draw(rdi_boxes(dots, names), "rdi", alt)
    st.caption(f"{RDI} Click a dot, or a row below, to open that scenario on Compare.")
    best = ranked.loc[ranked.groupby("instance")["profit"].idxmax()].set_index("instance")
    rows = [
        controls.link(f"{name}: “{names[best.policy[name]]}” earns most, {amount(best.profit[name])}", to, width="100%")
        for name, to in targets.items()
        if name in best.index and to
    ]
    controls.show("scenarios", controls.fold("The scenarios, one by one", *rows))


def _scenarios(study: Study) -> str:
    """For a chart's title, which a saved figure takes with it."""
    ours = all(map(is_sample, study.instances))
    return f"our {count(len(study.instances), 'sample')}" if ours else count(len(study.instances), "scenario")


def _height(means: pd.DataFrame) -> int:
    return 60 + 46 * max(len(means), 3)


def _policy_charts(study: Study, table: pd.DataFrame, means: pd.DataFrame, currency: str) -> None:
    names = plain_names(study.policies)
    charts = (
        ("profits", "Mean profit", "profit", "margin", ",.0f"),
        ("gains", f"Gain over “{names[study.policies[0]]}”", "gain", "gain_margin", "+,.0f"),
    )
    for column, (key, title, value, margin, form) in zip(st.columns(2), charts):
        dots = [
            Estimate(names[row["policy"]], row[value], row[margin], policy_colour(row["policy"]))
            for row in means.to_dict("records")
        ]
        with column:
            display.heading(plain(title))
            figure = estimates(dots, f"Mean, with its 95% interval ({currency})", _height(means), form=form)
            display.draw(figure, key, f"{title} on {_scenarios(study)}. Each policy is a dot, with its interval.")
    st.caption(
        "A gain compares two policies on the same scenario, so the luck of the orders cancels. "
        "That is why the gains are far surer than the means."
    )
    for column, (name, figure) in zip(st.columns(2), tuning_curves(summary.tuning(study, table)).items()):
        with column:
            display.draw(figure, name, f"Tuning curve. It shows the search's mean rank at each setting of {name}.")


def _by_scenario(study: Study, rows: list[Row]) -> None:
    """The paper's tables, as `--report` writes them."""
    for table in tables.paper_tables(study, rows):
        display.heading(f"Table {table.number}")
        st.caption(plain(table.caption))
        display.table(pd.DataFrame(table.rows, columns=table.header), height=250)
        with st.container(horizontal=True):
            name = f"table-{table.number}"
            display.download(
                f"Table {table.number} (CSV)", partial(csv_lines, [table.header, *table.rows]), f"{name}.csv"
            )
            display.download(f"Table {table.number} (LaTeX)", partial(latex.table_tex, table), f"{name}.tex")


def _sweep_charts(study: Study, means: pd.DataFrame, currency: str) -> None:
    names = plain_names(study.policies)
    charts = (("profit", "margin", "Mean profit"), ("gain", "gain_margin", f"Gain over “{names[study.policies[0]]}”"))
    if study.setting == "forecast":
        charts, means = (charts[0], ("cost", "cost_margin", "Cost of the wrong forecast")), means.dropna(subset="cost")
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
                f"{title} by {style.x_title.lower()}. Each policy is a line over the values of the swept setting.",
            )
    if study.setting in ("fine", "operator-cost"):
        st.caption(
            "Freshly generated orders are priced by the paper's formula, so they pay more where this cost is higher. "
            "Samples and files keep their prices."
        )
    if study.setting == "forecast":
        st.caption(
            "The orders stay the same, and only what the policies expect changes. At 1 they expect the true demand. "
            "A rule that never looks ahead loses nothing."
        )
    elif study.policies[0] == "pwa":
        st.caption("Waiting pays wherever a policy's gain over “Never wait” lies above zero.")
