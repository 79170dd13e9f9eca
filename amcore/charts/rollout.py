"""One iteration's future as a schedule: the builds chosen in the tree, and then the rollout's."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from amcore.base.words import amount, count
from amcore.charts.base import Figure, Row, colour, expr, extent, frame, labels, marks, padded, tabled, tip, y
from amcore.charts.clock import backdrop, backdrop_layers, has_days, time_axis
from amcore.charts.colours import DARK, GREY, INK, ORANGE, SKY
from amcore.charts.templates import alt, template
from amcore.model.shop import Shop

ROLLED_OUT = "#f0c674"
MOST_BUILDS = 60


class Bar(NamedTuple):
    start: float
    end: float
    parts: int
    profit: float
    in_tree: bool


@template
def _spec(by_days: bool) -> Any:
    axes = {
        "x": time_axis(by_days, title=None, tickCount=expr("width / 70"), labelExpr="datum.label + ' h'", grid=False),
        "y": y(),
    }
    bar = {**axes, "x2": "x2:Q", "y2": "y2:Q", "color": colour(), "tooltip": tip()}
    layers = alt.layer(
        frame(**axes),
        *backdrop_layers(axes["x"]),
        marks("line").mark_rule(strokeWidth=2, strokeDash=(5, 4)).encode(**axes, x2="x2:Q", color=colour()),
        marks("build").mark_rect(cornerRadius=3, x2Offset=-1).encode(**bar),
        labels("inside", axes, color=DARK, limit=expr("max(width * datum.share - 4, 1)")),
        marks("leaf").mark_rule(color=INK).encode(**axes, y2="y2:Q"),
        labels("note", axes, align=expr("datum.side"), dx=expr("datum.side == 'left' ? 5 : -5")),
    )
    tabled(layers, {"build": "build"}, x="From (h)", x2="To (h)", tip="Description")
    return padded(layers, left=1.2, right=1.2, bottom=1.6)


def rollout(shop: Shop, builds: Sequence[Bar], now: float, leaf: float, played: bool, last: bool) -> Figure:
    """The tree runs from `now` to the hour `leaf`. Of a long future, only the first builds are drawn."""
    shown, horizon = builds[:MOST_BUILDS], max(shop.horizon, leaf, now + shop.slot)
    right = max([horizon, *(build.end for build in shown)]) if len(builds) == len(shown) else shown[-1].end
    rows: list[Row] = [*extent((now, right), (-0.55, 1.45)), {"kind": "leaf", "x": leaf, "y": 0.45, "y2": 1.4}]
    rows.append({"kind": "line", "x": leaf, "x2": min(horizon, right), "y": 0, "colour": ORANGE if played else GREY})
    # A run to the finish may pass the horizon early, where its name would lie under the notes.
    rows += [row | {"named": False} if shop.rules.finishes else row for row in backdrop(shop, now, right)]
    share = (leaf - now) / (right - now)
    if share > 0.12:
        rows.append({"kind": "note", "x": leaf, "y": 1, "side": "right", "text": "◂ in the tree"})
    if share < 0.6:
        text = "the last iteration's rollout ▸" if last else "rollout ▸" if played else "rollout: still to play ▸"
        rows.append({"kind": "note", "x": leaf, "y": 1, "side": "left", "text": text})
    for build in shown:
        text = f"{count(build.parts, 'part')}: {amount(build.profit)}"
        about, shade = f"{text}, {shop.span(build.start, build.end)}", SKY if build.in_tree else ROLLED_OUT
        rows.append(
            {"kind": "build", "x": build.start, "x2": build.end, "y": -0.45, "y2": 0.45, "colour": shade, "tip": about}
        )
        room = (build.end - build.start) / (right - now)
        if room > 0.03:
            label = text if room > 0.16 else str(build.parts)
            rows.append({"kind": "inside", "x": (build.start + build.end) / 2, "y": 0, "text": label, "share": room})
    return Figure(_spec(has_days(shop)), rows, 90)
