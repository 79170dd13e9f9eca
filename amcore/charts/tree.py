"""The search tree along the hours: squares before a decision, circles after."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from amcore.base.words import amount, count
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
from amcore.charts.colours import DARK, GREY, IMAGINED, INK, ORANGE, SKY
from amcore.charts.legend import BAR, THIN, Entry, legend, legend_layers
from amcore.charts.templates import alt, template
from amcore.policies.mcts.summary import Key, Node

WAIT, BUILD = "#f3d9a4", SKY
_NODES = (Entry("state (+1: a new order)", IMAGINED, "square"), Entry("wait", WAIT), Entry("build (3: parts)", BUILD))
_REPLAY = (Entry("this iteration's path", ORANGE, THIN), Entry("deeper nodes", f"{GREY}66", BAR))
# Shares of the width. The root's decisions get room for their names, and deeper levels share the rest.
FIRST_LEVELS = (0.0, 0.34, 0.41)
WIDEST_STEP = 0.1
SQUEEZE = 0.7  # below 1, each level gets less room than the one before
HOUR_SPACING = 0.085
NAME_ROWS = 2.4  # that the two lines of text at a root decision need


@template
def _spec(legend_height: float) -> Any:
    axes = {"x": x(), "y": y(down=True)}
    edge = {
        **axes,
        "x2": "x2:Q",
        "y2": "y2:Q",
        "color": colour(),
        "strokeWidth": alt.StrokeWidth("width:Q", scale=None),
    }
    shape = alt.Shape("shape:N", scale=None)
    side = "clamp(min(height * datum.tall - 1, width * datum.wide - 1), 5, 1.6 * em)"  # of a node, in pixels
    layers = alt.layer(
        frame(**axes),
        marks("hour").mark_rule(color=GREY, opacity=0.2).encode(x=axes["x"]),
        marks("hour").mark_text(color=INK, y=expr("-0.7 * em")).encode(x=axes["x"], text="text:N"),
        marks("folded").mark_rule(opacity=0.3, strokeCap="round").encode(**edge, tooltip=tip()),
        marks("edge").mark_rule(aria=False).encode(**edge),
        marks("node")
        .mark_point(
            filled=True, opacity=1, cursor="pointer", size=expr(f"pow({side}, 2)"), strokeWidth=expr("datum.ring")
        )
        .encode(**axes, shape=shape, fill=colour(alt.Fill), stroke=alt.Stroke("outline:N", scale=None), tooltip=tip()),
        marks("node")
        .transform_filter(f"datum.text && {side} > em")
        .mark_text(color=DARK, aria=False, dy=1)
        .encode(**axes, text="text:N"),
        labels(
            "name",
            axes,
            align="left",
            dx=expr("em"),
            dy=expr("-0.8 * em"),
            limit=expr(f"width * {FIRST_LEVELS[1]} - 1.6 * em"),
        ),
        labels("value", axes, align="left", dx=expr("em"), dy=expr("0.9 * em")),
        notice(),
        *legend_layers(left=1.5, above=1.5),
    )
    tabled(layers, {"node": "node"}, depth="Level", visits="Visits", mean="Mean profit", tip="Description")
    return padded(layers, left=1.9, right=1.3, top=1.6 + legend_height)


def no_tree(why: str) -> Figure:
    return Figure(_spec(legend(_NODES)[1]), [{"kind": "notice", "text": why}], 400)


def tree(
    nodes: Sequence[Node],
    now: float,
    slot: float,
    names: Mapping[Key, str],
    path: Sequence[Key] = (),
    picked: Key | None = None,
    reach: Mapping[Key, int] | None = None,
    is_final: bool = False,
) -> Figure:
    """`names` are those of the root's decisions. `reach` is the deepest level under each node that is folded.

    If it `is_final`, the path is the decision that is taken.
    """
    spots, reach, total = _positions(nodes), reach or {}, max(nodes[0].visits, 1)
    depth = max([*(level for level, _ in spots.values()), *reach.values(), len(FIRST_LEVELS)])
    deeper = depth - len(FIRST_LEVELS) + 1
    step = min(WIDEST_STEP, (1 - FIRST_LEVELS[-1]) / deeper**SQUEEZE)
    across = [*FIRST_LEVELS, *(round(FIRST_LEVELS[-1] + step * (i + 1) ** SQUEEZE, 4) for i in range(deeper + 1))]
    leaves = max(row for _, row in spots.values()) + 1
    spare = max(6 - leaves, 0) / 2 + 0.5
    rows, labelled = extent((0, 1), (-spare - 0.2, leaves - 1 + spare + 0.2)), -1.0
    for level in range(0, depth + 1, 2):
        if across[level] - labelled >= HOUR_SPACING:
            labelled, hour = across[level], round(now + level / 2 * slot, 2)
            rows.append({"kind": "hour", "x": labelled, "text": f"{hour:g} h" if level else f"Hour {hour:g}"})
    lit_edges: list[Row] = []  # drawn last, on top
    for node in nodes:
        level, row = spots[node.key]
        square, lit, at = node.key[0] == "state", node.key in path, {"x": across[level], "y": row}
        if node.parent:
            up_level, up_row = spots[node.parent]
            look = {
                "kind": "edge",
                "colour": ORANGE if lit else GREY,
                "width": 3 if lit else round(1 + 3 * node.visits / total, 1),
            }
            corner, edges = {"x2": across[up_level], "y2": row}, lit_edges if lit else rows
            edges.append({**look, **at, **corner})
            if up_row != row:
                edges.append({**look, "width": 3 if lit else 1, "x": across[up_level], "y": up_row, **corner})
        if node.key in reach:
            below = {"x2": across[reach[node.key]], "y2": row, "width": round(2 + math.log2(node.visits + 1), 1)}
            about = f"Folded: {count(node.visits, 'visit')}, down to hour {now + reach[node.key] // 2 * slot:g}"
            rows.append({"kind": "folded", **at, **below, "colour": GREY, "tip": about})
        name = names.get(node.key) or _name(node)
        outline, ring = (INK, 3) if node.key == picked else (ORANGE, 2.5) if lit else ("#444", 0.7)
        rows.append(
            {
                "kind": "node",
                **at,
                "shape": "square" if square else "circle",
                "colour": IMAGINED if square else BUILD if node.size else WAIT,
                "outline": outline,
                "ring": ring,
                "tall": 1 if level < 2 else round(1 / (leaves + 2 * spare - 0.6), 3),
                "wide": round(across[level + 1] - across[level], 3),
                "text": f"{'+' if square else ''}{node.size}" if node.size else "",
                "tip": f"{name}: {count(node.visits, 'visit')}"
                + (f", mean profit {amount(node.value)}" if node.visits else ""),
                "depth": level,
                "visits": node.visits,
                "mean": round(node.value) if node.visits else None,
                "pick": f"{node.key[0]}|{node.key[1]}",
            }
        )
        if level == 1:
            rows.append({"kind": "name", "x": 0, "y": row, "text": name.replace("Build all but", "All but")})
            mean = f"mean {amount(node.value)}" if node.visits else "no visit yet"
            rows.append({"kind": "value", "x": 0, "y": row, "text": mean})
    marked = _REPLAY[0]._replace(text="the decision it takes") if is_final else _REPLAY[0]
    key, height = legend((*_NODES, marked, _REPLAY[1]) if path else _NODES)
    return Figure(_spec(height), rows + lit_edges + key, 400)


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
    rows, free, named_at = dict[Key, float](), 0.0, -math.inf
    for branch in below[nodes[0].key]:
        family = [branch]
        for key in family:
            family += below[key]
        members = set(family)
        ordered = [node.key for node in nodes if node.key in members]
        leaves = [key for key in ordered if not below[key]]
        own = {key: free + i for i, key in enumerate(leaves)}
        for key in reversed(ordered):
            if below[key]:
                own[key] = (own[below[key][0]] + own[below[key][-1]]) / 2
        shift = max(named_at + NAME_ROWS - own[branch], 0)
        rows |= {key: row + shift for key, row in own.items()}
        free, named_at = free + len(leaves) + shift, own[branch] + shift
    branches = below[nodes[0].key]
    rows[nodes[0].key] = (rows[branches[0]] + rows[branches[-1]]) / 2 if branches else 0.0
    return {node.key: (levels[node.key], rows[node.key]) for node in nodes}
