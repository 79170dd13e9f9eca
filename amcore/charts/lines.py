"""Labelled lines, with optional intervals: profit over time, sweeps, convergence."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from amcore.charts.base import Figure, Row, colour, expr, extent, frame, labels, marks, padded, tabled, tip, x, y
from amcore.charts.colours import INK
from amcore.charts.templates import alt, template


class Line(NamedTuple):
    name: str
    colour: str
    points: Sequence[tuple[float, float]]
    margins: Sequence[float] = ()
    dashed: bool = False
    joined: bool = True
    marked: Sequence[tuple[float, float, str]] = ()  # points that are ringed and named
    label: str = ""  # stands above its last point
    notes: Sequence[tuple[float, float, str, bool]] = ()  # words in its colour, each with whether it stands above


class Style(NamedTuple):
    x_title: str
    y_title: str
    dots: bool = False
    steps: bool = False
    log_x: bool = False
    log_y: bool = False
    legend: bool = True


@template
def _spec(style: Style, names: tuple[str, ...], colours: tuple[str, ...]) -> Any:
    axes = {"x": x(style.x_title, style.log_x, tickCount=6, grid=False), "y": y(style.y_title, tickCount=5)}
    if style.log_y:
        axes["y"] = axes["y"].scale(type="log", nice=False)
    legend = alt.Legend(
        title=None,
        orient="top",
        columns=2 if max(map(len, names), default=0) > 16 else 4,
        labelLimit=expr("14 * em"),
        symbolType="stroke",
        symbolStrokeWidth=3,
        symbolOpacity=1,
        offset=4,
    )
    shade = (
        alt.Color("name:N", scale=alt.Scale(domain=names, range=colours), legend=legend) if style.legend else colour()
    )
    series = {**axes, "color": shade, "detail": "name:N"}
    curve = {"interpolate": "step-after" if style.steps else "linear", "strokeWidth": 2}
    layers = alt.layer(
        frame(**axes),
        marks("margin").mark_rule(opacity=0.6).encode(**axes, y2="y2:Q", color=shade),
        marks("solid").mark_line(**curve).encode(**series),
        marks("dashed").mark_line(**curve, strokeDash=(6, 4)).encode(**series),
        marks("dot").mark_circle(size=45, opacity=1).encode(**axes, color=shade, tooltip=tip()),
        marks("cursor").mark_rule(color=INK, strokeDash=(4, 3)).encode(x=axes["x"]),
        marks("marked").mark_point(size=260, stroke=INK, strokeWidth=2, opacity=1).encode(**axes),
        marks("marked").mark_text(color=INK, fontWeight=600, dy=expr("1.5 * em")).encode(**axes, text="text:N"),
        marks("note")
        .mark_text(dx=expr("-0.45 * em"), dy=expr("datum.side * em"))
        .encode(**axes, color=shade, text="text:N"),
        labels("label", axes, align="right", dy=expr("-0.7 * em")),
    )
    kinds = {"dot": "value", "margin": "95% interval"} if style.dots else {"solid": "value", "dashed": "value"}
    tabled(layers, kinds, unnamed=not style.legend, name="Line", x=style.x_title, y=style.y_title, y2="Up to")
    return layers if style.legend else padded(layers, left=4.8, right=0.6, top=0.5, bottom=3)


def lines(
    series: Sequence[Line], style: Style, height: int = 260, cursor: float | None = None, span: Sequence[float] = ()
) -> Figure:
    """`span` widens the x axis, and `cursor` marks a place on it."""
    rows: list[Row] = [] if cursor is None else [{"kind": "cursor", "x": cursor}]
    for line in series:
        look, kind = {"name": line.name, "colour": line.colour}, "dashed" if line.dashed else "solid"
        for a, b in line.points:
            if line.joined:
                rows.append({"kind": kind, **look, "x": a, "y": b})
            if style.dots:
                rows.append({"kind": "dot", **look, "x": a, "y": b, "tip": f"{line.name} at {a:g}: {b:,.0f}"})
        rows += [{"kind": "marked", "x": a, "y": b, "text": text} for a, b, text in line.marked]
        for a, b, text, above in line.notes:
            rows.append({"kind": "note", **look, "x": a, "y": b, "text": text, "side": -0.7 if above else 0.9})
        if line.label:
            rows.append({"kind": "label", "x": line.points[-1][0], "y": line.points[-1][1], "text": line.label})
        for (a, b), margin in zip(line.points, line.margins):
            if not math.isnan(margin):
                rows.append({"kind": "margin", **look, "x": a, "y": b - margin, "y2": b + margin})
    xs = [*span, *(row["x"] for row in rows)]
    ys = [row[key] for row in rows for key in ("y", "y2") if key in row]
    corners = extent(xs, ys, 0.02 if style.dots else 0, 0.1)
    for axis, values, log in (("x", xs, style.log_x), ("y", ys, style.log_y)):
        if log:
            corners[0][axis], corners[1][axis] = min(values, default=1), max(values, default=1) * 1.1
    named = series if style.legend else ()  # without a legend, one template serves any lines
    names, colours = tuple(line.name for line in named), tuple(line.colour for line in named)
    return Figure(_spec(style, names, colours), rows + corners, height)


def with_cursor(figure: Figure, cursor: float) -> Figure:
    """For a cursor that moves over the same lines."""
    return figure._replace(rows=[*figure.rows, {"kind": "cursor", "x": cursor}])
