"""Playing an imagined future by the rule."""

from amcore.base.jit import EPS, Array, Record, fields, inner, kernel, variable
from amcore.model.formulas import epoch_after, epoch_of, fines_between, price_batch
from amcore.model.timing import can_start, changeover, unloaded
from amcore.nesting.greedy import copy_into
from amcore.policies.deadline.heuristic import IMAGINED, Desk, consult

# Where a play stands: `waiting` parts are in its queue, and those from `coming` on have yet to arrive. Fines count from
# `began`. It stops at epoch `until`, or after `most` builds.
PLAY = fields("free_at began profit", "epoch waiting coming until most builds loaded")
LOGGED_BUILD = fields("start end profit", "count")


@kernel
def follow_rule(shop: Record, parts: Array, queue: Array, play: Record, desk: Desk, log: Array) -> None:
    """`log` takes the builds, unless it is empty. The fines of the parts that are left are not counted."""
    while next_choice(shop, parts, queue, play):
        if consult(shop, parts, queue[: play.waiting], play.epoch, play.free_at, play.loaded, desk, variable(IMAGINED)):
            start, before = play.free_at, play.profit
            start_build(shop, parts, queue[: play.waiting], desk.advice.size, queue, play)
            if len(log):
                entry = log[play.builds - 1]
                entry.start, entry.end, entry.profit, entry.count = (
                    start,
                    play.free_at,
                    play.profit - before,
                    desk.advice.size,
                )
        else:
            news = epoch_after(shop, parts[play.coming].arrival) if play.coming < len(parts) else play.until
            calm = epoch_of(shop, play.free_at + max(desk.advice.calm, 0.0)) - 1
            play.epoch = max(play.epoch + 1, min(news, calm, play.until, shop.final, shop.no_more))


@inner
def next_choice(shop: Record, parts: Array, queue: Array, play: Record) -> bool:
    """Go on to the next epoch with a free machine and a queue. False if the play is over."""
    play.epoch = max(play.epoch, epoch_of(shop, play.free_at))
    if not play.waiting:
        news = epoch_after(shop, parts[play.coming].arrival) if play.coming < len(parts) else play.until
        play.epoch = max(play.epoch, news)
    if shop.spans:
        play.free_at = can_start(shop, max(play.free_at, play.epoch * shop.slot))
        play.epoch = max(play.epoch, epoch_of(shop, play.free_at))
    over = play.epoch >= min(play.until, shop.epochs) or play.builds >= play.most
    while play.coming < len(parts) and play.waiting < len(queue):
        if not over and parts[play.coming].arrival > play.epoch * shop.slot + EPS:
            break
        queue[play.waiting] = play.coming
        play.waiting, play.coming = play.waiting + 1, play.coming + 1
    play.free_at = max(play.free_at, play.epoch * shop.slot)
    return not over


@inner
def start_build(shop: Record, parts: Array, order: Array, size: int, queue: Array, play: Record) -> None:
    """Build the front of `order`, and leave its other parts in the queue."""
    if size:
        revenue, cost, hours = price_batch(shop, parts, order[:size])
        play.free_at = unloaded(shop, play.free_at + changeover(shop, play.loaded, parts[order[0]].material) + hours)
        play.loaded, play.builds = parts[order[0]].material, play.builds + 1
        play.profit += revenue - cost - fines_between(shop, parts, order[:size], play.began, play.free_at)
    play.waiting, play.epoch = copy_into(queue, order[size:]), play.epoch + 1
