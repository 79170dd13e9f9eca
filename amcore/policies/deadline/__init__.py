"""The policy `deadline`: a quick heuristic, which other policies also use to run their simulated futures."""
