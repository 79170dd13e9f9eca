"""A legend that stands on the chart, above its plot. Its entries are rows, so one template serves any of them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from amcore.base.words import short
from amcore.charts.base import Row, colour, expr, marks
from amcore.charts.colours import INK, MATERIALS, material_colours
from amcore.charts.templates import alt
from amcore.model.part import Part

LINE, WIDEST = 1.3, 27  # in em: a line's height, and the width that a phone has room for
LETTER, SYMBOL = 0.49, 1.9  # in em: the room for a letter, and for an entry's symbol and the gap after it
THIN, BAR = "M-1.3,-0.25h2.6v0.5h-2.6z", "M-1.3,-0.8h2.6v1.6h-2.6z"


class Entry(NamedTuple):
    text: str
    colour: str
    shape: str = "circle"


def material_entries(parts: Sequence[Part]) -> list[Entry]:
    shades = list(material_colours(parts).items())[: len(MATERIALS)]
    return [Entry(short(name, 14), shade, BAR) for name, shade in shades]


def legend_layers(left: float = 0.0, above: float = 0.0) -> list[Any]:
    """It begins `left` em to the left of the plot, and leaves `above` em free over it."""
    y = expr(f"(datum.line * {LINE} + {0.5 - above}) * em")
    return [
        marks("legend")
        .mark_point(x=expr(f"(datum.at + {0.5 - left}) * em"), y=y, size=expr("0.55 * em * em"), filled=True, opacity=1)
        .encode(color=colour(), shape=alt.Shape("shape:N", scale=None)),
        marks("legend")
        .mark_text(x=expr(f"(datum.at + {1.25 - left}) * em"), y=y, align="left", color=INK)
        .encode(text="text:N"),
    ]


def legend(entries: Sequence[Entry]) -> tuple[list[Row], float]:
    """Its rows, and its height in em, which the chart's top margin has to hold."""
    placed, at, line = [], 0.0, 0
    for entry in entries:
        width = SYMBOL + LETTER * len(entry.text)
        if at and at + width > WIDEST:
            at, line = 0.0, line + 1
        placed.append((entry, round(at, 2), line))
        at += width
    rows = [{"kind": "legend", **entry._asdict(), "at": at, "line": own - line - 1} for entry, at, own in placed]
    return rows, round(LINE * (line + 1), 2) if rows else 0.0
