"""One simulated future: its orders, and the builds that follow each decision, on one clock."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from amcore.charts.base import Figure, Row, colour, expr, extent, frame, labels, marks, padded, tabled, tip, x, y
from amcore.charts.colours import DARK, INK, Colours
from amcore.charts.templates import alt, template
from amcore.model.state import Build


class Lane(NamedTuple):
    name: str
    remark: str  # stands at the right
    colour: str
    builds: Sequence[Build]


@template
def _spec() -> Any:
    axes = {"x": x("Hour", tickCount=6, grid=False), "y": y(down=True)}
    beside = expr("datum.place * 1.6 * em")  # orders of the same hour stand in a row
    layers = alt.layer(
        frame(**axes),
        marks("order")
        .mark_square(size=expr("2.3 * em * em"), opacity=1, xOffset=beside)
        .encode(**axes, color=colour()),
        labels("order", axes, color=DARK, dx=beside, dy=1),
        marks("build")
        .mark_rect(cornerRadius=3, x2Offset=-2, opacity=0.55)
        .encode(**axes, x2="x2:Q", y2="y2:Q", color=colour(), tooltip=tip()),
        labels("inside", axes),
        marks("name").mark_text(color=INK, x=0, align="left", fontWeight=600).encode(y=axes["y"], text="text:N"),
        marks("remark").mark_text(color=INK, x=expr("width"), align="right").encode(y=axes["y"], text="text:N"),
    )
    tabled(
        layers,
        {"order": "order", "build": "build"},
        text="Part",
        lane="Decision",
        x="From (h)",
        x2="To (h)",
        tip="Description",
    )
    return padded(layers, left=0.4, right=0.6, bottom=3)


def one_future(orders: Sequence[tuple[str, float]], lanes: Sequence[Lane], colours: Colours) -> Figure:
    """`orders` are names and hours of arrival. The parts that wait at hour 0 are left out."""
    rows: list[Row] = [{"kind": "name", "y": -0.25, "text": "In the first future, these orders arrive"}]
    for i, (name, hour) in enumerate(orders):
        same = [at for at, (_, other) in enumerate(orders) if other == hour]
        place = same.index(i) - (len(same) - 1) / 2
        if hour:
            rows.append({"kind": "order", "x": hour, "y": 0.17, "place": place, "text": name, "colour": colours[name]})
    for i, lane in enumerate(lanes, 1):
        rows += [
            {"kind": kind, "y": i - 0.3, "text": text} for kind, text in (("name", lane.name), ("remark", lane.remark))
        ]
        for build in lane.builds:
            names = "+".join(sorted(part.id for part in build.parts))
            box = {"x": build.start, "x2": build.end, "y": i - 0.08, "y2": i + 0.38}
            rows.append(
                {"kind": "build", **box, "lane": lane.name, "colour": lane.colour, "tip": f"A build of {names}"}
            )
            rows.append({"kind": "inside", "x": (build.start + build.end) / 2, "y": i + 0.15, "text": names})
    end = max(build.end for lane in lanes for build in lane.builds)
    return Figure(_spec(), rows + extent((0, end), (-0.5, len(lanes) + 0.45)), 55 + 47 * (len(lanes) + 1))
