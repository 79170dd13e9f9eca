"""Which parts fit on the plate together, and where."""
