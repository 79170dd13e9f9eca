"""The calendar of several machines: a lane for each, and the days across."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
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
    y,
)
from amcore.charts.calendar import BUSY, MANUAL, busy_tip
from amcore.charts.clock import backdrop, backdrop_entries, backdrop_layers, build_tip, time_axis
from amcore.charts.colours import DARK, GREY, INK, LATE, PART_COLOURS, material_colours
from amcore.charts.legend import BAR, THIN, Entry, legend, legend_layers, material_entries
from amcore.charts.templates import alt, template
from amcore.model.ledger import manual_spans
from amcore.model.state import Build
from amcore.planning.machines import FleetMachine

DAYS = 14  # that are drawn at a time
LANE = 46  # pixels
DOWN = f"{LATE}88"


@template
def _spec(legend_height: float) -> Any:
    axes = {"x": time_axis(True), "y": y(down=True)}
    box = {**axes, "x2": "x2:Q", "y2": "y2:Q", "tooltip": tip()}
    layers = alt.layer(
        frame(**axes),
        *backdrop_layers(axes["x"]),
        marks("lane").mark_rule(color=GREY).encode(**axes, x2="x2:Q"),
        marks("blocked").mark_rect().encode(**box, color=colour()),
        marks("build")
        .mark_rect(cornerRadius=2, cursor="pointer", stroke="#444", strokeWidth=0.6)
        .encode(**box, color=colour())
        .add_params(picker()),
        marks("shown").mark_rect(filled=False, stroke=INK, strokeWidth=2.5, cornerRadius=2).encode(**box),
        labels("inside", axes, color=DARK, align="left", dx=3, limit=expr("max(width * datum.share - 3, 1)")),
        labels("name", axes, align="left", baseline="top", fontWeight="bold", limit=expr("width")),
        *legend_layers(),
    )
    tabled(layers, {"build": "build", "blocked": "blocked"}, x="From (h after now)", x2="To", tip="Description")
    return padded(layers, left=0.4, right=1, top=legend_height + 0.2, bottom=2)


def fleet_calendar(
    machines: Sequence[FleetMachine], lanes: Sequence[Mapping[int, Build]], shown: int, running: Mapping[int, int]
) -> Figure:
    """A lane holds a machine's builds by their ids, which are their `pick`. It draws the days of the one `shown`.

    `running` gives the id of the build that is on each machine, by lane.
    """
    builds = {number: build for lane in lanes for number, build in lane.items()}
    left = builds[shown].start // (24 * DAYS) * 24 * DAYS if shown in builds else 0.0
    right = min(left + 24 * DAYS, max(build.done for build in builds.values()) + 1)
    parts, rows = sorted((build.parts[0] for build in builds.values()), key=lambda part: part.material), list[Row]()
    shades = material_colours(parts)

    def bar(kind: str, lane: int, start: float, end: float, half: float = 0.26, **more: Any) -> None:
        if min(end, right) > max(start, left):
            box = {"x": max(start, left), "x2": min(end, right), "y": lane + 0.16 - half, "y2": lane + 0.16 + half}
            rows.append({"kind": kind, **box, **more})

    def name(lane: int, start: float, end: float, text: str) -> None:
        if (share := (min(end, right) - max(start, left)) / (right - left)) > 0.015:
            rows.append({"kind": "inside", "x": max(start, left), "y": lane + 0.16, "text": text, "share": share})

    for m, (machine, lane) in enumerate(zip(machines, lanes)):
        shop = machine.shop
        rows.append({"kind": "lane", "x": left, "x2": right, "y": m + 0.5})
        rows.append({"kind": "name", "x": left, "y": m - 0.45, "text": short(machine.name, 40)})
        bar("blocked", m, 0, shop.rules.busy_hours, colour=BUSY, tip=busy_tip(shop, running.get(m)))
        if m in running:
            name(m, 0, shop.rules.busy_hours, str(running[m]))
        for start, end in machine.downtime:
            bar("blocked", m, start, end, colour=DOWN, tip=f"{machine.name} is down: {shop.span(start, end)}")
        for number, build in lane.items():
            about = f"Build {number} on {machine.name}: {build_tip(shop, build)}"
            look: Row = {"colour": shades.get(build.material, PART_COLOURS[0]), "tip": about, "pick": str(number)}
            bar("build", m, build.printing, build.end, **look)
            bar("build", m, build.end, build.done, 0.03, **look)
            for start, end in manual_spans(shop, build):
                bar("build", m, start, end, colour=MANUAL, tip=about, pick=str(number))
            if number == shown:
                bar("shown", m, build.start, build.end, tip=about)
            name(m, build.printing, build.end, str(number))
    shop = machines[0].shop
    entries = [
        Entry("manual work", MANUAL, BAR),
        *(material_entries(parts) or [Entry("printing", PART_COLOURS[0], BAR)]),
    ]
    entries += [Entry("not unloaded", entries[1].colour, THIN)] * bool(shop.rules.spans) + backdrop_entries(shop)
    blocked = {row["colour"] for row in rows if row["kind"] == "blocked"}
    entries += [Entry(text, shade, BAR) for text, shade in (("busy", BUSY), ("down", DOWN)) if shade in blocked]
    key, height = legend(entries)
    unbusy = replace(shop, rules=replace(shop.rules, busy_until=""))
    behind = [row for row in backdrop(unbusy, left, right) if row["kind"] != "after"]  # a plan has no horizon
    rows = behind + rows + key + extent((left, right), (-0.5, len(machines) - 0.5))
    return Figure(_spec(height), rows, 32 + round(height * TYPE_SIZE) + LANE * len(machines))
