"""The further analyses of a full run. Each is a pure function from a decision to typed rows."""
