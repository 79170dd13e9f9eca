"""What all charts share.

A chart is an Altair template and a table of marks. Templates are built once and hold no data, so the player can
feed them new rows. User text is only ever a value in those rows. Expressions may use `em`, the size of the type.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from amcore.base.words import short
from amcore.charts.templates import alt
from amcore.model.part import Part, by_material
from amcore.model.scenario import Scenario
from amcore.policies.own.source import is_file_spec

Row = dict[str, Any]
Colours = Mapping[str, str]

INK = "currentColor"  # the theme's text colour
GREY = "#8c939d"
# Okabe and Ito's colours, and Paul Tol's light ones for parts, which carry black labels.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#2f86c9", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"
SERIES = (BLUE, GREEN, PURPLE, SKY, RED, "#999933", "#aa4499", "#a6761d")
PART_COLOURS = ("#77aadd", "#ee8866", "#eedd88", "#ffaabb", "#99ddff", "#44bb99", "#bbcc33", "#c9a0dc", "#d9b38c")
MATERIALS = (SKY, ORANGE, PURPLE, "#44bb99", "#bbcc33", "#ee8866")
IMAGINED, LATE, DARK = "#cfd4da", "#c62828", "#111"
TYPE_SIZE = 13  # pixels; the least that a back row can read
_POLICY_COLOURS = {
    "mcts": BLUE,
    "mcts-unpruned": SKY,
    "mcts-tuned": "#5b4fc4",
    "lookahead": GREEN,
    "deadline": "#999933",
    "pwa": RED,
    "pwb": ORANGE,
    "pcr": PURPLE,
    "rule": "#a83260",
    "you": "#c9a0dc",
}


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


def part_colours(scenario: Scenario) -> Colours:
    return {part.id: PART_COLOURS[i % len(PART_COLOURS)] for i, part in enumerate(scenario.parts)}


def material_colours(parts: Iterable[Part]) -> Colours:
    """By name. Empty where no part names one."""
    groups = [group for group in by_material(parts) if group[0].material]
    return {part.material: MATERIALS[i % len(MATERIALS)] for i, group in enumerate(groups) for part in group}


def policy_colour(spec: str) -> str:
    return _POLICY_COLOURS.get("you" if is_file_spec(spec) else spec.split(":")[0], GREY)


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
