"""The UCT scores of one square's decisions: value and bonus, stacked."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from amcore.base.words import count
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
from amcore.charts.colours import DARK, INK, SKY
from amcore.charts.templates import alt, template

VALUE, BONUS = SKY, "#d5bdea"


class Score(NamedTuple):
    name: str
    visits: int
    value: float  # scaled from 0 to 1
    bonus: float
    taken: bool
    tip: str  # empty while it has no score


@template
def _spec(name_room: float) -> Any:
    axes = {"x": x(), "y": y(down=True)}
    weight = expr("datum.taken ? 600 : 400")
    name = {"x": -6, "align": "right", "limit": expr(f"{name_room - 0.5} * em"), "color": INK, "fontWeight": weight}
    fits = "scale('x', datum.x2) - scale('x', datum.x) > 0.5 * em * length(datum.text)"
    layers = alt.layer(
        frame(**axes),
        marks("bar").mark_rect().encode(**axes, x2="x2:Q", y2="y2:Q", color=colour(), tooltip=tip()),
        labels("inside", axes, color=DARK, align="left", dx=4).transform_filter(fits),
        marks("name").mark_text(**name).encode(y=axes["y"], text="text:N"),
        labels("visits", axes, align="left", dx=5, fontWeight=weight),
        notice(),
    )
    tabled(
        layers,
        {"visits": "decision"},
        name="Decision",
        visits="Visits",
        value="Value (0 to 1)",
        bonus="Bonus",
        taken="Taken",
    )
    return padded(layers, left=name_room, right=5.6)


def uct(scores: Sequence[Score], otherwise: str, least_rows: int = 3, name_room: float = 11) -> Figure:
    """A decision that has no score yet shows its visits alone. `name_room` is in em."""
    longest = max((score.value + score.bonus for score in scores), default=0) or 1
    rows: list[Row] = extent((0, longest), (-0.5, max(len(scores), least_rows) - 0.5))
    if not scores:
        rows.append({"kind": "notice", "text": otherwise})
    for i, score in enumerate(scores):
        total, at = score.value + score.bonus, {"y": i, "taken": score.taken}
        visits = "value 0, " * bool(score.tip and not total) + count(score.visits, "visit")
        rows.append({"kind": "name", **at, "text": f"▸ {score.name}" if score.taken else score.name})
        terms = {"name": score.name, "visits": score.visits, "value": score.value, "bonus": score.bonus}
        rows.append({"kind": "visits", **at, "x": total, "text": visits, **terms})
        for word, start, end, shade in (("value", 0, score.value, VALUE), ("bonus", score.value, total, BONUS)):
            if total:
                span = {"x": start, "x2": end}
                rows.append({"kind": "bar", **span, "y": i - 0.38, "y2": i + 0.38, "colour": shade, "tip": score.tip})
                rows.append({"kind": "inside", **span, "y": i, "text": f"{word} {end - start:.2f}"})
    return Figure(_spec(name_room), rows, 170)
