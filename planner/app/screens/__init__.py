"""A page for each step, and what they share."""
