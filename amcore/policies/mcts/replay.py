"""Watching the real search: it is run again up to an iteration, and looked at before and after."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from amcore.base.jit import NONE, Array
from amcore.base.limits import InputError
from amcore.model.part import NUMBERS, Part, material_code
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.policies.mcts.phases import value
from amcore.policies.mcts.search import Searching, Terms, TreeSearch
from amcore.policies.mcts.summary import DRAWN_BRANCHES, Branch, Key, drawn, root_branches
from amcore.policies.mcts.tree import ROOT, Tree

MOST_BYTES = 40_000_000  # a replay holds up to three copies of the tree
CURVE_POINTS = 40  # the iterations at which the root's means are noted
PHASES = ("Selection", "Expansion", "Outcome sampling", "Rollout", "Backpropagation")
SELECTION, EXPANSION, SAMPLING, ROLLOUT, BACKPROPAGATION = range(5)


class Score(NamedTuple):
    """One decision, as the selection rule scores it."""

    key: Key
    visits: int
    value: float  # NaN without a visit
    terms: Terms | None  # None while any sibling is untried

    @property
    def total(self) -> float:
        return sum(self.terms.values()) if self.terms else 0.0


@dataclass(frozen=True)
class Iteration:
    state: State
    before: Tree
    after: Tree
    rollout_builds: Array  # LOGGED_BUILD
    terms_before: dict[int, list[Terms]]  # by state: the root, and the one that was asked for
    terms_after: dict[int, list[Terms]]
    chosen: Key | None  # after the last iteration, the root's decision that is taken

    @cached_property
    def path(self) -> list[Key]:
        return path_to(self.after, ("state", int(self.after.head["leaf"])))

    @property
    def expanded(self) -> bool:
        return bool(self.after.head["choices"] > self.before.head["choices"])

    @cached_property
    def sampled(self) -> bool:
        """False only where the walk ran into the horizon among known outcomes."""
        return bool(self.after.choices["samples"].sum() > self.before.choices["samples"].sum())

    @cached_property
    def deepest(self) -> list[int]:
        """For each square, the last epoch in the tree under it."""
        states = self.after.states
        epochs = states["epoch"].tolist()
        above = self.after.choices["parent"][states["parent"][1:]].tolist()
        for row in range(len(epochs) - 1, 0, -1):  # a square comes after its parent
            epochs[above[row - 1]] = max(epochs[above[row - 1]], epochs[row])
        return list(epochs)

    def path_at(self, phase: int) -> list[Key]:
        unreached = (self.sampled + self.expanded, self.sampled, 0)[min(phase, SAMPLING)]
        return self.path[: len(self.path) - unreached]

    def tree_at(self, phase: int) -> Tree:
        if phase in (SELECTION, BACKPROPAGATION):
            return self.before if phase == SELECTION else self.after
        states, choices = self.after.states.copy(), self.after.choices.copy()
        for new, old in ((states, self.before.states), (choices, self.before.choices)):
            for name in ("visits", "total"):
                new[name][: len(old)], new[name][len(old) :] = old[name], 0
        if phase == EXPANSION:
            choices["first_outcome"] = NONE
            choices["first_outcome"][: len(self.before.choices)] = self.before.choices["first_outcome"]
        return self.after._replace(states=states, choices=choices)

    def batch(self, key: Key) -> list[Part]:
        met = self._parts_met(key)
        return [met[row] for row in self._members(key[1])]

    def queue(self, key: Key) -> list[Part]:
        built = {row for _, choice in path_to(self.after, key)[1::2] for row in self._members(choice)}
        return [part for row, part in self._parts_met(key).items() if row not in built]

    def _parts_met(self, key: Key) -> dict[int, Part]:
        """By row: the real queue, and then the orders imagined on the way to this node."""
        parts, states = dict(enumerate(self.state.queue)), self.after.states
        materials = {material_code(part.material): part.material for part in self.state.known} | {0: ""}
        for _, square in path_to(self.after, key)[2::2]:
            first = int(states["first_arrival"][square])
            for row in range(first, first + states["arrivals"][square]):
                name = f"new {len(parts) - len(self.state.queue) + 1}"
                new = self.after.parts[row]
                material = materials.setdefault(int(new["material"]), f"material {len(materials)}")
                parts[row] = Part(name, *(new[field] for field in NUMBERS), material=material)
        return parts

    def _members(self, choice: int) -> list[int]:
        first, count = self.after.choices[["first", "count"]][choice].tolist()
        return sorted(self.after.members[first : first + count].tolist())


def watch(
    policy: TreeSearch, shop: Shop, state: State, seed: int, iterations: Iterable[int], square: int = ROOT
) -> Iterator[Iteration]:
    """The given iterations, which ascend and count from 1. Each is good only until the next is drawn.

    They have the selection rule's terms at the root and at this `square`.
    """

    def terms(tree: Tree) -> dict[int, list[Terms]]:
        return {row: search.terms(row) for row in {ROOT, square} if row < len(tree.states)}

    with policy.started(shop, state, seed, record=True) as search:
        for iteration in iterations:
            _run(search, iteration - 1)
            before = _in_use(search.tree)
            # Members and parts are only ever added to.
            before = before._replace(states=before.states.copy(), choices=before.choices.copy())
            foreseen = terms(before)
            search.run(iteration)
            after, chosen = _in_use(search.tree), ("choice", search.chosen()) if iteration == policy.budget else None
            seen = foreseen | search.terms_seen()
            yield Iteration(state, before, after, search.rollout_builds, seen, terms(after), chosen)


def convergence(policy: TreeSearch, shop: Shop, state: State, seed: int) -> list[tuple[int, tuple[Branch, ...]]]:
    """The root's statistics at iterations spread evenly on a log scale, for the decisions that end best."""
    stages = []
    with policy.started(shop, state, seed) as search:
        for iterations in np.unique(np.geomspace(1, policy.budget, CURVE_POINTS).round().astype(int)).tolist():
            _run(search, iterations)
            stages.append((iterations, root_branches(search.tree)))
    best = {branch.members for branch in drawn(stages[-1][1])}
    return [(iterations, tuple(b for b in branches if b.members in best)) for iterations, branches in stages]


def _run(search: Searching, iterations: int) -> None:
    search.run(iterations, MOST_BYTES)
    if (done := len(search.results)) < iterations:
        raise InputError(
            f"This search is too large to replay: its tree passes {MOST_BYTES // 10**6} MB after "
            f"{done:,} iterations. Lower the budget under “What if?”"
        )


def path_to(tree: Tree, key: Key) -> list[Key]:
    path = [key]
    while path[-1] != ("state", ROOT):
        kind, row = path[-1]
        rows, above = (tree.states, "choice") if kind == "state" else (tree.choices, "state")
        path.append((above, int(rows[row]["parent"])))
    return path[::-1]


def scores(tree: Tree, key: Key, terms: Sequence[Terms] = ()) -> list[Score]:
    """Of a state's decisions. An unpruned state has thousands, so of those without a visit only the first are given."""
    first, number = tree.states[["first_choice", "choices"]][key[1]].tolist()
    unvisited = tree.choices["visits"][first : first + number] == 0
    rows = first + np.flatnonzero(~unvisited | (unvisited.cumsum() <= DRAWN_BRANCHES))
    return [
        Score(
            ("choice", row),
            int(choice["visits"]),
            value(choice) if choice["visits"] else math.nan,
            terms[row - first] if terms else None,
        )
        for row, choice in zip(rows.tolist(), tree.choices[rows])
    ]


def _in_use(tree: Tree) -> Tree:
    used = (getattr(tree, name)[: tree.head[name]] for name in Tree._fields[1:])
    return Tree(tree.head.copy(), *used)
