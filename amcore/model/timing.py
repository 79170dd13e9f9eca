"""When a build starts, ends and is done, under the shop's rules. All times are hours from hour 0.

A build may start once the machine is free and someone is there (`can_start`). Manual work comes first: a changeover if
the material differs, and the set-up (`printing_start`). Printing then runs on alone (`build_end`). The parts are done
when someone unloads them (`unloaded_at`).

The ledger, the simulated futures, local search and the solvers all call these functions, so a new rule on timing
belongs here: in `build_end` if it acts before printing ends, and in `unloaded_at` if after.
docs/model.md describes the rules.
"""

from amcore.base.jit import EPS, NONE, Array, Record, inner, kernel
from amcore.model.formulas import batch_hours, epoch_of


@kernel
def can_start(shop: Record, time: float) -> float:
    """The first moment from this time on at which a build may start. Closing time itself is too late."""
    time = max(time, shop.busy_until)
    return _staffed(shop, time, EPS) if shop.spans else time


@kernel
def printing_start(shop: Record, start: float, loaded: int, material: int) -> float:
    """When a build's manual work is over. Work that ends just at closing time does not wait for the next shift."""
    left = changeover(shop, loaded, material) + shop.setup_hours
    if not shop.work_pauses:
        return start + left
    span = _span_at(shop, start)
    time = max(start, shop.opens[span])
    while time + left > shop.closes[span] + EPS:  # the last span never ends
        left, span = left - (shop.closes[span] - time), span + 1
        time = shop.opens[span]
    return time + left


@kernel
def build_end(shop: Record, start: float, loaded: int, material: int, hours: float) -> float:
    """When a build stops printing. `loaded` is the material that it finds, and `hours` its `batch_hours`."""
    if shop.work_pauses:
        return printing_start(shop, start, loaded, material) + hours - shop.setup_hours
    return start + changeover(shop, loaded, material) + hours


@kernel
def build_done(shop: Record, start: float, loaded: int, material: int, hours: float) -> float:
    """When that build has been unloaded. Its parts' fines stop then, and the machine is free."""
    return unloaded_at(shop, build_end(shop, start, loaded, material, hours))


@kernel
def clear_of(shop: Record, downtime: Array, start: float, loaded: int, material: int, hours: float) -> float:
    """The first start from this one on at which a build is unloaded before the machine's next downtime.

    `downtime` has a row for each, in order: the hours at which it begins and ends. Only plans have any.
    """
    for i in range(len(downtime)):
        if start + EPS < downtime[i, 1]:
            if build_done(shop, start, loaded, material, hours) <= downtime[i, 0] + EPS:
                break
            start = can_start(shop, downtime[i, 1])
    return start


@kernel
def done_alone(shop: Record, start: float, part: Record) -> float:
    """The soonest that a part can be done from this start: alone on the plate, with its material loaded."""
    return build_done(shop, start, part.material, part.material, batch_hours(shop, part.scan_hours, part.height))


@kernel
def unloaded_at(shop: Record, end: float) -> float:
    """The first staffed moment from a build's end on. One that ends just at closing time is unloaded then."""
    return _staffed(shop, end, -EPS) if shop.spans else end


@inner
def _staffed(shop: Record, time: float, grace: float) -> float:
    return max(time, shop.opens[_span_at(shop, time + grace)])


@inner
def _span_at(shop: Record, time: float) -> int:
    """The first staffed span that closes after this time."""
    low, high = 0, shop.spans - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if shop.closes[middle] <= time else (low, middle)
    return low


@kernel
def changeover(shop: Record, loaded: int, material: int) -> float:
    """The hours by which a build in this material takes longer."""
    return shop.changeover if loaded != material and loaded != NONE else 0.0


@kernel
def must_build(shop: Record, epoch: int) -> bool:
    """Where the run goes on until every part is built, nobody may wait once no order can come."""
    return epoch >= shop.no_more


@kernel
def is_last(shop: Record, done: float) -> bool:
    """Whether no build can follow one that is done at this time."""
    return not shop.finishes and epoch_of(shop, can_start(shop, done)) >= shop.epochs


@kernel
def put_off(shop: Record, epoch: int, start: float) -> float:
    """The start of a batch that waits one more time. Without shifts it is counted as a whole slot."""
    return can_start(shop, (epoch + 1) * shop.slot) if shop.spans else start + shop.slot
