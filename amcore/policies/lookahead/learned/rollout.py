"""Running a simulated future with the learned score, which at each choice picks the best of a few quick batches."""

from typing import NamedTuple

from amcore.base.jit import Array, Record, indices, inner, variable
from amcore.model.formulas import fine
from amcore.model.timing import unloaded_at
from amcore.nesting.batches import BY_DUE, BY_MARGIN, BY_SCAN, prioritise
from amcore.nesting.exact import YES, ExactPacker, new_exact_packer, packs
from amcore.nesting.greedy import copy_into, fill
from amcore.nesting.skyline import FULL_PLATE
from amcore.policies.deadline.rollout import next_choice, start_build
from amcore.policies.lookahead.learned.score import Scorer, describe_context, gain

OFFERS = 6
EFFORT = 1_000  # of the exact packer, which finds most layouts early or not at all
TIGHT_TRIES = 2
SLACK_PLATES = 1.3  # set-ups for each plateful, since plates seldom start full


class OfferScratch(NamedTuple):
    """Scratch space. Offer i builds the first `sizes[i]` parts of `offers[i]` and leaves the rest."""

    queue: Array  # [longest queue]
    offers: Array  # [OFFERS, longest queue]
    sizes: Array  # [OFFERS]
    keys: Array  # [parts]
    packer: ExactPacker


def new_offer_scratch(longest: int) -> OfferScratch:
    offers = indices(OFFERS * longest).reshape(OFFERS, longest)
    return OfferScratch(
        indices(longest), offers, indices(OFFERS), indices(longest).astype(float), new_exact_packer(longest)
    )


@inner
def make_offers(shop: Record, parts: Array, queue: Array, scratch: OfferScratch) -> int:
    """A few batches worth a look: the most urgent plate, it without some parts, and other full plates."""
    waiting, offers, sizes = len(queue), scratch.offers, scratch.sizes
    made = 0
    for priority in (BY_DUE, BY_MARGIN, BY_SCAN):
        order = offers[made, :waiting]
        copy_into(order, queue)
        prioritise(parts, order, scratch.keys, priority)
        sizes[made] = _fill_tightly(shop, parts, order, scratch.packer)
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


@inner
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


@inner
def follow_score(shop: Record, scorer: Scorer, parts: Array, scratch: OfferScratch, future: Record) -> None:
    """Run the future to its end, starting the best offer whenever its score is above zero."""
    offered = seen = 0
    while next_choice(shop, parts, scratch.queue, future):
        if not offered or seen != future.coming:
            offered, seen = make_offers(shop, parts, scratch.queue[: future.waiting], scratch), future.coming
        describe_context(shop, scorer, future.epoch, future.free_at)
        best, top = 0, 0.0
        for i in range(offered):
            score = gain(
                shop, scorer, parts, scratch.offers[i, : future.waiting], scratch.sizes[i], future.epoch, future.free_at
            )
            if score > top:
                best, top = i, score
        if top > 0:
            start_build(shop, parts, scratch.offers[best, : future.waiting], scratch.sizes[best], scratch.queue, future)
            offered = 0
        else:
            future.epoch += 1


@inner
def leftover_value(shop: Record, typical: Record, parts: Array, queue: Array, keys: Array, free_at: float) -> float:
    """Drain the queue as a fluid: each part pays its share of a set-up and is done when its turn comes."""
    prioritise(parts, queue, keys, BY_DUE)
    overhead = typical.hours - typical.scan_hours
    value, done = 0.0, free_at + overhead
    for i in queue:
        share = parts[i].area / (FULL_PLATE * shop.room)
        done += parts[i].scan_hours + share * overhead / 2
        value -= fine(shop, parts[i].due, unloaded_at(shop, done))
        if done < shop.horizon + typical.hours:
            value += parts[i].price - parts[i].own_cost - SLACK_PLATES * share * typical.fixed
        done += share * overhead / 2
    return value
