"""What past orders say of demand: when each row was on sale, its season, and its forecast."""
