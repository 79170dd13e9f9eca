"""Playing one sampled future with the learned score as the policy."""

from typing import NamedTuple

from amcore.base.jit import EPS, Array, Record, indices, kernel, variable
from amcore.model.formulas import epoch_after, epoch_of, fine, fines_between, price_batch
from amcore.nesting.batches import BY_DUE, BY_MARGIN, BY_SCAN, prioritise
from amcore.nesting.exact import YES, ExactPacker, new_exact_packer, packs
from amcore.nesting.greedy import copy_into, fill
from amcore.nesting.skyline import FULL_PLATE
from amcore.policies.lookahead.score import Scorer, describe_context, gain

OFFERS = 6
EFFORT = 1_000  # of the exact packer, which finds most layouts early or not at all
TIGHT_TRIES = 2


class Bench(NamedTuple):
    """Scratch space. Offer i builds the first `sizes[i]` parts of `offers[i]` and leaves the rest."""

    queue: Array  # [longest queue]
    offers: Array  # [OFFERS, longest queue]
    sizes: Array  # [OFFERS]
    keys: Array  # [parts]
    packer: ExactPacker


def new_bench(longest: int) -> Bench:
    offers = indices(OFFERS * longest).reshape(OFFERS, longest)
    return Bench(indices(longest), offers, indices(OFFERS), indices(longest).astype(float), new_exact_packer(longest))


@kernel
def make_offers(shop: Record, parts: Array, queue: Array, bench: Bench) -> int:
    """A few batches worth a look: the most urgent plate, it without some parts, and other full plates."""
    waiting, offers, sizes = len(queue), bench.offers, bench.sizes
    made = 0
    for priority in (BY_DUE, BY_MARGIN, BY_SCAN):
        order = offers[made, :waiting]
        copy_into(order, queue)
        prioritise(parts, order, bench.keys, priority)
        sizes[made] = _fill_tightly(shop, parts, order, bench.packer)
        made += 1
        if sizes[0] == waiting:
            break
    size = sizes[0]
    for dropped in range(1, min(size, 3)):
        copy_into(offers[made], offers[0, :waiting])
        sizes[made], made = size - dropped, made + 1
    tallest = size - 1
    for i in range(size):
        if parts[offers[0, i]].height > parts[offers[0, tallest]].height:
            tallest = i
    if tallest < size - 1:
        copy_into(offers[made], offers[0, :waiting])
        offers[made, tallest], offers[made, size - 1] = offers[0, size - 1], offers[0, tallest]
        sizes[made], made = size - 1, made + 1
    return made


@kernel
def _fill_tightly(shop: Record, parts: Array, order: Array, packer: ExactPacker) -> int:
    """Best-fit's plate, with any of the next parts that a brief exact search can squeeze in."""
    size = fill(shop, parts, order, packer.quick)
    for later in range(size, min(size + TIGHT_TRIES, len(order))):
        order[size], order[later] = order[later], order[size]
        if packs(shop, parts, order[: size + 1], packer, variable(EFFORT)) == YES:
            size += 1
        else:
            order[size], order[later] = order[later], order[size]
    return size


@kernel
def play_out(
    shop: Record,
    scorer: Scorer,
    parts: Array,
    bench: Bench,
    waiting: int,
    coming: int,
    epoch: int,
    free_at: float,
    until: int,
) -> float:
    """The profit, with whole fines, of the `waiting` parts in `bench.queue` and of `parts[coming:]`.

    It plays from `epoch` up to `until`, and estimates the rest if that is short of the horizon.
    """
    queue, profit, offered = bench.queue, 0.0, 0
    while True:
        epoch = max(epoch, epoch_of(shop, free_at))
        if not waiting:
            epoch = max(epoch, epoch_after(shop, parts[coming].arrival) if coming < len(parts) else until)
        while coming < len(parts) and parts[coming].arrival <= epoch * shop.slot + EPS:
            queue[waiting] = coming
            waiting, coming, offered = waiting + 1, coming + 1, 0
        free_at = max(free_at, epoch * shop.slot)
        if epoch >= shop.epochs:
            return profit - fines_between(shop, parts, queue[:waiting], 0.0, shop.horizon)
        if epoch >= until:
            return profit + _leftover_value(shop, scorer.outlook, parts, queue[:waiting], bench.keys, free_at)
        if not offered:
            offered = make_offers(shop, parts, queue[:waiting], bench)
        describe_context(shop, scorer, epoch, free_at)
        best, top = 0, 0.0
        for i in range(offered):
            score = gain(shop, scorer, parts, bench.offers[i, :waiting], bench.sizes[i], epoch, free_at)
            if score > top:
                best, top = i, score
        if top > 0:
            order, size = bench.offers[best, :waiting], bench.sizes[best]
            earned, free_at = build(shop, parts, order[:size], free_at)
            profit, waiting, offered = profit + earned, copy_into(queue, order[size:]), 0
        epoch += 1


@kernel
def build(shop: Record, parts: Array, batch: Array, start: float) -> tuple[float, float]:
    """A batch's profit after its whole fines, and its end."""
    revenue, cost, hours = price_batch(shop, parts, batch)
    return revenue - cost - fines_between(shop, parts, batch, 0.0, start + hours), start + hours


@kernel
def _leftover_value(shop: Record, typical: Record, parts: Array, queue: Array, keys: Array, free_at: float) -> float:
    """Drain the queue as a fluid: each part pays its share of a set-up and is done when its turn comes."""
    prioritise(parts, queue, keys, BY_DUE)
    overhead = typical.hours - typical.scan_hours
    value, done = 0.0, free_at + overhead
    for i in queue:
        share = parts[i].area / (FULL_PLATE * shop.room)
        done += parts[i].scan_hours + share * overhead / 2
        value -= fine(shop, parts[i].due, done)
        if done < shop.horizon + typical.hours:
            value += parts[i].price - parts[i].own_cost - 1.3 * share * typical.fixed
        done += share * overhead / 2
    return value
