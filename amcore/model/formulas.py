"""The paper's formulas, compiled, and the flat records that compiled code reads."""

import math
from collections.abc import Sequence
from functools import lru_cache
from operator import attrgetter

import numpy as np

from amcore.base.jit import EPS, Array, Record, fields, kernel
from amcore.model.part import NUMBERS, Part, material_code
from amcore.model.rhythm import HOURS_PER_WEEK
from amcore.model.shifts import MOST_SPANS
from amcore.model.shop import Shop

# One part.
#   arrival, due           hours from hour 0
#   length, width, height  mm
#   volume, support        mm³ of the part itself and of its support
#   price                  money, paid when its build starts
#   scan_hours             hours that the laser needs for it
#   own_cost               money for its powder and its scanning
#   area                   mm² with the gap added to both sides, as in the shop's `room`
#   density                price per mm² of footprint
#   material               its `material_code`
PART = fields(" ".join(NUMBERS) + " scan_hours own_cost area density", "material")

# The machine, the costs, the demand and the shop's rules.
#   length, width, height      mm of the build space, the plate's long side first
#   gap                        mm between parts
#   room                       mm² of the plate with the gap added to both sides, since none is needed at its edge
#   body_speed, support_speed  mm³/s
#   recoat_hours               hours per mm of height
#   setup_hours                hours of set-up and removal, for each build
#   operator                   money for each build
#   hourly, powder             money per hour of printing, and per mm³
#   fine_per_hour              money for each hour that a part is late
#   fine_normaliser            money per hour; it only scales the prices of generated orders
#   horizon                    the hour at which time and fines stop, which is FAR if the run `finishes`
#   orders_end                 the hour at which arrivals stop
#   slot, epochs               hours between two decisions, and their number
#   looseness                  a generated part is due after so many times its own build
#   rate                       orders per hour
#   profile, peak              the factor on that rate for each hour of the week, and the largest
#   burst                      the mean number of orders that come together
#   type_shares                cumulative shares of the six types of part: low Small, Long and Large, then high
#   textbook                   whether orders are the textbook shop's two kinds, and arrive only at epochs
#   finishes                   whether the run goes on until every part is built
#   final, no_more             the last epoch in which a build may start, and the first in which one must
#   busy_until                 the hour before which no build starts
#   changeover                 hours that a change of material takes
#   work_pauses                whether changeover and set-up pause while nobody is there
#   spans, opens, closes       someone is there from hour `opens[i]` to `closes[i]`, or always if `spans` is 0
SHOP = fields(
    "length width height gap room body_speed support_speed recoat_hours setup_hours "
    "operator hourly powder fine_per_hour fine_normaliser horizon slot looseness rate peak burst "
    "orders_end busy_until changeover",
    "epochs final no_more spans finishes textbook work_pauses",
    type_shares=6,
    profile=HOURS_PER_WEEK,
    opens=MOST_SPANS,
    closes=MOST_SPANS,
)
FAR = 1e7  # hours: the horizon of a run that goes on until every part is built


@lru_cache(maxsize=64)
def shop_record(shop: Shop) -> Record:
    machine, costs, demand = shop.machine, shop.costs, shop.demand
    record = np.zeros(1, SHOP)[0]
    for name in ("length", "width", "height", "gap", "body_speed", "support_speed", "setup_hours"):
        record[name] = getattr(machine, name)
    if machine.width > machine.length:  # the engine sees the long side first, so the order of typing changes nothing
        record["length"], record["width"] = machine.width, machine.length
    record["room"] = (machine.length + machine.gap) * (machine.width + machine.gap)
    record["recoat_hours"] = machine.recoat_seconds / 3600
    record["operator"], record["hourly"] = costs.operator, costs.per_build_hour
    record["powder"], record["fine_per_hour"] = costs.powder_per_mm3, costs.fine_per_hour
    record["fine_normaliser"], record["looseness"] = costs.fine_normaliser, demand.looseness
    record["horizon"], record["slot"], record["epochs"] = shop.horizon, shop.slot, shop.epochs
    record["rate"], record["peak"], record["textbook"] = demand.rate, max(demand.profile), demand.textbook
    record["burst"] = demand.burst
    shares = np.cumsum(demand.rates if demand.rate else np.ones(6))
    record["type_shares"] = shares / shares[-1]
    record["profile"] = np.resize(shop.profile, HOURS_PER_WEEK)
    _write_rules(shop, record)
    return record


def _write_rules(shop: Shop, record: Record) -> None:
    rules, spans, never = shop.rules, shop.rules.spans, round(FAR / shop.slot)
    record["orders_end"], record["busy_until"], record["changeover"] = shop.horizon, rules.busy_hours, rules.changeover
    record["spans"], record["finishes"], record["work_pauses"] = len(spans), rules.finishes, rules.work_pauses
    record["opens"][: len(spans)], record["closes"][: len(spans)] = np.reshape(spans, (-1, 2)).T
    if rules.finishes:
        record["horizon"], record["epochs"], record["final"] = never * shop.slot, never, never
        record["no_more"] = shop.epochs
    else:
        record["final"], record["no_more"] = shop.final_epoch, never


def part_records(shop: Shop, parts: Sequence[Part], spare: int = 0) -> Array:
    """The parts as records, followed by room for `spare` sampled ones."""
    records = np.zeros(len(parts) + spare, PART)
    numbers, derived = attrgetter(*NUMBERS), (0.0,) * 4
    records[: len(parts)] = [(*numbers(part), *derived, material_code(part.material)) for part in parts]
    _derive_all(shop_record(shop), records[: len(parts)])
    return records


def ready_hours(shop: Record, parts: Array) -> Array:
    """The hour of each part's `epoch_after` its arrival."""
    return np.ceil((parts["arrival"] - EPS) / shop["slot"]) * shop["slot"]


@kernel
def _derive_all(shop: Record, parts: Array) -> None:
    for i in range(len(parts)):
        derive(shop, parts[i])


@kernel
def derive(shop: Record, part: Record) -> None:
    """Work out the part's own share of Eqs. 18 and 23, and HeuSelect's profit density."""
    part.scan_hours = (part.volume / shop.body_speed + part.support / shop.support_speed) / 3600
    part.own_cost = shop.powder * (part.volume + part.support) + shop.hourly * part.scan_hours
    part.area = (part.length + shop.gap) * (part.width + shop.gap)
    part.density = part.price / (part.length * part.width)


@kernel
def quote(shop: Record, part: Record) -> None:
    """Give a part of known geometry and arrival its due date and price (Appendix D)."""
    derive(shop, part)
    part.due = part.arrival + shop.looseness * batch_hours(shop, part.scan_hours, part.height)
    share = max(part.length, part.width) / min(shop.length, shop.width)
    estimate = share * fixed_cost(shop, part.height) + part.own_cost
    part.price = estimate * (1 + 1 / shop.looseness) * (1 + shop.fine_per_hour / shop.fine_normaliser)
    part.density = part.price / (part.length * part.width)


@kernel
def batch_hours(shop: Record, scan_hours: float, height: float) -> float:
    """How long a batch holds the machine (Eqs. 18 and 19)."""
    return shop.setup_hours + scan_hours + shop.recoat_hours * height


@kernel
def fixed_cost(shop: Record, height: float) -> float:
    """The share of Eq. 23 that a batch pays once, however many parts it holds."""
    return shop.operator + shop.hourly * shop.recoat_hours * height


@kernel
def price_batch(shop: Record, parts: Array, members: Array) -> tuple[float, float, float]:
    """Revenue, production cost and hours of one batch (Eqs. 22, 23 and 19)."""
    revenue = cost = scan_hours = height = 0.0
    for i in members:
        revenue += parts[i].price
        cost += parts[i].own_cost
        scan_hours += parts[i].scan_hours
        height = max(height, parts[i].height)
    return revenue, cost + fixed_cost(shop, height), batch_hours(shop, scan_hours, height)


@kernel
def one_material(parts: Array, members: Array) -> bool:
    """Whether these parts may share a plate."""
    for i in members:
        if parts[i].material != parts[members[0]].material:
            return False
    return True


@kernel
def fine(shop: Record, due: float, done: float) -> float:
    """A part's whole fine. Lateness stops counting when the run does."""
    return shop.fine_per_hour * max(0.0, min(done, shop.horizon) - due)


@kernel
def fines_between(shop: Record, parts: Array, members: Array, start: float, end: float) -> float:
    """The fines that these parts run up from `start` to `end` while unfinished (Eqs. 24 to 26)."""
    total = 0.0
    for i in members:
        total += fine(shop, max(parts[i].due, start), end)
    return total


@kernel
def epoch_of(shop: Record, time: float) -> int:
    """The epoch whose slot holds this time: the first at which a machine free by then may start (Eq. 3)."""
    return math.floor((min(time, shop.horizon) + EPS) / shop.slot)


@kernel
def epoch_after(shop: Record, time: float) -> int:
    """The first epoch at which a part that arrives at this time can be chosen."""
    return math.ceil((min(time, shop.horizon) - EPS) / shop.slot)
