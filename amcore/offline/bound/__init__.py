"""What both `exact` and `milp` need for a proof: an upper bound on the profit, and the batches that could reach it."""
