"""Best-fit one move at a time, for teaching. The moves are the compiled ones."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from amcore.base.jit import EPS, NONE
from amcore.model.formulas import part_records, shop_record
from amcore.model.part import Part
from amcore.model.shop import Shop
from amcore.model.state import Layout
from amcore.nesting import skyline

Move = Literal["start", "place", "lift", "merge", "fail"]


class Step(NamedTuple):
    move: Move
    layout: Layout
    skyline: list[tuple[float, float, float]]  # x, width, level
    worked_at: float  # the left end of the segment that this move changed
    part: Part | None = None


def packing_steps(shop: Shop, parts: Sequence[Part]) -> list[Step]:
    """For parts that each fit the plate on their own, and a plate that is no wider than long."""
    packer, placed, steps = skyline.new_packer(len(parts)), list[int](), list[Step]()
    left, segments = skyline.start(shop_record(shop), part_records(shop, parts), np.arange(len(parts)), packer)

    def note(move: Move, part: Part | None = None) -> None:
        layout = skyline.read_layout(shop, [parts[i] for i in placed], packer.spots[placed])
        steps.append(Step(move, layout, packer.skyline[:segments].tolist(), worked_at, part))

    worked_at = 0.0
    note("start")
    while left:
        low = skyline.lowest(packer.skyline, segments)
        worked_at = float(packer.skyline[low]["x"])
        pick, across, up = skyline.best_fit(packer.unplaced, left, packer.skyline[low]["width"])
        if pick == NONE:
            skyline.lift(packer.skyline, segments, low)
            note("lift")
        else:
            member = int(packer.unplaced[pick]["member"])
            if packer.skyline[low]["level"] + up > shop.machine.width + shop.machine.gap + EPS:
                note("fail", parts[member])
                break
            segments = skyline.place(packer.skyline, segments, low, across, up, packer.spots[member])
            left -= 1
            packer.unplaced[pick] = packer.unplaced[left]
            placed.append(member)
            note("place", parts[member])
        before, segments = segments, skyline.merge(packer.skyline, segments)
        if segments < before:
            note("merge")
    return steps
