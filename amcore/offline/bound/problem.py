"""The offline problem as compiled code sees it, and the scan: a search for good batches at one start time.

A scan adds parts to a batch depth first, and gives up a branch once no further parts could lift it above a floor. Money
is counted as a gain over building nothing, as in `localsearch`.
"""

import math
from typing import NamedTuple

import numpy as np

from amcore.base.jit import EPS, NONE, Array, Record, fields, indices, inner, kernel, variable
from amcore.base.pacing import current, pass_gate, spend
from amcore.localsearch.schedule import OrderBook, idle_profit
from amcore.model.arrivals import first_copies
from amcore.model.formulas import batch_hours, fine, fixed_cost
from amcore.model.ledger import arrived_by
from amcore.model.scenario import Scenario
from amcore.model.timing import build_end, done_alone, unloaded_at
from amcore.nesting.exact import NO, UNDECIDED
from amcore.nesting.greedy import sort_by
from amcore.nesting.verdicts import Verdicts, verdict_on

TICKS = 4  # the bound splits a slot into this many start times
INSTANT = 1e-7  # hours; no part is taken to scan in less

# One level of a scan's stack: the batch so far.
#   area, scan_hours, height, worth  its mm², its hours of scanning, its tallest part's mm, and its worth in money
#   first, next                      positions among the candidates: the first that may join it, and the next to try
LEVEL = fields("area scan_hours height worth", "first next")

# A batch that a scan has kept.
#   gain   money, over not building its parts
#   score  that gain, less its parts' charges, plus `to_go` from its end
#   done   the hour at which it is unloaded
#   row    that of its material
FOUND = fields("score gain done", "row")

# The limits and running totals of the scans.
#   effort, steps  the most steps of one packing check, and of one scan
#   optimistic     whether an undecided batch counts as packing
#   lost           the best score that the latest scan had to give up
#   work           the steps of all scans so far
#   base           the profit from which gains are counted
#   reward, owed   money that the relaxation pays for each build, and takes back for the number that it assumes
CONTROL = fields("lost base reward owed", "effort steps optimistic work")
MOST_TABLE_BYTES = 150_000_000
SCAN_WORK = 25  # of one step of a scan


class Problem(NamedTuple):
    shop: Record
    parts: Array  # [parts] PART, in order of arrival
    kinds: Array  # [parts] the first part of which each is a copy
    worth: Array  # [parts] the gain of a part that is on time; 0 for one that is set aside
    arrived: Array  # [epochs] how many parts can be chosen
    prices: Array  # [parts] Lagrangian prices of "each part at most once"
    loaded: Array  # [rows] the materials that make a difference, the one at the start first
    rows: Array  # [parts] the row of each one's material
    to_go: Array  # [rows, ticks + 1] the most that can be gained from a tick on, with every part charged its price
    control: Record  # CONTROL
    stop: Array  # the clock's flag
    gate: Array  # of the solving thread


class Scan(NamedTuple):
    """Scratch space, and the batches that the latest scan found."""

    candidates: Array  # [parts]
    charges: Array  # [parts] what this scan charges for each part
    keys: Array  # [parts]
    members: Array  # [parts]
    by_rate: Array  # [parts] positions among the candidates, by falling gain per hour of scanning
    rates: Array  # [parts] by position
    levels: Array  # [parts + 1] LEVEL
    found: Array  # [kept] FOUND
    found_sets: Array  # [kept, words] bit sets of parts
    known: Verdicts


def new_problem(scenario: Scenario, orders: OrderBook, known: Verdicts, stop: Array) -> tuple[Problem, Scan]:
    parts, n = orders.parts, len(orders.parts)
    epochs, (loaded, rows) = int(orders.shop["epochs"]), _rows(orders)
    control, to_go = np.zeros(1, CONTROL)[0], np.zeros((len(loaded), epochs * TICKS + 1))
    control["effort"], control["steps"], control["base"] = 20_000, 20_000, idle_profit(orders)
    problem = Problem(
        orders.shop, parts, first_copies(parts), orders.worth.copy(), arrived_by(scenario, epochs), np.zeros(n),
        loaded, rows, to_go, control, stop, current().gate,
    )  # fmt: skip
    scan = Scan(
        indices(n), np.zeros(n), np.zeros(n), indices(n), indices(n), np.zeros(n), np.zeros(n + 1, LEVEL),
        np.zeros(1, FOUND), new_sets(problem, 1), known,
    )  # fmt: skip
    return problem, scan


def _rows(orders: OrderBook) -> tuple[Array, Array]:
    materials = orders.parts["material"].tolist()
    loaded = list(dict.fromkeys([orders.loaded, *materials]))
    if not orders.shop["changeover"] or len(set(loaded) - {NONE}) < 2:
        return np.full(1, NONE, np.int64), indices(len(materials))
    return np.array(loaded, np.int64), np.array([loaded.index(each) for each in materials], np.int64)


@kernel
def changes_over(problem: Problem) -> bool:
    """Then taking a part out of a schedule can harm the others: its build may have loaded their material early."""
    return len(problem.loaded) > 1


def is_too_large(problem: Problem) -> bool:
    """Whether so many materials take turns that the bound's tables would not fit in memory."""
    return changes_over(problem) and problem.to_go.size * (new_sets(problem, 1).nbytes + 32) > MOST_TABLE_BYTES


def keeping(problem: Problem, scan: Scan, batches: int) -> Scan:
    return scan._replace(found=np.zeros(batches, FOUND), found_sets=new_sets(problem, batches))


def new_sets(problem: Problem, rows: int) -> Array:
    return np.zeros((rows, len(problem.parts) // 64 + 1), np.int64)


def members(bit_set: Array) -> tuple[int, ...]:
    return tuple(np.flatnonzero(np.unpackbits(bit_set.astype("<i8").view(np.uint8), bitorder="little")).tolist())


@kernel
def has(bit_set: Array, part: int) -> int:
    return bit_set[part >> 6] >> (part & 63) & 1


@inner
def lowest_bit(word: int) -> int:
    return math.frexp(float(word & -word))[1] - 1


@kernel
def tick_of(shop: Record, time: float) -> int:
    return min(math.floor((min(time, shop.horizon) + EPS) / shop.slot * TICKS), shop.epochs * TICKS)


@kernel
def best_gain(problem: Problem, i: int, start: float) -> float:
    """The most that part i can gain in any batch that starts at this time or later; it may be negative."""
    shop, part = problem.shop, problem.parts[i]
    return problem.worth[i] - fine(shop, part.due, done_alone(shop, start, part))


@kernel
def find_batches(problem: Problem, scan: Scan, count: int, start: float, row: int, above: float) -> int:
    """Find the batches of the first `count` candidates whose score is above a floor; keep the best.

    `row` is that of the loaded material. A score is the batch's gain, less its parts' charges, plus `to_go` from its
    end. Returns how many it kept. Copies must have equal charges. Of them, a batch takes the first ones only.
    """
    shop, levels, candidates = problem.shop, scan.levels, scan.candidates[:count]
    _rank(problem, scan, candidates, start)
    kept = depth = steps = variable(0)
    packed = scan.known.spent[0]
    levels[0].next, problem.control.lost = 0, -math.inf
    while depth >= 0:
        here, there = levels[depth], levels[depth + 1 if depth < count else depth]
        if here.next == count:
            depth -= 1
            continue
        i, here.next = candidates[here.next], here.next + 1
        part = problem.parts[i]
        follows_its_copy = here.next > here.first + 1 and problem.kinds[candidates[here.next - 2]] == problem.kinds[i]
        if follows_its_copy or here.area + part.area > shop.room * (1 + 4 * EPS):
            continue
        if depth and part.material != problem.parts[scan.members[0]].material:
            continue
        steps += 1
        pass_gate(problem.gate)
        if steps > problem.control.steps or problem.stop[0]:
            problem.control.lost = math.inf
            break
        scan.members[depth], there.first, there.next, there.area = i, here.next, here.next, here.area + part.area
        there.scan_hours, there.height = here.scan_hours + part.scan_hours, max(here.height, part.height)
        there.worth = here.worth + problem.worth[i]
        hours = batch_hours(shop, there.scan_hours, there.height)
        end = build_end(shop, start, problem.loaded[row], part.material, hours)
        batch, done = scan.members[: depth + 1], unloaded_at(shop, end)
        gain, charged, late = there.worth - fixed_cost(shop, there.height), -problem.control.reward, 0
        for j in batch:
            gain -= fine(shop, problem.parts[j].due, done)
            charged, late = charged + scan.charges[j], late + (problem.parts[j].due <= done)
        score = gain - charged + problem.to_go[problem.rows[i], tick_of(shop, done)]
        if score > above:
            verdict = verdict_on(shop, problem.parts, batch, scan.known, problem.control.effort)
            if verdict == NO:
                continue
            if verdict == UNDECIDED and not problem.control.optimistic:
                problem.control.lost = max(problem.control.lost, score)
            else:
                kept, above = _keep(scan, kept, batch, score, gain, done, problem.rows[i], above)
        if score + _most_added(problem, scan, candidates[there.next :], part.material, there.area, end) > above:
            needed = above - gain + charged
            if score > above or _worth_the_time(problem, scan, count, there, i, end, done, late, needed):
                depth += 1
    problem.control.work += steps + count + 1
    spend(problem.stop, SCAN_WORK * (steps + count + 1) + scan.known.spent[0] - packed)
    if kept == len(scan.found):
        problem.control.lost = max(problem.control.lost, above)
    return kept


@inner
def _most_added(problem: Problem, scan: Scan, rest: Array, material: int, area: float, end: float) -> float:
    """An upper bound on what one or more further parts add to a batch's score. It may be negative."""
    room, total, densest, best = problem.shop.room * (1 + 4 * EPS) - area, 0.0, 0.0, -math.inf
    for i in rest:
        part = problem.parts[i]
        if part.area <= room and part.material == material:
            added = problem.worth[i] - scan.charges[i] - fine(problem.shop, part.due, end + part.scan_hours)
            total, densest, best = total + max(added, 0.0), max(densest, added / part.area), max(best, added)
    return min(total, densest * room) if best > 0 else best


@inner
def _worth_the_time(
    problem: Problem,
    scan: Scan,
    count: int,
    level: Record,
    member: int,
    end: float,
    done: float,
    late: int,
    needed: float,
) -> bool:
    """Whether more parts could bring what is `needed`, given the time that they take: a fractional knapsack."""
    shop, total, time = problem.shop, 0.0, end
    to_go, material = problem.to_go[problem.rows[member]], problem.parts[member].material
    tick, last = tick_of(shop, done), len(to_go) - 1
    for at in scan.by_rate[:count]:
        i, rate = scan.candidates[at], -scan.rates[at]
        part = problem.parts[i]
        if rate <= 0:
            break
        if at < level.next or part.material != material:
            continue
        if problem.worth[i] - scan.charges[i] <= fine(shop, part.due, end + part.scan_hours):
            continue
        scanned = time + max(part.scan_hours, INSTANT)
        while True:
            until = scanned if tick == last else min(scanned, (tick + 1) * shop.slot / TICKS)
            fines = late * fine(shop, done, time)
            total, time = total + rate * max(until - time, 0.0), max(until, time)
            if total - fines + to_go[tick] > needed:
                return True
            if until == scanned:
                break
            tick += 1
    return False


@inner
def _rank(problem: Problem, scan: Scan, candidates: Array, start: float) -> None:
    """The most attractive first, with copies side by side in their own order."""
    for at in range(len(candidates)):
        i, to = candidates[at], at
        scan.keys[i] = scan.charges[i] - best_gain(problem, i, start)
        while to and (scan.keys[candidates[to - 1]], problem.kinds[candidates[to - 1]]) > (
            scan.keys[i],
            problem.kinds[i],
        ):
            candidates[to], to = candidates[to - 1], to - 1
        candidates[to] = i
    for at in range(len(candidates)):
        i = candidates[at]
        scan.by_rate[at], scan.rates[at] = at, scan.keys[i] / max(problem.parts[i].scan_hours, INSTANT)
    sort_by(scan.rates, scan.by_rate[: len(candidates)])


@inner
def _keep(
    scan: Scan, kept: int, batch: Array, score: float, gain: float, done: float, loads: int, above: float
) -> tuple[int, float]:
    """Store a batch, over the worst one if there is no room. Returns the count and the new floor."""
    row = kept if kept < len(scan.found) else _worst(scan.found)
    found = scan.found[row]
    found.score, found.gain, found.done, found.row = score, gain, done, loads
    for word in range(scan.found_sets.shape[1]):
        scan.found_sets[row, word] = 0
    for i in batch:
        scan.found_sets[row, i >> 6] |= 1 << (i & 63)
    if kept + 1 < len(scan.found):
        return kept + 1, above
    return len(scan.found), scan.found[_worst(scan.found)].score


@inner
def _worst(found: Array) -> int:
    worst = 0
    for row in range(len(found)):
        if found[row].score < found[worst].score:
            worst = row
    return worst
