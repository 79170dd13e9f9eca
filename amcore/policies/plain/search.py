"""Monte Carlo tree search, as in Algorithms 1, 2 and 4 of Wu and Yu (2026).

The tree alternates between two kinds of node. A `Node` is a state in which we decide. A `Choice` is one such decision,
after which chance brings the next hour's orders. With the same random numbers, this file and the compiled search in
`policies/mcts/` grow the very same tree.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from random import Random

from amcore.model.part import Part
from amcore.model.state import State
from amcore.policies.own.toolkit import Batch
from amcore.policies.plain.model import Model

Score = float | dict[str, float]  # a number, or named terms that add up to one


@dataclass(eq=False, repr=False, slots=True)
class Node:
    state: State
    parent: "Choice | None" = None
    arrivals: tuple[Part, ...] = ()  # the orders that came after the parent's decision
    weight: int = 0  # how often the parent has drawn those
    choices: list["Choice"] = field(default_factory=list)  # empty until the node is expanded
    visits: int = 0
    total: float = 0.0  # the sum, over its visits, of the profit from here on

    def scaled_values(self) -> list[float]:
        """Eq. 33: the value of each choice, from 0 for the worst to 1 for the best."""
        values = [choice.value for choice in self.choices]
        low, high = min(values), max(values)
        return [(value - low) / (high - low + 1e-9) for value in values]


@dataclass(eq=False, repr=False, slots=True)
class Choice:
    parent: Node
    batch: Batch  # empty for a wait
    profit: float  # of this hour alone
    outcomes: list[Node] = field(default_factory=list)
    draws: int = 0  # how often the next hour's orders were drawn
    visits: int = 0
    total: float = 0.0  # the sum, over its visits, of the profit after this hour
    squares: float = 0.0  # the sum of those profits' squares

    @property
    def value(self) -> float:
        """Q: the profit now, and the mean of what followed."""
        return self.profit + self.total / self.visits


# The five pieces, as the paper has them


def uct(node: Node, search: "Search") -> Sequence[Score]:
    """UCT (upper confidence bound for trees): the value is the mean, scaled from 0 to 1, and the bonus is
    θ × √(2 ln N ÷ visits)."""
    return [
        {"value": value, "bonus": search.exploration * math.sqrt(2 * math.log(node.visits) / choice.visits)}
        for choice, value in zip(node.choices, node.scaled_values())
    ]


def few_outcomes(choice: Choice, search: "Search") -> bool:
    """Draw new orders only the first few times, and then reuse those draws."""
    return choice.draws < search.outcomes


def quick_rollout(state: State, search: "Search") -> float:
    """Algorithm 3: a quick rule plays one random future to the horizon. It is compiled."""
    return search.model.rollout(state)


def mean_backup(leaf: Node, profit: float, search: "Search") -> None:
    """Algorithm 4: carry the rollout's profit up to the root, and pick up each decision's own on the way."""
    node = leaf
    while True:
        node.visits += 1
        node.total += profit
        if (choice := node.parent) is None:
            return
        choice.visits += 1
        choice.total += profit
        choice.squares += profit * profit
        profit += choice.profit
        node = choice.parent


def best_mean(root: Node, search: "Search") -> Choice:
    """Algorithm 1, line 8: in the end, the best mean wins."""
    return max((choice for choice in root.choices if choice.visits), key=lambda choice: choice.value)


@dataclass(eq=False, repr=False)
class Search:
    model: Model
    exploration: float = 10.0  # θ
    outcomes: int = 5  # e_thr
    select: Callable[[Node, "Search"], Sequence[Score]] = uct
    widen: Callable[[Choice, "Search"], bool] = few_outcomes
    rollout: Callable[[State, "Search"], float] = quick_rollout
    backup: Callable[[Node, float, "Search"], None] = mean_backup
    choose: Callable[[Node, "Search"], Choice] = best_mean
    rng: Random = field(default_factory=Random)  # for pieces that need random numbers of their own

    def __post_init__(self) -> None:
        self.root = Node(self.model.root)

    def decide(self, budget: int) -> Batch:
        """Algorithm 1."""
        for _ in range(budget):
            self.iterate()
        return self.choose(self.root, self).batch

    def iterate(self) -> tuple[Node, float]:
        leaf = self.traverse()
        profit = self.rollout(leaf.state, self)
        self.backup(leaf, profit, self)
        return leaf, profit

    def traverse(self) -> Node:
        """Algorithm 2: walk down until new orders are drawn, or time is up."""
        node = self.root
        while not self.model.is_over(node.state):
            if not node.choices:
                self.expand(node)
            choice = self.pick(node)
            if not choice.outcomes or self.widen(choice, self):
                return self.sample(choice)
            node = self.revisit(choice)
        return node

    def expand(self, node: Node) -> None:
        """Give a new state its decisions: to wait, and each batch on the Pareto front."""
        for batch in self.model.decisions(node.state):
            node.choices.append(Choice(node, batch, self.model.profit(node.state, batch)))

    def pick(self, node: Node) -> Choice:
        """An untried decision at random, or else the one with the highest score."""
        if len(node.choices) == 1:
            return node.choices[0]
        if untried := [choice for choice in node.choices if not choice.visits]:
            return untried[int(self.model.random() * len(untried))]
        scores = [sum(each.values()) if isinstance(each, dict) else each for each in self.select(node, self)]
        return node.choices[scores.index(max(scores))]

    def sample(self, choice: Choice) -> Node:
        """Draw the next hour's orders. An outcome that was seen before gains weight."""
        arrivals = self.model.arrivals(choice.parent.state)
        node = next((known for known in choice.outcomes if known.arrivals == arrivals), None)
        if node is None:
            state, _ = self.model.step(choice.parent.state, choice.batch, arrivals)
            choice.outcomes.append(node := Node(state, choice, arrivals))
        choice.draws += 1
        node.weight += 1
        return node

    def revisit(self, choice: Choice) -> Node:
        """One of the outcomes seen so far, as often as it was drawn."""
        ticket = int(self.model.random() * choice.draws)
        for node in reversed(choice.outcomes):
            if (ticket := ticket - node.weight) < 0:
                break
        return node
