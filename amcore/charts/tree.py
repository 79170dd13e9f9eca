"""The search tree from left to right: squares before a decision, circles after."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import altair as alt

from amcore.charts.base import (
    GREY,
    IMAGINED,
    INK,
    ORANGE,
    SKY,
    Figure,
    Row,
    colour,
    extent,
    frame,
    labels,
    marks,
    picker,
    template,
    tip,
    x,
    y,
)
from amcore.policies.mcts.summary import Key, Node

WAIT, BUILD = "#f3d9a4", SKY
WIDE_LEVELS = 2  # these get room for labels; deeper ones are squeezed


@template
def _spec() -> Any:
    axes = {"x": x(), "y": y(down=True)}
    edge = {**axes, "x2": "x2:Q", "y2": "y2:Q"}
    shape, size = alt.Shape("shape:N", scale=None), alt.Size("size:Q", scale=None)
    return alt.layer(
        frame(**axes),
        marks("edge").mark_rule().encode(**edge, color=colour(), strokeWidth=alt.StrokeWidth("width:Q", scale=None)),
        marks("rollout").mark_rule(color=ORANGE, strokeWidth=2.5, strokeDash=(6, 4)).encode(**axes, x2="x2:Q"),
        labels("earned", axes, align="right", dy=21, fontWeight="bold"),
        marks("ring")
        .mark_point(strokeWidth=4, opacity=1)
        .encode(**axes, shape=shape, size=size, stroke=colour(alt.Stroke)),
        marks("node")
        .mark_point(filled=True, opacity=1, stroke="#444", strokeWidth=0.7, cursor="pointer")
        .encode(**axes, shape=shape, size=size, fill=colour(alt.Fill), tooltip=tip())
        .add_params(picker()),
        labels("inside", axes, color="#111", fontSize=10),
        labels("above", axes, dy=-18, dx=12, align="right", fontSize=11),
        labels("below", axes, dy=19, dx=12, align="right", fontSize=11),
        labels("folded", axes, dx=12, align="left", fontSize=10, color=GREY),
    )


def tree(
    nodes: Sequence[Node],
    path: Sequence[Key] = (),
    picked: Key | None = None,
    token: str = "",
    height: int = 340,
    rollout: float | None = None,
) -> Figure:
    """`rollout` is the profit of a rollout from the end of `path`. A node's `pick` is "token|kind|row"."""
    spots, total = _positions(nodes), max(nodes[0].visits, 1)
    depth, leaves = max(level for level, _ in spots.values()), max(row for _, row in spots.values()) + 1
    small = leaves > height / 19

    def across(level: int) -> float:
        return min(level, WIDE_LEVELS) + max(level - WIDE_LEVELS, 0) * min(0.7, 8 / max(depth, 1))

    right, spare = max(across(depth), 3) * (1.08 if rollout is None else 1.22), max(4 - leaves, 0) / 2
    rows = extent((-0.35, right), (-0.9 - spare, leaves - 0.4 + spare))
    if rollout is not None:
        level, row = spots[path[-1]]
        rows.append({"kind": "rollout", "x": across(level), "x2": right, "y": row})
        rows.append({"kind": "earned", "x": right, "y": row, "text": f"rollout: {rollout:,.0f}"})
    for node in nodes:
        level, row = spots[node.key]
        square, lit = node.key[0] == "state", node.key in path
        at: Row = {"x": across(level), "y": row, "shape": "square" if square else "circle"}
        at["size"] = 150 if small or (level > WIDE_LEVELS and depth > 16) else 300
        if node.parent:
            start, width = spots[node.parent], 3.5 if lit else 0.7 + 4 * node.visits / total
            line = {"x2": across(start[0]), "y2": start[1], "width": width, "colour": ORANGE if lit else GREY}
            rows.append({"kind": "edge", **at, **line})
        if lit or node.key == picked:
            rows.append(
                {"kind": "ring", **at, "size": at["size"] * 1.3, "colour": INK if node.key == picked else ORANGE}
            )
        name = _name(node)
        about = f"{name}: {node.visits:,} visits" + (f", mean profit {node.value:,.0f}" if node.visits else "")
        shade = IMAGINED if square else BUILD if node.size else WAIT
        rows.append(
            {"kind": "node", **at, "colour": shade, "tip": about, "pick": f"{token}|{node.key[0]}|{node.key[1]}"}
        )
        if node.size:
            rows.append({"kind": "inside", **at, "text": f"{'+' * square}{node.size}"})
        if level < 2:
            rows.append(
                {
                    "kind": "below" if row > spots[nodes[0].key][1] else "above",
                    **at,
                    "text": f"{name}: {node.value:,.0f}" if level and node.visits else name,
                }
            )
        if node.hidden and not any(other.parent == node.key for other in nodes):
            rows.append({"kind": "folded", **at, "text": "…"})
    return Figure(_spec(), rows, height)


def _name(node: Node) -> str:
    if node.key[0] == "choice":
        return f"Build {node.size}" if node.size else "Wait"
    return "Now" if node.parent is None else f"{node.size} arrived" if node.size else "Nothing arrived"


def _positions(nodes: Sequence[Node]) -> dict[Key, tuple[int, float]]:
    """Each node's level and row. Leaves take a row each, and a parent sits amid its children."""
    below, levels = defaultdict[Key | None, list[Key]](list), dict[Key | None, int]({None: -1})
    for node in nodes:
        below[node.parent].append(node.key)
        levels[node.key] = levels[node.parent] + 1
    rows = {key: float(i) for i, key in enumerate(node.key for node in nodes if not below[node.key])}
    for node in reversed(nodes):
        if children := below[node.key]:
            rows[node.key] = (rows[children[0]] + rows[children[-1]]) / 2
    return {node.key: (levels[node.key], rows[node.key]) for node in nodes}
