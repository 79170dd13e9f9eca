"""A first policy. Try it with `amcore grade examples/first.py`, and watch it with `amcore app --policy` the same."""

import amcore


def patient(shop, state):
    """Wait until a part is due within twelve hours, and then fill the plate."""
    urgent = any(part.due - state.time < 12 for part in state.queue)
    return amcore.fill_plate(shop, state.queue) if urgent else []
