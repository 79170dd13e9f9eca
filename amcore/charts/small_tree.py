"""A search tree of a few nodes, each named in words, with one rollout's profit on its way up to the root."""

from collections.abc import Sequence
from typing import Any

from amcore.base.words import amount, count
from amcore.charts.base import Figure, Row, colour, expr, extent, frame, labels, marks, padded, tabled, x, y
from amcore.charts.colours import DARK, GREY, IMAGINED, ORANGE
from amcore.charts.templates import alt, template
from amcore.charts.tree import BUILD, WAIT
from amcore.teaching.tour import Step

RISING = "Passed up"  # begins each badge's description, by which tour.css animates them
ROLLOUT = "#ffffff"


@template
def _spec() -> Any:
    axes = {"x": x(), "y": y(down=True)}
    edge = {**axes, "x2": "x2:Q", "y2": "y2:Q"}

    def box(kind: str, across: str, up: str, **style: Any) -> Any:
        """Around a point, with these half sizes in pixels."""
        far = {"x2": expr(f"scale('x', datum.x) + {across}"), "y2": expr(f"scale('y', datum.y) + {up}")}
        return marks(kind).mark_rect(cornerRadius=6, xOffset=expr(f"-{across}"), yOffset=expr(f"-{up}"), **far, **style)

    layers = alt.layer(
        frame(**axes),
        marks("edge").mark_rule(color=GREY, strokeWidth=1.5).encode(**edge),
        marks("path").mark_rule(color=ORANGE, strokeWidth=4, strokeDash=(7, 5)).encode(**edge, tooltip="tip:N"),
        box("node", "min(datum.wide * em, width * datum.share / 2 - 2)", "1.4 * em", stroke="#555").encode(
            **axes, fill=colour(alt.Fill)
        ),
        labels("node", axes, color=DARK, lineBreak="\n", dy=expr("-0.5 * em")),
        box("badge", "(0.26 * length(datum.text) + 0.5) * em", "0.75 * em", color=ORANGE).encode(
            **axes, tooltip="tip:N"
        ),
        labels("badge", axes, color=DARK, fontWeight=600, dy=1),
    )
    tabled(layers, {"node": "node"}, y="Level", text="Description")
    return padded(layers)


def small_tree(steps: Sequence[Step], rollout: float, horizon: float) -> Figure:
    """The root is at the top. `steps` have their parents first."""
    spots, leaves = _positions(steps)
    path = [i for i, step in enumerate(steps) if step.passed_up is not None]
    end = spots[path[-1]][0], max(level for _, level in spots) + 1

    def between(kind: str, a: tuple[float, float], b: tuple[float, float]) -> Row:
        return {"kind": kind, "x": a[0], "y": a[1], "x2": b[0], "y2": b[1], "tip": "The path of this visit"}

    rows = [between("edge", spots[i], spots[step.parent]) for i, step in enumerate(steps) if i not in path]
    below, passed = end, rollout
    for i in reversed(path):
        rows.append(between("path", below, spots[i]))
        middle = {"x": (below[0] + spots[i][0]) / 2, "y": (below[1] + spots[i][1]) / 2}
        earned = round(passed - rollout)  # by the builds on the way
        text = f"▲ {amount(rollout)} + {amount(earned)}" if earned else f"▲ {amount(rollout)}"
        rows.append({"kind": "badge", **middle, "text": text, "tip": f"{RISING}: {amount(passed)}"})
        below, passed = spots[i], steps[i].passed_up or 0.0
    for i, (step, (across, level)) in enumerate(zip(steps, spots)):
        shade = IMAGINED if step.is_state else BUILD if step.size else WAIT
        size = {"wide": 5.2 if level < 2 else 3.6, "share": (1 if level > 1 else 2) / leaves}
        rows.append({"kind": "node", "x": across, "y": level, "text": _words(step, not i), "colour": shade, **size})
    text = f"Rollout to\nhour {horizon:g}"
    rows.append(
        {"kind": "node", "x": end[0], "y": end[1], "text": text, "colour": ROLLOUT, "wide": 3.6, "share": 1 / leaves}
    )
    return Figure(_spec(), rows + extent((-0.5, leaves - 0.5), (-0.3, end[1] + 0.3)), 320)


def _words(step: Step, is_root: bool) -> str:
    visits = count(step.visits, "visit")
    if is_root:
        return f"The present queue\n{visits}"
    if step.is_state:
        return f"next hour:\n{count(step.size, 'order') if step.size else 'no order'}"
    return f"{'Build now' if step.size else 'Wait'}\n{visits}, mean {amount(step.mean)}"


def _positions(steps: Sequence[Step]) -> tuple[list[tuple[float, int]], int]:
    """Each node's column and level, and the number of columns. A parent stands amid its children."""
    levels, below = [0], [[j for j, step in enumerate(steps) if j and step.parent == i] for i in range(len(steps))]
    for step in steps[1:]:
        levels.append(levels[step.parent] + 1)
    leaves = [i for i in range(len(steps)) if not below[i]]
    columns = {leaf: float(column) for column, leaf in enumerate(leaves)}
    for i in reversed(range(len(steps))):
        if below[i]:
            columns[i] = (columns[below[i][0]] + columns[below[i][-1]]) / 2
    return [(columns[i], level) for i, level in enumerate(levels)], len(leaves)
