"""A study as frozen values: its tables, its scenarios, its orders and its money."""
