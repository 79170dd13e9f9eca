"""Policies that users write: what they may call, how they are run, and how a file of them is loaded."""
