"""Net profit against cost per part, over the feasible batches."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from amcore.base.words import amount, money
from amcore.charts.base import (
    Figure,
    Row,
    colour,
    expr,
    extent,
    frame,
    labels,
    marks,
    notice,
    padded,
    tabled,
    tip,
    x,
    y,
)
from amcore.charts.colours import BLUE, GREY, INK, ORANGE
from amcore.charts.legend import LINE, Entry, legend, legend_layers
from amcore.charts.templates import alt, template

CLOSE = 0.07  # of the chart


class Point(NamedTuple):
    pick: str
    name: str
    net: float
    cost_per_part: float
    on_front: bool
    label: str = ""


@template
def _spec(currency: str) -> Any:
    shown = expr("span(domain('x')) > 0 ? 1 : 0")  # a notice stands without the axes' titles
    axes = {
        "x": x(f"The batch's profit now ({currency}) →", tickCount=expr("width / 70"), titleOpacity=shown),
        "y": y(f"← Cost per part ({currency})", tickCount=5, format="~s", titleOpacity=shown),
    }
    layers = alt.layer(
        frame(**axes),
        marks("front").mark_line(color=BLUE, strokeWidth=1.5, strokeDash=(4, 3)).encode(**axes),
        marks("chosen").mark_point(shape="diamond", size=420, stroke=ORANGE, strokeWidth=2.5, opacity=1).encode(**axes),
        marks("shown").mark_point(size=230, stroke=INK, strokeWidth=1.5, opacity=1).encode(**axes),
        labels("label", axes, dx=expr("datum.side * 1.1 * em"), dy=expr("datum.side * 1.1 * em"), fontWeight="bold"),
        marks("batch")
        .mark_circle(size=120, opacity=0.85, cursor="pointer")
        .encode(**axes, color=colour(), tooltip=tip()),
        notice(),
        *legend_layers(left=4),
    )
    tabled(
        layers,
        {"batch": "batch"},
        name="Batch",
        x=f"Profit now ({currency})",
        y=f"Cost per part ({currency})",
        front="On the Pareto front",
    )
    return padded(layers, left=4.3, right=0.8, top=LINE + 0.3, bottom=3)


def pareto(
    points: Sequence[Point], currency: str, chosen: Point | None, shown: Point | None, others: str = "beaten"
) -> Figure:
    """`others` names the batches that are not on the front."""

    def row(kind: str, point: Point) -> Row:
        return {"kind": kind, "x": point.net, "y": point.cost_per_part}

    if len(points) == 1:  # a lone dot on its axes would say nothing
        sums = f"It earns {money(points[0].net, currency)} now,\nand costs {amount(points[0].cost_per_part)} a part."
        return Figure(_spec(currency), [{"kind": "notice", "text": f"Only one batch is possible.\n{sums}"}], 320)
    rows = extent((p.net for p in points), (p.cost_per_part for p in points), 0.12, 0.16)
    for point in sorted(points, key=lambda point: point.on_front):
        about = f"{point.name}: earns {point.net:,.0f}, and costs {point.cost_per_part:,.0f} a part"
        look = {"pick": point.pick, "colour": BLUE if point.on_front else GREY, "tip": about}
        rows.append(row("batch", point) | look | {"name": point.name, "front": point.on_front})
        if point.on_front:
            rows.append(row("front", point))
    # Nothing lies below and to the right of the front. Of two close labels, one goes to the other side.
    width, height = (rows[1][axis] - rows[0][axis] for axis in "xy")
    before, side = None, 1
    for point in sorted((point for point in points if point.label), key=lambda point: point.net):
        close = (
            before
            and math.hypot((point.net - before.net) / width, (point.cost_per_part - before.cost_per_part) / height)
            < CLOSE
        )
        before, side = point, -side if close else 1
        rows.append(row("label", point) | {"text": point.label, "side": side})
    if not points:
        rows.append({"kind": "notice", "text": "No order has come yet"})
    rows += [row(kind, point) for kind, point in (("chosen", chosen), ("shown", shown)) if point]
    entries = [Entry("on the front", BLUE)] * any(point.on_front for point in points)
    entries += [Entry(others, GREY)] * any(not point.on_front for point in points)
    entries += [Entry("chosen", ORANGE, "diamond")] * bool(chosen)
    return Figure(_spec(currency), rows + legend(entries)[0], 320)
