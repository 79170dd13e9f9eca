"""Remembering which sets of footprints pack. Copies, and parts of the same size, share their verdicts."""

from typing import NamedTuple

import numpy as np

from amcore.base.jit import Array, Record, fields, indices, kernel
from amcore.model.chance import scramble
from amcore.nesting.exact import UNDECIDED, YES, ExactPacker, new_exact_packer, packs, surely_packs

VERDICT = fields("", "key verdict effort")


class Verdicts(NamedTuple):
    shapes: Array  # [parts] equal for equal footprints
    table: Array  # [a power of two] VERDICT
    packer: ExactPacker
    spent: Array  # [1] roughly, the effort so far


def new_verdicts(parts: Array, bits: int) -> Verdicts:
    sides = np.sort(np.stack([parts["length"], parts["width"]], axis=1), axis=1)
    shapes = np.unique(sides, axis=0, return_inverse=True)[1].ravel().astype(np.int64)
    return Verdicts(shapes, np.zeros(2**bits, VERDICT), new_exact_packer(len(parts)), indices(1))


@kernel
def verdict_on(shop: Record, parts: Array, batch: Array, known: Verdicts, effort: int) -> int:
    if surely_packs(shop, parts, batch):
        return YES
    key = np.uint64(0)
    for i in batch:
        key += scramble(np.uint64(known.shapes[i] + 1) * np.uint64(0x9E3779B97F4A7C15))
    entry = known.table[np.int64(key) & (len(known.table) - 1)]
    if entry.key != np.int64(key) or (entry.verdict == UNDECIDED and entry.effort < effort):
        entry.key, entry.effort = np.int64(key), effort
        entry.verdict = packs(shop, parts, batch, known.packer, effort)
        known.spent[0] += len(batch) ** 2 + (effort if entry.verdict == UNDECIDED else 0)
    return entry.verdict
