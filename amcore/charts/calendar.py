"""Builds on a calendar: a row for each day, and the hours across."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import Any

from amcore.base.words import short
from amcore.charts.base import (
    TYPE_SIZE,
    Figure,
    Row,
    colour,
    expr,
    extent,
    frame,
    labels,
    marks,
    padded,
    picker,
    tabled,
    tip,
    x,
    y,
)
from amcore.charts.clock import build_tip
from amcore.charts.colours import DARK, GREY, INK, PART_COLOURS, material_colours
from amcore.charts.legend import BAR, THIN, Entry, legend, legend_layers
from amcore.charts.templates import alt, template
from amcore.model.ledger import manual_spans
from amcore.model.shop import Shop
from amcore.model.state import Build

MOST_DAYS = 35
MANUAL, BUSY = "#5c6470", "#b4bac2"


@template
def _spec(legend_height: float) -> Any:
    hours = {"values": list(range(0, 25, 4)), "labelExpr": "pad(datum.value, 2, '0', 'left') + ':00'", "orient": "top"}
    axes = {"x": x().axis(title=None, labelOverlap=True, **hours), "y": y(down=True)}
    box = {**axes, "x2": "x2:Q", "y2": "y2:Q"}
    layers = alt.layer(
        frame(**axes),
        marks("closed").mark_rect(color=GREY, opacity=0.22).encode(**box),
        marks("busy").mark_rect(color=BUSY, cornerRadius=3).encode(**box, tooltip=tip()),
        marks("waiting").mark_rule(strokeWidth=3).encode(**axes, x2="x2:Q", color=colour(), tooltip=tip()),
        marks("build")
        .mark_rect(cornerRadius=3, cursor="pointer", stroke="#444", strokeWidth=0.6)
        .encode(**box, color=colour(), tooltip=tip())
        .add_params(picker()),
        labels("name", axes, color=DARK, align="left", dx=4, limit=expr("max(width * datum.share - 5, 1)")),
        marks("day").mark_text(color=INK, x=-6, align="right").encode(y=axes["y"], text="text:N"),
        *legend_layers(left=6, above=1.6),
    )
    tabled(
        layers,
        {"build": "build", "waiting": "not unloaded", "busy": "busy"},
        day="Day",
        x="From (hour of the day)",
        x2="To",
        tip="Description",
    )
    return padded(layers, left=6.2, right=1.4, top=1.7 + legend_height)


def days_of(shop: Shop, builds: Sequence[Build]) -> int:
    at = shop.rules.calendar.at
    return (at(builds[-1].done).date() - at(0).date()).days + 1


def busy_tip(shop: Shop, running: int | None) -> str:
    """`running` is the id of the build on the machine, if that is known."""
    until = shop.clock(shop.rules.busy_hours)
    return f"Build {running} runs until {until}" if running else f"Busy until {until}"


def calendar(shop: Shop, builds: Mapping[int, Build], running: int | None = None) -> Figure:
    """They are given by their ids, which are their `pick`."""
    dates, days = shop.rules.calendar, min(days_of(shop, list(builds.values())), MOST_DAYS)
    first = datetime.combine(dates.at(0).date(), time())
    midnights = [dates.hours(first + timedelta(days=day)) for day in range(days + 1)]

    def pieces(start: float, end: float, half: float) -> Iterator[Row]:
        """On the wall clock, one for each day."""
        for day, (morning, night) in enumerate(pairwise(midnights)):
            if min(end, night) > max(start, morning) + 1e-6:
                left, right = (dates.at(hours) for hours in (max(start, morning), min(end, night)))
                across = left.hour + left.minute / 60, 24 if end >= night else right.hour + right.minute / 60
                box = {"x": across[0], "x2": across[1], "y": day - half, "y2": day + half}
                yield box | {"day": left.date().isoformat()}

    def name(piece: Row, text: str, brief: str) -> list[Row]:
        share = (piece["x2"] - piece["x"]) / 24
        row = {"kind": "name", "x": piece["x"], "y": piece["y"] + 0.4, "share": share}
        return [row | {"text": text if share > 0.15 else brief}] if share > 0.03 else []

    rows: list[Row] = [{"kind": "day", "y": day, "text": dates.day(midnights[day] + 12)} for day in range(days)]
    for start, end in shop.rules.closed_between(0, midnights[-1]):
        rows += [{"kind": "closed", **piece} for piece in pieces(start, end, 0.5)]
    for piece in pieces(0, shop.rules.busy_hours, 0.4):
        rows.append({"kind": "busy", **piece, "tip": busy_tip(shop, running)})
        rows += name(piece, f"{running} · running", str(running)) if running else []
    shades = material_colours(sorted((build.parts[0] for build in builds.values()), key=lambda part: part.material))
    for number, build in builds.items():
        shade = shades.get(build.material, PART_COLOURS[0])
        look = {"colour": shade, "tip": f"Build {number}: {build_tip(shop, build)}", "pick": str(number)}
        rows += [{"kind": "waiting", **piece, **look} for piece in pieces(build.end, build.done, 0)]
        for start, end in manual_spans(shop, build):
            about = f"Build {number}: manual work, {shop.span(start, end)}"
            rows += [
                {"kind": "build", **piece, **look, "colour": MANUAL, "tip": about} for piece in pieces(start, end, 0.4)
            ]
        label = f"{number} · {short(build.material, 16)}" if build.material else str(number)
        for piece in pieces(build.printing, build.end, 0.4):
            rows += [{"kind": "build", **piece, **look}, *name(piece, label, str(number))]
    entries = [Entry("manual work", MANUAL, BAR), Entry("printing", next(iter(shades.values()), PART_COLOURS[0]), BAR)]
    if shop.rules.spans:
        entries += [Entry("not unloaded", entries[1].colour, THIN), Entry("nobody is there", f"{GREY}55", BAR)]
    entries += [Entry("busy", BUSY, BAR)] * bool(shop.rules.busy_hours)
    key, height = legend(entries)
    rows += key + extent((0, 24), (-0.5, days - 0.5))
    return Figure(_spec(height), rows, 32 + round(height * TYPE_SIZE) + max(min(52, 300 // days), 19) * days)
