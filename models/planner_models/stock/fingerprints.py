"""64-bit fingerprints of figures, entry by entry."""

import numpy as np
from numpy.typing import NDArray

from planner_models.units import Floats, Ints

Keys = NDArray[np.uint64]


def mixed(keys: Keys, *figures: Floats | Ints | NDArray[np.bool_] | float) -> Keys:
    for figure in figures:
        keys = scrambled(keys ^ np.array(figure, np.float64).view(np.uint64))
    return keys


def scrambled(keys: Keys) -> Keys:
    """The mixing step of SplitMix64, in which every bit of the input moves about half of those of the output."""
    keys = keys + np.uint64(0x9E3779B97F4A7C15)
    for shift, multiplier in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        keys = (keys ^ (keys >> np.uint64(shift))) * np.uint64(multiplier)
    return keys ^ (keys >> np.uint64(31))
