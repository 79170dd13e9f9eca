"""The first half of a step of local search: disturbing a schedule, and taking parts out of it."""

from amcore.base.jit import Array, inner
from amcore.localsearch.schedule import BARRED, PINNED, OrderBook, Schedule, insert, move, recompute, take_out
from amcore.model.chance import random

# The chances are from 0 to 1.
MOVE_ON = 0.4  # the chance that a build which moves later moves one more place
LONGEST_HOP = 4  # how far from the first build that loses parts the others lie
RUIN_LAST = 0.15  # the chance that the next of them is the last build
RUIN_WHOLE, MOST_SHARE = 0.3, 0.7  # the chance that a build loses all its parts, and otherwise the largest share
MOST_RUINED, REVIVED = 24, 5  # the parts that a build loses on average at most, and unbuilt ones that are tried too
AT_TALLEST, AT_LATEST, AIMS = 0, 1, 5  # one ruin in AIMS aims at the tallest parts, and one at the latest to arrive
NEARLY_TALLEST = 0.9  # of the build's height
TAKE_AIMED, TAKE_COPY = 0.9, 0.8  # the chance of taking a part that is aimed at, and a copy of the one just taken


@inner
def reorder(orders: OrderBook, schedule: Schedule, focus: int, rng: Array) -> None:
    """Move a build one or more places on."""
    at = min(focus, schedule.head.builds - 2)
    while at < schedule.head.builds - 1:
        first, second = schedule.builds[at], schedule.builds[at + 1]
        for _ in range(first.count):
            move(schedule.members, first.first, first.first + first.count + second.count - 1)
        first.count, second.count = second.count, first.count
        second.first = first.first + first.count
        at = at + 1 if random(rng) < MOVE_ON else schedule.head.builds
    recompute(orders, schedule)


@inner
def take_build(orders: OrderBook, schedule: Schedule, b: int, taker: OrderBook, batch: Array) -> int:
    """Move those parts of build b into `batch` that another machine may take, and count them."""
    build, taken = schedule.builds[b], 0
    for at in range(build.first + build.count - 1, build.first - 1, -1):
        if taker.pins[schedule.members[at]] != BARRED:
            batch[taken], taken = schedule.members[at], taken + 1
            take_out(schedule, b, at)
    recompute(orders, schedule)
    return taken


@inner
def add_build(orders: OrderBook, schedule: Schedule, b: int, batch: Array) -> None:
    """Before build b. Whether it packs is left to be seen."""
    for at in range(len(batch)):
        insert(orders, schedule, batch[at], b, at == 0)


@inner
def revive(schedule: Schedule, pool: Array, rng: Array) -> int:
    """Put some parts that are not built into the pool, and count them."""
    members, taken = schedule.members, 0
    for _ in range(min(REVIVED, len(members) - schedule.head.built)):
        at = schedule.head.built + taken
        pick = at + int(random(rng) * (len(members) - at))
        members[at], members[pick] = members[pick], members[at]
        pool[taken], taken = members[at], taken + 1
    return taken


@inner
def ruin(orders: OrderBook, schedule: Schedule, focus: int, most: int, pool: Array, taken: int, rng: Array) -> int:
    """Take parts out of the focus and builds near it, `most` builds at most. Returns the pool's new length."""
    members, b = schedule.members, focus
    for _ in range(min(1 + int(random(rng) * most), schedule.head.builds)):
        build = schedule.builds[b]
        share = min(1.0 if random(rng) < RUIN_WHOLE else random(rng) * MOST_SHARE, MOST_RUINED / max(build.count, 1))
        # Taking the tallest or the latest to arrive is what lets a build get lower, or start sooner.
        aim, goes = int(random(rng) * AIMS), False
        for at in range(build.first + build.count - 1, build.first - 1, -1):
            part, last = orders.parts[members[at]], orders.parts[pool[taken - 1] if taken else 0]
            is_copy = goes and part.area == last.area and part.due == last.due and random(rng) < TAKE_COPY
            is_tall = aim == AT_TALLEST and part.height > NEARLY_TALLEST * build.height
            aimed = is_tall or (aim == AT_LATEST and orders.ready[members[at]] == build.ready > 0)
            goes = random(rng) < (TAKE_AIMED if aimed and build.count < 4 * MOST_RUINED else share) or is_copy
            if goes and orders.pins[members[at]] != PINNED:
                pool[taken], taken = members[at], taken + 1
                take_out(schedule, b, at)
        hop = 1 + int(random(rng) ** 2 * LONGEST_HOP)
        if random(rng) < RUIN_LAST:
            b = schedule.head.builds - 1
        else:
            b = (focus + (hop if random(rng) < 0.5 else -hop)) % schedule.head.builds
    recompute(orders, schedule)
    return taken
