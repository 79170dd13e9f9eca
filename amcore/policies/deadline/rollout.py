"""Running a simulated future with the deadline heuristic, and the steps that every such rollout takes."""

from amcore.base.jit import EPS, Array, Record, fields, inner, kernel, variable
from amcore.model.formulas import epoch_after, epoch_of, fines_between, price_batch
from amcore.model.timing import build_done, can_start
from amcore.nesting.greedy import copy_into
from amcore.policies.deadline.heuristic import IMAGINED, Workspace, should_start

# Where a simulated future stands.
#   epoch           the present one
#   free_at         the hour at which the machine can start
#   loaded          the material in it
#   waiting         the number of parts in the queue
#   coming          the row of the first part that has yet to arrive
#   builds, profit  so far
#   began           the hour from which fines count
#   until, most     it stops at this epoch, or after this many builds
FUTURE = fields("free_at began profit", "epoch waiting coming until most builds loaded")

# One build of a rollout, for the Search page.
#   start, end  hours
#   profit      money, after its parts' fines
#   count       of parts
LOGGED_BUILD = fields("start end profit", "count")


@kernel
def follow_heuristic(
    shop: Record, parts: Array, queue: Array, future: Record, workspace: Workspace, log: Array
) -> None:
    """`log` takes the builds, unless it is empty. The fines of the parts that are left are not counted."""
    while next_choice(shop, parts, queue, future):
        if should_start(
            shop,
            parts,
            queue[: future.waiting],
            future.epoch,
            future.free_at,
            future.loaded,
            workspace,
            variable(IMAGINED),
        ):
            start, before = future.free_at, future.profit
            start_build(shop, parts, queue[: future.waiting], workspace.advice.size, queue, future)
            if len(log):
                entry = log[future.builds - 1]
                entry.start, entry.end = start, future.free_at
                entry.profit, entry.count = future.profit - before, workspace.advice.size
        else:
            news = epoch_after(shop, parts[future.coming].arrival) if future.coming < len(parts) else future.until
            holds_for = epoch_of(shop, future.free_at + max(workspace.advice.holds_for, 0.0)) - 1
            future.epoch = max(future.epoch + 1, min(news, holds_for, future.until, shop.final, shop.no_more))


@inner
def next_choice(shop: Record, parts: Array, queue: Array, future: Record) -> bool:
    """Go on to the next epoch with a free machine and a queue. False if the play is over."""
    future.epoch = max(future.epoch, epoch_of(shop, future.free_at))
    if not future.waiting:
        news = epoch_after(shop, parts[future.coming].arrival) if future.coming < len(parts) else future.until
        future.epoch = max(future.epoch, news)
    if shop.spans:
        future.free_at = can_start(shop, max(future.free_at, future.epoch * shop.slot))
        future.epoch = max(future.epoch, epoch_of(shop, future.free_at))
    over = future.epoch >= min(future.until, shop.epochs) or future.builds >= future.most
    while future.coming < len(parts) and future.waiting < len(queue):
        if not over and parts[future.coming].arrival > future.epoch * shop.slot + EPS:
            break
        queue[future.waiting] = future.coming
        future.waiting, future.coming = future.waiting + 1, future.coming + 1
    future.free_at = max(future.free_at, future.epoch * shop.slot)
    return not over


@inner
def start_build(shop: Record, parts: Array, order: Array, size: int, queue: Array, future: Record) -> None:
    """Build the front of `order`, and leave its other parts in the queue."""
    if size:
        revenue, cost, hours = price_batch(shop, parts, order[:size])
        future.free_at = build_done(shop, future.free_at, future.loaded, parts[order[0]].material, hours)
        future.loaded, future.builds = parts[order[0]].material, future.builds + 1
        future.profit += revenue - cost - fines_between(shop, parts, order[:size], future.began, future.free_at)
    future.waiting, future.epoch = copy_into(queue, order[size:]), future.epoch + 1
