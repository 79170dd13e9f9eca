"""What is late or left behind in the game, and what that costs."""

from collections.abc import Iterable

from amcore.base.words import money, some_of
from amcore.model.formulas import fine, shop_record
from amcore.model.part import Part
from amcore.model.shop import Shop
from amcore.model.state import Build, State
from amcore.ui.player.text import Text, tag

MOST_NAMED = 6


def _fines(shop: Shop, parts: Iterable[Part], hour: float) -> float:
    """What these parts have been fined by this hour, if they are not done before."""
    record = shop_record(shop)
    return sum(fine(record, float(part.due), float(hour)) for part in parts)


def _named(parts: Iterable[Part]) -> str:
    return some_of([part.id for part in parts], MOST_NAMED)


def in_the_queue(shop: Shop, state: State) -> list[Text]:
    late = [part for part in state.queue if part.due < state.time]
    if not late:
        return []
    paid, rate = _fines(shop, late, state.time), len(late) * shop.costs.fine_per_hour
    costs = f"That has cost {money(paid, shop.currency)} so far, and costs {rate:,g} more each hour."
    return [tag("b", f"Already late: {_named(late)}.", style="red"), f" {costs}"]


def in_the_batch(build: Build) -> list[Text]:
    if late := [f"{part.id} by {build.done - part.due:.1f} h" for part in build.parts if part.due < build.done]:
        return [tag("span", "Late:", style="red"), f" {some_of(late, MOST_NAMED, 40)}."]
    return [f"The batch is on time, with {min(part.due for part in build.parts) - build.done:.1f} h to spare."]


def left_behind(shop: Shop, state: State, build: Build) -> list[Text]:
    taken = {part.id for part in build.parts}
    left = [part for part in state.queue if part.id not in taken]
    if not left:
        return []
    if paid := _fines(shop, left, build.done):
        fined = f" {_named(left)}, fined {money(paid, shop.currency)} by the time this batch is done."
        return [tag("span", "Left behind:", style="red"), fined]
    return [f"Left behind: {_named(left)}, with no fine before this batch is done."]
