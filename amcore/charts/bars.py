"""Sums of money as bars, each under its name: policies by their profits, or a loss by its causes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from amcore.charts.base import Figure, Row, colour, expr, extent, frame, marks, padded, tabled, tip, x, y
from amcore.charts.colours import GREY, INK
from amcore.charts.templates import alt, template

ROW = 38  # pixels


class Bar(NamedTuple):
    name: str
    value: float
    colour: str
    remark: str  # stands at the right
    span: tuple[float, float] | None = None  # a thin line, such as the range over the seeds


@template
def _spec(title: str) -> Any:
    axes = {"x": x(title, tickCount=5, grid=False), "y": y(down=True)}
    above, bar = {"color": INK, "dy": expr("-1.15 * em")}, marks("bar")
    room = expr("width - length(datum.remark) * 0.5 * em")
    layers = alt.layer(
        frame(**axes),
        marks("zero").mark_rule(color=GREY, opacity=0.5).encode(x=axes["x"]),
        bar.mark_rule(strokeWidth=expr("em")).encode(**axes, x2=alt.X2Datum(0), color=colour(), tooltip=tip()),
        marks("span").mark_rule(color=INK, strokeWidth=1.5).encode(**axes, x2="x2:Q"),
        bar.mark_text(**above, x=3, align="left", fontWeight=600, limit=room).encode(y=axes["y"], text="name:N"),
        bar.mark_text(**above, x=expr("width"), align="right").encode(y=axes["y"], text="remark:N"),
    )
    tabled(layers, {"bar": "bar", "span": "range"}, name="Name", x=title, x2="Up to", remark="Remark")
    return padded(layers, left=0.4, right=1, bottom=3)


def bars(every: Sequence[Bar], title: str, reaching: float = 0.0) -> Figure:
    """The axis goes at least as far as `reaching`, so that two charts can share a scale."""
    rows: list[Row] = [{"kind": "zero", "x": 0.0}]
    ends = [0.0, reaching]
    for i, bar in enumerate(every):
        words = {"name": bar.name, "remark": bar.remark, "tip": f"{bar.name}, {bar.remark}"}
        rows.append({"kind": "bar", "x": bar.value, "y": i, "colour": bar.colour, **words})
        ends += [bar.value, *(bar.span or ())]
        if bar.span:
            rows.append({"kind": "span", "name": bar.name, "x": bar.span[0], "x2": bar.span[1], "y": i})
    return Figure(_spec(title), rows + extent(ends, (-0.65, len(every) - 0.65)), 45 + ROW * max(len(every), 3))
