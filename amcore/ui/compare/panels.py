"""The compared runs over time, and the rules' tuning curves."""

from functools import partial

import streamlit as st

from amcore.charts.colours import policy_colour
from amcore.charts.lanes import machine_lanes, status_lanes
from amcore.charts.lines import Line, Style, lines
from amcore.charts.profit import profit_curves
from amcore.model.scenario import Scenario
from amcore.policies import make_policy
from amcore.study import comparison
from amcore.ui.compare.results import Results
from amcore.ui.review import picture
from amcore.ui.shell import background, display


def lanes(results: Results) -> None:
    """In the order of the ranking beside it."""
    runs = {run.policy: run for run in results.drawn}
    opens = partial(picture.opens, from_afar=True)
    figure = machine_lanes([runs[row["policy"]] for row in results.ranking], results.names, opens)
    display.draw(figure, "lanes", "Schedules. Each policy has a lane, in which each build is a bar.")
    text = "Each bar is a build, with its number of parts. Click one to see its plate and its price."
    if not results.drawn[0].scenario.shop.rules.finishes:
        text += " A batch that starts before the horizon earns in full, so good schedules start one at the end."
    st.caption(text)


def over_time(results: Results) -> None:
    display.heading("Profit over time")
    figure = profit_curves(results.drawn, results.names, 320, legend=True)
    display.draw(figure, "curves", "Profit over time. Each policy is a line that steps up when a batch starts.")
    display.heading("What each policy does, hour by hour")
    figure = status_lanes(results.drawn, results.names)
    display.draw(figure, "status", "Status. Each policy has a lane that shows its queue and what it does each hour.")
    st.caption("The taller a block, the more parts are waiting.")


def tuning(scenario: Scenario, results: Results) -> None:
    st.markdown(
        "**How much do the simple rules depend on tuning?** Each dot is a rule's profit on these orders at one "
        "setting. The dashed lines are the other policies, which have nothing to tune."
    )
    sweeps = (
        ("pwb", "hours", "Wait after a build", "Hours to wait after a build", comparison.BUFFERS, 1),
        ("pcr", "share", "Wait for a fuller plate", "Share of the plate to wait for (%)", comparison.SHARES, 100),
    )
    others = [run for run in results.drawn if not run.policy.startswith(("pw", "pcr"))]
    for column, (rule, option, name, axis, usual, scale) in zip(st.columns(2, gap="medium"), sweeps):
        compared = [getattr(make_policy(spec), option) for spec in results.names if spec.split(":")[0] == rule]
        current = sorted({round(value * scale, 6) for value in compared})
        settings = sorted({*usual, *current})
        with column:
            calls = [(scenario, f"{rule}:{x / scale}") for x in settings]
            profits = dict(zip(settings, background.computed_each("Trying each setting", comparison.profit_of, calls)))
            marked = [(x, profits[x], f"compared: {x:g}") for x in current]
            series = [Line(name, policy_colour(rule), list(profits.items()), marked=marked)]
            for run in others:
                level = [(settings[0], run.profit), (settings[-1], run.profit)]
                series.append(Line(results.names[run.policy], policy_colour(run.policy), level, dashed=True))
            style = Style(axis, f"Profit ({scenario.shop.currency})", dots=True)
            display.draw(
                lines(series, style, 300),
                f"tuning-{rule}",
                f"Tuning curve. It shows the profit of “{name}” at each setting.",
            )
