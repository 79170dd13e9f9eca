"""Schedules for orders that are all known, and improving them by local search."""
