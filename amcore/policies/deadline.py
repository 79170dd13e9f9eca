"""A rule that a planner can follow by hand. Nothing in it is fitted."""

from dataclasses import dataclass

import numpy as np

from amcore.base.words import money
from amcore.model.formulas import epoch_of, fines_between, part_records, price_batch, shop_record
from amcore.model.shop import Shop
from amcore.model.state import Decision, State
from amcore.nesting.batches import Menu
from amcore.nesting.greedy import fill
from amcore.nesting.skyline import FULL_PLATE, nest, new_packer
from amcore.policies.outlook import expected_arrivals, outlook_of

DESCRIPTION = (
    "Fill a plate, earliest due date first. "
    "Start it when it is full, or when one more hour would add more in fines than a new order is expected to "
    "save: orders per hour × set-up cost ÷ (parts on the plate + 1). "
    "Keep the machine free for a last build in the final hour, and leave everything to that build "
    "if it will fit and its fines come to less than a set-up."
)


@dataclass(frozen=True)
class Deadline:
    def decide(self, shop: Shop, state: State, seed: int) -> Decision:
        if state.epoch == shop.epochs - 1:
            return _last_build(shop, state)
        record, typical, parts = shop_record(shop), outlook_of(shop), part_records(shop, state.queue)
        order = np.argsort(parts["due"], kind="stable")
        plate = order[: fill(record, parts, order, new_packer(len(parts)))]
        chosen = [state.queue[i] for i in plate]
        end = state.free_at + price_batch(record, parts, plate)[2]
        if epoch_of(record, end) >= shop.epochs:
            return Decision(reason="a build started now would block the last one, in the final hour")
        coming = expected_arrivals(typical, state.time, shop.horizon - shop.slot) * typical["share"]
        all_fits = parts["area"].sum() / record["room"] + coming <= FULL_PLATE
        held = fines_between(record, parts, plate, end, shop.horizon)
        if all_fits and held < typical["fixed"]:
            return Decision(
                reason=f"the last build can take these parts for {money(held, shop.currency)} more in fines"
            )

        fines = fines_between(record, parts, plate, end, end + shop.slot)
        saving = expected_arrivals(typical, state.time, state.slot_end) * typical["fixed"] / (len(plate) + 1)
        weighed = f"waiting adds {money(fines, shop.currency)} in fines"
        weighed += f" and is expected to save {money(saving, shop.currency)}"
        if len(plate) < len(parts):
            reason = "the plate is full"
        elif epoch_of(record, end + shop.slot) >= shop.epochs:
            reason = "this is the last chance to finish in time for a last build"
        elif fines > saving:
            reason = weighed
        else:
            return Decision(reason=weighed)
        return Decision(nest(shop, chosen) or (), reason)


def _last_build(shop: Shop, state: State) -> Decision:
    menu = Menu(shop, state.queue)
    best = menu.most_profitable()
    net = menu.batches[best]["net"]
    reason = f"this is the final epoch, and the most profitable batch nets {money(net, shop.currency)}"
    return Decision(menu.layout(best) if net > 0 else (), reason, menu.bounded)
