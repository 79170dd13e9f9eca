"""How far each policy falls short of perfect foresight, split into its two causes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from amcore.base.words import amount
from amcore.charts.base import Figure, Row, expr, extent, frame, marks, padded, tip, x, y
from amcore.charts.colours import GREY, INK, RED
from amcore.charts.ranking import ranking_height
from amcore.charts.templates import alt, template

MISTAKES, NOT_KNOWING = "Its own mistakes", "Not knowing the future"


class Shortfall(NamedTuple):
    name: str
    mistakes: float
    not_knowing: float  # below zero where a mistake happened to pay off


@template
def _spec(currency: str) -> Any:
    axes = {"x": x(f"Short of perfect foresight ({currency})", tickCount=5, grid=False), "y": y(down=True)}
    causes = alt.Scale(domain=[NOT_KNOWING, MISTAKES], range=[GREY, RED])
    legend = alt.Legend(title=None, orient="none", direction="horizontal", legendX=0, legendY=expr("-2.1 * em"))
    above, name = {"color": INK, "dy": expr("-1.15 * em")}, marks("name")
    room = expr("width - length(datum.remark) * 0.52 * em")
    layers = alt.layer(
        frame(**axes),
        marks("cause")
        .mark_rule(strokeWidth=expr("em"))
        .encode(**axes, x2="x2:Q", color=alt.Color("cause:N", scale=causes, legend=legend), tooltip=tip()),
        name.mark_text(**above, x=3, align="left", fontWeight=600, limit=room).encode(y=axes["y"], text="name:N"),
        name.mark_text(**above, x=expr("width"), align="right").encode(y=axes["y"], text="remark:N"),
    )
    return padded(layers, left=0.4, right=1, top=2.4, bottom=3)


def shortfalls(policies: Sequence[Shortfall], currency: str) -> Figure:
    rows: list[Row] = []
    for i, (name, mistakes, not_knowing) in enumerate(policies):
        whole = round(mistakes + not_knowing)
        rest, start = whole - round(mistakes), max(not_knowing, 0)
        rows.append(
            {"kind": "name", "y": i, "name": name, "remark": f"{amount(rest)} + {amount(mistakes)} = {whole:,}"}
        )
        for cause, begins, length in ((NOT_KNOWING, 0, not_knowing), (MISTAKES, start, mistakes)):
            about = f"{name}. {cause}: {amount(length)}"
            rows.append({"kind": "cause", "x": begins, "x2": begins + length, "y": i, "cause": cause, "tip": about})
    ends = [0.0, 1.0, *(row["x2"] for row in rows if "x2" in row)]
    return Figure(
        _spec(currency), rows + extent(ends, (-0.65, len(policies) - 0.65)), 30 + ranking_height(len(policies))
    )
