"""What every layer uses and that knows nothing of printers: compiling, limits, statistics and wording."""
