"""Variability taken from a history, at the scale of each stock's own lead time.

Each row's daily series is scaled to the study's demand, and wrapped round so that every day counts alike. A stock's
shortfall y is then worked out on those days, as if it ordered daily with a lead time of L + R − 1. Its mean and
variance take in lumps, bursts, seasons, correlation and any wait for a line.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import positions_by_label, ratio
from planner_models.stock.interface import Stocks
from planner_models.stock.lead_time.replay import before_each_day, made_by_line
from planner_models.units import Flags, Floats, Ints

CELLS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class Observed:
    """What the history says of some stocks' observed rows. `covariance` is per row served, and the rest per stock."""

    covariance: Floats
    shortfall_variance: Floats
    mean_backlog: Floats


class Series:
    """`daily` has a row for each of the study's ranked rows. Only the rows that `is_observed` speak for a stock."""

    def __init__(self, daily: csr_array, is_observed: Flags, line: Ints, spare_capacity: Floats) -> None:
        """`spare_capacity` is each line's, less the demand that has no series. An unlimited one is NaN."""
        self.daily = daily
        self.is_observed = is_observed
        self.days = daily.shape[1]
        self.waiting_rows = np.flatnonzero(~np.isnan(spare_capacity)[line])
        self.backlog = np.empty((len(self.waiting_rows), self.days))
        for number, own in positions_by_label(line[self.waiting_rows]).items():
            self.backlog[own] = _backlogs(daily[self.waiting_rows[own]].toarray(), spare_capacity[number])

    def observe(self, stocks: Stocks, cover_days: Floats) -> Observed:
        """`cover_days` is each stock's L + R."""
        counts = self.is_observed[stocks.row].astype(float)
        rows = csr_array((counts, (stocks.stock, stocks.row)), shape=(len(stocks), self.daily.shape[0]))
        covariance = np.zeros(len(stocks.row))
        variance, mean_backlog = np.zeros(len(stocks)), np.zeros(len(stocks))
        entry_of = np.append(stocks.first_entry, len(stocks.row))
        step = 1 + CELLS_AT_ONCE // self.days
        for start in range(0, len(stocks), step):
            some = slice(start, min(start + step, len(stocks)))
            entries = slice(entry_of[some.start], entry_of[some.stop])
            total = (rows[some] @ self.daily).toarray()
            total -= total.mean(axis=1, keepdims=True)
            own = self.daily[stocks.row[entries]].tocoo()
            products = own.data * total[stocks.stock[entries][own.row] - start, own.col]
            covariance[entries] = np.bincount(own.row, products, own.shape[0]) / self.days
            backlog = rows[some][:, self.waiting_rows] @ self.backlog if len(self.waiting_rows) else None
            variance[some] = _shortfall_variance(total, backlog, cover_days[some])
            mean_backlog[some] = 0 if backlog is None else backlog.mean(axis=1)
        return Observed(covariance * counts, variance, mean_backlog)


def scaled_to(daily: csr_array, mean: Floats) -> csr_array:
    """Each row's series with this mean. A row with no orders stays empty."""
    factor = ratio(mean * daily.shape[1], daily.sum(axis=1))
    return csr_array((daily.data * np.repeat(factor, np.diff(daily.indptr)), daily.indices, daily.indptr), daily.shape)


def _backlogs(daily: Floats, capacity: float) -> Floats:
    """What the line still owes each of its rows every morning, on a second lap of the history."""
    days = daily.shape[1]
    ordered = before_each_day(np.tile(daily, 2))
    everything, output = ordered.sum(axis=0), capacity * np.arange(2 * days + 1)
    return np.array([(own - made_by_line(own, everything, output))[days:-1] for own in ordered])


def _shortfall_variance(deviation: Floats, backlog: Floats | None, cover_days: Floats) -> Floats:
    """From each stock's daily demand less its mean. A fraction of a day lies between two whole numbers of days."""
    days = deviation.shape[1]
    so_far = before_each_day(np.tile(deviation, 2))  # a whole lap adds nothing
    whole = np.floor(cover_days).astype(np.int64)
    variance = np.empty(len(whole))
    for length, alike in positions_by_label(whole).items():
        start = so_far[alike, :days] - (0 if backlog is None else backlog[alike])
        end = length % days
        variance[alike] = (so_far[alike, end : end + days] - start).var(axis=1)
        part = cover_days[alike] - length
        if part.any():
            longer = (so_far[alike, end + 1 : end + 1 + days] - start).var(axis=1)
            variance[alike] += part * (longer - variance[alike])
    return variance
