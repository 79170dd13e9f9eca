"""Whether the learned score may be used.

A network is unreliable on inputs unlike those that it was fitted on. So it is used only on familiar orders, in a shop
where it also beats the deadline heuristic in a short trial.
"""

from functools import lru_cache

import numpy as np

from amcore.base.jit import Array
from amcore.model.arrivals import sampler
from amcore.model.formulas import part_records, shop_record
from amcore.model.part import by_material
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.policies.lookahead.from_schedule import new_candidates
from amcore.policies.outlook import outlook_of

# What the shops of scripts/fit_lookahead.py hold, with a margin. Parts may be larger still: see `from_score.LARGE`.
SHARES = 0.003, 0.55  # of the plate
LEADS = 1.0, 7.0  # from arrival to due date, in lone builds
HEIGHTS = 0.45, 1.6  # in typical heights
MOST_SCAN = 4.0  # in typical scanning times
ROUND, MOST_FUTURES, CLEAR = 32, 256, 3.0  # the trial ends once its result lies so many standard errors from a tie


def is_trusted(shop: Shop, state: State) -> bool:
    """The score knows none of the shop's rules."""
    if shop.rules.in_force or len(by_material(state.known)) > 1:
        return False
    return _is_familiar(shop, part_records(shop, state.queue)) and _wins_trial(shop)


def _is_familiar(shop: Shop, parts: Array) -> bool:
    record, typical = shop_record(shop), outlook_of(shop)
    lone_hours = record["setup_hours"] + parts["scan_hours"] + record["recoat_hours"] * parts["height"]
    measures = (
        (parts["area"] / record["room"], SHARES),
        ((parts["due"] - parts["arrival"] + 0.01) / lone_hours, LEADS),
        (parts["height"] / typical["height"], HEIGHTS),
        (parts["scan_hours"], (0.0, MOST_SCAN * typical["scan_hours"])),
    )
    return all(((low <= values) & (values <= high)).all() for values, (low, high) in measures)


@lru_cache(maxsize=64)
def _wins_trial(shop: Shop) -> bool:
    """Whether the score earns more than the deadline heuristic, when each runs the empty shop on the same futures."""
    if outlook_of(shop)["orders"] < 1 or len(by_material(shop.demand.history)) > 1:
        return False
    if not _is_familiar(shop, sampler(shop).history):
        return False
    score, heuristic = (new_candidates(shop, State(0, 0.0, shop.slot, ()), ("trial",)) for _ in range(2))
    score.setup, gains, wait = score.setup._replace(by_score=True), np.empty(0), np.zeros(1, np.int64)
    while len(gains) < MOST_FUTURES:
        gains = np.append(gains, score.simulate(wait, ROUND) - heuristic.simulate(wait, ROUND))
        if abs(gains.mean()) >= CLEAR * gains.std() / np.sqrt(len(gains)):
            break
    return bool(gains.mean() > 0)
