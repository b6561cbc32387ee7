"""A study's own daily orders, row by row."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from planner_models.units import Flags, Floats


@dataclass(frozen=True, eq=False)
class History:
    """`daily` has a row for each row of products, and a column for each day from the ordinal `first_day`.

    A row `has_fractions` if it is sold by weight or length, say, and not in whole units.
    """

    daily: csr_array
    first_day: int
    has_fractions: Flags

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, History) or (self.first_day, self.daily.shape) != (other.first_day, other.daily.shape):
            return False
        return self is other or not (
            (self.daily != other.daily).nnz or (self.has_fractions != other.has_fractions).any()
        )

    @property
    def days(self) -> int:
        return int(self.daily.shape[1])

    @cached_property
    def mean(self) -> Floats:
        return np.asarray(self.daily.sum(axis=1) / self.days)

    def take(self, rows: list[int]) -> "History":
        return History(self.daily[rows], self.first_day, self.has_fractions[rows])

    def window(self, start: int, stop: int) -> "History":
        return replace(self, daily=self.daily[:, start:stop], first_day=self.first_day + start)


def history_of(daily: csr_array, first_day: int) -> History:
    return History(daily, first_day, _has_fractions(daily))


def _has_fractions(daily: csr_array) -> Flags:
    """A whole total that was spread over its days is no fraction, so each run of equal days is added up first."""
    row, day = daily.nonzero()
    units = daily.data[daily.data != 0]
    starts_a_run = np.ones(len(units), dtype=bool)
    starts_a_run[1:] = (np.diff(row) != 0) | (np.diff(day) != 1) | (np.diff(units) != 0)
    totals = np.bincount(np.cumsum(starts_a_run) - 1, units)
    is_fraction = np.abs(totals - np.round(totals)) > 1e-5 + 1e-10 * totals
    return np.bincount(row[starts_a_run], is_fraction, daily.shape[0]) > 0
