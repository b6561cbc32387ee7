"""The days on which each row of demand was on sale. A long silence at either end is a late start or an early stop."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import one_hot, ratio
from planner_models.units import Flags, Floats, Ints

CHANCE = 1e-6  # of such a silence at the usual order rate; a study may test 20,000 stocks
SHORTEST_SILENCE = 28  # days
BEYOND_OWN_GAPS = 1.5  # a silence is this many times the longest gap between orders, which may be an off season
FEWEST_ORDERS = 5


@dataclass(frozen=True)
class Spans:
    """For each row, its first day and the day after its last, counted from the start of the history."""

    start: Ints
    stop: Ints

    @staticmethod
    def whole(rows: int, days: int) -> "Spans":
        return Spans(np.zeros(rows, np.int64), np.full(rows, days))

    @property
    def days(self) -> Ints:
        return self.stop - self.start

    def take(self, rows: Ints | list[int]) -> "Spans":
        return Spans(self.start[rows], self.stop[rows])

    def holds(self, days: int) -> Flags:
        """By row and day."""
        day = np.arange(days)
        return np.asarray((day >= self.start[:, None]) & (day < self.stop[:, None]))


def selling_spans(daily: csr_array, product: Ints, site: Ints) -> Spans:
    """Sites are tested first, then products, then each product at each site within what those leave."""
    spans = Spans.whole(*daily.shape)
    all_orders = np.append(0, np.cumsum(np.bincount(daily.indices, daily.data > 0, daily.shape[1])))
    stock = np.unique(product * (site.max() + 1) + site, return_inverse=True)[1]
    for group in (site, product, stock):
        own = _group_spans(daily, group, spans, all_orders).take(group)
        start, stop = np.maximum(spans.start, own.start), np.minimum(spans.stop, own.stop)
        overlaps = start < stop  # if not, the row has no orders
        spans = Spans(np.where(overlaps, start, spans.start), np.where(overlaps, stop, spans.stop))
    return spans


def _group_spans(daily: csr_array, group: Ints, known: Spans, all_orders: Floats) -> Spans:
    groups, days = int(group.max()) + 1, daily.shape[1]
    series = csr_array(one_hot(group, groups).T @ daily).sorted_indices()
    series.eliminate_zeros()
    start, stop = np.full(groups, days), np.zeros(groups, np.int64)
    np.minimum.at(start, group, known.start)
    np.maximum.at(stop, group, known.stop)

    tested = np.flatnonzero(np.diff(series.indptr))
    day, firsts = series.indices, series.indptr[tested]
    first, end = day[firsts], day[series.indptr[tested + 1] - 1] + 1
    gap = np.diff(day, prepend=0)
    gap[firsts] = 0
    is_spread = (gap == 1) & (np.diff(series.data, prepend=0) == 0) & (series.data % 1 != 0)  # part of a total
    orders = np.add.reduceat((~is_spread).astype(np.int64), firsts)
    too_long = np.maximum(SHORTEST_SILENCE, BEYOND_OWN_GAPS * np.maximum.reduceat(gap, firsts))

    def is_beyond_chance(since: Ints, until: Ints) -> Flags:
        """Time is counted in days and in everyone's orders, so that a quiet season explains a silence."""
        silent, silent_orders = until - since, all_orders[until] - all_orders[since]
        share = np.minimum(
            silent / (silent + end - first), ratio(silent_orders, silent_orders + all_orders[end] - all_orders[first])
        )
        return np.asarray((silent >= too_long) & (orders >= FEWEST_ORDERS) & ((1 - share) ** (orders - 1) < CHANCE))

    start[tested] = np.where(is_beyond_chance(start[tested], first), first, start[tested])
    stop[tested] = np.where(is_beyond_chance(end, stop[tested]), end, stop[tested])
    return Spans(start, stop)
