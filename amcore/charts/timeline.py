"""Each order from arrival to completion, and the machine's builds above them."""

from typing import Any

from amcore.base.words import short
from amcore.charts.base import TYPE_SIZE, Figure, Row, colour, extent, frame, labels, marks, padded, tabled, tip, x, y
from amcore.charts.clock import backdrop, backdrop_entries, backdrop_layers, build_tip, has_days, time_axis
from amcore.charts.colours import BLUE, GREY, INK, LATE, Colours, material_colours
from amcore.charts.legend import BAR, THIN, Entry, legend, legend_layers, material_entries
from amcore.charts.templates import alt, template
from amcore.model.ledger import Run

_LEGEND = (
    Entry("arrives", GREY),
    Entry("waits", GREY, THIN),
    Entry("is built", GREY, BAR),
    Entry("due", INK, "diamond"),
    Entry("late", LATE, THIN),
)
MOST_ROWS = 22
WINDOW = 144  # hours shown of a longer horizon
PAST = 0.7  # the share of that window before now
MACHINE_ROW = -1.3


def window(run: Run, epoch: int) -> tuple[float, float]:
    """The hours on show. A build that has started and runs past the horizon is shown whole."""
    horizon = run.end
    left = max(0.0, min(epoch * run.scenario.shop.slot - WINDOW * PAST, horizon - WINDOW))
    ends = [build.end for build in run.builds[-1:] if build.epoch <= epoch and build.end > horizon]
    return left, max([min(horizon, left + WINDOW), *ends])


@template
def _spec(by_days: bool, legend_height: float) -> Any:
    axes = {"x": time_axis(True) if by_days else x("Time (h)", tickCount=8), "y": y(down=True)}
    faded = {"tooltip": tip(), "opacity": alt.Opacity("opacity:Q", scale=None)}
    span = {**axes, "x2": "x2:Q", **faded}
    layers = alt.layer(
        frame(**axes),
        *backdrop_layers(axes["x"]),
        marks("wait").mark_rule(strokeWidth=2.5).encode(**span, color=colour()),
        marks("build").mark_rule(strokeWidth=10, x2Offset=-1).encode(**span, color=colour()),
        marks("late").mark_rule(strokeWidth=4, color=LATE).encode(**span),
        marks("arrival").mark_circle(size=45).encode(**axes, **faded, color=colour()),
        marks("due").mark_point(shape="diamond", size=45, filled=True, color=INK).encode(**axes, **faded),
        marks("now").mark_rule(color=INK, strokeDash=(4, 3)).encode(x=axes["x"]),
        labels("material", axes, align="left", baseline="bottom", dy=-5),
        labels("name", axes, align="right", dx=-6),
        *legend_layers(left=5),
    )
    tabled(
        layers,
        {"arrival": "arrives", "wait": "waits", "build": "is built", "due": "due", "late": "late"},
        x="From (h)",
        x2="To (h)",
        tip="Description",
    )
    return padded(layers, left=5.4, right=1, top=legend_height + 0.3, bottom=3)


def timeline(run: Run, epoch: int, colours: Colours, show_future: bool = False, least_rows: int = 10) -> Figure:
    """What is known at this epoch, its own decision included. The future, if asked for, is faded."""
    shop = run.scenario.shop
    now = epoch * shop.slot
    left, right = window(run, epoch)
    if show_future and right >= run.end:
        right = window(run, len(run.epochs))[1]
    builds = [b for b in run.builds if (show_future or b.epoch <= epoch)]
    build_of = {spot.part.id: build for build in builds for spot in build.layout}
    rows: list[Row] = [{"kind": "now", "x": now}, {"kind": "name", "x": left, "y": MACHINE_ROW, "text": "Machine"}]
    rows += backdrop(shop, left, right)

    def stretch(kind: str, start: float, end: float, known: float, **rest: Any) -> None:
        for a, b, opacity in ((start, min(end, known), 1.0), (max(start, known), end, 0.35 if show_future else 0)):
            if opacity and min(b, right) > max(a, left):
                rows.append({"kind": kind, "x": max(a, left), "x2": min(b, right), "opacity": opacity, **rest})

    shades = material_colours(run.scenario.parts) if any(build.material for build in builds) else {}
    for build in (build for build in builds if build.end > left):
        about = build_tip(shop, build)
        if build.material and left <= build.start < right and (build.end - build.start) / (right - left) > 0.07:
            rows.append({"kind": "material", "x": build.start, "y": MACHINE_ROW, "text": short(build.material, 8)})
        stretch(
            "build",
            build.start,
            build.end,
            right if build.epoch <= epoch else now,
            y=MACHINE_ROW,
            colour=shades.get(build.material, BLUE),
            tip=about,
        )
    arrived = [part for part in run.scenario.parts if part.arrival <= min(now, shop.horizon) + 1e-9]
    coming = [
        part for part in run.scenario.parts[len(arrived) :] if show_future and part.arrival <= min(right, shop.horizon)
    ]
    coming = coming[: max(MOST_ROWS // 3, MOST_ROWS - len(arrived))]
    by_need = sorted(arrived, key=lambda part: build_of[part.id].done if part.id in build_of else 1e9)
    kept = {part.id for part in by_need[-(MOST_ROWS - len(coming)) :]}
    parts = [part for part in arrived if part.id in kept] + coming
    for row, part in enumerate(parts):
        own = build_of.get(part.id)
        known = right if own and own.epoch <= epoch else now
        about = f"{part.id}: arrives {shop.at(part.arrival)}, due {shop.at(part.due)}"
        common = {"y": row, "colour": colours[part.id], "tip": about + (f", done {shop.at(own.done)}" if own else "")}
        stretch("wait", part.arrival, own.start if own else run.end, known, **common)
        if own:
            stretch("build", own.start, own.end, known, **common)
            stretch("wait", own.end, own.done, known, **common)
        stretch("late", part.due, min(own.done if own else run.end, run.end), known, **common)
        for kind, time in (("arrival", part.arrival), ("due", part.due)):
            if left <= time <= right:
                rows.append({"kind": kind, "x": time, "opacity": 1.0 if part.id in kept else 0.35, **common})
        rows.append({"kind": "name", "x": max(part.arrival, left), "y": row, "text": short(part.id, 9)})
    lanes = max(len(parts), least_rows)
    key, height = legend([*_LEGEND, *backdrop_entries(shop), *material_entries(run.scenario.parts)])
    rows += key + extent((left, right), (-2.2, lanes - 0.3))
    return Figure(_spec(has_days(shop), height), rows, 80 + 20 * lanes + round(height * TYPE_SIZE))
