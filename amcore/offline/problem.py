"""The offline problem as compiled code sees it, and the search for good batches at one start time.

Values are counted as gains over building nothing: a part gains its price and the fine that it would pay
if never built, less its own cost and the fine that it does pay. So no part has to be built.
"""

import math
from typing import NamedTuple

import numpy as np

from amcore.base.jit import EPS, Array, Record, fields, indices, kernel, variable
from amcore.base.pacing import current, pass_gate
from amcore.model.chance import scramble
from amcore.model.formulas import batch_hours, fine, fixed_cost, part_records, shop_record
from amcore.model.ledger import arrived_by
from amcore.model.scenario import Scenario
from amcore.model.state import Layout
from amcore.nesting.exact import NO, UNDECIDED, ExactPacker, nest_exactly, new_exact_packer, packs
from amcore.nesting.greedy import sort_by

TICKS = 4  # the bound splits a slot into this many start times
MOST_EFFORT = 20_000_000  # about a quarter of a second for one packing check

VERDICT = fields("", "key verdict effort")
LEVEL = fields("area scan_hours height worth", "next")
FOUND = fields("score gain end")
# `effort` and `steps` limit one packing check and one scan. `lost` is the best score that a scan gave up.
CONTROL = fields("lost", "effort steps optimistic")


class Problem(NamedTuple):
    shop: Record
    parts: Array  # [parts] PART, in order of arrival
    worth: Array  # [parts] the gain of a part that is on time
    arrived: Array  # [epochs] how many parts can be chosen
    prices: Array  # [parts] Lagrangian prices of "each part at most once"
    to_go: Array  # [ticks + 1] the most that can be gained from a tick on, with every part charged its price
    control: Record  # CONTROL
    stop: Array  # [1] the clock's flag
    gate: Array  # of the solving thread


class Scan(NamedTuple):
    """Scratch space, and the batches that the latest scan found."""

    candidates: Array  # [parts]
    charges: Array  # [parts] what this scan charges for each part
    keys: Array  # [parts]
    members: Array  # [parts]
    levels: Array  # [parts + 1] LEVEL
    found: Array  # [kept] FOUND
    found_sets: Array  # [kept, words] bit sets of parts
    verdicts: Array  # [2^19] VERDICT: a cache of packing checks
    packer: ExactPacker


def new_problem(scenario: Scenario, stop: Array) -> tuple[Problem, Scan]:
    shop, parts = shop_record(scenario.shop), part_records(scenario.shop, scenario.parts)
    n, epochs = len(parts), scenario.shop.epochs
    worth = parts["price"] - parts["own_cost"] + [fine(shop, due, math.inf) for due in parts["due"]]
    arrived = arrived_by(scenario)
    control = np.zeros(1, CONTROL)[0]
    control["effort"], control["steps"] = 20_000, 20_000
    problem = Problem(
        shop, parts, worth, arrived, np.zeros(n), np.zeros(epochs * TICKS + 1), control, stop, current().gate
    )
    scan = Scan(
        indices(n), np.zeros(n), np.zeros(n), indices(n), np.zeros(n + 1, LEVEL), np.zeros(1, FOUND),
        new_sets(problem, 1), np.zeros(2**19, VERDICT), new_exact_packer(n),
    )  # fmt: skip
    return problem, scan


def keeping(problem: Problem, scan: Scan, batches: int) -> Scan:
    return scan._replace(found=np.zeros(batches, FOUND), found_sets=new_sets(problem, batches))


def new_sets(problem: Problem, rows: int) -> Array:
    return np.zeros((rows, len(problem.parts) // 64 + 1), np.int64)


def members(bit_set: Array) -> tuple[int, ...]:
    return tuple(np.flatnonzero(np.unpackbits(bit_set.astype("<i8").view(np.uint8), bitorder="little")).tolist())


def idle_profit(problem: Problem) -> float:
    """The profit of building nothing, from which gains are counted."""
    return float((problem.parts["price"] - problem.parts["own_cost"] - problem.worth).sum())


def layout_of(scenario: Scenario, batch: tuple[int, ...]) -> Layout:
    return nest_exactly(scenario.shop, [scenario.parts[i] for i in batch], 2 * MOST_EFFORT)[1]


@kernel
def has(bit_set: Array, part: int) -> int:
    return bit_set[part >> 6] >> (part & 63) & 1


@kernel
def tick_of(shop: Record, time: float) -> int:
    return math.floor((min(time, shop.horizon) + EPS) / shop.slot * TICKS)


@kernel
def best_gain(problem: Problem, i: int, start: float) -> float:
    """The most that part i can gain in any batch that starts at this time or later; it may be negative."""
    part = problem.parts[i]
    return problem.worth[i] - fine(
        problem.shop, part.due, start + batch_hours(problem.shop, part.scan_hours, part.height)
    )


@kernel
def find_batches(problem: Problem, scan: Scan, count: int, start: float, above: float) -> int:
    """Find the batches of the first `count` candidates whose score is above a floor; keep the best.

    A score is the batch's gain, less its parts' charges, plus `to_go` from its end. Returns how many it kept.
    """
    shop, levels, candidates = problem.shop, scan.levels, scan.candidates[:count]
    for i in candidates:
        scan.keys[i] = scan.charges[i] - best_gain(problem, i, start)
    sort_by(scan.keys, candidates)
    kept = depth = steps = variable(0)
    levels[0].next, problem.control.lost = 0, -math.inf
    while depth >= 0:
        here, there = levels[depth], levels[depth + 1 if depth < count else depth]
        if here.next == count:
            depth -= 1
            continue
        i, here.next = candidates[here.next], here.next + 1
        part = problem.parts[i]
        if here.area + part.area > shop.room * (1 + 4 * EPS):
            continue
        steps += 1
        pass_gate(problem.gate)
        if steps > problem.control.steps or problem.stop[0]:
            problem.control.lost = math.inf
            break
        scan.members[depth], there.next, there.area = i, here.next, here.area + part.area
        there.scan_hours, there.height = here.scan_hours + part.scan_hours, max(here.height, part.height)
        there.worth = here.worth + problem.worth[i]
        batch, end = scan.members[: depth + 1], start + batch_hours(shop, there.scan_hours, there.height)
        gain, charged = there.worth - fixed_cost(shop, there.height), 0.0
        for j in batch:
            gain -= fine(shop, problem.parts[j].due, end)
            charged += scan.charges[j]
        score = gain - charged + problem.to_go[tick_of(shop, end)]
        if score > above:
            verdict = _check(problem, scan, batch)
            if verdict == NO:
                continue
            if verdict == UNDECIDED and not problem.control.optimistic:
                problem.control.lost = max(problem.control.lost, score)
            else:
                kept, above = _keep(scan, kept, batch, score, gain, end, above)
        depth += score + _most_added(problem, scan, candidates[there.next :], there.area, end) > above
    if kept == len(scan.found):
        problem.control.lost = max(problem.control.lost, above)
    return kept


@kernel
def _most_added(problem: Problem, scan: Scan, rest: Array, area: float, end: float) -> float:
    """An upper bound on what more parts can add to a batch's score."""
    room, total, densest = problem.shop.room * (1 + 4 * EPS) - area, 0.0, 0.0
    for i in rest:
        part = problem.parts[i]
        added = problem.worth[i] - scan.charges[i] - fine(problem.shop, part.due, end + part.scan_hours)
        if added > 0 and part.area <= room:
            total, densest = total + added, max(densest, added / part.area)
    return min(total, densest * room)


@kernel
def _check(problem: Problem, scan: Scan, batch: Array) -> int:
    key = np.uint64(0)
    for i in batch:
        key += scramble(np.uint64(i + 1))
    entry, effort = scan.verdicts[np.int64(key) & (len(scan.verdicts) - 1)], problem.control.effort
    if entry.key != np.int64(key) or (entry.verdict == UNDECIDED and entry.effort < effort):
        entry.key, entry.effort = np.int64(key), effort
        entry.verdict = packs(problem.shop, problem.parts, batch, scan.packer, effort)
    return entry.verdict


@kernel
def _keep(
    scan: Scan, kept: int, batch: Array, score: float, gain: float, end: float, above: float
) -> tuple[int, float]:
    """Store a batch, over the worst one if there is no room. Returns the count and the new floor."""
    row = kept if kept < len(scan.found) else _worst(scan.found)
    scan.found[row].score, scan.found[row].gain, scan.found[row].end = score, gain, end
    for word in range(scan.found_sets.shape[1]):
        scan.found_sets[row, word] = 0
    for i in batch:
        scan.found_sets[row, i >> 6] |= 1 << (i & 63)
    if kept + 1 < len(scan.found):
        return kept + 1, above
    return len(scan.found), scan.found[_worst(scan.found)].score


@kernel
def _worst(found: Array) -> int:
    worst = 0
    for row in range(len(found)):
        if found[row].score < found[worst].score:
            worst = row
    return worst
