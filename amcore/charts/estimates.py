"""Options side by side, each with its value and how unsure that is."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import altair as alt

from amcore.charts.base import GREY, INK, Figure, Row, colour, extent, frame, labels, marks, notice, template, tip, x, y


class Estimate(NamedTuple):
    label: str
    value: float
    margin: float
    colour: str
    solid: float | None = None  # draws a bar, whose part up to here is solid
    tip: str = ""
    dot: float | None = None  # if not at the value


@template
def _spec(title: str) -> Any:
    axes = {"x": x(title, tickCount=5), "y": y(down=True)}
    span = {**axes, "x2": "x2:Q", "tooltip": tip()}
    return alt.layer(
        frame(**axes),
        marks("guide").mark_rule(color=GREY, opacity=0.25).encode(y=axes["y"]),
        marks("zero").mark_rule(color=GREY, opacity=0.4).encode(x=axes["x"]),
        marks("bar").mark_rule(strokeWidth=14, opacity=0.45).encode(**span, color=colour()),
        marks("solid").mark_rule(strokeWidth=14).encode(**span, color=colour()),
        marks("whisker").mark_rule(color=INK, strokeWidth=1.5).encode(**span),
        marks("dot").mark_circle(size=110, opacity=1).encode(**axes, color=colour(), tooltip=tip()),
        labels("label", {**axes, "tooltip": tip()}, align="left", dy=-17),
    )


def estimates(options: Sequence[Estimate], title: str, height: int) -> Figure:
    rows: list[Row] = [{"kind": "zero", "x": 0.0}] * any(option.solid is None for option in options)
    if not options:
        return notice("No choice to weigh in this epoch", height)
    ends = [0.0]
    for i, option in enumerate(options):
        margin = 0.0 if math.isnan(option.margin) else option.margin
        common = {"y": i, "colour": option.colour, "tip": option.tip or option.label}
        ends += [option.value - margin, option.value + margin, option.solid or 0.0]
        rows.append({"kind": "whisker", "x": option.value - margin, "x2": option.value + margin, **common})
        if option.solid is None:
            ends.append(dot := option.value if option.dot is None else option.dot)
            rows += [{"kind": "guide", "y": i}, {"kind": "dot", "x": dot, **common}]
        else:
            rows.append({"kind": "bar", "x": option.solid, "x2": option.value, **common})
            rows.append({"kind": "solid", "x": 0.0, "x2": option.solid, **common})
    corners = extent(ends, (-0.75, max(len(options), 3) - 0.55), 0.03)
    for i, option in enumerate(options):
        rows.append(
            {"kind": "label", "x": corners[0]["x"], "y": i, "text": option.label, "tip": option.tip or option.label}
        )
    return Figure(_spec(title), rows + corners, height)
