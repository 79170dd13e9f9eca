"""STL and 3MF files to measured parts. Only `solid` is imported before a mesh is read."""
