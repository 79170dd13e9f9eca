"""Estimating a leaf's value by running one random future to the horizon.

The paper's rollout (its Algorithm 3 and Section 4.2) builds whenever that looks better than waiting one slot.
`mcts-tuned` lets the deadline heuristic decide instead.
"""

from amcore.base.jit import EPS, Array, Record, inner
from amcore.model.arrivals import Sampler, draw_arrivals, draw_part, following_arrival, next_arrival
from amcore.model.formulas import epoch_after, epoch_of, fines_between, price_batch
from amcore.model.timing import build_done, can_start, must_build, put_off
from amcore.nesting.greedy import copy_into, heu_select, insert_by_density
from amcore.nesting.skyline import Packer
from amcore.policies.deadline.heuristic import Workspace
from amcore.policies.deadline.rollout import follow_heuristic
from amcore.policies.mcts.tree import Scratch, Tree


@inner
def rollout(shop: Record, tree: Tree, scratch: Scratch, source: Sampler, leaf: Record, waiting: int) -> float:
    """The profit from the leaf to the horizon of the `waiting` parts in `scratch.queue` and those to come.

    It jumps over epochs without a choice, and calls HeuSelect again only when it is needed and the queue has changed.
    """
    parts, queue, used = tree.parts, scratch.queue, tree.head.parts
    epoch, free_at, loaded, began = leaf.epoch, leaf.free_at, leaf.loaded, leaf.epoch * shop.slot
    real, imagined = next_arrival(shop, source.rng, began), began
    profit, size, net, hours = 0.0, 0, 0.0, 0.0
    tree.head.rollout_builds = 0
    while True:
        epoch = max(epoch, epoch_of(shop, free_at))
        if not waiting:
            epoch = max(epoch, epoch_after(shop, real))
        if shop.spans:
            free_at = can_start(shop, max(free_at, epoch * shop.slot))
            epoch = max(epoch, epoch_of(shop, free_at))
        now = epoch * shop.slot
        while real <= now + EPS and used < len(parts) - 1 and waiting < len(queue) - 1:
            draw_part(shop, source, parts, used, real)
            waiting = insert_by_density(parts, queue, waiting, used)
            used, size, real = used + 1, 0, following_arrival(shop, source.rng, real)
        if epoch >= shop.epochs:
            return profit - fines_between(shop, parts, queue[:waiting], began, shop.horizon)
        if imagined <= now:  # arrivals have no memory, so this clock restarts only once it has been passed
            imagined = next_arrival(shop, source.rng, now)
        then, forced = put_off(shop, epoch, now), must_build(shop, epoch)
        fines = fines_between(shop, parts, queue[:waiting], now, then)
        if not fines and imagined > then and not forced:  # Eqs. 34 and 35 tie, whatever the batch
            epoch += 1
            continue
        if not size:
            size, net, hours = _best_batch(shop, parts, queue[:waiting], scratch.packer)

        later = net
        if imagined <= then:
            trial, row = scratch.trial, used
            length = copy_into(trial, queue[:waiting])
            while imagined <= then and row < len(parts) and length < len(trial):
                draw_part(shop, source, parts, row, imagined)
                length = insert_by_density(parts, trial, length, row)
                row, imagined = row + 1, following_arrival(shop, source.rng, imagined)
            later = _best_batch(shop, parts, trial[:length], scratch.packer)[1]

        # Eqs. 34 and 35, with this slot's fine on the side of postponing only.
        if later - fines < net or forced:
            start, material = max(free_at, now), parts[queue[0]].material
            free_at, loaded = build_done(shop, start, loaded, material, hours), material
            earned = net - fines_between(shop, parts, queue[:size], began, free_at)
            if len(scratch.log):
                entry = scratch.log[tree.head.rollout_builds]
                entry.start, entry.end, entry.profit, entry.count = start, free_at, earned, size
                tree.head.rollout_builds += 1
            profit, waiting, size = profit + earned, copy_into(queue, queue[size:waiting]), 0
        epoch += 1


@inner
def _best_batch(shop: Record, parts: Array, queue: Array, packer: Packer) -> tuple[int, float, float]:
    """HeuSelect's batch: size, net profit and hours."""
    size = heu_select(shop, parts, queue, packer)
    revenue, cost, hours = price_batch(shop, parts, queue[:size])
    return size, revenue - cost, hours


@inner
def sound_rollout(
    shop: Record,
    tree: Tree,
    scratch: Scratch,
    source: Sampler,
    leaf: Record,
    waiting: int,
    workspace: Workspace,
    future: Record,
) -> float:
    """As `rollout`, but by the deadline heuristic, which starts a batch before it is late."""
    future.epoch, future.free_at, future.began = leaf.epoch, leaf.free_at, leaf.epoch * shop.slot
    future.waiting, future.coming, future.until, future.most = waiting, tree.head.parts, shop.epochs, shop.epochs
    future.loaded, future.builds, future.profit = leaf.loaded, 0, 0.0
    room = tree.parts[: future.coming + len(scratch.queue) - waiting]
    parts = room[: draw_arrivals(shop, source, room, future.coming, future.began, shop.horizon)]
    follow_heuristic(shop, parts, scratch.queue, future, workspace, scratch.log)
    tree.head.rollout_builds = future.builds
    return future.profit - fines_between(shop, parts, scratch.queue[: future.waiting], future.began, shop.horizon)
