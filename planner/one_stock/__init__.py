"""The commands that work on one stock and need no study: allocate and compare."""
