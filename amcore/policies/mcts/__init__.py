"""The paper's Monte Carlo tree search (its Section 4). Start reading at phases.py."""
