"""A seeded simulator of a line and its stocks, in array operations. It shares no formula with `queues`."""
