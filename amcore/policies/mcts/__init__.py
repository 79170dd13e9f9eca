"""The paper's Monte Carlo tree search (Section 4)."""
