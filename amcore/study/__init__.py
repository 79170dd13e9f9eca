"""Policies × instances × seeds."""
