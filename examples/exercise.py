"""An exercise: write three pieces of a Monte Carlo tree search.

Fill in each function, and check it as you go. docs/own-search.md describes the tree and the model.

    amcore grade --exercise exercise.py   # marks each piece, and then grades the whole
    amcore app --policy exercise.py       # the Search page shows it at work
"""

import amcore

RULE = amcore.built_in_policy("deadline")  # RULE(shop, state) gives the parts to start, or none


def select(node, search):
    """UCT: the value is the mean, scaled from 0 to 1, and the bonus is θ × √(2 ln N ÷ n).

    Return a list with a score for each of `node.choices`: its value plus its bonus. The search takes the highest.
    Scale `choice.value` so that the worst choice has 0 and the best 1; if all are equal, all have 0.
    θ is `search.exploration`, N is `node.visits`, and n is `choice.visits`, which is never 0 here.
    """
    raise NotImplementedError


def rollout(state, search):
    """Let RULE play one random future from `state` to the end, and return the sum of its profits.

    `search.model.is_over(state)` says whether the end has come. `search.model.step(state, parts)` starts those parts,
    draws the next hour's orders, and returns the next state and this hour's profit. The shop is `search.model.shop`.
    """
    raise NotImplementedError


def backup(leaf, profit, search):
    """Carry the rollout's profit from the leaf up to the root.

    A node's `parent` is a choice, or None at the root, and a choice's `parent` is a node. Each of them gains one of its
    `visits`, and adds to its `total` the profit that follows it. A choice's own `profit` does not follow that choice,
    but it does follow everything above it.
    """
    raise NotImplementedError


policy = amcore.tree_search(select=select, rollout=rollout, backup=backup, budget=60)
