"""What lies behind every chart over time: the closed hours, the time after the horizon, and the days."""

import math
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import Any

from amcore.base.words import count, short
from amcore.charts.base import Row, expr, marks, tip, x
from amcore.charts.colours import GREY, INK
from amcore.charts.legend import BAR, Entry
from amcore.model.shop import Shop
from amcore.model.state import Build

NIGHT = "#46589c"
MOST_DAYS, MOST_CLOSED = 7, 200  # that are named, and shaded


def time_axis(by_days: bool, **axis: Any) -> Any:
    """By days, the labels come from `backdrop`."""
    return x().axis(**axis | {"title": None, "labels": False, "ticks": False, "grid": False} if by_days else axis)


def backdrop_layers(hours: Any) -> list[Any]:
    words = {"color": INK, "align": "left", "baseline": "top", "dx": 2}
    return [
        marks("closed").mark_rect(color=NIGHT, opacity=0.2).encode(x=hours, x2="x2:Q", tooltip=tip()),
        marks("after").mark_rect(color=GREY, opacity=0.18).encode(x=hours, x2="x2:Q"),
        marks("after")
        .transform_filter("datum.named")
        .mark_text(**words, y=1, text="◂ horizon", limit=expr("max(width - scale('x', datum.x) - 4, 1)"))
        .encode(x=hours),
        marks("day").mark_rule(color=GREY, y=expr("height"), y2=expr("height + em")).encode(x=hours),
        marks("day")
        .mark_text(**words, y=expr("height + 3"), limit=expr("max(width * datum.share - 3, 1)"))
        .encode(x=hours, text="text:N"),
    ]


def backdrop_entries(shop: Shop) -> list[Entry]:
    """For the chart's legend."""
    return [Entry("nobody is there", f"{NIGHT}55", BAR)] if shop.rules.spans else []


def has_days(shop: Shop) -> bool:
    return bool(shop.clock(0))


def backdrop(shop: Shop, left: float, right: float) -> list[Row]:
    """A sliver after the horizon gets no name."""
    rows: list[Row] = [
        {"kind": "closed", "x": start, "x2": end, "tip": f"Nobody is there: {shop.span(start, end)}"}
        for start, end in shop.rules.closed_between(left, right)[:MOST_CLOSED]
    ]
    if (busy := min(shop.rules.busy_hours, right)) > left:
        rows.append({"kind": "closed", "x": left, "x2": busy, "tip": f"Taken until {shop.when(shop.rules.busy_hours)}"})
    if right > shop.horizon:
        named = left <= shop.horizon and (right - shop.horizon) / (right - left) > 0.1
        rows.append({"kind": "after", "x": max(shop.horizon, left), "x2": right, "named": named})
    return rows + (_days(shop, left, right) if has_days(shop) else [])


def _days(shop: Shop, left: float, right: float) -> list[Row]:
    calendar, stride = shop.rules.calendar, math.ceil((right - left) / 24 / MOST_DAYS)
    first, rows = datetime.combine(calendar.at(left).date(), time()), list[Row]()
    starts = [max(calendar.hours(first + timedelta(days=stride * i)), left) for i in range(MOST_DAYS + 2)]
    for start, end in pairwise(starts):
        if (share := round((min(end, right) - start) / (right - left), 3)) > 0.06:
            rows.append({"kind": "day", "x": start, "text": calendar.day(start), "share": share})
    return rows


def build_tip(shop: Shop, build: Build) -> str:
    text = count(len(build.layout), "part") + (f" in {build.material}" if build.material else "")
    text += f", {shop.span(build.start, build.end)}"
    text += f", after a changeover of {build.changeover:g} h" if build.changeover else ""
    text += f"; printing from {shop.clock(build.printing)}" if shop.rules.work_pauses else ""
    return text + (f"; unloaded on {shop.clock(build.done)}" if build.done > build.end else "")


def build_label(build: Build, share: float) -> str:
    """Its number of parts, with their material or the word "parts" if it spans a large enough `share` of the chart."""
    room, parts = int(share * 70) - 3, len(build.layout)
    if build.material and room > 3:
        return f"{parts} {short(build.material, room)}"
    return count(parts, "part") if room > 2 else str(parts)
