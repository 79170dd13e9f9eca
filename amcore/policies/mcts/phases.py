"""The loop of the Monte Carlo tree search (the paper's Algorithms 1, 2 and 4).

A decision's value depends on orders that have yet to come, and there are far too many futures to list. So each
iteration samples one. It walks down the tree, choosing decisions by UCT and drawing arrivals at random. From the leaf,
a rollout runs on to the horizon. The profit is then added to every node on the path. See docs/methods.md.
The same search in plain Python is policies/plain/search.py, which is the one to read first.
"""

import math

import numpy as np

from amcore.base.jit import NONE, Array, Record, inner, kernel, variable
from amcore.base.pacing import pass_gate
from amcore.model.arrivals import Sampler, draw_arrivals
from amcore.model.chance import random, scramble
from amcore.model.formulas import epoch_of, fines_between, price_batch
from amcore.model.timing import build_done, can_start, must_build
from amcore.nesting.batches import DEEP_LISTING, FULL_LISTING, SIZES, TIE, list_batches, mark_front, span
from amcore.nesting.greedy import copy_into, insert_by_density, remove
from amcore.policies.deadline.heuristic import EFFORT, IMAGINED, Workspace, should_start
from amcore.policies.mcts.rollout import rollout, sound_rollout
from amcore.policies.mcts.tree import ROOT, Scratch, Tree, Tuning

TINY = 1e-9  # the ε of Eq. 33


@kernel
def grow(
    shop: Record,
    tree: Tree,
    scratch: Scratch,
    source: Sampler,
    tuning: Tuning,
    workspace: Workspace,
    future: Record,
    until: int,
) -> None:
    """Iterate up to a count, or until an array might overflow and Python has to enlarge it."""
    head = tree.head
    while head.iterations < until and has_room(tree, scratch):
        pass_gate(scratch.packer.gate)
        head.leaf, waiting, owed = traverse(shop, tree, scratch, source, tuning, workspace)
        head.rollout_value = evaluate(shop, tree, scratch, source, tuning, workspace, future, waiting) - owed
        result = scratch.results[head.iterations]
        result.choice, result.profit = backpropagate(tree, head.leaf, head.rollout_value)
        head.iterations += 1


@kernel
def evaluate(
    shop: Record,
    tree: Tree,
    scratch: Scratch,
    source: Sampler,
    tuning: Tuning,
    workspace: Workspace,
    future: Record,
    waiting: int,
) -> float:
    """Roll out from the latest leaf, whose `waiting` parts are in `scratch.queue`."""
    leaf = tree.states[tree.head.leaf]
    if tuning.sound:
        return sound_rollout(shop, tree, scratch, source, leaf, waiting, workspace, future)
    return rollout(shop, tree, scratch, source, leaf, waiting)


@kernel
def list_decisions(
    shop: Record,
    tree: Tree,
    scratch: Scratch,
    tuning: Tuning,
    workspace: Workspace,
    node: int,
    waiting: int,
    building: Array,
) -> None:
    """Give a state its choices. Its `waiting` parts are in `scratch.queue`."""
    queue = scratch.queue[:waiting]
    fines = expand(shop, tree, scratch, tuning.pruned, node, queue, building)
    if tuning.sound and tree.choices[tree.head.choices - 1].count:
        offer_heuristic_plate(shop, tree, scratch, workspace, node, queue, fines)


@kernel
def has_room(tree: Tree, scratch: Scratch) -> bool:
    """One iteration expands at most one node and samples at most one future."""
    return (
        tree.head.choices + len(scratch.listing.batches) <= len(tree.choices)
        and tree.head.members + len(scratch.listing.members) * SIZES <= len(tree.members)
        and tree.head.parts + len(scratch.queue) <= len(tree.parts)
    )


@inner
def traverse(
    shop: Record, tree: Tree, scratch: Scratch, source: Sampler, tuning: Tuning, workspace: Workspace
) -> tuple[int, int, float]:
    """Walk to a leaf, and leave its queue in `scratch.queue`.

    Returns the leaf, the queue's length, and the fines still to come on the parts being built.
    """
    queue, building = scratch.queue, scratch.root_building
    waiting = copy_into(queue, scratch.root_queue)
    node, at_leaf = variable(ROOT), False
    while not at_leaf and tree.states[node].epoch < (shop.epochs if waiting else min(shop.epochs, shop.no_more)):
        if not tree.states[node].choices:
            list_decisions(shop, tree, scratch, tuning, workspace, node, waiting, building)
        picked = select(tree.choices, tree.states[node], tuning.exploration, source.rng)
        choice = tree.choices[picked]
        if tuning.shared and node == ROOT:  # the nth try of every decision meets the same future
            source.rng[0] = scramble(np.uint64(tuning.salt + choice.visits))
        if choice.count:
            building = tree.members[span(choice)]
            waiting = remove(queue, waiting, building, scratch.listing.keys)
        at_leaf = choice.samples < tuning.outcomes
        node = sample_outcome(shop, tree, source, picked) if at_leaf else revisit(tree.states, choice, source.rng)
        state = tree.states[node]
        for part in range(state.first_arrival, state.first_arrival + min(state.arrivals, len(queue) - waiting)):
            waiting = insert_by_density(tree.parts, queue, waiting, part)
    leaf = tree.states[node]
    return node, waiting, fines_between(shop, tree.parts, building, leaf.epoch * shop.slot, leaf.done)


@inner
def expand(shop: Record, tree: Tree, scratch: Scratch, pruned: bool, node: int, queue: Array, building: Array) -> float:
    """Add "postpone", then the batches on the Pareto front, or all of them if not `pruned`. Returns the fines."""
    head, state, listing = tree.head, tree.states[node], scratch.listing
    now, then = state.epoch * shop.slot, (state.epoch + 1) * shop.slot
    fines = fines_between(shop, tree.parts, queue, now, then)
    fines += fines_between(shop, tree.parts, building, now, min(then, state.done))
    state.first_choice = head.choices
    can_build = len(queue) > 0 and epoch_of(shop, state.free_at) <= state.epoch
    if not (can_build and must_build(shop, state.epoch)):
        _add_choice(tree, node, queue[:0], -fines, 0.0)
    if can_build:
        bounded = len(queue) > (FULL_LISTING if node == ROOT else DEEP_LISTING)
        batches = listing.batches[: list_batches(shop, tree.parts, queue, listing, scratch.packer, bounded)]
        scratch.packer.rough[0] |= bounded and node == ROOT  # the root's batches are real, and all later ones imagined
        head.bounded += bounded
        mark_front(batches)
        for i in range(len(batches)):
            batch = batches[i]
            if batch.on_front or not pruned:
                _add_choice(tree, node, listing.members[span(batch)], batch.net - fines, batch.hours)
    state.choices = head.choices - state.first_choice
    return fines


@inner
def offer_heuristic_plate(
    shop: Record, tree: Tree, scratch: Scratch, workspace: Workspace, node: int, queue: Array, fines: float
) -> None:
    """Add the batch that the rollout would start. Were it missing, the search would wait for it for ever."""
    state, order = tree.states[node], scratch.trial[: copy_into(scratch.trial, queue)]
    effort = variable(EFFORT if node == ROOT else IMAGINED)
    should_start(shop, tree.parts, order, state.epoch, state.free_at, state.loaded, workspace, effort)
    batch = order[: workspace.advice.size]
    revenue, cost, hours = price_batch(shop, tree.parts, batch)
    immediate = revenue - cost - fines
    for i in range(state.first_choice, state.first_choice + state.choices):
        choice = tree.choices[i]
        if choice.count == len(batch) and (
            not len(batch) or abs(choice.immediate - immediate) + abs(choice.hours - hours) < TIE
        ):
            return
    _add_choice(tree, node, batch, immediate, hours)
    state.choices += 1


@inner
def _add_choice(tree: Tree, parent: int, members: Array, immediate: float, hours: float) -> None:
    head, choice = tree.head, tree.choices[tree.head.choices]
    choice.parent, choice.immediate, choice.hours, choice.first_outcome = parent, immediate, hours, NONE
    choice.first, choice.count = head.members, copy_into(tree.members[head.members :], members)
    head.members += choice.count
    head.choices += 1


@inner
def select(choices: Array, state: Record, exploration: float, rng: Array) -> int:
    """An untried decision at random, or else the best by UCT."""
    first, end = state.first_choice, state.first_choice + state.choices
    if state.choices == 1:
        return first
    untried = 0
    for i in range(first, end):
        untried += choices[i].visits == 0
    if untried:
        skip = int(random(rng) * untried)
        for i in range(first, end):
            skip -= choices[i].visits == 0
            if skip < 0:
                return i
    low, high = value_range(choices[first:end])
    best, top, log_visits = first, -math.inf, math.log(state.visits)
    for i in range(first, end):
        exploit, explore = uct_terms(choices[i], low, high, log_visits, exploration)
        if exploit + explore > top:
            best, top = i, exploit + explore
    return best


@kernel
def value(choice: Record) -> float:
    """Q: the immediate profit and the mean of what followed."""
    return choice.immediate + choice.total / choice.visits


@kernel
def value_range(siblings: Array) -> tuple[float, float]:
    low, high = math.inf, -math.inf
    for i in range(len(siblings)):
        low, high = min(low, value(siblings[i])), max(high, value(siblings[i]))
    return low, high


@kernel
def uct_terms(choice: Record, low: float, high: float, log_visits: float, exploration: float) -> tuple[float, float]:
    """The normalised value of Eq. 33 and the exploration bonus of Eq. 32."""
    return (value(choice) - low) / (high - low + TINY), exploration * math.sqrt(2 * log_visits / choice.visits)


@inner
def sample_outcome(shop: Record, tree: Tree, source: Sampler, picked: int) -> int:
    """Draw the next slot's arrivals. Only "nothing arrived" can repeat, and then gains weight."""
    head, choice = tree.head, tree.choices[picked]
    before = tree.states[choice.parent]
    then = (before.epoch + 1) * shop.slot
    arrivals = draw_arrivals(shop, source, tree.parts, head.parts, then - shop.slot, then) - head.parts
    choice.samples += 1
    node = choice.first_outcome
    while node != NONE and (arrivals or tree.states[node].arrivals):
        node = tree.states[node].sibling
    if node == NONE:
        node, state = head.states, tree.states[head.states]
        state.parent, state.sibling, choice.first_outcome = picked, choice.first_outcome, node
        state.epoch, state.done, state.loaded = before.epoch + 1, before.done, before.loaded
        if choice.count:
            state.loaded = tree.parts[tree.members[choice.first]].material
            state.done = build_done(shop, before.free_at, before.loaded, state.loaded, choice.hours)
        state.free_at = can_start(shop, max(state.done, then))
        state.first_arrival, state.arrivals = head.parts, arrivals
        head.states += 1
        head.parts += arrivals
    tree.states[node].weight += 1
    return node


@inner
def revisit(states: Array, choice: Record, rng: Array) -> int:
    """One of the outcomes seen so far, as often as it was sampled."""
    node, ticket = choice.first_outcome, int(random(rng) * choice.samples)
    while ticket >= states[node].weight:
        node, ticket = states[node].sibling, ticket - states[node].weight
    return node


@inner
def backpropagate(tree: Tree, node: int, profit: float) -> tuple[int, float]:
    """Returns the root's decision on the path, and the profit as it reaches the root."""
    picked = NONE
    while True:
        state = tree.states[node]
        state.visits += 1
        state.total += profit
        if node == ROOT:
            return picked, profit
        picked = state.parent
        choice = tree.choices[picked]
        choice.visits += 1
        choice.total += profit
        choice.squares += profit * profit
        profit += choice.immediate
        node = choice.parent
