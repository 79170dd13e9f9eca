"""The build plate, to scale."""

from collections.abc import Sequence
from typing import Any

import altair as alt

from amcore.charts.base import GREY, IMAGINED, INK, RED, Colours, Figure, Row, colour, marks, short, template, tip
from amcore.model.shop import Machine
from amcore.model.state import Layout

SIDE = 250  # pixels


@template
def _spec(length: float, width: float) -> Any:
    scale = SIDE / max(length, width)
    axes = {
        "x": alt.X("x:Q")
        .scale(domain=(0, length), nice=False)
        .axis(title="x (mm)", grid=False, tickCount=4, titlePadding=4),
        "y": alt.Y("y:Q")
        .scale(domain=(0, width), nice=False)
        .axis(title="y (mm)", grid=False, tickCount=4, titlePadding=4),
    }
    box = {**axes, "x2": "x2:Q", "y2": "y2:Q"}
    return alt.layer(
        marks("plate").mark_rect(fill=GREY, fillOpacity=0.15, stroke=GREY).encode(**box),
        marks("part").mark_rect(stroke="#333", strokeWidth=1).encode(**box, color=colour(), tooltip=tip()),
        marks("name").mark_text(color="#111", fontSize=11, lineBreak="\n").encode(**axes, text="text:N", tooltip=tip()),
        marks("skyline").mark_rule(strokeWidth=4).encode(**axes, x2="x2:Q", color=colour()),
    ).properties(width=max(round(length * scale), 1), height=max(round(width * scale), 1), autosize="pad")


def plate(
    machine: Machine,
    layout: Layout,
    colours: Colours,
    skyline: Sequence[tuple[float, float, float]] = (),
    worked_at: float = -1.0,
) -> Figure:
    """The skyline's segment over `worked_at` is red."""
    rows: list[Row] = [{"kind": "plate", "x": 0.0, "y": 0.0, "x2": machine.length, "y2": machine.width}]
    scale = SIDE / max(machine.length, machine.width)
    for spot in layout:
        part, (across, up) = spot.part, spot.size
        about = (
            f"{part.id}: {part.length:.1f} × {part.width:.1f} mm, {part.height:.1f} mm high, due at {part.due:.1f} h"
        )
        about += ", turned 90°" * spot.rotated
        corners = {"x": spot.x, "y": spot.y, "x2": spot.x + across, "y2": spot.y + up}
        rows.append({"kind": "part", **corners, "colour": colours.get(part.id, IMAGINED), "tip": about})
        lines = [short(part.id, max(3, int(across * scale / 7))) + " ↻" * spot.rotated]
        lines += [f"↕{part.height:.0f}"] * (up * scale > 30)
        if min(across, up) * scale > 14:
            middle = {"x": spot.x + across / 2, "y": spot.y + up / 2 + 6 * (len(lines) - 1) / scale}
            rows.append({"kind": "name", **middle, "text": "\n".join(lines), "tip": about})
    for left, width, level in skyline:
        shade = RED if left <= worked_at < left + width else INK
        rows.append({"kind": "skyline", "x": left, "x2": left + width, "y": level, "colour": shade})
    return Figure(_spec(machine.length, machine.width), rows, 0)
