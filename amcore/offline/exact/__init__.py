"""The method `exact`: our own search, which needs no solver."""
