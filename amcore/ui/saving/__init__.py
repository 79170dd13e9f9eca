"""Saving a view or a lesson as one HTML file, which needs neither a server nor a network."""
