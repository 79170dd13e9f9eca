"""The Pareto plot of an epoch's batches, and the batch that a click on it picks."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import streamlit as st

from amcore.charts.base import batch_name
from amcore.charts.pareto import Point, pareto
from amcore.model.ledger import plan_build
from amcore.model.part import Part
from amcore.model.shop import Shop
from amcore.model.state import Decision, Layout, State
from amcore.nesting.batches import FULL_LISTING, Menu
from amcore.nesting.exact import nest_exactly
from amcore.policies.base import count
from amcore.policies.lookahead.contest import PACKING_EFFORT
from amcore.policies.lookahead.policy import Race
from amcore.ui.shell import display

MOST_POINTS = 1_200
LETTERS = "WABCDEFG"  # of lookahead's candidates; the first one waits

_menu = lru_cache(maxsize=8)(Menu)


class Batches(NamedTuple):
    points: list[Point]
    total: int
    chosen: Point | None
    clicked: Point | None
    layout: Layout  # of the clicked batch; or else the chosen, or the most profitable one


def batches_at(shop: Shop, state: State, decision: Decision) -> Batches:
    if not state.has_choice:
        return Batches([], 0, None, None, ())
    menu, token = _menu(shop, state.queue), f"{hash(state):x}"
    stride = -(-len(menu) // MOST_POINTS)
    rows = np.flatnonzero((np.arange(len(menu)) % stride == 0) | (menu.batches["on_front"] > 0)).tolist()
    row_of = {menu.members(row): row for row in rows}

    def parts(members: tuple[int, ...]) -> list[Part]:
        return [state.queue[i] for i in members]

    def point(members: tuple[int, ...], net: float, cost: float, on_front: bool = False) -> Point:
        return Point(f"{token}|{members}", batch_name(parts(members), 80), net, cost / len(members), bool(on_front))

    points = {m: point(m, *menu.batches[["net", "cost", "on_front"]][row].tolist()) for m, row in row_of.items()}
    # Exact packing finds batches that best-fit's list lacks.
    chosen = tuple(sorted(state.queue.index(spot.part) for spot in decision.layout))
    if chosen and chosen not in points:
        build = plan_build(shop, state, decision.layout)
        points[chosen] = point(chosen, build.revenue - build.cost, build.cost)
    for letter, candidate in zip(LETTERS, decision.evidence.candidates if isinstance(decision.evidence, Race) else ()):
        if members := candidate.members:
            points[members] = (points.get(members) or point(members, candidate.net, candidate.cost))._replace(
                label=letter
            )
    pick = display.picked("pareto")
    clicked = next((members for members, each in points.items() if each.pick == pick), ())
    if clicked and clicked != chosen:
        layout = (
            menu.layout(row_of[clicked]) if clicked in row_of else nest_exactly(shop, parts(clicked), PACKING_EFFORT)[1]
        )
    else:
        layout = decision.layout or menu.layout(menu.most_profitable())
    return Batches(list(points.values()), len(menu), points.get(chosen), points.get(clicked), layout)


def pareto_panel(shop: Shop, state: State, batches: Batches) -> None:
    figure = pareto(batches.points, shop.costs.currency, batches.chosen, batches.clicked)
    display.draw(figure, "pareto", "Net profit against cost per part for each batch", clickable=bool(batches.points))
    if not batches.points:
        return
    listed = count(batches.total, "batch")
    if len(state.queue) > FULL_LISTING:
        listed = f"A shortlist of {listed}"
    elif batches.total > MOST_POINTS:
        listed = f"{len(batches.points):,} of {listed}"
    st.caption(f"{listed}. :blue[●] front, :orange[◇] chosen. Click a point to see its plate.")
