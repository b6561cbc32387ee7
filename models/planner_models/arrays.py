"""From rows and groups to arrays, and back."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from operator import attrgetter

import numpy as np
from scipy.sparse import csr_array

from planner_models.units import Floats, Ints, Texts


def column(rows: Iterable[object], name: str) -> Floats:
    """One field of some rows as an array, with NaN for a blank."""
    return np.array(list(map(attrgetter(name), rows)), dtype=float)


def texts(names: Iterable[str | None]) -> Texts:
    """Names as an array, with None for a blank."""
    return np.array([name or None for name in names], dtype=object)


def total(figures: Floats, positions: Sequence[int]) -> float:
    """The sum of some of the figures, with no accumulated rounding."""
    if len(positions) == 1:
        return float(figures[positions[0]])
    return math.fsum(figures[list(positions)])


def ratio(above: Floats, below: Floats) -> Floats:
    """Division that gives 0 where there is nothing to divide by."""
    zeros = np.zeros(np.broadcast(above, below).shape)
    return np.asarray(np.divide(above, below, out=zeros, where=below != 0))


def or_else(stated: Floats, otherwise: Floats | float) -> Floats:
    """The stated figures, with another in place of each blank."""
    return np.where(np.isnan(stated), otherwise, stated)


def runs(starts: Ints, lengths: Ints) -> Ints:
    """Runs of consecutive numbers, one after another.

    >>> runs(np.array([7, 2]), np.array([2, 3])).tolist()
    [7, 8, 2, 3, 4]
    """
    return np.asarray(np.arange(lengths.sum()) + np.repeat(starts - (np.cumsum(lengths) - lengths), lengths))


def numbered(counts: Ints) -> tuple[Ints, Ints]:
    """For groups of so many items each: every item's group, and its place within that.

    >>> [each.tolist() for each in numbered(np.array([2, 3]))]
    [[0, 0, 1, 1, 1], [0, 1, 0, 1, 2]]
    """
    return np.repeat(np.arange(len(counts)), counts), runs(0 * counts, counts)


def incidence(groups: Sequence[Sequence[int] | Ints], width: int) -> csr_array:
    """A matrix with a row per group and a 1 for each of the group's items."""
    starts = np.cumsum([0, *map(len, groups)])
    items = np.array([item for group in groups for item in group], dtype=np.int64)
    return csr_array((np.ones(len(items), np.int8), items, starts), shape=(len(groups), width))


def one_hot(items: Sequence[int] | Ints, width: int) -> csr_array:
    """An incidence matrix with a single item in each row."""
    count = len(items)
    return csr_array((np.ones(count, np.int8), np.array(items, np.int64), np.arange(count + 1)), shape=(count, width))


def items_of(matrix: csr_array, row: int) -> list[int]:
    """The items in one row of an incidence matrix, in order."""
    return sorted(matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]].tolist())


def each_row(matrix: csr_array) -> list[list[int]]:
    """The items in every row of an incidence matrix, in order."""
    items = matrix.sorted_indices().indices.tolist()
    return [items[start:stop] for start, stop in pairwise(matrix.indptr.tolist())]


def dense_rows(matrix: csr_array, rows: Sequence[int] | Ints) -> Floats:
    """A few rows of a large matrix, far quicker than by indexing it."""
    dense = np.zeros((len(rows), matrix.shape[1]))
    for n, row in enumerate(rows):
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        dense[n, matrix.indices[span]] = matrix.data[span]
    return dense


def positions_by_label(labels: Ints) -> dict[int, Ints]:
    """Where each label occurs, in order."""
    order = np.argsort(labels, kind="stable")
    found, starts = np.unique(labels[order], return_index=True)
    return dict(zip(found.tolist(), np.split(order, starts[1:]), strict=False))


def before_each_day(daily: Floats) -> Floats:
    """Running totals from 0, with one more entry than there are days."""
    totals = np.zeros((*daily.shape[:-1], daily.shape[-1] + 1))
    np.cumsum(daily, axis=-1, out=totals[..., 1:])
    return totals
