"""The scores of one square's decisions, each a stack of its terms. For UCT those are the value and the bonus."""

import math
from collections.abc import Mapping, Sequence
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

TERM_COLOURS = (SKY, "#d5bdea", "#eedd88", "#ffaabb", "#bbcc33")


class Score(NamedTuple):
    name: str
    visits: int
    terms: Mapping[str, float]  # empty while it has no score
    taken: bool
    tip: str


@template
def _spec(name_room: float, totals: bool) -> Any:
    axes = {"x": x(), "y": y(down=True)}
    weight = expr("datum.taken ? 600 : 400")
    name = {"x": -6, "align": "right", "limit": expr(f"{name_room - 0.5} * em"), "color": INK, "fontWeight": weight}
    fits = "scale('x', datum.x2) - scale('x', datum.x) > 0.5 * em * length(datum.text)"
    layers = alt.layer(
        frame(**axes),
        marks("bar").mark_rect().encode(**axes, x2="x2:Q", y2="y2:Q", color=colour(), tooltip=tip()),
        marks("zero").mark_rule(color=INK).encode(x=axes["x"]),
        labels("inside", axes, color=DARK, align="left", dx=4).transform_filter(fits),
        marks("name").mark_text(**name).encode(y=axes["y"], text="text:N"),
        labels("visits", axes, align="left", dx=5, fontWeight=weight),
        notice(),
    )
    tabled(layers, {"bar": "term"}, name="Decision", visits="Visits", term="Term", amount="Score", taken="Taken")
    return padded(layers, left=name_room, right=9 if totals else 5.6)


def term_colours(scores: Sequence[Score]) -> dict[str, str]:
    names = dict.fromkeys(name for score in scores for name in score.terms)
    return {name: TERM_COLOURS[i % len(TERM_COLOURS)] for i, name in enumerate(names)}


def uct(
    scores: Sequence[Score], otherwise: str, least_rows: int = 3, name_room: float = 11, totals: bool = False
) -> Figure:
    """A decision that has no score yet shows its visits alone. Terms below zero go left. `name_room` is in em."""
    rows: list[Row] = [] if scores else [{"kind": "notice", "text": otherwise}]
    shades, ends = term_colours(scores), [0.0]
    finite = (abs(amount) for score in scores for amount in score.terms.values() if math.isfinite(amount))
    endless = 2 * max(finite, default=0.0) or 1.0  # the length that stands for an infinite term
    for i, score in enumerate(scores):
        at, left, right = {"y": i, "taken": score.taken}, 0.0, 0.0
        for term, amount in score.terms.items():
            length = min(abs(amount), endless)
            span = {"x": right, "x2": right + length} if amount >= 0 else {"x": left - length, "x2": left}
            left, right = min(left, span["x"]), max(right, span["x2"])
            data = {"name": score.name, "visits": score.visits, "term": term, "amount": math.copysign(length, amount)}
            look = {"colour": shades[term], "tip": score.tip, "taken": score.taken}
            rows.append({"kind": "bar", **span, "y": i - 0.38, "y2": i + 0.38, **look, **data})
            rows.append({"kind": "inside", **span, "y": i, "text": f"{term} {in_figures(amount)}"})
        total = f"{next(iter(score.terms))} 0, " if score.terms and left == right else ""
        total = f"= {in_figures(sum(score.terms.values()))}, " if totals and score.terms else total
        rows.append({"kind": "name", **at, "text": f"▸ {score.name}" if score.taken else score.name})
        rows.append({"kind": "visits", **at, "x": right, "text": total + count(score.visits, "visit")})
        ends += left, right
    rows += [{"kind": "zero", "x": 0.0}] if min(ends) < 0 else []
    rows += extent(ends if any(ends) else (0, 1), (-0.5, max(len(scores), least_rows) - 0.5))
    return Figure(_spec(name_room, totals), rows, 170)


def in_figures(score: float) -> str:
    """A rule may score on a scale from 0 to 1, or in money."""
    return (f"{score:,.0f}" if abs(score) >= 100 else f"{score:.2f}").replace("-", "−").replace("inf", "∞")
