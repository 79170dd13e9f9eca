"""The slim timeline: the queue, the machine and the profit so far, on one clock."""

from collections.abc import Sequence
from typing import Any

from amcore.base.words import amount
from amcore.charts.base import Figure, Row, colour, expr, extent, frame, labels, marks, padded, tabled, tip, y
from amcore.charts.clock import backdrop, backdrop_layers, build_label, build_tip, has_days, time_axis
from amcore.charts.colours import BLUE, DARK, GREEN, GREY, INK, LATE, ORANGE, Colours
from amcore.charts.profit import so_far
from amcore.charts.templates import alt, template
from amcore.charts.timeline import window
from amcore.model.ledger import Run

# Each lane's floor and ceiling.
QUEUE, MACHINE, PROFIT = (2.25, 3.25), (1.3, 2.0), (0.05, 1.05)
MOST_POINTS = 150  # of a lane's line


@template
def _spec(by_days: bool) -> Any:
    axes = {
        "x": time_axis(by_days, title=None, tickCount=expr("width / 80"), labelExpr="datum.label + ' h'", grid=False),
        "y": y(),
    }
    box = {**axes, "x2": "x2:Q", "y2": "y2:Q"}
    steps = {"interpolate": "step-after", "aria": False}
    on_left = "scale('x', datum.x) > width - 5 * em"
    too_long = "width * datum.share < 0.45 * em * length(datum.text)"
    layers = alt.layer(
        frame(**axes),
        *backdrop_layers(axes["x"]),
        marks("floor").mark_rule(color=GREY, opacity=0.5).encode(y=axes["y"]),
        marks("queue").mark_area(**steps, color=ORANGE, opacity=0.55).encode(**axes, y2=alt.Y2Datum(QUEUE[0])),
        marks("overdue").mark_area(**steps, color=LATE).encode(**axes, y2=alt.Y2Datum(QUEUE[0])),
        marks("arrival")
        .mark_circle(size=60, opacity=1, stroke="#444", strokeWidth=0.6)
        .encode(**axes, color=colour(), tooltip=tip()),
        marks("build").mark_rect(color=BLUE, opacity=0.3, cornerRadius=3, x2Offset=-1).encode(**box, tooltip=tip()),
        marks("built").mark_rect(color="#6db3e8", cornerRadius=3, x2Offset=-1).encode(**box, tooltip=tip()),
        marks("size")
        .transform_filter("width * datum.share > em")
        .transform_calculate(text=f"{too_long} ? split(datum.text, ' ')[0] : datum.text")
        .mark_text()
        .encode(**axes, text="text:N", color=colour()),
        marks("profit").mark_line(**steps, color=GREEN, strokeWidth=2.5).encode(**axes),
        marks("now").mark_rule(color=INK, strokeDash=(4, 3)).encode(x=axes["x"]),
        labels(
            "latest", axes, align=expr(f"{on_left} ? 'right' : 'left'"), dx=expr(f"{on_left} ? -6 : 6"), fontWeight=600
        ),
        marks("lane").mark_text(color=INK, x=-8, align="right").encode(y=axes["y"], text="text:N"),
    )
    tabled(
        layers,
        {
            "queue": "parts waiting",
            "overdue": "late parts waiting",
            "arrival": "arrival",
            "build": "build",
            "profit": "profit so far",
        },
        "Late parts are red.",
        x="Time (h)",
        x2="To (h)",
        value="Value",
        tip="Description",
    )
    return padded(layers, left=4.5, right=1.2, bottom=1.6)


def strip(
    run: Run, epoch: int, profits: Sequence[float], colours: Colours, rival: tuple[Run, Sequence[float]] | None = None
) -> Figure:
    """`profits` are the totals after each epoch. With a `rival` and its profits, both get the same scales."""
    shop, (other, other_profits) = run.scenario.shop, rival or (run, profits)
    now, spans = epoch * shop.slot, [window(each, epoch) for each in (run, other)]
    left, right = max(start for start, _ in spans), max(end for _, end in spans)
    latest = min(epoch, len(run.epochs) - 1)
    first = min(round(left / shop.slot), latest)
    stride = 1 + (latest - first) // MOST_POINTS
    shown = [*range(first, latest, stride), latest]
    rows: list[Row] = [*extent((left, right), (0, QUEUE[1])), {"kind": "now", "x": now}]
    rows += backdrop(shop, left, right)
    for name, lane in (("Queue", QUEUE), ("Builds", MACHINE), ("Profit", PROFIT)):
        rows.append({"kind": "lane", "y": sum(lane) / 2, "text": name})

    def line(kind: str, values: Sequence[float], lane: tuple[float, float], low: float, high: float) -> None:
        def point(at: float, value: float) -> Row:
            return {"kind": kind, "x": at, "y": round(_within(lane, value, low, high), 3), "value": round(value, 2)}

        changes = (i for i, value in enumerate(values) if not i or value != values[i - 1])
        rows.extend([*(point(max(shown[i] * shop.slot, left), values[i]) for i in changes), point(now, values[-1])])

    states = [run.epochs[k].state for k in shown]
    longest = max(4, *(len(each.epochs[k].state.queue) for each in (run, other) for k in shown if k < len(each.epochs)))
    line("queue", [len(state.queue) for state in states], QUEUE, 0, longest)
    line("overdue", [sum(part.due < state.time for part in state.queue) for state in states], QUEUE, 0, longest)
    arrived = [part for part in run.scenario.parts if left <= part.arrival <= min(now, shop.horizon)]
    for part in arrived[-MOST_POINTS:]:
        about = f"{part.id} arrived {shop.at(part.arrival)}"
        rows.append({"kind": "arrival", "x": part.arrival, "y": QUEUE[0], "colour": colours[part.id], "tip": about})

    for build in (build for build in run.builds if build.epoch <= epoch and build.end > left):
        start, end = max(build.start, left), min(build.end, right)
        about = build_tip(shop, build)
        box = {"x": start, "y": MACHINE[0], "y2": MACHINE[1], "tip": about}
        rows.append({"kind": "build", **box, "x2": end})
        if now > start:
            rows.append({"kind": "built", **box, "x2": min(end, now)})
        middle, share = (start + end) / 2, round((end - start) / (right - left), 3)
        size = {"text": build_label(build, share), "share": share, "colour": DARK if now > middle else INK}
        rows.append({"kind": "size", "x": middle, "y": sum(MACHINE) / 2, **size})

    totals, scale = ([*each[first:latest:stride], so_far(each, epoch)] for each in (profits, other_profits))
    low, high = min(0, *totals, *scale), max(1, *totals, *scale)
    line("profit", totals, PROFIT, low, high)
    rows += [{"kind": "floor", "y": QUEUE[0]}, {"kind": "floor", "y": _within(PROFIT, 0, low, high)}]
    rows.append({"kind": "latest", "x": now, "y": sum(PROFIT) / 2, "text": amount(totals[-1])})
    return Figure(_spec(has_days(shop)), rows, 130)


def _within(lane: tuple[float, float], value: float, low: float, high: float) -> float:
    return lane[0] + (lane[1] - lane[0]) * (value - low) / (high - low)
