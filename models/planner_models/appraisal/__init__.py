"""What a plan means. Each analysis is a pure function from a recommendation to typed rows."""
