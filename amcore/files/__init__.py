"""Order files in, results out."""
