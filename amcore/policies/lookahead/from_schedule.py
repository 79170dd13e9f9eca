"""Proposing candidates from a schedule, for any orders and any shop rules.

Local search schedules the parts that wait, and that schedule's first decision is the default. The other candidates are
the plates of simpler methods. They replace the default only if they clearly beat it in the simulated futures.
"""

from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from amcore.base.jit import Array, indices
from amcore.base.pacing import new_stop
from amcore.localsearch.annealing import LocalSearch
from amcore.localsearch.schedule import batches_of, new_order_book, new_schedule
from amcore.model.formulas import price_batch
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.model.timing import build_done, is_last
from amcore.nesting.exact import YES, packs
from amcore.nesting.verdicts import new_verdicts
from amcore.policies.deadline.heuristic import (
    EFFORT,
    LENIENCY,
    expected_saving,
    fill_by_due_date,
    is_overdue,
    last_plate,
)
from amcore.policies.deadline.policy import Deadline
from amcore.policies.lookahead.candidates import PACKING_EFFORT, Candidates, Key, longest_unit
from amcore.policies.lookahead.elimination import DefaultUnlessBeaten, Proposal
from amcore.policies.outlook import expected_arrivals

LONG_QUEUE = 20
LONGEST_SCHEDULED = 150  # parts; with a longer queue the deadline heuristic's decision is the default
STEPS, STEPS_A_PART, MOST_STEPS, SEARCH_EFFORT = 100, 6, 300, 3_000  # of the local search
MOST_BUILDS, LEAST_BUILDS, FLOOD = 30, 4, 300  # a future has fewer builds once the queue is longer than FLOOD
RESERVED = 0.05  # of the last plate, at most, for orders to come
MATERIALS = 3  # in which further plates are proposed
CUTS = 3.0, 12.0  # typical builds; two candidates leave out the parts that could wait so long
# In `outlook.money`: what a candidate must gain over the default. The heuristic that runs the futures is weaker than
# the local search, so a small gain there means little.
LEAST_GAIN = 0.025
HUGE = 1e12  # stands for infinity where that would spoil a product


def new_candidates(shop: Shop, state: State, key: Key) -> Candidates:
    """The deadline heuristic runs their futures."""
    builds = max(LEAST_BUILDS, MOST_BUILDS * FLOOD // max(len(state.queue), FLOOD))
    return Candidates(shop, state, key, longest_unit(shop), builds, False)


def propose(shop: Shop, candidates: Candidates) -> Proposal:
    state, record, names = candidates.state, candidates.shop, dict[int, str]()
    parts, final = candidates.parts[: len(state.queue)], state.epoch == shop.final_epoch
    loaded = candidates.setup.loaded

    def done(batch: Array) -> float:
        material = int(parts["material"][batch[0]]) if len(batch) else loaded
        return build_done(record, state.free_at, loaded, material, price_batch(record, parts, batch)[2])

    def add(batch: Array, name: str) -> int:
        if len(batch):
            blocks = not final and is_last(record, done(batch))
            if blocks or packs(record, parts, batch, candidates.scratch.packer, PACKING_EFFORT) != YES:
                return 0
        names.setdefault(number := candidates.add(batch.tolist()), name)
        return number

    position = {part.id: i for i, part in enumerate(state.queue)}
    by_heuristic = np.array([position[spot.part.id] for spot in Deadline().decide(shop, state, 0).layout], np.int64)
    if len(parts) > LONGEST_SCHEDULED:
        first, default = by_heuristic, add(by_heuristic, "the deadline heuristic")
    else:
        first, starts = _first_batch(shop, candidates)
        default = add(first if starts or state.must_build else first[:0], "the schedule")
        add(by_heuristic, "the deadline heuristic")
        add(first, "the schedule, if it started now")
    for leniency, name in (
        (LENIENCY, "the deadline heuristic, if it started now"),
        (0.0, "a plate that adds no fines"),
        (HUGE, "the fullest plate"),
    ):
        queue = np.arange(len(parts))
        size = fill_by_due_date(
            record, parts, queue, state.free_at, loaded, candidates.workspace, EFFORT, leniency, np.inf
        )
        add(queue[:size], name)
    queue = np.arange(len(parts))
    last_plate(record, parts, queue, candidates.workspace, EFFORT, 1.0)
    add(queue[: candidates.workspace.advice["size"]], "never waiting")
    for builds in CUTS:
        urgent = parts["due"][first] < done(first) + builds * candidates.scorer.outlook["hours"]
        add(first[urgent], "the urgent parts alone")
    for batch in _plates_for_the_rules(shop, candidates):
        add(batch, "a plate that suits the shifts" if shop.rules.spans else "another material")
    least = 1e-6 if final else LEAST_GAIN * float(candidates.scorer.outlook["money"])
    return Proposal(DefaultUnlessBeaten(default, least), names, default=default)


def _plates_for_the_rules(shop: Shop, candidates: Candidates) -> Iterator[Array]:
    """In the most urgent materials: the heuristic's plate, and those done as this shift or the next ends or starts."""
    parts, setup = candidates.parts[: len(candidates.state.queue)], candidates.setup
    materials = list(dict.fromkeys(parts["material"][parts["due"].argsort()].tolist()))
    times = [time for span in islice((s for s in shop.rules.spans if s[1] > setup.start), 2) for time in span][1:4]
    for material, by in product(materials[:MATERIALS], [np.inf, *times]) if times or len(materials) > 1 else ():
        queue = np.flatnonzero(parts["material"] == material)
        size = fill_by_due_date(
            candidates.shop, parts, queue, setup.start, setup.loaded, candidates.workspace, EFFORT, LENIENCY, by
        )
        yield queue[:size]


def _first_batch(shop: Shop, candidates: Candidates) -> tuple[Array, bool]:
    """The first batch of a good schedule for the queue, and whether putting that schedule off would cost too much.

    One made-up part stands for the orders to come: it brings their margin, and can go only in the last build.
    """
    state, record, typical, waiting = (
        candidates.state,
        candidates.shop,
        candidates.scorer.outlook,
        len(candidates.state.queue),
    )
    last = (shop.final_epoch or 0) * shop.slot
    coming = expected_arrivals(typical, min(state.time, last), last)
    parts = candidates.parts[: waiting + (coming > 0)].copy()
    if coming > 0:
        side = (min(coming * typical["share"], RESERVED) * record["length"] * record["width"]) ** 0.5
        side = min(side, record["width"])
        made_up = {"arrival": last, "due": np.inf, "price": coming * typical["margin"], "height": typical["height"]}
        parts[waiting] = 0
        parts["material"][waiting] = parts["material"][parts["due"][:waiting].argmax()]
        for name, value in (made_up | {"length": side, "width": side, "area": (side + record["gap"]) ** 2}).items():
            parts[name][waiting] = min(value, HUGE)
    orders = new_order_book(record, parts, state.loaded, state.free_at)
    local_search = LocalSearch.on_one_machine(orders, new_verdicts(parts, 12), (), new_stop())
    local_search.fill_up(SEARCH_EFFORT)
    local_search.anneal(min(STEPS + STEPS_A_PART * waiting, MOST_STEPS), SEARCH_EFFORT)
    batches = [batch for _, batch in batches_of(orders, local_search.best)]
    if not batches or waiting in batches[0]:
        return indices(0), False
    later = orders._replace(ready=np.maximum(orders.ready, state.slot_end))
    loss = local_search.gain - new_schedule(later, batches).head["gain"]
    first = np.array(batches[0])
    patient = not is_overdue(record, parts, first, local_search.best.builds[0]["done"], typical)
    saving = expected_saving(record, typical, parts, np.arange(waiting), first, state.time) if patient else 0.0
    return first, loss > saving + 1e-6
