"""The decision of a plan for the orders at hand, and the rules' decisions that challenge it."""

from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from amcore.base.jit import Array, indices
from amcore.localsearch.annealing import Planner
from amcore.localsearch.schedule import batches_of, new_orders, new_plan
from amcore.model.formulas import price_batch
from amcore.model.shop import Shop
from amcore.model.timing import changeover, is_last, unloaded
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
from amcore.policies.lookahead.candidates import PACKING_EFFORT, Contest
from amcore.policies.outlook import expected_arrivals

LONGEST_PLANNED = 150  # parts; a longer queue follows the deadline rule, unless a challenger does better
STEPS, STEPS_A_PART, MOST_STEPS, PLAN_EFFORT = 100, 6, 300, 3_000
RESERVED = 0.05  # of the last plate, at most, for orders to come
MATERIALS = 3  # in which challengers are made
CUTS = 3.0, 12.0  # typical builds: challengers leave out the parts that could wait so long


def propose(shop: Shop, contest: Contest) -> tuple[int, dict[int, str]]:
    """Enter the candidates. Returns the favourite, and who proposed each."""
    state, record, names = contest.state, contest.shop, dict[int, str]()
    parts, final = contest.parts[: len(state.queue)], state.epoch == shop.final_epoch
    loaded = contest.terms.loaded

    def done(batch: Array) -> float:
        change = changeover(record, loaded, int(parts["material"][batch[0]])) if len(batch) else 0.0
        return unloaded(record, state.free_at + change + price_batch(record, parts, batch)[2])

    def enter(batch: Array, name: str) -> int:
        if len(batch):
            blocks = not final and is_last(record, done(batch))
            if blocks or packs(record, parts, batch, contest.bench.packer, PACKING_EFFORT) != YES:
                return 0
        names.setdefault(number := contest.enter(batch.tolist()), name)
        return number

    position = {part.id: i for i, part in enumerate(state.queue)}
    by_rule = np.array([position[spot.part.id] for spot in Deadline().decide(shop, state, 0).layout], np.int64)
    if len(parts) > LONGEST_PLANNED:
        first, favourite = by_rule, enter(by_rule, "the deadline rule")
    else:
        first, starts = _plan(shop, contest)
        favourite = enter(first if starts or state.must_build else first[:0], "the plan")
        enter(by_rule, "the deadline rule")
        enter(first, "the plan, if it started now")
    for leniency, name in (
        (LENIENCY, "the deadline rule, if it started now"),
        (0.0, "a plate that adds no fines"),
        (1e12, "the fullest plate"),
    ):
        queue = np.arange(len(parts))
        size = fill_by_due_date(record, parts, queue, state.free_at, loaded, contest.desk, EFFORT, leniency, np.inf)
        enter(queue[:size], name)
    queue = np.arange(len(parts))
    last_plate(record, parts, queue, contest.desk, EFFORT, 1.0)
    enter(queue[: contest.desk.advice["size"]], "never waiting")
    for builds in CUTS:
        urgent = parts["due"][first] < done(first) + builds * contest.scorer.outlook["hours"]
        enter(first[urgent], "the urgent parts alone")
    for batch in _plates_for_the_rules(shop, contest):
        enter(batch, "a plate that suits the shifts" if shop.rules.spans else "another material")
    return favourite, names


def _plates_for_the_rules(shop: Shop, contest: Contest) -> Iterator[Array]:
    """In the most urgent materials: the rule's plate, and those done as this shift or the next ends or starts."""
    parts, terms = contest.parts[: len(contest.state.queue)], contest.terms
    materials = list(dict.fromkeys(parts["material"][parts["due"].argsort()].tolist()))
    times = [time for span in islice((s for s in shop.rules.spans if s[1] > terms.start), 2) for time in span][1:4]
    for material, by in product(materials[:MATERIALS], [np.inf, *times]) if times or len(materials) > 1 else ():
        queue = np.flatnonzero(parts["material"] == material)
        size = fill_by_due_date(
            contest.shop, parts, queue, terms.start, terms.loaded, contest.desk, EFFORT, LENIENCY, by
        )
        yield queue[:size]


def _plan(shop: Shop, contest: Contest) -> tuple[Array, bool]:
    """The first batch of a good schedule for the queue, and whether putting that schedule off would cost too much.

    One made-up part stands for the orders to come: it brings their margin, and can go only in the last build.
    """
    state, record, typical, waiting = contest.state, contest.shop, contest.scorer.outlook, len(contest.state.queue)
    last = (shop.final_epoch or 0) * shop.slot
    coming = expected_arrivals(typical, min(state.time, last), last)
    parts = contest.parts[: waiting + (coming > 0)].copy()
    if coming > 0:
        side = (min(coming * typical["share"], RESERVED) * record["length"] * record["width"]) ** 0.5
        side = min(side, record["width"])
        made_up = {"arrival": last, "due": np.inf, "price": coming * typical["margin"], "height": typical["height"]}
        parts[waiting] = 0
        parts["material"][waiting] = parts["material"][parts["due"][:waiting].argmax()]
        for name, value in (made_up | {"length": side, "width": side, "area": (side + record["gap"]) ** 2}).items():
            parts[name][waiting] = min(value, 1e12)
    orders = new_orders(record, parts, state.loaded, state.free_at)
    planner = Planner(orders, new_verdicts(parts, 12), (), indices(1))
    planner.fill_up(PLAN_EFFORT)
    planner.anneal(min(STEPS + STEPS_A_PART * waiting, MOST_STEPS), PLAN_EFFORT)
    batches = [batch for _, batch in batches_of(orders, planner.best)]
    if not batches or waiting in batches[0]:
        return indices(0), False
    later = orders._replace(ready=np.maximum(orders.ready, state.slot_end))
    loss = planner.gain - new_plan(later, batches).head["gain"]
    first = np.array(batches[0])
    patient = not is_overdue(record, parts, first, planner.best.builds[0]["done"], typical)
    saving = expected_saving(record, typical, parts, np.arange(waiting), first, state.time) if patient else 0.0
    return first, loss > saving + 1e-6
