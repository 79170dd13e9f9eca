"""How the profits of each decision's simulated futures spread, as histograms on one scale."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

BINS = 24
TAIL = 0.005  # the share of all futures at each end that is counted in the outermost bin
SMALL_GAP = 0.1  # of the futures' standard deviation
CLOSE_CALL = ". That is a close call"


class Histograms(NamedTuple):
    low: float
    high: float
    counts: tuple[tuple[int, ...], ...]  # [decision][bin]


def histograms(profits: Sequence[NDArray[np.float64]]) -> Histograms:
    every = np.sort(np.concatenate(profits))
    if not len(every):
        return Histograms(0.0, 1.0, ((0,) * BINS,) * len(profits))
    outside = int(TAIL * len(every))
    low, high = float(every[outside]), float(every[-1 - outside])
    if high - low < 1:  # as in the last hour, when nothing is left to chance
        low, high = low - 1, high + 1
    bins = (((some - low) * (BINS / (high - low))).astype(int).clip(0, BINS - 1) for some in profits)
    return Histograms(low, high, tuple(tuple(np.bincount(some, minlength=BINS).tolist()) for some in bins))


def is_close(gap: float, spread: float, error: float) -> bool:
    """Whether a gap between two means is within their sampling error, or tiny beside the luck of the orders."""
    return gap < max(2 * error, SMALL_GAP * spread, 1)
