"""The cost and service of one stock, refilled by a line of limited capacity."""
