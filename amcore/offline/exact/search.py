"""Proving a schedule optimal by a label-setting search.

A label is a partial schedule. Epoch by epoch, each label is extended by waiting and by every promising batch. One is
dropped if another dominates it, or if its bound cannot beat the best schedule. Memory allows only a beam of labels, so
the search is repeated with wider beams, until one gives up nothing that could have won. See docs/methods.md.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from amcore.base.jit import EPS, NONE, indices
from amcore.model.formulas import epoch_of
from amcore.model.scenario import Scenario
from amcore.model.timing import can_start
from amcore.nesting.layouts import MOST_EFFORT
from amcore.offline.bound.problem import Problem, Scan, is_too_large, keeping, new_sets
from amcore.offline.bound.relaxation import Relaxation
from amcore.offline.exact.labels import LABEL, drop_beaten, extend
from amcore.offline.exact.packing_check import Labels, LazyPackingCheck
from amcore.offline.incumbent import Batches, Incumbent
from amcore.offline.reduction import Reduction
from amcore.offline.result import Clock, Solution


class Pass(NamedTuple):
    width: int  # labels kept at an epoch
    batches: int  # kept for a label
    steps: int  # of a scan
    effort: int  # of a packing check
    late_effort: int  # if given, undecided batches count as packing, and get this effort once a schedule seems to win
    work: int  # on the bound. Most proofs need a wider beam, not a better bound, so most passes have none.


PASSES = (
    Pass(16, 8, 4_000, 5_000, 0, 1_500_000),
    Pass(200, 64, 50_000, 5_000, 0, 0),
    Pass(1_000, 512, 200_000, 5_000, 300_000, 0),
    Pass(6_000, 2_048, 2_000_000, 20_000, 3_000_000, 3_000_000),
    Pass(6_000, 2_048, 2_000_000, 300_000, MOST_EFFORT, 30_000_000),
    Pass(40_000, 4_096, 20_000_000, 2_000_000, MOST_EFFORT, 0),
)
STEPS = 200  # of descent
MEMORY = 50_000_000  # bytes of labels, for each of: the past, the future, one epoch's children


class Outcome(NamedTuple):
    lost: float  # the best bound given up for want of room
    unverified: float  # the best gain of a schedule that may not pack
    found: tuple[float, Batches] | None  # the best gain above the floor, with its batches
    refuted: bool  # a batch turned out not to pack, so the same search would now get further


def solve_exact(scenario: Scenario, clock: Clock) -> Solution:
    best = Incumbent(scenario, "exact", clock)
    bound = prove(best, PASSES)
    if not best.is_proven(bound):
        best.finish()
    return best.solution("optimal" if best.is_proven(bound) else clock.status("unproven"), bound)


def prove(best: Incumbent, passes: Sequence[Pass]) -> float:
    """Improve the schedule, and return a bound."""
    clock, (problem, scan) = best.clock, best.problem()
    if is_too_large(problem):
        return best.ceiling
    relaxation = Relaxation(problem, scan, best.prices())
    bound, reduction, passed, crowded = min(relaxation.bound, best.ceiling), Reduction(problem, best), 0, True
    while passed < len(passes) and not clock.stopped:
        width, batches, problem.control["steps"], problem.control["effort"], late_effort, work = passes[passed]
        relaxation, work = reduction.relaxed(scan, relaxation), work if crowded else 0
        if work and relaxation.sound:
            relaxation.rule_out_counts(best.profit, len(best.run.builds), STEPS, work // 4, clock)
        if work or not relaxation.sound:
            relaxation.improve(best.profit, STEPS, work or PASSES[0].work * (passed + 1), clock)
        bound, again = min(bound, relaxation.bound), False
        if relaxation.sound and bound > best.profit + best.tolerance and not clock.stopped:
            base, floor = problem.control["base"], best.profit + best.tolerance / 2
            lost, unverified, found, refuted = search(
                problem, keeping(problem, scan, batches), width, floor - base, late_effort
            )
            reached = found[0] if found else floor - base
            bound, crowded = min(bound, base + max(lost, unverified, reached)), lost > reached
            again = (found is not None and reduction.complete(found[1])) or (refuted and not crowded)
        if bound <= best.profit + best.tolerance:
            break
        if not again:
            passed += 1
            if passed > 1 or not relaxation.sound:
                best.improve()
    return bound


def search(problem: Problem, scan: Scan, width: int, above: float, late_effort: int = 0) -> Outcome:
    shop, root = problem.shop, np.zeros(1, LABEL)
    root["bound"], root["parent_epoch"], root["free_at"] = math.inf, NONE, can_start(shop, 0.0)
    most = MEMORY // (LABEL.itemsize + new_sets(problem, 1).nbytes)
    children = np.zeros(min(most, (width + 1) * (len(scan.found) + 1)), LABEL)
    children_built = new_sets(problem, len(children))
    pending: dict[int, list[Labels]] = defaultdict(list)
    pending[epoch_of(shop, root["free_at"][0])].append((root, new_sets(problem, 1)))
    past: dict[int, Labels] = {}
    lost, room, packing = (
        -math.inf,
        most,
        LazyPackingCheck(problem, scan, past, above, late_effort or problem.control["effort"]),
    )
    problem.control["optimistic"] = late_effort > 0
    while pending:
        epoch = min(pending)
        labels, built = _by_bound(pending.pop(epoch))
        packing.consider(labels, built)  # building nothing more is a schedule too
        if epoch >= shop["epochs"]:
            continue
        kept = indices(len(labels))
        count, crowded_out = drop_beaten(problem, labels, built, epoch, min(width, max(room // 8, 4)), kept)
        past[epoch], room = (labels[kept[:count]], built[kept[:count]]), room - count
        made, given_up = extend(problem, scan, *past[epoch], epoch, packing.above, children, children_built)
        lost = max(lost, crowded_out, given_up)
        next_epochs = (np.minimum(children["free_at"][:made], shop["horizon"]) + EPS) / shop["slot"]
        next_epochs = np.maximum(next_epochs.astype(int), epoch + 1)
        for later in np.unique(next_epochs).tolist():
            rows = np.flatnonzero(next_epochs == later)
            pending[later].append((children[rows], children_built[rows]))
        lost = max(lost, _thin_out(pending, most))
    problem.control["optimistic"] = False
    return Outcome(lost, packing.unverified, packing.found, packing.refuted)


def _by_bound(chunks: list[Labels]) -> Labels:
    labels, built = (np.concatenate(column) for column in zip(*chunks))
    order = np.argsort(-labels["bound"], kind="stable")
    return labels[order], built[order]


def _thin_out(pending: dict[int, list[Labels]], most: int) -> float:
    """Halve the fullest epochs until the labels fit in memory. Returns the best bound given up."""
    sizes = {epoch: sum(len(labels) for labels, _ in chunks) for epoch, chunks in pending.items()}
    lost = -math.inf
    while sum(sizes.values()) > most:
        epoch = max(sizes, key=sizes.__getitem__)
        labels, built = _by_bound(pending[epoch])
        sizes[epoch] = half = len(labels) // 2
        pending[epoch], lost = [(labels[:half].copy(), built[:half].copy())], max(lost, labels["bound"][half])
    return lost
