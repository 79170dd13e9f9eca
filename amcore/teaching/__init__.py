"""Named scenarios, worked examples and the game."""
