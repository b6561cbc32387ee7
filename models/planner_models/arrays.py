"""From rows and groups to arrays, and back."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.sparse import csr_array

from planner_models.units import Floats


def column(rows: Iterable[object], name: str) -> Floats:
    """One field of some rows as an array, with NaN for a blank."""
    return np.array([getattr(row, name) for row in rows], dtype=float)


def incidence(groups: Sequence[Sequence[int]], width: int) -> csr_array:
    """A matrix with a row per group and a 1 for each of the group's items."""
    starts = np.cumsum([0, *map(len, groups)])
    items = np.array([item for group in groups for item in group], dtype=np.int64)
    return csr_array((np.ones(len(items), np.int8), items, starts), shape=(len(groups), width))


def items_of(matrix: csr_array, row: int) -> list[int]:
    """The items in one row of an incidence matrix, in order."""
    return sorted(matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]].tolist())
