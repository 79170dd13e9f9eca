"""Keeping a line's copies in one build, and finding what it saves where they are split."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from amcore.base.jit import Array
from amcore.localsearch.annealing import LocalSearch
from amcore.localsearch.schedule import HELD, OrderBook, batches_of, new_schedule
from amcore.nesting.exact import nest_exactly
from amcore.nesting.verdicts import Verdicts
from amcore.planning.backlog import Backlog, line_of

STEPS, MOST_STEPS, LEAST_STEPS = 6_000, 600, 30  # of the trials together, and of each
EFFORT, WHOLE_LINE_EFFORT = 4_000, 300_000  # of a packing check
MOST_PLACES = 40  # that are tried for a line's own build
HEAT = 0.03
NEVER_SPLIT = 1e9  # money
ROUNDS = 3  # a trial that wins changes the plan, and with it the other lines' savings

Batches = list[list[int]]


class Split(NamedTuple):
    line: str
    saving: float | None  # over the best plan found with the line in one build; None if it cannot be in one


def with_split_costs(orders: OrderBook, backlog: Backlog) -> OrderBook:
    firsts: dict[str, int] = {}
    lines = np.array([firsts.setdefault(line_of(part), i) for i, part in enumerate(backlog.scenario.parts)], np.int64)
    return orders._replace(lines=lines, split_costs=np.full(len(lines), backlog.settings.least_saving(backlog.shop)))


def split_lines(orders: OrderBook, batches: Sequence[Sequence[int]]) -> dict[int, int]:
    """By each one's first part: in how many builds beyond one it lies."""
    builds = defaultdict[int, set[int]](set)
    for number, batch in enumerate(batches):
        for i in batch:
            builds[int(orders.lines[i])].add(number)
    return {line: len(some) - 1 for line, some in builds.items() if len(some) > 1}


def gather(backlog: Backlog, search: LocalSearch, known: Verdicts, stop: Array) -> tuple[Batches, tuple[Split, ...]]:
    """Try each split line in one build, and keep it there unless that costs more than a split has to save."""
    orders, parts = search.orders, backlog.scenario.parts
    batches, gain = _batches(search), search.gain
    fits: dict[int, bool] = {}
    savings: dict[int, float] = {}
    for _ in range(ROUNDS):
        before, split = batches, split_lines(orders, batches)
        steps = max(min(STEPS // max(len(split), 1), MOST_STEPS), LEAST_STEPS)
        for line in split:
            copies = np.flatnonzero(orders.lines == line).tolist()
            if line not in fits:
                fits[line] = _can_share(backlog, orders, copies)
            if fits[line] and (further := split_lines(orders, batches).get(line)):
                trial = _together(orders, batches, copies, known, stop, steps)
                savings[line] = gain - trial.gain + further * float(orders.split_costs[line])
                if trial.gain >= gain - 1e-6:
                    batches, gain = _batches(trial), trial.gain
        if batches == before or stop[0]:
            break
    for line in split_lines(orders, batches).keys() - savings.keys():  # split by the last trial, or cannot be whole
        copies = np.flatnonzero(orders.lines == line).tolist()
        if fits.get(line, True) and _can_share(backlog, orders, copies):
            savings[line] = gain - _together(orders, batches, copies, known, stop, 1).gain + orders.split_costs[line]
    return batches, tuple(Split(line_of(parts[line]), savings.get(line)) for line in split_lines(orders, batches))


def _batches(search: LocalSearch) -> Batches:
    return [list(batch) for _, batch in batches_of(search.orders, search.best)]


def _can_share(backlog: Backlog, orders: OrderBook, copies: list[int]) -> bool:
    alike = all(len(set(column[copies].tolist())) == 1 for column in (orders.pins, orders.parts["material"]))
    parts = [backlog.scenario.parts[i] for i in copies]
    return alike and bool(nest_exactly(backlog.shop, parts, WHOLE_LINE_EFFORT)[1])


def _together(
    orders: OrderBook, batches: Batches, copies: list[int], known: Verdicts, stop: Array, steps: int
) -> LocalSearch:
    """A short search in which these copies may not be split. They start in the build of their own that costs least."""
    costs, others = orders.split_costs.copy(), [[i for i in batch if i not in copies] for batch in batches]
    costs[copies[0]] = NEVER_SPLIT
    first = next(at for at, batch in enumerate(batches) if set(batch) & set(copies))
    places = range(first + 1, len(others) + 1)[: 1 if stop[0] else MOST_PLACES]
    starts = ([*others[:at], copies, *others[at:]] for at in places)
    allowed = (some for some in starts if HELD not in orders.pins[next(filter(None, some))])
    start = max(allowed, key=lambda some: float(new_schedule(orders, some).head["gain"]))
    search = LocalSearch(orders._replace(split_costs=costs), known, start, stop)
    search.anneal(steps, EFFORT, HEAT, around=copies[0])
    return search
