"""Why to build or to wait, in terms that a player can check on the page."""

import math

from amcore.base.words import count, money, some_of
from amcore.model.formulas import shop_record
from amcore.model.ledger import build_fines, plan_build
from amcore.model.shop import Shop
from amcore.model.state import Build, Layout, State
from amcore.model.timing import put_off
from amcore.nesting.batches import Menu
from amcore.policies.lookahead.policy import Lookahead
from amcore.policies.outlook import expected_arrivals, outlook_of


def hint(shop: Shop, state: State, seed: int) -> str:
    """Lookahead's decision, the facts that speak for it, and its estimate."""
    decision = Lookahead().decide(shop, state, seed)
    if decision.layout:
        names = some_of([spot.part.id for spot in decision.layout], 12)
        advice = f"Build {names}. {why_build(shop, state, decision.layout)}"
    else:
        advice = f"Wait. {why_wait(shop, state)}"
    return f"{advice} Lookahead, which cannot see the future either, finds that {decision.reason}."


def why_build(shop: Shop, state: State, layout: Layout) -> str:
    build = plan_build(shop, state, layout)
    if state.epoch == shop.final_epoch:
        return "This is the last chance, and a batch that starts now earns in full."
    if state.must_build:
        return "No more orders can come, so waiting gains nothing."
    if fines := _fines_of_waiting(shop, state, build):
        done = _put_off(shop, state, build).done
        late = some_of([part.id for part in build.parts if part.due < done])
        return f"Waiting {_wait(shop, build)} would add {money(fines, shop.currency)} in fines, on {late}."
    if left := len(state.queue) - len(layout):
        return f"{count(left, 'more part')} will need the machine afterwards, and waiting would hold them up."
    return (
        f"The plate is {_share(shop, build):.0%} full. Starting now frees the machine by {shop.when(build.done)} "
        "for the orders to come, which counts for more than a fuller plate."
    )


def why_wait(shop: Shop, state: State) -> str:
    menu = Menu(shop, state.queue)
    build = plan_build(shop, state, menu.layout(menu.most_profitable()))
    if state.epoch == shop.final_epoch:
        return "No batch is worth what it would cost."
    if build.done >= shop.horizon and not shop.rules.finishes:
        return "A build started now would hold the machine to the end. One started later can take new orders too."
    chance = 1 - math.exp(-expected_arrivals(outlook_of(shop), state.time, state.slot_end))
    fines = _fines_of_waiting(shop, state, build)
    cost = f"adds only {money(fines, shop.currency)} in fines" if fines else "adds no fine"
    return (
        f"The best batch fills {_share(shop, build):.0%} of the plate, and waiting {_wait(shop, build)} {cost}. "
        f"There is a {chance:.0%} chance of a new order by then, to share the "
        f"{money(shop.costs.operator, shop.currency)} set-up."
    )


def _share(shop: Shop, build: Build) -> float:
    return sum(part.area for part in build.parts) / shop.machine.area


def _wait(shop: Shop, build: Build) -> str:
    later = put_off(shop_record(shop), build.epoch, build.start)
    return f"until {shop.when(later)}" if later > build.start + 1.5 * shop.slot else f"{shop.slot:g} h"


def _put_off(shop: Shop, state: State, build: Build) -> Build:
    return plan_build(shop, state, build.layout, put_off(shop_record(shop), build.epoch, build.start))


def _fines_of_waiting(shop: Shop, state: State, build: Build) -> float:
    return round(build_fines(shop, _put_off(shop, state, build)) - build_fines(shop, build), 2)
