"""What all charts share.

A chart is an Altair template and a table of marks. Templates are built once and hold no data, so stepping
sends only new rows and the browser keeps its chart. User text is only ever a value in those rows.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import altair as alt

from amcore.model.part import Part
from amcore.model.scenario import Scenario

Row = dict[str, Any]
Colours = Mapping[str, str]

INK = "currentColor"  # the theme's text colour
GREY = "#8c939d"
# Okabe and Ito's colours, and Paul Tol's light ones for parts, which carry black labels.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#2f86c9", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"
SERIES = (BLUE, GREEN, PURPLE, SKY, RED, "#999933", "#aa4499", "#a6761d")
PART_COLOURS = ("#77aadd", "#ee8866", "#eedd88", "#ffaabb", "#99ddff", "#44bb99", "#bbcc33", "#c9a0dc", "#d9b38c")
IMAGINED = "#cfd4da"
_POLICY_COLOURS = {
    "mcts": BLUE,
    "mcts-unpruned": SKY,
    "lookahead": GREEN,
    "deadline": "#999933",
    "pwa": RED,
    "pwb": ORANGE,
    "pcr": PURPLE,
    "you": "#aa4499",
}


class Figure(NamedTuple):
    spec: dict[str, Any]
    rows: list[Row]
    height: int


def template(build: Callable[..., Any]) -> Callable[..., dict[str, Any]]:
    @lru_cache(maxsize=32)
    def spec(*args: Any) -> dict[str, Any]:
        with_data = build(*args).properties(data=alt.NamedData("marks")).to_dict(validate=False)
        return {key: value for key, value in with_data.items() if key not in ("data", "config")}

    return spec


def marks(kind: str) -> Any:
    """The layer that draws the rows of this kind."""
    return alt.Chart().transform_filter(alt.datum.kind == kind)


def x(title: str | None = None, log: bool = False, **axis: Any) -> Any:
    scale = alt.Scale(zero=False, nice=False, type="log" if log else "linear")
    return alt.X("x:Q", scale=scale, axis=alt.Axis(title=title, titlePadding=4, **axis) if title else None)


def y(title: str | None = None, down: bool = False, **axis: Any) -> Any:
    scale = alt.Scale(zero=False, nice=False, reverse=down)
    return alt.Y("y:Q", scale=scale, axis=alt.Axis(title=title, titlePadding=4, **axis) if title else None)


def colour(channel: Any = alt.Color) -> Any:
    return channel("colour:N", scale=None)


def tip() -> Any:
    return alt.Tooltip("tip:N")


def frame(**axes: Any) -> Any:
    """An invisible layer, whose rows come from `extent`, that sets the axes' ranges."""
    return marks("extent").mark_point(opacity=0, aria=False).encode(**axes)


def extent(xs: Iterable[float], ys: Iterable[float], pad_x: float = 0.0, pad_y: float = 0.0) -> list[Row]:
    """Padding is a share of the range."""

    def padded(values: Iterable[float], pad: float) -> tuple[float, float]:
        every = list(values) or [0.0]
        low, high = min(every), max(every)
        room = (high - low) * pad if high - low > 1e-9 else max(abs(high) * 0.1, 1.0)
        return low - room, high + room

    return [{"kind": "extent", "x": a, "y": b} for a, b in zip(padded(xs, pad_x), padded(ys, pad_y))]


def labels(kind: str, axes: Mapping[str, Any], **style: Any) -> Any:
    return marks(kind).mark_text(**{"color": INK, "fontSize": 12, **style}).encode(text="text:N", **axes)


@template
def _notice_spec() -> Any:
    axes = {"x": x(), "y": y()}
    return alt.layer(frame(**axes), labels("text", axes, color=GREY, fontSize=15))


def notice(text: str, height: int) -> Figure:
    """Stands in for a chart with nothing to show, so that the page keeps its shape."""
    return Figure(_notice_spec(), [*extent((-1, 1), (-1, 1)), {"kind": "text", "x": 0, "y": 0, "text": text}], height)


def picker() -> Any:
    """Clicking a mark reports its row's `pick`."""
    return alt.selection_point(name="pick", fields=["pick"], toggle=False)


def part_colours(scenario: Scenario) -> Colours:
    return {part.id: PART_COLOURS[i % len(PART_COLOURS)] for i, part in enumerate(scenario.parts)}


def policy_colour(spec: str) -> str:
    return _POLICY_COLOURS.get(spec.split(":")[0], GREY)


def short(text: str, most: int) -> str:
    """Cut in the middle, since ids tend to differ at their ends."""
    tail = max(most // 3, 1)
    return text if len(text) <= most else f"{text[: most - tail - 1]}…{text[-tail:]}"


def batch_name(parts: Iterable[Part], most: int = 30) -> str:
    ids = [short(part.id, 20) for part in parts]
    names = f"Build {', '.join(ids)}"
    if len(names) > most:
        names = f"Build {len(ids)}: {', '.join(ids)}"
    return "Wait" if not ids else names if len(names) <= most else names[: most - 1] + "…"
