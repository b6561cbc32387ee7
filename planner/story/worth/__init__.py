"""What the plan is worth, and where that comes from."""
