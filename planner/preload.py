"""Saves over a second at the start of a process that belongs to the planner."""

import sys


def preload_pyomo() -> None:
    """Import Pyomo ahead of SciPy and Matplotlib, then remove its import hook.

    The hook loads `scipy.stats` and `pyplot` as soon as anyone imports those libraries. Neither is used here, and
    Pyomo still loads them itself if it comes to need them.
    """
    import numpy  # noqa: F401  Pyomo must see it, to accept NumPy's numbers
    import pyomo.common.dependencies  # noqa: F401

    sys.meta_path[:] = [finder for finder in sys.meta_path if not type(finder).__module__.startswith("pyomo.")]
