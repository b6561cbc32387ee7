"""Choosing the best set of pools.

`formulation` turns costed pools into values and a sparse matrix of constraints. The solver, the recheck, the bounds
and the greedy plan all read that one matrix, and know nothing of stocks.
"""
