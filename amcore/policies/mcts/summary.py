"""What is kept of a search once its tree is gone: the root's statistics and the top of the tree."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from amcore.base.jit import NONE, Array
from amcore.policies.mcts.tree import ROOT, Tree
from amcore.policies.spread import Histograms, histograms, is_close

DRAWN_BRANCHES = 5
DRAWN_CHILDREN = 3
KEPT_BRANCHES = 40

Key = tuple[str, int]  # ("state", row) for a square, or ("choice", row) for a circle


class Branch(NamedTuple):
    """One decision at the root. No members means "postpone"."""

    members: tuple[int, ...]  # positions in the queue
    visits: int
    immediate: float
    future: float
    spread: float  # the standard deviation of the simulated future profits
    row: int  # among the tree's choices

    @property
    def value(self) -> float:
        return self.immediate + self.future

    def is_close_to(self, other: "Branch") -> bool:
        error = math.hypot(*(branch.spread / math.sqrt(branch.visits) for branch in (self, other)))
        return is_close(abs(self.value - other.value), self.spread, error)


class Node(NamedTuple):
    """A node for drawing."""

    key: Key
    parent: Key | None
    visits: int
    value: float  # the mean profit from here on
    size: int  # parts that arrived (square) or that are built (circle)
    hidden: int  # children that are folded away


@dataclass(frozen=True)
class TreeSummary:
    branches: tuple[Branch, ...]  # waiting and the best; an unpruned root may have thousands
    tried: int  # of the root's decisions
    top: tuple[Node, ...]
    iterations: int
    states: int
    choices: int
    depth: int  # epochs below the root
    bounded_nodes: int
    histograms: Histograms  # of the `drawn` branches
    best: Branch  # the one that is taken, which by the paper's rule has the best mean


def drawn(branches: Iterable[Branch]) -> list[Branch]:
    """Waiting, and then the best batches."""
    return sorted(branches, key=lambda branch: (bool(branch.members), -branch.value))[:DRAWN_BRANCHES]


def summarise(tree: Tree, results: Array, chosen: int) -> TreeSummary:
    head, branches = tree.head, root_branches(tree, chosen)
    epochs = tree.states["epoch"][: head["states"]]
    return TreeSummary(
        branches,
        int((tree.choices["visits"][: tree.states[ROOT]["choices"]] > 0).sum()),
        fitting_outline(tree, 11, most_levels=5),
        iterations=int(head["iterations"]),
        states=int(head["states"]),
        choices=int(head["choices"]),
        depth=int(epochs.max() - epochs[ROOT]),
        bounded_nodes=int(head["bounded"]),
        histograms=histograms([results["profit"][results["choice"] == branch.row] for branch in drawn(branches)]),
        best=next(branch for branch in branches if branch.row == chosen),
    )


def root_branches(tree: Tree, chosen: int = NONE) -> tuple[Branch, ...]:
    """The root's decisions that were tried: waiting, the best and the `chosen`, in the tree's order."""
    branches = []
    rows = tree.choices[["first", "count", "visits", "immediate", "total", "squares"]][: tree.states[ROOT]["choices"]]
    tried = np.flatnonzero(rows["visits"])
    rows = rows[tried]
    ranked = np.lexsort((-(rows["immediate"] + rows["total"] / rows["visits"]), rows["count"] > 0, tried != chosen))
    kept = np.sort(ranked[:KEPT_BRANCHES])
    for row, (first, size, visits, immediate, total, squares) in zip(tried[kept].tolist(), rows[kept].tolist()):
        mean = total / visits
        spread = math.sqrt(max(0.0, squares / visits - mean * mean))
        members = tuple(sorted(tree.members[first : first + size].tolist()))
        branches.append(Branch(members, visits, immediate, mean, spread, row))
    return tuple(branches)


def children(tree: Tree, key: Key) -> list[Key]:
    kind, row = key
    if kind == "state":
        first = int(tree.states[row]["first_choice"])
        return [("choice", i) for i in range(first, first + tree.states[row]["choices"])]
    found, outcome = [], int(tree.choices[row]["first_outcome"])
    while outcome != NONE:
        found.append(("state", outcome))
        outcome = int(tree.states[outcome]["sibling"])
    return found[::-1]


def fitting_outline(
    tree: Tree, leaves: int, path: Collection[Key] = (), opened: Collection[Key] = (), most_levels: int = 8
) -> tuple[Node, ...]:
    """The deepest outline that has at most this many leaves, and at least the root's decisions and their outcomes.

    It holds the nodes on `path` and the children of `opened` too. Parents come first, and the weakest are folded away.
    """

    @cache
    def ranked(key: Key) -> list[Node]:
        def rank(node: Node) -> tuple[bool, bool, bool, float]:
            return node.key in path, node.size == 0, node.visits > 0, node.value if key[0] == "state" else node.visits

        return sorted(_nodes(tree, _contenders(tree, key, path), key), key=rank, reverse=True)

    def outline(levels: int) -> tuple[Node, ...]:
        nodes, pending = [], [(root, 0)]
        while pending:
            node, level = pending.pop()
            below = ranked(node.key)
            if level < levels or node.key in opened:
                shown = below[: DRAWN_CHILDREN if level else DRAWN_BRANCHES]
            else:
                shown = [child for child in below[:DRAWN_CHILDREN] if child.key in path]
            nodes.append(Node(*node[:-1], _breadth(tree, node.key, below) - len(shown)))
            pending += [(child, level + 1) for child in sorted(shown, reverse=True)]
        return tuple(nodes)

    [root] = _nodes(tree, [("state", ROOT)], None)
    levels, layer = 0, [root]
    while levels < most_levels:
        widest = DRAWN_CHILDREN if levels else DRAWN_BRANCHES
        layer = [child for node in layer for child in ranked(node.key)[:widest] or [node]]
        if levels >= 2 and len(layer) > leaves:
            break
        levels += 1
    return outline(levels)


def _breadth(tree: Tree, key: Key, ranked: list[Node]) -> int:
    return int(tree.states["choices"][key[1]]) if key[0] == "state" else len(ranked)


def _contenders(tree: Tree, key: Key, path: Collection[Key]) -> list[Key]:
    """The children that could be drawn. An unpruned state has thousands, which Python would take long to rank."""
    if key[0] != "state" or tree.states["choices"][key[1]] <= DRAWN_BRANCHES:
        return children(tree, key)
    first, number = tree.states[["first_choice", "choices"]][key[1]].tolist()
    rows = tree.choices[first : first + number]
    means = rows["total"] / np.maximum(rows["visits"], 1) + rows["immediate"]
    best = first + np.lexsort((-means, rows["visits"] == 0, rows["count"] > 0))[:DRAWN_BRANCHES]
    on_path = (row for kind, row in path if kind == "choice" and first <= row < first + number)
    return [("choice", row) for row in sorted({*best.tolist(), *on_path})]


def _nodes(tree: Tree, keys: list[Key], parent: Key | None) -> list[Node]:
    """Siblings, which are all squares or all circles."""
    rows = [row for _, row in keys]
    if parent and parent[0] == "state":
        columns = [tree.choices[name][rows].tolist() for name in ("visits", "total", "count", "immediate")]
    else:
        columns = [*(tree.states[name][rows].tolist() for name in ("visits", "total", "arrivals")), [0.0] * len(rows)]
    return [
        Node(key, parent, visits, total / max(visits, 1) + immediate, size, 0)
        for key, visits, total, size, immediate in zip(keys, *columns)
    ]
