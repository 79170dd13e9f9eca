"""Remembering which sets of footprints pack. Copies, and parts of the same size, share their verdicts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from amcore.base.jit import Array, Record, fields, indices, inner, kernel, view
from amcore.model.chance import scramble
from amcore.model.formulas import one_material
from amcore.nesting.exact import (
    MOST_PARTS,
    NO,
    SHUFFLED,
    UNDECIDED,
    YES,
    ExactPacker,
    load_largest,
    new_exact_packer,
    packs,
    surely_packs,
)

# An entry of a hash table.
#   key      the sum of the marks of a set of footprints
#   verdict  YES, NO or UNDECIDED
#   effort   the steps that the packer was allowed
VERDICT = fields("", "key verdict effort")


class Verdicts(NamedTuple):
    shapes: Array  # [plates × parts] equal for equal footprints on equal plates
    table: Array  # [a power of two] VERDICT
    packer: ExactPacker
    spent: Array  # [1] roughly, the effort so far


def new_verdicts(parts: Array, bits: int, plates: Sequence[int] = (0,)) -> Verdicts:
    """For several machines, `plates` numbers each one's, with the same number for equal plates."""
    sides = np.sort(np.stack([parts["length"], parts["width"]], axis=1), axis=1)
    shapes = np.unique(sides, axis=0, return_inverse=True)[1].ravel().astype(np.int64)
    shapes = np.concatenate([shapes + plate * len(parts) for plate in plates])
    return Verdicts(shapes, np.zeros(2**bits, VERDICT), new_exact_packer(len(parts)), indices(1))


@view
def on_machine(known: Verdicts, m: int, parts: int) -> Verdicts:
    return Verdicts(known.shapes[m * parts :], known.table, known.packer, known.spent)


@kernel
def verdict_on(shop: Record, parts: Array, batch: Array, known: Verdicts, effort: int) -> int:
    if not one_material(parts, batch):
        return NO
    if surely_packs(shop, parts, batch):
        return YES
    key = 0
    for i in batch:
        key += _mark(known, i)
    entry = known.table[key & (len(known.table) - 1)]
    if entry.key != key or (entry.verdict == UNDECIDED and entry.effort < effort):
        verdict = NO if _holds_known_clash(shop, parts, batch, known) else _decide(shop, parts, batch, known, effort)
        entry.key, entry.effort, entry.verdict = key, effort, verdict
    return entry.verdict


@inner
def _mark(known: Verdicts, part: int) -> int:
    """A set's key is the sum of its parts' marks."""
    return np.int64(scramble(np.uint64(known.shapes[part] + 1) * np.uint64(0x9E3779B97F4A7C15)))  # type: ignore[return-value]


@inner
def _holds_known_clash(shop: Record, parts: Array, batch: Array, known: Verdicts) -> bool:
    """Many sets differ only in their small parts, and fail for the same large ones."""
    if len(batch) < SHUFFLED:
        return False
    items, key = known.packer.items[: min(len(batch), MOST_PARTS)], 0
    load_largest(shop, parts, batch, items)
    for i in range(len(items)):
        key += _mark(known, batch[items[i].member])
        entry = known.table[key & (len(known.table) - 1)]
        if entry.key == key and entry.verdict == NO:
            return True
    return False


@inner
def _decide(shop: Record, parts: Array, batch: Array, known: Verdicts, effort: int) -> int:
    packer, key = known.packer, 0
    packer.clash[0] = 0
    verdict = packs(shop, parts, batch, packer, effort)
    known.spent[0] += len(batch) ** 2 + (effort if verdict == UNDECIDED else 0)
    for i in range(packer.clash[0]):
        key += _mark(known, batch[packer.items[i].member])
    if packer.clash[0]:
        entry = known.table[key & (len(known.table) - 1)]
        entry.key, entry.verdict = key, NO
    return verdict
