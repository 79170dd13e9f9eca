"""Net profit against cost per part, over the feasible batches."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import altair as alt

from amcore.charts.base import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    Figure,
    Row,
    colour,
    extent,
    frame,
    labels,
    marks,
    notice,
    picker,
    template,
    tip,
    x,
    y,
)


class Point(NamedTuple):
    pick: str
    name: str
    net: float
    cost_per_part: float
    on_front: bool
    label: str = ""


@template
def _spec(currency: str) -> Any:
    axes = {"x": x(f"Net profit ({currency})", tickCount=5), "y": y(f"Cost per part ({currency})", tickCount=5)}
    return alt.layer(
        frame(**axes),
        marks("front").mark_line(color=BLUE, strokeWidth=1.5, strokeDash=(4, 3)).encode(**axes),
        marks("chosen").mark_point(shape="diamond", size=420, stroke=ORANGE, strokeWidth=2.5, opacity=1).encode(**axes),
        marks("shown").mark_point(size=230, stroke=INK, strokeWidth=1.5, opacity=1).encode(**axes),
        labels("label", axes, dy=-16, fontWeight="bold"),
        marks("batch")
        .mark_circle(size=95, opacity=0.85, cursor="pointer")
        .encode(**axes, color=colour(), tooltip=tip())
        .add_params(picker()),
    )


def pareto(points: Sequence[Point], currency: str, chosen: Point | None, shown: Point | None) -> Figure:
    if not points:
        return notice("No batch can be started now", 320)

    def row(kind: str, point: Point) -> Row:
        return {"kind": kind, "x": point.net, "y": point.cost_per_part}

    rows = extent((p.net for p in points), (p.cost_per_part for p in points), 0.1, 0.14)
    for point in sorted(points, key=lambda point: point.on_front):
        about = f"{point.name}: nets {point.net:,.0f}, costs {point.cost_per_part:,.0f} a part"
        rows.append(
            row("batch", point) | {"pick": point.pick, "colour": BLUE if point.on_front else GREY, "tip": about}
        )
        rows += [row("front", point)] * point.on_front + [row("label", point) | {"text": point.label}] * bool(
            point.label
        )
    rows += [row(kind, point) for kind, point in (("chosen", chosen), ("shown", shown)) if point]
    return Figure(_spec(currency), rows, 320)
