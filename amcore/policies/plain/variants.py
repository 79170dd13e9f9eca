"""Other pieces for the search. The first paragraph of a selection rule's docstring stands above its bars on Search."""

import math
from collections.abc import Sequence

from amcore.model.state import State
from amcore.policies.plain.search import Choice, Node, Score, Search, mean_backup


def puct(node: Node, search: Search) -> Sequence[Score]:
    """PUCT, as in AlphaZero: the value is the scaled mean, and the bonus is θ × prior × √N ÷ (1 + visits). Waiting has
    half the prior, and the batches share the rest by their parts."""
    parts = sum(len(choice.batch) for choice in node.choices)
    scores = []
    for choice, value in zip(node.choices, node.scaled_values()):
        prior = 0.5 * (len(choice.batch) / parts or 1)
        scores.append(
            {"value": value, "bonus": search.exploration * prior * math.sqrt(node.visits) / (1 + choice.visits)}
        )
    return scores


def thompson(node: Node, search: Search) -> Sequence[Score]:
    """Thompson sampling: each decision's draw is a guess at its true value, from a bell around its mean. The bell is
    θ ÷ 10 standard errors wide, so it narrows with the visits."""
    variances = [
        max(choice.squares / choice.visits - (choice.total / choice.visits) ** 2, 0) for choice in node.choices
    ]
    values = [choice.value for choice in node.choices]
    spread = max(math.sqrt(max(variances)), max(values) - min(values))  # one visit alone shows no variance
    width = search.exploration / 10 * spread
    return [{"draw": search.rng.gauss(choice.value, width / math.sqrt(choice.visits))} for choice in node.choices]


def epsilon_greedy(node: Node, search: Search) -> Sequence[Score]:
    """ε-greedy: the value is the scaled mean. In θ per cent of the visits, a lottery lifts one decision above all."""
    explores = search.rng.random() < search.exploration / 100
    lucky = search.rng.choice(node.choices) if explores else None
    return [
        {"value": value, "lottery": 1.5 if choice is lucky else 0.0}
        for choice, value in zip(node.choices, node.scaled_values())
    ]


def max_backup(leaf: Node, profit: float, search: Search) -> None:
    """A state is worth its best decision, as in Bellman's equation, and not the mean of all that were tried there."""
    mean_backup(leaf, profit, search)
    node = leaf
    while True:
        if tried := [choice for choice in node.choices if choice.visits]:
            node.total = node.visits * max(choice.value for choice in tried)
        if (choice := node.parent) is None:
            return
        total = sum(outcome.total for outcome in choice.outcomes)
        choice.squares += (total**2 - choice.total**2) / choice.visits  # which keeps the variance
        choice.total, node = total, choice.parent


def progressive_widening(choice: Choice, search: Search) -> bool:
    """The more visits a decision has had, the more draws of the next hour it gets: the threshold times their root."""
    return choice.draws < search.outcomes * math.sqrt(choice.visits)


def sound_rollout(state: State, search: Search) -> float:
    """The deadline heuristic plays the future, and starts a batch before it is late.

    `tree_search` gives this piece a model with `sound=True`, whose compiled rollout does just that.
    """
    return search.model.rollout(state)
