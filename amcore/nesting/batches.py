"""The feasible batches of a queue (the paper's Algorithm 6), and their Pareto front (its Section 4.3.2).

Any subset of the queue that fits on the plate could be built, so n parts give up to 2ⁿ batches. The front keeps those
that no other beats on both net profit and cost per part. A long queue gets a shortlist: see docs/model.md.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from amcore.base.jit import NONE, Array, Record, fields, indices, inner, kernel, variable
from amcore.model.formulas import part_records, price_batch, shop_record
from amcore.model.part import Part
from amcore.model.shop import Shop
from amcore.model.state import Layout
from amcore.nesting.greedy import by_density, copy_into, fill, sort_by
from amcore.nesting.skyline import Packer, fits, nest, new_packer

FULL_LISTING = 15  # the longest real queue whose 2^n batches are all listed
DEEP_LISTING = 10  # the same for imagined queues, of which one search meets hundreds
BY_DUE, BY_DENSITY, BY_MARGIN, BY_HEIGHT, BY_SCAN, PRIORITIES = range(6)
SIZES = 12  # batches kept from each priority's plate
TIE = 1e-7  # money; sums of the same prices differ by less

# A feasible batch.
#   first, count  its first row in `members`, and its number of parts
#   net, cost     money: revenue less production cost, and that cost
#   hours         of set-up and printing
#   witness       the batch that best-fit packed: this one, or one that contains it
#   on_front      whether it is on the Pareto front
BATCH = fields("net cost hours", "first count witness on_front")


class Listing(NamedTuple):
    batches: Array  # [2^n] BATCH
    members: Array  # batch b holds members[b.first : b.first + b.count]
    witness_of: Array  # [2^n] by bit mask of queue positions
    keys: Array  # [parts] for sorting


def new_listing(waiting: int, parts: int) -> Listing:
    """Room for a real queue of `waiting` parts, and for imagined ones of up to `parts`."""
    n = waiting if DEEP_LISTING < waiting <= FULL_LISTING else DEEP_LISTING
    members = max(n * 2 ** (n - 1), PRIORITIES * parts) + n
    return Listing(np.empty(2**n, BATCH), indices(members), indices(2**n), np.empty(parts))


class Menu:
    """The batches that could be started from one queue."""

    def __init__(self, shop: Shop, queue: Sequence[Part]) -> None:
        self.shop, self.queue = shop, queue
        self.bounded = len(queue) > FULL_LISTING
        self.listing, packer = new_listing(len(queue), len(queue)), new_packer(len(queue))
        parts = part_records(shop, queue)
        order = by_density(parts)  # as in the tree search, so that both break ties alike
        count = list_batches(shop_record(shop), parts, order, self.listing, packer, self.bounded)
        self.batches = self.listing.batches[:count]
        mark_front(self.batches)

    def __len__(self) -> int:
        return len(self.batches)

    def members(self, row: int) -> tuple[int, ...]:
        """The batch's positions in the queue, ascending."""
        first, count = self.batches["first"][row], self.batches["count"][row]
        return tuple(sorted(self.listing.members[first : first + count].tolist()))

    def layout(self, row: int) -> Layout:
        """Best-fit's layout, or where it fails on a subset, the positions within the set that it packed."""
        parts = [self.queue[i] for i in self.members(row)]
        if own := nest(self.shop, parts):
            return own
        whole = nest(self.shop, [self.queue[i] for i in self.members(self.batches[row]["witness"])])
        assert whole is not None
        return tuple(spot for spot in whole if spot.part in parts)

    def find(self, members: Sequence[int]) -> int | None:
        wanted = tuple(sorted(members))
        rows = np.flatnonzero(self.batches["count"] == len(wanted)).tolist()
        return next((row for row in rows if self.members(row) == wanted), None)

    def most_profitable(self) -> int:
        return int(self.batches["net"].argmax())


@inner
def span(batch: Record) -> slice:
    """Where a batch's members are listed."""
    return slice(batch.first, batch.first + batch.count)


@kernel
def list_batches(shop: Record, parts: Array, queue: Array, listing: Listing, packer: Packer, bounded: bool) -> int:
    """Fill `listing` and return the number of batches."""
    if bounded:
        return shortlist(shop, parts, queue, listing, packer)
    return _list_all(shop, parts, queue, listing, packer)


@inner
def _list_all(shop: Record, parts: Array, queue: Array, listing: Listing, packer: Packer) -> int:
    """Algorithm 6. Counting masks down meets every set before its subsets, which inherit its witness."""
    witness_of, members = listing.witness_of, listing.members
    for mask in range(1 << len(queue)):
        witness_of[mask] = NONE
    found = used = variable(0)
    for mask in range((1 << len(queue)) - 1, 0, -1):
        end = used
        for position in range(len(queue)):
            members[end] = queue[position]
            end += mask >> position & 1
        if witness_of[mask] == NONE:
            if not fits(shop, parts, members[used:end], packer):
                continue
            witness_of[mask] = found
        for position in range(len(queue)):
            witness_of[mask & ~(1 << position)] = witness_of[mask]
        describe(shop, parts, members, listing.batches[found], used, end - used, witness_of[mask])
        found, used = found + 1, end
    return found


@inner
def shortlist(shop: Record, parts: Array, queue: Array, listing: Listing, packer: Packer) -> int:
    """For long queues: fill a plate by each of five priorities, and offer it whole and cut short."""
    found = variable(0)
    for priority in range(PRIORITIES):
        first, witness = priority * len(queue), found
        order = listing.members[first : first + len(queue)]
        copy_into(order, queue)
        prioritise(parts, order, listing.keys, priority)
        size = fill(shop, parts, order, packer)
        for count in range(size, 0, -((size + SIZES - 1) // SIZES)):
            describe(shop, parts, listing.members, listing.batches[found], first, count, witness)
            if not repeats(listing.batches, found):
                found += 1
            elif count == size:
                break  # its shorter versions would be left without a witness
    return found


@kernel
def prioritise(parts: Array, order: Array, keys: Array, priority: int) -> None:
    for i in order:
        part = parts[i]
        keys[i] = (part.due, -part.density, part.own_cost - part.price, part.height, part.scan_hours)[priority]
    sort_by(keys, order)


@inner
def repeats(batches: Array, row: int) -> bool:
    """Whether an earlier batch has the same size, profit and duration."""
    new = batches[row]
    for i in range(row):
        old = batches[i]
        if old.count == new.count and abs(old.net - new.net) + abs(old.hours - new.hours) < TIE:
            return True
    return False


@inner
def describe(shop: Record, parts: Array, members: Array, batch: Record, first: int, count: int, witness: int) -> None:
    batch.first, batch.count, batch.witness = first, count, witness
    revenue, batch.cost, batch.hours = price_batch(shop, parts, members[span(batch)])
    batch.net = revenue - batch.cost


@kernel
def mark_front(batches: Array) -> None:
    """Mark the batches that none beats on both net profit and cost per part; of equal ones, the first."""
    for i in range(len(batches)):
        batches[i].on_front = False
    ceiling = math.inf
    while True:
        best, best_net, best_each = NONE, -math.inf, math.inf
        for i in range(len(batches)):
            net, each = batches[i].net, batches[i].cost / batches[i].count
            if each < ceiling and (net > best_net + TIE or (net > best_net - TIE and each < best_each - TIE)):
                best, best_net, best_each = i, net, each
        if best == NONE:
            return
        batches[best].on_front = True
        ceiling = best_each - TIE - abs(best_each) * 1e-12
