"""The decisions that a policy weighed, on one scale of profit: each one's mean, and the spread of its futures.

A mean is a dot, not a bar: values can be negative and differ by little, so no length would rank them.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from amcore.base.words import amount
from amcore.charts.base import Figure, Row, colour, expr, extent, frame, marks, notice, padded, tabled, tip, x, y
from amcore.charts.colours import BLUE, GREY, INK, ORANGE
from amcore.charts.templates import alt, template
from amcore.policies.bellman.values import Valued
from amcore.policies.spread import Histograms

LEAST_ROWS = 2
LEAST_RANGE = 0.2  # of the best value
FLOOR = 0.88  # of a row, from its top, on which the histogram stands
NAME_ROOM = "1.35 * em"  # at the top of each row
TALLEST = "6 * em"  # a histogram


class Option(NamedTuple):
    name: str
    remark: str  # stands at the right, such as "312 visits"
    value: float
    colour: str
    chosen: bool
    pick: str
    tip: str


def exact_option(name: str, decision: Valued, best: Valued) -> Option:
    """A decision in the textbook shop, where nothing is sampled."""
    lost, shade = round(best.value) - round(decision.value), BLUE if decision.members else ORANGE
    remark = "the best" if decision == best else f"{amount(lost)} less" if lost else "nearly as good"
    tip = f"{name}: {amount(decision.value)}, {remark}"
    return Option(name, remark, decision.value, shade, decision == best, "", tip)


@template
def _spec(title: str) -> Any:
    axes = {"x": x(title, tickCount=4, grid=False), "y": y(down=True)}
    room = f"min({FLOOR} * (scale('y', 1) - scale('y', 0)) - {NAME_ROOM}, {TALLEST})"  # pixels above the floor
    top = f"-datum.tall * {room}"
    above = {"color": INK, "dy": expr(f"{top} - max(0.65 * em, (1 - datum.tall) * 1.3 * em)")}
    above["fontWeight"] = expr("datum.chosen ? 600 : 400")
    on_right = "scale('x', datum.x) > 0.7 * width"
    beside = {"align": expr(f"{on_right} ? 'right' : 'left'"), "dx": expr(f"{on_right} ? -9 : 9")}
    option, y_axis = marks("option"), axes["y"]
    layers = alt.layer(
        frame(**axes),
        option.mark_rule(color=GREY, opacity=0.3, x=0, x2=expr("width")).encode(y=y_axis),
        marks("bin")
        .mark_rect(opacity=0.4, y2=expr(f"scale('y', datum.y) + {top}"))
        .encode(**axes, x2="x2:Q", color=colour()),
        option.mark_rule(color=INK, strokeWidth=1.5, y2=expr(f"scale('y', datum.y) + {top}")).encode(**axes),
        option.mark_circle(size=130, opacity=1, cursor="pointer").encode(**axes, color=colour(), tooltip=tip()),
        option.mark_text(**above, x=0, align="left", limit=expr("width - 5.6 * em")).encode(y=y_axis, text="name:N"),
        option.mark_text(**above, x=expr("width"), align="right").encode(y=y_axis, text="remark:N"),
        option.mark_text(color=INK, fontWeight=600, dy=expr("-0.7 * em * datum.tall"), **beside).encode(
            **axes, text="mean:N"
        ),
        notice(),
    )
    tabled(
        layers,
        {"option": "mean", "bin": "histogram"},
        name="Decision",
        x=title.removesuffix(" →"),
        x2="Up to",
        futures="Futures",
        remark="Remark",
    )
    return padded(layers, right=0.6, bottom=3)


def values(options: Sequence[Option], title: str, otherwise: str = "", spread: Histograms | None = None) -> Figure:
    """`otherwise` is said where there are no options. `spread` has a histogram for each option."""
    rows: list[Row] = [] if options else [{"kind": "notice", "text": otherwise}]
    ends = [option.value for option in options]
    for i, option in enumerate(options):
        words = {"name": f"✓ {option.name}" if option.chosen else option.name, "remark": option.remark}
        words |= {"mean": f"mean {amount(option.value)}" if spread else amount(option.value), "tip": option.tip}
        look = {"colour": option.colour, "chosen": option.chosen, "tall": int(bool(spread)), "pick": option.pick}
        rows.append({"kind": "option", "x": option.value, "y": i + FLOOR, **words, **look})
    if spread and options:
        rows += _bins(options, spread)
        ends += spread.low, spread.high
    elif options:  # or a gap of one cent would fill the chart
        ends.append(max(ends) - LEAST_RANGE * max(abs(max(ends)), 1))
    spare = max(LEAST_ROWS - len(options), 0) / 2
    return Figure(_spec(title), rows + extent(ends, (-spare, len(options) + spare), 0.02 if spread else 0.1), 280)


def _bins(options: Sequence[Option], spread: Histograms) -> list[Row]:
    """Each histogram is as tall as its row allows, so that shapes compare whatever the number of futures."""
    rows: list[Row] = []
    for i, (option, counts) in enumerate(zip(options, spread.counts)):
        step, most = (spread.high - spread.low) / len(counts), max(counts)
        for k, futures in enumerate(counts):
            if futures:
                span = {"x": round(spread.low + k * step, 1), "x2": round(spread.low + (k + 1) * step, 1)}
                look = {"tall": max(round(futures / most, 2), 0.03), "colour": option.colour}
                rows.append({"kind": "bin", **span, "name": option.name, "futures": futures, "y": i + FLOOR, **look})
    return rows
