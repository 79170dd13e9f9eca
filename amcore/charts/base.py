"""What all charts share.

A chart is an Altair template and a table of marks. Templates are built once and hold no data, so the player can
feed them new rows. User text is only ever a value in those rows. Expressions may use `em`, the size of the type.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from amcore.base.words import short
from amcore.charts.colours import INK
from amcore.charts.templates import alt
from amcore.model.part import Part

Row = dict[str, Any]

TYPE_SIZE = 13  # pixels; the least that a back row can read


class Figure(NamedTuple):
    spec: dict[str, Any]
    rows: list[Row]
    height: int


def padded(chart: Any, left: float = 0.2, right: float = 0.2, top: float = 0.2, bottom: float = 0.2) -> Any:
    """Fixed margins, in em, so that the plot stays in place whatever its rows."""
    sides = {"left": left, "right": right, "top": top, "bottom": bottom}
    margins = {side: size * TYPE_SIZE for side, size in sides.items()}
    chart.padding, chart.autosize = margins, alt.AutoSizeParams(type="none", contains="padding")
    return chart


def tabled(chart: Any, kinds: Mapping[str, str], note: str = "", unnamed: bool = False, **columns: str) -> Any:
    """What the chart saves as data: the rows of these `kinds`, which get names, and these fields, which get headings.

    A saved picture also gets the `note`, and a legend if its lines are `unnamed`. See ui/browser/figures.js.
    """
    chart.usermeta = {"kinds": dict(kinds), "columns": list(columns.items()), "note": note, "unnamed": unnamed}
    return chart


def typeset(spec: dict[str, Any], size: int) -> dict[str, Any]:
    """The chart with this size of type, in the full colour of its text. Only marks with a `tip` show a tooltip."""
    guides = {"labelFontSize": size, "titleFontSize": size, "labelColor": INK, "titleColor": INK}
    margins = spec.get("padding", dict.fromkeys(("left", "right", "top", "bottom"), 4))
    return spec | {
        "config": {
            "mark": {"tooltip": False},
            "text": {"fontSize": size},
            "axis": guides | {"labelPadding": 4},
            "legend": guides,
        },
        "params": [
            {"name": "em", "value": size},
            {"name": "saved", "value": spec["usermeta"]},
            *spec.get("params", ()),
        ],
        "padding": {side: margin * size / TYPE_SIZE for side, margin in margins.items()},
    }


def expr(text: str) -> Any:
    return alt.ExprRef(expr=text)


def marks(kind: str) -> Any:
    """The layer that draws the rows of this kind."""
    return alt.Chart().transform_filter(alt.datum.kind == kind)


def x(title: str | None = None, log: bool = False, **axis: Any) -> Any:
    scale = alt.Scale(type="log", nice=False) if log else alt.Scale(zero=False, nice=False)
    return alt.X(
        "x:Q", scale=scale, axis=alt.Axis(title=title, titlePadding=4, labelFlush=20, **axis) if title else None
    )


def y(title: str | None = None, down: bool = False, **axis: Any) -> Any:
    scale = alt.Scale(zero=False, nice=False, reverse=down)
    return alt.Y("y:Q", scale=scale, axis=alt.Axis(title=title, titlePadding=4, **axis) if title else None)


def colour(channel: Any = None) -> Any:
    return (channel or alt.Color)("colour:N", scale=None)


def tip() -> Any:
    return alt.Tooltip("tip:N")


def frame(**axes: Any) -> Any:
    """An invisible layer, whose rows come from `extent`, that sets the axes' ranges."""
    return marks("extent").mark_point(opacity=0, aria=False).encode(**axes)


def extent(xs: Iterable[float], ys: Iterable[float], pad_x: float = 0.0, pad_y: float = 0.0) -> list[Row]:
    """Padding is a share of the range."""

    def widened(values: Iterable[float], pad: float) -> tuple[float, float]:
        every = list(values) or [0.0]
        low, high = min(every), max(every)
        room = (high - low) * pad if high - low > 1e-9 else max(abs(high) * 0.1, 1.0)
        return low - room, high + room

    return [{"kind": "extent", "x": a, "y": b} for a, b in zip(widened(xs, pad_x), widened(ys, pad_y))]


def labels(kind: str, axes: Mapping[str, Any], **style: Any) -> Any:
    return marks(kind).mark_text(**{"color": INK, **style}).encode(text="text:N", **axes)


def notice() -> Any:
    """The layer that says why a chart has nothing to show."""
    centre = {"x": expr("width / 2"), "y": expr("height / 2")}
    return marks("notice").mark_text(color=INK, lineBreak="\n", **centre).encode(text="text:N")


def picker() -> Any:
    """Clicking a mark reports its row's `pick`."""
    return alt.selection_point(name="pick", fields=["pick"], toggle=False)


def batch_name(parts: Iterable[Part], most: int = 30, queue: Sequence[Part] = ()) -> str:
    """Given the `queue`, a large batch is named by what it leaves out, which is what tells it from its rivals."""
    batch = list(parts)
    if not batch:
        return "Wait"
    taken = {part.id for part in batch}
    left = [short(part.id, 20) for part in queue if part.id not in taken]
    listed = ", ".join(short(part.id, 20) for part in batch)
    if queue and not left and len(batch) > 2:
        name = f"Build all {len(batch)}"
    elif 0 < len(left) < len(batch) - 1:
        name = f"Build all but {', '.join(left)}"
    elif len(listed) + len("Build ") > most:
        name = f"Build {len(batch)}: {listed}"
    else:
        name = f"Build {listed}"
    return name if len(name) <= most else name[: most - 1] + "…"
