"""The pieces of the tree search that we ship. Each is public, and an example of how to write your own.

`amcore.tree_search(select=pieces.puct, backup=pieces.max_backup)` makes a policy of them. docs/own-search.md explains.
"""

from amcore.policies.plain.search import best_mean, few_outcomes, mean_backup, quick_rollout, uct
from amcore.policies.plain.variants import (
    epsilon_greedy,
    max_backup,
    progressive_widening,
    puct,
    sound_rollout,
    thompson,
)

__all__ = [
    "best_mean",
    "epsilon_greedy",
    "few_outcomes",
    "max_backup",
    "mean_backup",
    "progressive_widening",
    "puct",
    "quick_rollout",
    "sound_rollout",
    "thompson",
    "uct",
]
