"""Scoring policies on fixed suites of scenarios whose optima are known."""
