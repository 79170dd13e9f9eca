"""A class's profits as piles of dots, above the policies' on the same axis."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from amcore.base.words import amount
from amcore.charts.bars import Bar
from amcore.charts.base import Figure, Row, colour, expr, extent, frame, marks, padded, tabled, tip, x, y
from amcore.charts.colours import INK, policy_colour
from amcore.charts.templates import alt, template

PILES = 45  # across the axis
PILE_HEIGHT = 6  # in rows of policies
ROW = 19  # pixels


@template
def _spec(currency: str) -> Any:
    axes = {"x": x(f"Profit ({currency})", tickCount=6, grid=False), "y": y()}

    def names(kind: str, align: str, dx: int) -> Any:
        return marks(kind).mark_text(color=INK, align=align, dx=dx).encode(**axes, text="text:N")

    layers = alt.layer(
        frame(**axes),
        marks("guide").mark_rule(strokeDash=(3, 3), opacity=0.8).encode(**axes, y2="y2:Q", color=colour()),
        marks("policy").mark_square(size=expr("6 * em"), opacity=1).encode(**axes, color=colour(), tooltip=tip()),
        names("right", "left", 9),
        names("left", "right", -9),
        marks("player")
        .mark_circle(size=expr("7 * em"), opacity=1, stroke="#444", strokeWidth=0.5)
        .encode(**axes, color=colour(), tooltip=tip()),
    )
    tabled(layers, {"player": "player", "policy": "policy"}, name="Name", profit=f"Profit ({currency})")
    return padded(layers, left=0.6, right=0.6, bottom=3)


def profits_of_class(players: Sequence[tuple[str, float]], policies: Sequence[Bar], currency: str) -> Figure:
    """`players` are names with their profits. A dot stands in the nearest pile, and its tooltip is exact."""
    profits = [*(profit for _, profit in players), *(policy.value for policy in policies)]
    low, high = min(profits, default=0.0), max(profits, default=0.0)
    width = (high - low) / PILES or 1.0
    piles = [round((profit - low) / width) for _, profit in players]
    rise, heights = min(PILE_HEIGHT / max(Counter(piles).values(), default=1), 0.6), Counter[int]()
    rows: list[Row] = []
    for (name, profit), pile in zip(players, piles):
        place = {"x": low + pile * width, "y": heights[pile] * rise, "name": name, "profit": profit}
        rows.append({"kind": "player", **place, "colour": policy_colour("you"), "tip": f"{name}: {amount(profit)}"})
        heights[pile] += 1
    top = max(rise * max(heights.values(), default=0), 2)
    for row, policy in enumerate(sorted(policies, key=lambda policy: -policy.value), 1):
        place, text = {"x": policy.value, "y": -0.3 - row}, f"{policy.name}: {amount(policy.value)}"
        rows.append({"kind": "guide", "x": policy.value, "y": -0.5, "y2": top, "colour": policy.colour})
        rows.append(
            {
                "kind": "policy",
                **place,
                "name": policy.name,
                "profit": policy.value,
                "colour": policy.colour,
                "tip": text,
            }
        )
        rows.append({"kind": "left" if policy.value > (low + high) / 2 else "right", **place, "text": text})
    rows += extent((low, high), (-len(policies) - 0.9, top), 0.02)
    return Figure(_spec(currency), rows, round(45 + ROW * (top + len(policies) + 1)))
