"""Several runs on one time axis, a lane each: their builds, or their status and queue."""

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from typing import Any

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
    tabled,
    tip,
    x,
    y,
)
from amcore.charts.clock import backdrop, backdrop_entries, backdrop_layers, build_label, build_tip, has_days, time_axis
from amcore.charts.colours import BLUE, DARK, GREEN, GREY, ORANGE, material_colours, policy_colour
from amcore.charts.legend import BAR, Entry, legend, legend_layers, material_entries
from amcore.charts.templates import alt, template
from amcore.model.ledger import Run

STATUS_COLOURS = {"postponed": ORANGE, "started": GREEN, "busy": BLUE, "empty": GREY}
STATUS_WORDS = {"postponed": "waits", "started": "starts a build", "busy": "is building", "empty": "has no orders"}


@template
def _spec(by_days: bool, legend_height: float) -> Any:
    axes = {"x": time_axis(True) if by_days else x("Time (h)", tickCount=8), "y": y(down=True)}
    box = {**axes, "x2": "x2:Q", "y2": "y2:Q", "tooltip": tip()}
    shades = alt.Scale(domain=list(STATUS_COLOURS), range=list(STATUS_COLOURS.values()))
    layers = alt.layer(
        frame(**axes),
        *backdrop_layers(axes["x"]),
        marks("status").mark_rect().encode(**box, fill=alt.Fill("status:N", scale=shades, legend=None)),
        marks("build")
        .mark_rect(cornerRadius=3, cursor=expr("datum.opens ? 'pointer' : null"), stroke="#444", strokeWidth=0.6)
        .encode(**box, color=colour()),
        marks("material").mark_rect().encode(**box, color=colour()),
        labels("inside", axes, color=DARK, fontWeight="bold"),
        labels("name", axes, align="left", baseline="top", limit=expr("width")),
        *legend_layers(),
    )
    tabled(
        layers,
        {"build": "build", "status": "status"},
        policy="Policy",
        x="From (h)",
        x2="To (h)",
        parts="Parts",
        tip="Description",
    )
    return padded(layers, left=0.4, right=1, top=legend_height + 0.2, bottom=3)


def _figure(
    runs: Sequence[Run], names: Mapping[str, str], rows: list[Row], right: float, lane: int, entries: Sequence[Entry]
) -> Figure:
    """Names stand above their lanes, which leaves a phone's whole width to the hours."""
    rows += [{"kind": "name", "x": 0.0, "y": i - 0.5, "text": names[run.policy]} for i, run in enumerate(runs)]
    shop = runs[0].scenario.shop
    key, height = legend([*entries, *backdrop_entries(shop)])
    return Figure(
        _spec(has_days(shop), height),
        backdrop(shop, 0, right) + rows + key + extent((0, right), (-0.5, len(runs) - 0.5)),
        45 + lane * len(runs) + round(height * TYPE_SIZE),
    )


def machine_lanes(
    runs: Sequence[Run], names: Mapping[str, str], opens: Callable[[str, int], str] = lambda _policy, _epoch: ""
) -> Figure:
    """A build's label is its number of parts. `opens` says where a click on a policy's build at an epoch leads."""
    shop, rows = runs[0].scenario.shop, list[Row]()
    right = max([shop.horizon, *(build.end for run in runs for build in run.builds)])
    shades = material_colours(runs[0].scenario.parts)
    for i, run in enumerate(runs):
        for build in run.builds:
            link, end = opens(run.policy, build.epoch), build.end
            about = f"{names[run.policy]}: {', '.join(p.id for p in build.parts)}; {build_tip(shop, build)}"
            box = {"x": build.start, "x2": end, "y": i - 0.12, "y2": i + 0.38, "tip": about}
            box |= {"policy": names[run.policy], "parts": len(build.layout)}
            rows.append({"kind": "build", **box, "colour": policy_colour(run.policy), "opens": link})
            if build.material:
                rows.append({"kind": "material", **box, "y": i + 0.4, "y2": i + 0.5, "colour": shades[build.material]})
            if end - build.start > right / 35:
                rows.append(
                    {
                        "kind": "inside",
                        "x": (build.start + end) / 2,
                        "y": i + 0.14,
                        "text": build_label(build, (end - build.start) / right),
                    }
                )
    return _figure(runs, names, rows, right, 44, material_entries(runs[0].scenario.parts))


def status_lanes(runs: Sequence[Run], names: Mapping[str, str]) -> Figure:
    """Colour is the epoch's status and height the queue's length, as in the paper's Figure 10."""
    longest, rows = max(len(epoch.state.queue) for run in runs for epoch in run.epochs), list[Row]()
    for i, run in enumerate(runs):
        for (status, waiting), group in groupby(run.epochs, lambda epoch: (epoch.status, len(epoch.state.queue))):
            epochs = list(group)
            start, end = epochs[0].state.time, epochs[-1].state.slot_end
            box = {"x": start, "x2": end, "y": i + 0.4, "y2": i + 0.32 - 0.52 * waiting / max(longest, 1)}
            words = "cannot start" if status == "busy" and not epochs[0].state.building else STATUS_WORDS[status]
            about = f"{names[run.policy]}, {run.scenario.shop.span(start, end)}: {words}, {waiting} waiting"
            rows.append(
                {"kind": "status", **box, "policy": names[run.policy], "parts": waiting, "status": status, "tip": about}
            )
    entries = [Entry(STATUS_WORDS[status], shade, BAR) for status, shade in STATUS_COLOURS.items()]
    return _figure(runs, names, rows, max(run.end for run in runs), 56, entries)
