"""The scratch space of a local search, which its kernels share."""

from typing import NamedTuple

import numpy as np

from amcore.base.jit import Array, fields, indices
from amcore.localsearch.fleet import FleetBook
from amcore.model.chance import stream
from amcore.nesting.verdicts import Verdicts

# The builds of one machine in which a part may land, beside its last.
#   machine    its row in the fleet
#   low, high  the first and the last of those builds
WINDOW = fields("", "machine low high")


class Scratch(NamedTuple):
    windows: Array  # [machines] WINDOW
    pool: Array  # [parts] those to be put back
    batch: Array  # [parts]
    keys: Array  # [parts]
    refused: Array  # [machines, parts + 1] by build
    spared: Array  # [machines, parts + 1] by build: the cost of a split or a move that a part avoids there
    rng: Array
    known: Verdicts
    stop: Array  # from `new_stop`


def new_scratch(fleet: FleetBook, known: Verdicts, stop: Array, seed: int) -> Scratch:
    machines, n = fleet.parts.shape
    refused, spared = np.zeros((machines, n + 1), np.int64), np.zeros((machines, n + 1))
    windows, rng = np.zeros(machines, WINDOW), stream("plan", seed)
    return Scratch(windows, indices(n), indices(n), np.zeros(n), refused, spared, rng, known, stop)
