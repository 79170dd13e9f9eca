"""The box plot of RDI by policy, as in the paper's Figure 9."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from amcore.base.words import amount
from amcore.charts.base import Figure, Row, colour, expr, extent, frame, labels, marks, tabled, tip, x, y
from amcore.charts.colours import INK, policy_colour
from amcore.charts.templates import alt, template

ROW = 56  # pixels
SCATTER = 0.618  # the golden ratio spreads any number of dots evenly


class Dot(NamedTuple):
    scenario: str
    rdi: float
    profit: float
    opens: str  # where a click leads; a scenario without that counts in the box alone


@template
def _spec() -> Any:
    axes = {"x": x("RDI: 0% is the worst policy, 100% the best", format="%"), "y": y(down=True)}
    layers = alt.layer(
        frame(**axes),
        marks("range").mark_rule(color=INK).encode(**axes, x2="x2:Q"),
        marks("box").mark_rect(opacity=0.35).encode(**axes, x2="x2:Q", y2="y2:Q", color=colour(), tooltip=tip()),
        marks("median").mark_rule(color=INK, strokeWidth=2.5).encode(**axes, y2="y2:Q"),
        marks("dot")
        .mark_circle(size=60, opacity=0.9, cursor="pointer", stroke=INK, strokeWidth=0.5)
        .encode(**axes, color=colour(), tooltip=tip()),
        labels("name", axes, align="left", limit=expr("width")),
    )
    return tabled(
        layers,
        {"range": "range", "box": "quartiles", "median": "median", "dot": "scenario"},
        policy="Policy",
        x="RDI (0 to 1)",
        x2="Up to",
        tip="Description",
    )


def rdi_boxes(rdis: Mapping[str, Sequence[Dot]], names: Mapping[str, str]) -> Figure:
    rows: list[Row] = extent((-0.01, 1.01), (-0.7, len(rdis) - 0.6))
    for i, (policy, dots) in enumerate(rdis.items()):
        low, first, median, third, high = np.quantile([dot.rdi for dot in dots], (0, 0.25, 0.5, 0.75, 1)).tolist()
        about = f"{names[policy]}: median {median:.0%}, range {low:.0%} to {high:.0%}"
        tall = {"y": i - 0.25, "y2": i + 0.25, "policy": names[policy]}
        rows += [
            {"kind": "range", "x": low, "x2": high, "y": i, "policy": names[policy]},
            {"kind": "box", "x": first, "x2": third, **tall, "colour": policy_colour(policy), "tip": about},
            {"kind": "median", "x": median, **tall},
            {"kind": "name", "x": -0.01, "y": i - 0.45, "text": names[policy]},
        ]
        for number, dot in enumerate(dot for dot in dots if dot.opens):
            place = {"x": dot.rdi, "y": i + 0.5 * (number * SCATTER % 1 - 0.5), "policy": names[policy]}
            about = f"{dot.scenario}: {names[policy]} earns {amount(dot.profit)}"
            rows.append({"kind": "dot", **place, "colour": policy_colour(policy), "tip": about, "opens": dot.opens})
    return Figure(_spec(), rows, 60 + ROW * len(rdis))
