"""A decision's batches on the Pareto plot, each with the layout that a click on it shows."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from amcore.base.words import count
from amcore.charts.base import batch_name
from amcore.charts.pareto import Point
from amcore.model.ledger import Epoch, plan_build
from amcore.model.shop import Shop
from amcore.model.state import Layout
from amcore.nesting.batches import Menu
from amcore.nesting.exact import nest_exactly
from amcore.policies.bellman.values import Members
from amcore.policies.lookahead.candidates import PACKING_EFFORT

MOST_POINTS = 40  # more would squeeze the front into a corner


class Batches(NamedTuple):
    points: list[Point]
    layouts: dict[str, Layout]  # by pick
    chosen: Point | None
    best: Layout  # the chosen batch, or else the most profitable one
    caption: str


def pick_of(members: Members) -> str:
    return f"{sum(1 << position for position in members):x}"


def batches_at(shop: Shop, epoch: Epoch, letters: Mapping[Members, str]) -> Batches:
    """The front, the batches that have `letters`, the chosen one, and the most profitable of the rest."""
    state, decision, menu = epoch.state, epoch.decision, Menu(shop, epoch.state.queue)
    on_front = menu.batches["on_front"] > 0
    rows = np.lexsort((-menu.batches["net"], ~on_front))[:MOST_POINTS].tolist()
    layouts = {menu.members(row): menu.layout(row) for row in rows}
    front = {menu.members(row) for row in rows if on_front[row]}
    chosen = tuple(sorted(state.queue.index(spot.part) for spot in decision.layout))
    if chosen:
        layouts[chosen] = decision.layout
    for members in letters.keys() - layouts.keys():  # exact packing finds batches that best-fit's list lacks
        layouts[members] = nest_exactly(shop, [state.queue[i] for i in members], PACKING_EFFORT)[1]
    points = {}
    for members, layout in layouts.items():
        if layout:
            build, name = plan_build(shop, state, layout), batch_name((state.queue[i] for i in members), 80)
            net, each = round(build.revenue - build.cost, 2), round(build.cost / len(members), 2)
            points[members] = Point(pick_of(members), name, net, each, members in front, letters.get(members, ""))
    return Batches(
        list(points.values()),
        {point.pick: layouts[members] for members, point in points.items()},
        points.get(chosen),
        decision.layout or menu.layout(menu.most_profitable()),
        _caption(menu, len(points)),
    )


def _caption(menu: Menu, shown: int) -> str:
    front = np.flatnonzero(menu.batches["on_front"])
    if len(menu.queue) == 1:
        return "With one part waiting, there is no front to draw."
    fit = f"{'At least ' if menu.bounded else ''}{count(len(menu), 'batch')} would fit"
    fit += f" ({shown} are drawn)." if shown < len(menu) else "."
    if len(front) > 1:
        return f"{fit} The search considers only the {len(front)} that no other beats on both axes."
    size = int(menu.batches["count"][front[0]])
    best = "The whole queue" if size == len(menu.queue) else f"A batch of {count(size, 'part')}"
    return f"{fit} {best} beats all the others on both axes, so the front is one point."
