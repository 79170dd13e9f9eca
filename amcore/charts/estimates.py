"""Options side by side, each with its value and how unsure that is."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from amcore.charts.base import Figure, Row, colour, expr, extent, frame, marks, tabled, tip, x, y
from amcore.charts.colours import GREY, INK
from amcore.charts.templates import alt, template


class Estimate(NamedTuple):
    label: str
    value: float
    margin: float
    colour: str


@template
def _spec(title: str) -> Any:
    axes = {"x": x(title, tickCount=5), "y": y(down=True)}
    layers = alt.layer(
        frame(**axes),
        marks("zero").mark_rule(color=GREY).encode(x=axes["x"]),
        marks("whisker").mark_rule(color=INK, strokeWidth=1.5).encode(**axes, x2="x2:Q"),
        marks("dot").mark_circle(size=130, opacity=1).encode(**axes, color=colour(), tooltip=tip()),
        marks("label")
        .mark_text(color=INK, x=0, align="left", dy=expr("-1.3 * em"), limit=expr("width"))
        .encode(y=axes["y"], text="text:N"),
    )
    return tabled(layers, {"dot": "estimate"}, name="Name", x=title, margin="± (95%)")


def estimates(options: Sequence[Estimate], title: str, height: int, mark: float = 0.0, form: str = "+,.0f") -> Figure:
    """A line stands at `mark`."""
    rows: list[Row] = [{"kind": "zero", "x": mark}]
    ends = [mark]
    for i, option in enumerate(options):
        margin = 0.0 if math.isnan(option.margin) else option.margin
        low, high, about = option.value - margin, option.value + margin, f"{option.label}: {option.value:{form}}"
        ends += [low, high]
        rows += [
            {"kind": "whisker", "x": low, "x2": high, "y": i},
            {
                "kind": "dot",
                "name": option.label,
                "margin": None if math.isnan(option.margin) else margin,
                "x": option.value,
                "y": i,
                "colour": option.colour,
                "tip": f"{about} ± {margin:{form.lstrip('+')}}",
            },
            {"kind": "label", "y": i, "text": about},
        ]
    return Figure(_spec(title), rows + extent(ends, (-0.7, len(options) - 0.6), 0.03), height)
