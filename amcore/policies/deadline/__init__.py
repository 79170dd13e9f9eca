"""A rule that a planner can follow by hand."""
