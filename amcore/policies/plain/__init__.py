"""The tree search in plain Python, with pieces that a user can swap. `mcts/` is the same search, compiled."""
