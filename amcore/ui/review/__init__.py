"""The review of a run, as Compare and Play show it."""
