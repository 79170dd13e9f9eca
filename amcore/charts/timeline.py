"""Each order from arrival to completion, and the machine's builds above them."""

from typing import Any

import altair as alt

from amcore.charts.base import (
    BLUE,
    GREY,
    INK,
    RED,
    Colours,
    Figure,
    Row,
    colour,
    extent,
    frame,
    labels,
    marks,
    short,
    template,
    tip,
    x,
    y,
)
from amcore.model.ledger import Run

MOST_ROWS = 22
WINDOW = 144  # hours shown of a longer horizon


@template
def _spec() -> Any:
    axes = {"x": x("Time (h)", tickCount=8), "y": y(down=True)}
    faded = {"tooltip": tip(), "opacity": alt.Opacity("opacity:Q", scale=None)}
    span = {**axes, "x2": "x2:Q", **faded}
    return alt.layer(
        frame(**axes),
        marks("wait").mark_rule(strokeWidth=2.5).encode(**span, color=colour()),
        marks("build").mark_rule(strokeWidth=10).encode(**span, color=colour()),
        marks("late").mark_rule(strokeWidth=4, color=RED).encode(**span),
        marks("arrival").mark_circle(size=45).encode(**axes, **faded, color=colour()),
        marks("due").mark_point(shape="diamond", size=45, filled=True, color=INK).encode(**axes, **faded),
        marks("now").mark_rule(color=INK, strokeDash=(4, 3)).encode(x=axes["x"]),
        marks("end").mark_rule(color=GREY).encode(x=axes["x"]),
        labels("name", axes, align="right", dx=-6, fontSize=11),
    )


def timeline(
    run: Run, epoch: int, colours: Colours, show_future: bool = False, height: int = 340, least_rows: int = 10
) -> Figure:
    """What is known at this epoch, its own decision included. The future, if asked for, is faded."""
    shop = run.scenario.shop
    now = epoch * shop.slot
    left = max(0.0, min(now - WINDOW * 0.7, shop.horizon - WINDOW))
    right = min(shop.horizon, left + WINDOW) + min(shop.horizon, WINDOW) * 0.12
    builds = [b for b in run.builds if (show_future or b.epoch <= epoch)]
    build_of = {part.id: build for build in builds for part in build.parts}
    rows: list[Row] = [{"kind": "now", "x": now}, {"kind": "name", "x": left, "y": -1.3, "text": "Machine"}]
    rows += [{"kind": "end", "x": shop.horizon}] * (shop.horizon < right)

    def stretch(kind: str, start: float, end: float, known: float, **rest: Any) -> None:
        for a, b, opacity in ((start, min(end, known), 1.0), (max(start, known), end, 0.35 * show_future)):
            if opacity and min(b, right) > max(a, left):
                rows.append({"kind": kind, "x": max(a, left), "x2": min(b, right), "opacity": opacity, **rest})

    for build in builds:
        about = f"{len(build.layout)} parts, {build.start:.1f} to {build.end:.1f} h"
        stretch(
            "build",
            build.start,
            build.end - 0.15,
            right if build.epoch <= epoch else now,
            y=-1.3,
            colour=BLUE,
            tip=about,
        )
    arrived = [part for part in run.scenario.parts if part.arrival <= now + 1e-9]
    coming = [
        part for part in run.scenario.parts[len(arrived) :] if show_future and part.arrival <= min(right, shop.horizon)
    ]
    coming = coming[: max(MOST_ROWS // 3, MOST_ROWS - len(arrived))]
    by_need = sorted(arrived, key=lambda part: build_of[part.id].end if part.id in build_of else 1e9)
    kept = set(by_need[-(MOST_ROWS - len(coming)) :])
    parts = [part for part in arrived if part in kept] + coming
    for row, part in enumerate(parts):
        own = build_of.get(part.id)
        known = right if own and own.epoch <= epoch else now
        about = f"{part.id}: arrives at {part.arrival:.1f} h, due at {part.due:.1f} h"
        common = {"y": row, "colour": colours[part.id], "tip": about + (f", done at {own.end:.1f} h" if own else "")}
        stretch("wait", part.arrival, own.start if own else shop.horizon, known, **common)
        if own:
            stretch("build", own.start, own.end, known, **common)
        stretch("late", part.due, min(own.end if own else shop.horizon, shop.horizon), known, **common)
        for kind, time in (("arrival", part.arrival), ("due", part.due)):
            if left <= time <= right:
                rows.append({"kind": kind, "x": time, "opacity": 1.0 if part in kept else 0.35, **common})
        rows.append({"kind": "name", "x": max(part.arrival, left), "y": row, "text": short(part.id, 11)})
    return Figure(_spec(), rows + extent((left, right), (-2.2, max(len(parts), least_rows) - 0.3)), height)
