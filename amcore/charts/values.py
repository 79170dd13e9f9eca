"""The decisions that a policy weighed, on one scale of value.

They are dots, not bars: values can be negative and differ by little, so no length would rank them.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from amcore.base.words import amount
from amcore.charts.base import Figure, Row, colour, expr, extent, frame, marks, notice, padded, tip, x, y
from amcore.charts.colours import BLUE, GREY, INK, ORANGE
from amcore.charts.templates import alt, template
from amcore.policies.bellman.values import Valued

LEAST_ROWS = 3
SMALLEST, LARGEST = 70, 380  # a dot's area
TRACK = 0.14  # how far below the middle of its row a dot lies


class Option(NamedTuple):
    name: str
    effort: str  # such as "312 visits"
    value: float
    detail: str  # stands beside the dot
    colour: str
    weight: float  # its share of the effort
    chosen: bool
    pick: str
    tip: str
    interval: tuple[float, float] | None = None


def exact_option(name: str, decision: Valued, best: Valued) -> Option:
    """A decision in the textbook shop, where nothing is sampled."""
    lost, shade = round(best.value) - round(decision.value), BLUE if decision.members else ORANGE
    remark = "the best" if decision == best else f"{amount(lost)} less"
    tip = f"{name}: {amount(decision.value)}, {remark}"
    return Option(name, remark, decision.value, amount(decision.value), shade, 1, decision == best, "", tip)


@template
def _spec(title: str) -> Any:
    axes = {"x": x(title, tickCount=4, grid=False), "y": y(down=True)}
    above = {"color": INK, "dy": expr("-1.25 * em"), "fontWeight": expr("datum.chosen ? 600 : 400")}
    on_right = "scale('x', datum.x) > width / 2"
    beside = {"align": expr(f"{on_right} ? 'right' : 'left'"), "dx": expr(f"{on_right} ? -14 : 14")}
    option, y_axis = marks("option"), axes["y"]
    gap = "length(datum.detail) * 0.43 * em + 22"  # the track leaves room for the text
    start, end = f"scale('x', datum.x) - ({on_right} ? {gap} : 0)", f"scale('x', datum.x) + ({on_right} ? 0 : {gap})"
    track = {"color": GREY, "opacity": 0.5, "aria": False}
    layers = alt.layer(
        frame(**axes),
        option.mark_rule(**track, x=0, x2=expr(f"max(0, {start})")).encode(y=y_axis),
        option.mark_rule(**track, x=expr(f"min(width, {end})"), x2=expr("width")).encode(y=y_axis),
        marks("interval").mark_rule(strokeWidth=12, opacity=0.3).encode(**axes, x2="x2:Q", color=colour()),
        option.mark_circle(opacity=1, cursor="pointer").encode(
            **axes, color=colour(), size=alt.Size("size:Q", scale=None), tooltip=tip()
        ),
        option.mark_text(**above, x=0, align="left", limit=expr("width - 5.6 * em")).encode(y=y_axis, text="name:N"),
        option.mark_text(**above, x=expr("width"), align="right").encode(y=y_axis, text="effort:N"),
        option.mark_text(color=INK, **beside).encode(**axes, text="detail:N"),
        notice(),
    )
    return padded(layers, right=0.6, bottom=3)


def values(options: Sequence[Option], title: str, otherwise: str = "") -> Figure:
    """`otherwise` is said where there are no options."""
    rows: list[Row] = [] if options else [{"kind": "notice", "text": otherwise}]
    ends, heaviest = [], max((option.weight for option in options), default=0) or 1
    for i, option in enumerate(options):
        at = {"y": i + TRACK, "colour": option.colour}
        words = {"effort": option.effort, "detail": option.detail, "tip": option.tip, "pick": option.pick}
        name = f"✓ {option.name}" if option.chosen else option.name
        size = round(SMALLEST + (LARGEST - SMALLEST) * option.weight / heaviest)
        rows.append(
            {"kind": "option", "x": option.value, **at, **words, "name": name, "chosen": option.chosen, "size": size}
        )
        ends += [option.value, *(option.interval or ())]
        if option.interval:
            rows.append({"kind": "interval", "x": option.interval[0], "x2": option.interval[1], **at})
    spare = max(LEAST_ROWS - len(options), 0) / 2
    return Figure(_spec(title), rows + extent(ends, (-0.55 - spare, len(options) - 0.55 + spare), 0.06), 280)
