"""One turn of the decision process: state, decision, post-decision state, arrivals, next state."""

from typing import Any

from amcore.charts.base import Figure, Row, colour, expr, extent, frame, labels, marks, tabled, x, y
from amcore.charts.colours import IMAGINED, INK
from amcore.charts.templates import alt, template
from amcore.charts.tree import BUILD, WAIT
from amcore.model.ledger import Epoch
from amcore.model.part import Part
from amcore.model.state import State


@template
def _spec() -> Any:
    axes = {"x": x(), "y": y(down=True)}
    layers = alt.layer(
        frame(**axes),
        marks("arrow").mark_rule(color=INK, strokeWidth=1.5).encode(**axes, y2="y2:Q"),
        marks("tip").mark_point(shape="triangle-down", filled=True, color=INK, size=70, opacity=1).encode(**axes),
        marks("node")
        .mark_point(filled=True, size=900, opacity=1, stroke="#444")
        .encode(**axes, shape=alt.Shape("shape:N", scale=None), fill=colour(alt.Fill)),
        labels("state", axes, align="left", dx=28, dy=-6, fontSize=expr("em + 1"), lineBreak="\n"),
        labels("step", axes, align="left", dx=28, fontSize=expr("em + 1"), fontWeight="bold"),
    )
    return tabled(layers, {"state": "state", "step": "step"}, text="Description")


def process(epoch: Epoch, following: State) -> Figure:
    def names(parts: tuple[Part, ...]) -> str:
        return ", ".join(part.id for part in parts) or "none"

    def describe(queue: tuple[Part, ...], free_at: float) -> str:
        return f"waiting: {names(queue)}; free at {free_at:.1f} h"

    state, built = epoch.state, epoch.build.parts if epoch.build else ()
    left = tuple(part for part in state.queue if part not in built)
    nodes = (
        ("square", IMAGINED, f"State at hour {state.time:g}\n{describe(state.queue, state.free_at)}"),
        ("circle", BUILD if built else WAIT, f"After the decision\n{describe(left, following.free_at)}"),
        ("square", IMAGINED, f"State at hour {following.time:g}\n{describe(following.queue, following.free_at)}"),
    )
    choice = f"build {names(built)}" if built else "wait" if state.has_choice else "no choice"
    steps = (f"You: {choice} ({epoch.profit:+,.0f})", f"Chance: {names(following.queue[len(left) :])} arrived")
    rows: list[Row] = extent((-0.07, 1), (-0.3, 2.3))
    for i, (shape, shade, text) in enumerate(nodes):
        rows += [
            {"kind": "node", "x": 0, "y": i, "shape": shape, "colour": shade},
            {"kind": "state", "x": 0, "y": i, "text": text},
        ]
    for i, text in enumerate(steps):
        rows += [
            {"kind": "arrow", "x": 0, "y": i, "y2": i + 0.8},
            {"kind": "tip", "x": 0, "y": i + 0.8},
            {"kind": "step", "x": 0, "y": i + 0.5, "text": text},
        ]
    return Figure(_spec(), rows, 330)
