"""Which shops can be solved exactly, and sharing their tables between runs and visitors."""

import threading
from collections import OrderedDict
from dataclasses import replace

from amcore.base import pacing
from amcore.base.limits import InputError
from amcore.model.shop import Costs, Machine, Shop
from amcore.policies.bellman.induction import PLATEFULS, Tables, induct
from amcore.policies.bellman.queues import Queues

MOST_HOURS = 72
CAPS = ((12, 7), (16, 9), (22, 12))  # on the queues of small and of large parts; each is tried in turn
MOST_RISK = 0.001  # of a run that reaches a cap
MOST_BYTES = 25_000_000  # of one shop's tables
KEPT_BYTES, KEPT_SHOPS = 30_000_000, 16  # of those that were used last

_kept: OrderedDict[Shop, Tables | None] = OrderedDict()  # None for a shop with too many states
_lock = threading.Lock()


def obstacle(shop: Shop) -> str:
    """Why this shop cannot be solved, as far as that is known without trying. Empty if nothing stands in the way."""
    if not shop.demand.textbook:
        return "it needs the arrival pattern textbook, since other orders give far too many states"
    if shop.demand.burst > 1:
        return "it needs orders that come one at a time, and not in bursts"
    if shop.machine != Machine() or shop.slot != 1:
        return "it needs the paper's machine and slots of one hour, where every build takes whole hours"
    if rules := shop.rules.in_force:
        return f"it knows none of the shop's rules, and these are on: {', '.join(rules)}"
    if shop.horizon > MOST_HOURS:
        return f"it solves up to {MOST_HOURS} hours, and the horizon is {shop.horizon:g}"
    return ""


def refusal(reason: str) -> InputError:
    return InputError(f"Bellman's equation cannot be solved here: {reason}")


def tables_of(shop: Shop) -> Tables:
    if reason := obstacle(shop):
        raise refusal(reason)
    shop = replace(shop, costs=replace(shop.costs, currency=Costs.currency))  # a label changes no value
    try:
        tables = _recall(shop)
    except KeyError:
        tables = _solve_in_turn(shop)
    if tables is None:
        raise refusal("queues grow so long that there are too many states; lower the demand or the horizon")
    return tables


def _solve_in_turn(shop: Shop) -> Tables | None:
    """A server solves one shop at a time, and whoever went first may have solved this one."""
    release = pacing.current().acquire("induction")
    try:
        return _recall(shop)
    except KeyError:
        _keep(shop, tables := _solve(shop))
        return tables
    finally:
        release()


def _solve(shop: Shop) -> Tables | None:
    for small_cap, large_cap in CAPS:
        small, large = Queues(PLATEFULS[0], small_cap), Queues(PLATEFULS[1], large_cap)
        if 8 * small.size(1) * large.size(1) * shop.epochs > MOST_BYTES:
            break
        if (tables := induct(shop, (small, large))).risk < MOST_RISK:
            return tables
        del tables  # before the larger ones are made
    return None


def _recall(shop: Shop) -> Tables | None:
    with _lock:
        _kept.move_to_end(shop)
        return _kept[shop]


def _keep(shop: Shop, tables: Tables | None) -> None:
    with _lock:
        _kept[shop] = tables
        while len(_kept) > KEPT_SHOPS or sum(each.bytes for each in _kept.values() if each) > KEPT_BYTES:
            _kept.popitem(last=False)
