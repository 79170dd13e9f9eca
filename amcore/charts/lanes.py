"""Several runs on one time axis, a lane each: their builds, or their status and queue."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import altair as alt

from amcore.charts.base import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    Figure,
    Row,
    colour,
    extent,
    frame,
    labels,
    marks,
    picker,
    policy_colour,
    template,
    tip,
    x,
    y,
)
from amcore.model.ledger import Run

STATUS_COLOURS = {"postponed": ORANGE, "started": GREEN, "busy": BLUE, "empty": GREY}


@template
def _spec() -> Any:
    axes = {"x": x("Time (h)", tickCount=8), "y": y(down=True)}
    box = {**axes, "x2": "x2:Q", "y2": "y2:Q", "tooltip": tip()}
    shades = alt.Scale(domain=list(STATUS_COLOURS), range=list(STATUS_COLOURS.values()))
    return alt.layer(
        frame(**axes),
        marks("status").mark_rect().encode(**box, fill=alt.Fill("status:N", scale=shades, legend=None)),
        marks("build")
        .mark_rect(cornerRadius=3, cursor="pointer", stroke="#444", strokeWidth=0.6)
        .encode(**box, color=colour())
        .add_params(picker()),
        marks("shown").mark_rect(filled=False, stroke=INK, strokeWidth=2.5, cornerRadius=3).encode(**box),
        marks("end").mark_rule(color=INK, strokeDash=(4, 3)).encode(x=axes["x"]),
        labels("inside", axes, color="#111", fontSize=11, fontWeight="bold"),
        labels("name", axes, align="right", dx=-6),
    )


def _figure(runs: Sequence[Run], rows: list[Row], right: float, lane: int) -> Figure:
    names = [{"kind": "name", "x": 0.0, "y": i, "text": run.policy} for i, run in enumerate(runs)]
    return Figure(_spec(), rows + names + extent((0, right), (-0.55, len(runs) - 0.45)), 50 + lane * len(runs))


def machine_lanes(runs: Sequence[Run], shown: str = "") -> Figure:
    """A build's `pick` is "policy|epoch", and its label the number of parts."""
    horizon = runs[0].scenario.shop.horizon
    right = min(max([horizon, *(build.end for run in runs for build in run.builds)]), 2 * horizon)
    rows: list[Row] = [{"kind": "end", "x": horizon}]
    for i, run in enumerate(runs):
        for build in run.builds:
            pick, end = f"{run.policy}|{build.epoch}", min(build.end, right)
            about = f"{run.policy}: {', '.join(p.id for p in build.parts)}, {build.start:.1f} to {build.end:.1f} h"
            box = {"x": build.start, "x2": end, "y": i - 0.33, "y2": i + 0.33, "tip": about}
            rows.append({"kind": "build", **box, "colour": policy_colour(run.policy), "pick": pick})
            rows += [{"kind": "shown", **box}] * (pick == shown)
            if end - build.start > right / 50:
                rows.append({"kind": "inside", "x": (build.start + end) / 2, "y": i, "text": str(len(build.layout))})
    return _figure(runs, rows, right, 38)


def status_lanes(runs: Sequence[Run]) -> Figure:
    """Colour is the epoch's status and height the queue's length, as in the paper's Figure 10."""
    longest, rows = max(len(epoch.state.queue) for run in runs for epoch in run.epochs), list[Row]()
    for i, run in enumerate(runs):
        for (status, waiting), group in groupby(run.epochs, lambda epoch: (epoch.status, len(epoch.state.queue))):
            epochs = list(group)
            start, end = epochs[0].state.time, epochs[-1].state.slot_end
            box = {"x": start, "x2": end, "y": i + 0.4, "y2": i + 0.32 - 0.75 * waiting / max(longest, 1)}
            about = f"{run.policy}, {start:g} to {end:g} h: {status}, {waiting} waiting"
            rows.append({"kind": "status", **box, "status": status, "tip": about})
    return _figure(runs, rows, runs[0].scenario.shop.horizon, 56)
