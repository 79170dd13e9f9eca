"""A cost that no plan for several machines can go below."""

import numpy as np

from amcore.localsearch.fleet import FleetBook, book_of
from amcore.localsearch.schedule import BARRED
from amcore.offline.finishing import earliest_done


def least_cost(fleet: FleetBook) -> float:
    """Each part gets its best machine all to itself, and the builds are as few as if parts could be poured."""
    shops, parts, barred = fleet.shops[:, None], fleet.parts, fleet.pins == BARRED
    if not parts.size:
        return 0.0
    done = np.array([earliest_done(book_of(fleet, m)) for m in range(len(parts))])
    own = parts["own_cost"] + shops["fine_per_hour"] * np.maximum(done - parts["due"], 0)
    shares = np.where(barred, np.inf, parts["area"] / shops["room"]).min(axis=0)  # of a plate
    fixed = (shops["operator"] + shops["hourly"] * shops["recoat_hours"] * parts["height"]).min(axis=0)
    least = float(np.where(barred, np.inf, own).min(axis=0).sum())
    for material in np.unique(parts["material"][0]):
        tallest_first = np.flatnonzero(parts["material"][0] == material)
        tallest_first = tallest_first[np.argsort(-parts["height"][0][tallest_first])]
        plates = np.maximum(np.ceil(np.cumsum(shares[tallest_first]) - 1e-7), 1)
        least += float(fixed[tallest_first][np.diff(plates, prepend=0) > 0].sum())
    return least
