"""The box plot of RDI by policy, as in the paper's Figure 9."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from amcore.charts.base import Figure, Row, colour, expr, extent, frame, labels, marks, tip, x, y
from amcore.charts.colours import INK, policy_colour
from amcore.charts.templates import alt, template


@template
def _spec() -> Any:
    axes = {"x": x("RDI: 0% is the worst policy, 100% the best", format="%"), "y": y(down=True)}
    return alt.layer(
        frame(**axes),
        marks("range").mark_rule(color=INK).encode(**axes, x2="x2:Q"),
        marks("box").mark_rect().encode(**axes, x2="x2:Q", y2="y2:Q", color=colour(), tooltip=tip()),
        marks("median").mark_rule(color=INK, strokeWidth=2.5).encode(**axes, y2="y2:Q"),
        labels("name", axes, align="left", limit=expr("width")),
    )


def rdi_boxes(rdis: Mapping[str, Sequence[float]], names: Mapping[str, str], height: int) -> Figure:
    rows: list[Row] = extent((-0.01, 1.01), (-0.7, len(rdis) - 0.6))
    for i, (policy, values) in enumerate(rdis.items()):
        low, first, median, third, high = np.quantile(values, (0, 0.25, 0.5, 0.75, 1)).tolist()
        about = f"{names[policy]}: median {median:.0%}, range {low:.0%} to {high:.0%}"
        tall = {"y": i - 0.17, "y2": i + 0.17}
        rows += [
            {"kind": "range", "x": low, "x2": high, "y": i},
            {"kind": "box", "x": first, "x2": third, **tall, "colour": policy_colour(policy), "tip": about},
            {"kind": "median", "x": median, **tall},
            {"kind": "name", "x": -0.01, "y": i - 0.4, "text": names[policy]},
        ]
    return Figure(_spec(), rows, height)
