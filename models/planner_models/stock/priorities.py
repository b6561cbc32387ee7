"""Which rows of demand are treated alike."""

import numpy as np

from planner_models.units import Flags, Floats, Ints


def class_starts(stock: Ints, demand: Floats, priority: Floats) -> Flags:
    """Mark the rows that start a class. Equal priorities share one, and a row with no demand joins a neighbour."""
    starts = np.diff(stock, prepend=-1) > 0
    live = np.flatnonzero(demand > 0)
    starts[live[1:]] |= (np.diff(stock[live]) == 0) & (np.diff(priority[live]) != 0)
    return starts
