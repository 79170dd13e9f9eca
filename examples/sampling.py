"""A policy that samples the future: `amcore grade examples/sampling.py`."""

from dataclasses import replace

import amcore

FUTURES = 20


def sampling(shop, state, seed):
    """Wait while the set-up that a new order might share is worth more than the fines of waiting."""
    plate = amcore.as_batch(shop, state, amcore.fill_plate(shop, sorted(state.queue, key=lambda part: part.due)))
    if state.epoch == shop.final_epoch:
        return plate if plate.profit > 0 else None, "this is the last chance"
    if plate.done >= shop.horizon:
        return None, "this build would block the last one"
    if len(plate) < len(state.queue):
        return plate, "the plate is full"

    a_slot_later = amcore.as_batch(shop, replace(state, time=state.time + shop.slot), plate)
    fines, saving = a_slot_later.fines - plate.fines, 0.0
    for number in range(FUTURES if fines else 0):
        future = amcore.sample_future(shop, state, seed * FUTURES + number, hours=shop.slot)
        if future and len(amcore.fill_plate(shop, [*plate, *future])) > len(plate):
            saving += shop.costs.operator / (len(plate) + 1) / FUTURES
    return plate if fines > saving else None, f"waiting adds {fines:.0f} in fines, and may save {saving:.0f}"
