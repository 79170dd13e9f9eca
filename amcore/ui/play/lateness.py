"""What is late or left behind in the game, and what that costs. All as Markdown."""

from collections.abc import Iterable

from amcore.base.words import money, some_of
from amcore.model.formulas import fine, shop_record
from amcore.model.part import Part
from amcore.model.shop import Shop
from amcore.model.state import Build, State
from amcore.ui.shell.display import plain

MOST_NAMED = 6


def _fines(shop: Shop, parts: Iterable[Part], hour: float) -> float:
    """What these parts have been fined by this hour, if they are not done before."""
    record = shop_record(shop)
    return sum(fine(record, float(part.due), float(hour)) for part in parts)


def _named(parts: Iterable[Part]) -> str:
    return plain(some_of([part.id for part in parts], MOST_NAMED))


def in_the_queue(shop: Shop, state: State) -> str:
    late = [part for part in state.queue if part.due < state.time]
    if not late:
        return ""
    paid, rate = _fines(shop, late, state.time), len(late) * shop.costs.fine_per_hour
    costs = f"That has cost {money(paid, shop.currency)} so far, and costs {rate:,g} more each hour."
    return f":red[**Already late: {_named(late)}.**] {plain(costs)}"


def in_the_batch(build: Build) -> str:
    if late := [f"{part.id} by {build.done - part.due:.1f} h" for part in build.parts if part.due < build.done]:
        return f":red[Late:] {plain(some_of(late, MOST_NAMED, 40))}."
    return f"The batch is on time, with {min(part.due for part in build.parts) - build.done:.1f} h to spare."


def left_behind(shop: Shop, state: State, build: Build) -> str:
    taken = {part.id for part in build.parts}
    left = [part for part in state.queue if part.id not in taken]
    if not left:
        return ""
    if paid := _fines(shop, left, build.done):
        fined = plain(money(paid, shop.currency))
        return f":red[Left behind:] {_named(left)}, fined {fined} by the time this batch is done."
    return f"Left behind: {_named(left)}, with no fine before this batch is done."
