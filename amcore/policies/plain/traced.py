"""A plain search that the pages can watch. It answers as the compiled `Search` does, with its tree as flat arrays."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from amcore.base import pacing
from amcore.base.jit import NONE, Array
from amcore.base.limits import InputError
from amcore.model.chance import scramble
from amcore.model.formulas import price_batch
from amcore.model.part import material_code
from amcore.model.state import State
from amcore.policies.deadline.rollout import LOGGED_BUILD
from amcore.policies.mcts.search import MOST_BYTES, SMALL_BYTES, Terms
from amcore.policies.mcts.tree import CHOICE, RESULT, STATE, Tree
from amcore.policies.plain.search import Choice, Node, Search, mean_backup

NODE_BYTES, CHOICE_BYTES = 900, 600  # of the objects, roughly


@dataclass(eq=False, repr=False)
class Traced(Search):
    """Nodes and choices are numbered as they are made, which is the order of the compiled tree's rows."""

    shared: bool = False  # whether the root's decisions meet the same futures

    def __post_init__(self) -> None:
        super().__post_init__()
        self._kernels = self.model._kernels
        self._release: Callable[[], None] | None = None
        self._nodes, self._choices = {self.root: 0}, dict[Choice, int]()
        self._results: list[tuple[float, int]] = []
        self._members: list[int] = []
        self._batches: list[tuple[float, int, int]] = []  # each choice's hours, first member and count
        self._latest: tuple[Node, float] = self.root, 0.0
        self._builds: Array | None = None  # of the latest rollout, if that ran in Python
        self._seen: dict[Node, list[Terms]] = {}  # what the latest iteration's selections returned
        self._select, self.select = self.select, Traced._checked_select  # type: ignore[assignment]
        self._rollout, self.rollout = self.rollout, Traced._checked_rollout  # type: ignore[assignment]

    # The search, with notes taken

    def expand(self, node: Node) -> None:
        super().expand(node)
        for choice in node.choices:
            rows, k = self.model.rows_of(choice.batch), self._kernels
            hours = price_batch(k.shop, k.tree.parts, np.array(rows))[2] if rows else 0.0
            self._choices[choice] = len(self._choices)
            self._batches.append((hours, len(self._members), len(rows)))
            self._members += rows

    def pick(self, node: Node) -> Choice:
        choice = super().pick(node)
        if self.shared and node is self.root:
            self._kernels.source.rng[0] = scramble(np.uint64(self._kernels.tuning.salt + choice.visits))
        return choice

    def sample(self, choice: Choice) -> Node:
        node = super().sample(choice)
        self._nodes.setdefault(node, len(self._nodes))
        return node

    @staticmethod
    def _checked_select(node: Node, search: "Traced") -> list[Terms]:
        scores = search._select(node, search)
        if isinstance(scores, dict | str) or not hasattr(scores, "__iter__"):
            raise InputError(f"select must return a list with a score for each of node.choices, not {scores!r:.40}")
        search._seen[node] = terms = [each if isinstance(each, dict) else {"score": each} for each in scores]
        if len(terms) != len(node.choices):
            raise InputError(f"select returned {len(terms)} scores for {len(node.choices)} choices")
        for each in terms:
            for term in each.values():
                if not (type(term) is float or isinstance(term, Real)) or term != term:
                    raise InputError(f"A score is a number, or a dict of named numbers, but select gave {term!r:.40}")
        return terms

    @staticmethod
    def _checked_rollout(state: State, search: "Traced") -> float:
        search._kernels.tree.head["rollout_builds"] = 0
        with search.model.aside() as steps:
            profit = search._rollout(state, search)
        if not isinstance(profit, Real) or not math.isfinite(profit):
            raise InputError(f"rollout must return the future's profit as a number, not {profit!r:.40}")
        logged = [(build.start, build.done, earned, len(build.layout)) for build, earned in steps]
        search._builds = np.array(logged, LOGGED_BUILD) if logged else None
        return float(profit)

    # As the compiled search answers

    def run(self, iterations: int, most_bytes: int = MOST_BYTES) -> None:
        while len(self._results) < iterations:
            pacing.checkpoint()
            if (used := NODE_BYTES * len(self._nodes) + CHOICE_BYTES * len(self._choices)) > most_bytes:
                return
            if used > SMALL_BYTES and not self._release:
                self._release = pacing.current().acquire("large search")
            self._seen = {}
            self._latest = node, profit = self.iterate()
            while choice := node.parent:
                node, profit, first = choice.parent, profit + choice.profit, choice
            self._results.append((profit, self._choices[first]))
            if first.visits < 1 or self.root.visits < 1:
                raise InputError("backup must count the visit in every node and choice, up to the root")

    def close(self) -> None:
        """The tree's objects refer to each other, so they would otherwise wait for Python's rare full collection."""
        for node in self._nodes:
            node.parent, node.choices = None, []
        if self._release:
            self._release()

    @property
    def results(self) -> Array:
        return np.array(self._results, RESULT)

    @property
    def rollout_builds(self) -> Array:
        return self._kernels.rollout_builds if self._builds is None else self._builds

    def chosen(self) -> int:
        before = self.rng.getstate()
        choice = self.choose(self.root, self)
        self.rng.setstate(before)
        if not any(choice is each and each.visits for each in self.root.choices):
            raise InputError(f"choose must return one of root.choices that has had a visit, not {choice!r:.40}")
        return self._choices[choice]

    def terms(self, row: int) -> list[Terms]:
        """It asks the rule, and then puts the random numbers back. So at the root, this is the next selection."""
        node = next((node for node, number in self._nodes.items() if number == row), None)
        if node is None or not node.choices or not all(choice.visits for choice in node.choices):
            return []
        if len(node.choices) == 1:  # a rule is never asked there
            return [{}]
        before, stream, seen = self.rng.getstate(), self._kernels.source.rng.copy(), dict(self._seen)
        terms = self._checked_select(node, self)
        self.rng.setstate(before)
        self._kernels.source.rng[:], self._seen = stream, seen
        return terms

    def terms_seen(self) -> dict[int, list[Terms]]:
        return {self._nodes[node]: terms for node, terms in self._seen.items()}

    @property
    def tree(self) -> Tree:
        head, (leaf, profit) = self._kernels.tree.head.copy(), self._latest
        counts = len(self._results), len(self._nodes), len(self._choices), len(self._members)
        head["iterations"], head["states"], head["choices"], head["members"] = counts
        head["parts"], head["leaf"], head["rollout_value"] = len(self.model._parts), self._nodes[leaf], profit
        states = np.array([self._state_row(node) for node in self._nodes], STATE)
        choices = np.array([self._choice_row(choice, row) for choice, row in self._choices.items()], CHOICE)
        for choice in self._choices:
            for earlier, later in zip(choice.outcomes, choice.outcomes[1:]):
                states["sibling"][self._nodes[later]] = self._nodes[earlier]
        results = self.results
        # A backup of one's own need not keep the squares.
        for row, choice in enumerate(self.root.choices if self.backup is not mean_backup else ()):
            if len(profits := results["profit"][results["choice"] == row]) and choice.visits:
                choices["squares"][row] = choice.visits * profits.var() + choice.total**2 / choice.visits
        return Tree(head, states, choices, np.array(self._members, np.int64), self._kernels.tree.parts)

    def _state_row(self, node: Node) -> tuple[Any, ...]:
        """In the order of the fields of STATE."""
        state, parent = node.state, self._choices[node.parent] if node.parent else NONE
        times = state.free_at, state.last_build.done if state.last_build else 0.0
        arrivals = self.model.rows_of(node.arrivals[:1]) or (0,)
        choices = self._choices[node.choices[0]] if node.choices else 0, len(node.choices)
        place = material_code(state.loaded), parent, NONE, state.epoch
        return *times, node.total, *place, node.visits, node.weight, *arrivals, len(node.arrivals), *choices

    def _choice_row(self, choice: Choice, row: int) -> tuple[Any, ...]:
        """In the order of the fields of CHOICE."""
        hours, first, count = self._batches[row]
        newest = self._nodes[choice.outcomes[-1]] if choice.outcomes else NONE
        sums = choice.profit, hours, choice.total, choice.squares
        return *sums, self._nodes[choice.parent], first, count, choice.visits, choice.draws, newest
