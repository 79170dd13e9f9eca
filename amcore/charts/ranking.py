"""Policies by profit, the best first."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from amcore.charts.base import Figure, Row, colour, expr, extent, frame, marks, padded, tip, x, y
from amcore.charts.colours import GREY, INK
from amcore.charts.templates import alt, template

ROW = 38  # pixels


class Rank(NamedTuple):
    name: str
    profit: float
    colour: str
    remark: str  # stands at the right
    span: tuple[float, float] | None = None  # over the seeds


@template
def _spec(currency: str) -> Any:
    axes = {"x": x(f"Profit ({currency})", tickCount=5, grid=False), "y": y(down=True)}
    above, rank = {"color": INK, "dy": expr("-1.15 * em")}, marks("rank")
    room = expr("width - length(datum.remark) * 0.5 * em")
    layers = alt.layer(
        frame(**axes),
        marks("zero").mark_rule(color=GREY, opacity=0.5).encode(x=axes["x"]),
        rank.mark_rule(strokeWidth=expr("em")).encode(**axes, x2=alt.X2Datum(0), color=colour(), tooltip=tip()),
        marks("span").mark_rule(color=INK, strokeWidth=1.5).encode(**axes, x2="x2:Q"),
        rank.mark_text(**above, x=3, align="left", fontWeight=600, limit=room).encode(y=axes["y"], text="name:N"),
        rank.mark_text(**above, x=expr("width"), align="right").encode(y=axes["y"], text="remark:N"),
    )
    return padded(layers, left=0.4, right=1, bottom=3)


def ranking_height(ranks: int) -> int:
    return 45 + ROW * max(ranks, 3)


def ranking(ranks: Sequence[Rank], currency: str) -> Figure:
    rows: list[Row] = [{"kind": "zero", "x": 0.0}]
    ends = [0.0]
    for i, rank in enumerate(ranks):
        words = {"name": rank.name, "remark": rank.remark, "tip": f"{rank.name}, {rank.remark}"}
        rows.append({"kind": "rank", "x": rank.profit, "y": i, "colour": rank.colour, **words})
        ends += [rank.profit, *(rank.span or ())]
        if rank.span:
            rows.append({"kind": "span", "x": rank.span[0], "x2": rank.span[1], "y": i})
    return Figure(_spec(currency), rows + extent(ends, (-0.65, len(ranks) - 0.65)), ranking_height(len(ranks)))
