"""What the shop's rules do. The ledger, the policies' futures and the solvers all call these."""

from amcore.base.jit import EPS, NONE, Array, Record, inner, kernel
from amcore.model.formulas import epoch_of


@kernel
def can_start(shop: Record, time: float) -> float:
    """The first moment from this time on at which a build may start. Closing time itself is too late."""
    time = max(time, shop.busy_until)
    return _staffed(shop, time, EPS) if shop.spans else time


@kernel
def unloaded(shop: Record, end: float) -> float:
    """When the parts of a build are done, and the machine is free. A build that ends at closing time makes it."""
    return _staffed(shop, end, -EPS) if shop.spans else end


@inner
def _staffed(shop: Record, time: float, grace: float) -> float:
    low, high = 0, shop.spans - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if shop.closes[middle] <= time + grace else (low, middle)
    return max(time, shop.opens[low])


@kernel
def changeover(shop: Record, loaded: int, material: int) -> float:
    """The hours by which a build in this material takes longer."""
    return shop.changeover if loaded != material and loaded != NONE else 0.0


@kernel
def one_material(parts: Array, members: Array) -> bool:
    """Whether these parts may share a plate."""
    for i in members:
        if parts[i].material != parts[members[0]].material:
            return False
    return True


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
