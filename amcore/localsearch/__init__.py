"""Local search over schedules, for orders that are all known. `lookahead`, the offline methods and plans use it."""
