"""Proposing candidates by the learned score, for orders like those that it was fitted on.

The score rates every subset of a short queue, or a shortlist of a long one. The best few that pack become candidates.
"""

import math

import numpy as np

from amcore.base.jit import Array, Record, kernel
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.nesting.batches import BY_DUE, PRIORITIES, prioritise
from amcore.nesting.exact import YES, ExactPacker, packs
from amcore.nesting.greedy import fill
from amcore.policies.lookahead.candidates import PACKING_EFFORT, Candidates, Key, as_orders, longest_unit
from amcore.policies.lookahead.elimination import PrecisionWeighted, Proposal
from amcore.policies.lookahead.learned.score import Scorer, describe_context, gain
from amcore.policies.outlook import outlook_of

ALL_SUBSETS = 11  # the longest queue whose every subset is scored
EXACT_TRIES = 6  # batches that may stay undecided before only the quick packers are asked
BATCHES = 3  # that it proposes
LONG_QUEUE = 8
# In `outlook.money`: the score's standard error on parts like those that it was fitted on, and among larger ones. There
# it still plays the futures well, but their mean has to decide.
SCORE_ERROR, ERROR_IF_LARGE = 0.015, 0.15
LARGE = 0.3  # of the plate


def new_candidates(shop: Shop, state: State, key: Key) -> Candidates:
    """The score itself runs their futures, for a few typical builds."""
    return Candidates(shop, state, key, min(outlook_of(shop)["hours"], longest_unit(shop)), shop.epochs, True)


def propose(_shop: Shop, candidates: Candidates) -> Proposal:
    scores, money = add_best(candidates, BATCHES), float(candidates.scorer.outlook["money"])
    areas = np.append(candidates.parts["area"][: len(candidates.state.queue)], candidates.source.history["area"])
    error = ERROR_IF_LARGE if areas.max() > LARGE * candidates.shop["room"] else SCORE_ERROR
    return Proposal(PrecisionWeighted(scores, money, error), {}, scores)


def add_best(candidates: Candidates, batches: int) -> Array:
    """Add the best-scored batches that pack. Returns each candidate's gain over waiting, by the score."""
    state, waiting = candidates.state, len(candidates.state.queue)
    orders, sizes = _shortlist(candidates) if waiting > ALL_SUBSETS else _subsets(waiting)
    scores = np.empty(len(sizes))
    _score_all(candidates.shop, candidates.scorer, candidates.parts, orders, sizes, state.epoch, state.free_at, scores)
    ranked = np.argsort(-scores, kind="stable")[: np.isfinite(scores).sum()]
    kept = _packable(
        candidates.shop, candidates.parts, orders, sizes, ranked, batches, candidates.scratch.packer, PACKING_EFFORT
    )
    for row in ranked[:kept]:
        candidates.add(orders[row, : sizes[row]].tolist())
    return np.append(0.0, scores[ranked[:kept]])


def _shortlist(candidates: Candidates) -> tuple[Array, Array]:
    """A plate by each priority: whole, cut short, less one part, and with one part swapped or added."""
    waiting = len(candidates.state.queue)
    found: dict[frozenset[int], None] = {}
    for priority in range(PRIORITIES):
        order = np.arange(waiting)
        prioritise(candidates.parts, order, candidates.scratch.keys, priority)
        size = fill(candidates.shop, candidates.parts, order, candidates.scratch.packer.quick)
        plate, rest = (
            order[:size].tolist(),
            order[size : size + (4 if priority == BY_DUE else 2)].tolist(),
        )
        sets = [plate[:count] for count in range(size, 0, -1 - size // 8)]
        for out in plate[-8:]:
            others = [i for i in plate if i != out]
            sets += [others, *([*others, extra] for extra in rest)]
        found.update(dict.fromkeys(map(frozenset, sets + [[*plate, extra] for extra in rest])))
    found.pop(frozenset(), None)
    chosen = np.zeros((len(found), waiting), bool)
    for row, members in enumerate(found):
        chosen[row, list(members)] = True
    return as_orders(chosen)


def _subsets(waiting: int) -> tuple[Array, Array]:
    return as_orders((np.arange(1, 2**waiting)[:, None] >> np.arange(waiting) & 1).astype(bool))


@kernel
def _score_all(
    shop: Record,
    scorer: Scorer,
    parts: Array,
    orders: Array,
    sizes: Array,
    epoch: int,
    start: float,
    scores: Array,
) -> None:
    describe_context(shop, scorer, epoch, start)
    for row in range(len(sizes)):
        area = 0.0
        for i in orders[row, : sizes[row]]:
            area += parts[i].area
        possible = area <= shop.room * (1 + 1e-9)
        scores[row] = gain(shop, scorer, parts, orders[row], sizes[row], epoch, start) if possible else -math.inf


@kernel
def _packable(
    shop: Record,
    parts: Array,
    orders: Array,
    sizes: Array,
    ranked: Array,
    wanted: int,
    packer: ExactPacker,
    effort: int,
) -> int:
    """Move the best-ranked batches that pack to the front of `ranked`, and count them."""
    kept = undecided = 0
    for row in ranked:
        if kept == wanted:
            break
        verdict = packs(shop, parts, orders[row, : sizes[row]], packer, effort * (undecided < EXACT_TRIES))
        undecided += verdict > YES
        if verdict == YES:
            ranked[kept] = row
            kept += 1
    return kept
