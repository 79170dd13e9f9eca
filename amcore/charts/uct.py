"""The UCT scores of one square's decisions: value and bonus, stacked."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from amcore.charts.base import Figure, Row, colour, expr, extent, frame, labels, marks, notice, padded, tip, x, y
from amcore.charts.colours import DARK, INK, SKY
from amcore.charts.templates import alt, template

VALUE, BONUS = SKY, "#f0c674"
LEAST_ROWS = 3


class Score(NamedTuple):
    name: str
    visits: int
    value: float  # scaled from 0 to 1
    bonus: float
    taken: bool
    tip: str


@template
def _spec() -> Any:
    axes = {"x": x(), "y": y(down=True)}
    weight = expr("datum.taken ? 600 : 400")
    name = {"x": -6, "align": "right", "limit": expr("11.5 * em"), "color": INK, "fontWeight": weight}
    layers = alt.layer(
        frame(**axes),
        marks("bar").mark_rect().encode(**axes, x2="x2:Q", y2="y2:Q", color=colour(), tooltip=tip()),
        labels("inside", axes, color=DARK, align="right", dx=-4, limit=expr("scale('x', datum.x)")),
        marks("name").mark_text(**name).encode(y=axes["y"], text="text:N"),
        labels("total", axes, align="left", dx=5, fontWeight=weight),
        notice(),
    )
    return padded(layers, left=12, right=3.4)


def uct(scores: Sequence[Score], otherwise: str) -> Figure:
    """A decision that has no score yet shows its tries alone."""
    longest = max((score.value + score.bonus for score in scores), default=0) or 1
    rows: list[Row] = extent((0, longest), (-0.5, max(len(scores), LEAST_ROWS) - 0.5))
    if not scores:
        rows.append({"kind": "notice", "text": otherwise})
    for i, score in enumerate(scores):
        total, at = score.value + score.bonus, {"y": i, "taken": score.taken}
        tries = f"{score.visits:,} {'try' if score.visits == 1 else 'tries'}" if score.visits else "untried"
        rows.append({"kind": "name", **at, "text": f"▸ {score.name}" if score.taken else score.name})
        rows.append({"kind": "total", **at, "x": total, "text": f"{total:.2f}" if total else tries})
        if total:
            box = {"kind": "bar", "y": i - 0.38, "y2": i + 0.38, "tip": score.tip}
            rows.append({**box, "x": 0, "x2": score.value, "colour": VALUE})
            rows.append({**box, "x": score.value, "x2": total, "colour": BONUS})
            rows.append({"kind": "inside", "x": total, "y": i, "text": tries})
    return Figure(_spec(), rows, 170)
