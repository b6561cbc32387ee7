"""Choosing the best set of pools. This package sees values, budgets and conflicts, never queues."""
