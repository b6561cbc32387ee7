"""A rolling forecast: a level, which goes on learning from the days that have passed, times the season's index.

A level is smoothed demand over the smoothed index. One memory serves every row, so a pool's forecast is the sum of its
rows'. The memory and the season are chosen from the orders alone, so no figure in a study can make them jump.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import before_each_day, one_hot, ratio
from planner_models.demand.season import WEEK, Season, fitted_season, smoothings
from planner_models.demand.spans import Spans
from planner_models.units import Floats, Ints

MEMORIES = (np.inf, 364, 182, 91, 56, 28)  # days
WARM_UP = 56  # days of orders before a forecast is trusted
FEWEST_DAYS = 2 * WARM_UP
TRIAL_COVERS = (14, 42)  # days over which forecasts are compared
MOST_TRIED = 150  # products, and as many rows


@dataclass(frozen=True)
class Forecaster:
    """`gain` is the share by which its errors on the history were below those of the mean of all earlier days."""

    season: Season
    memory: float = np.inf
    gain: float = 0.0

    @property
    def is_plain_mean(self) -> bool:
        return self.memory == np.inf and self.season.is_flat

    def levels(self, series: Floats, index: Floats, usual: Floats) -> Floats:
        """By series, before each day and after the last.

        Days with a low index teach little. So a level leans on that of all days so far, and that on the `usual` one,
        each with the weight of a single day.
        """
        of_all_days = (before_each_day(series) + usual[:, None]) / (before_each_day(index) + 1)
        if self.memory == np.inf:
            return of_all_days
        kept = np.exp(-1 / self.memory)

        def smoothed(daily: Floats) -> Floats:
            by_day = np.zeros((daily.shape[1] + 1, len(daily)))
            by_day[1:] = daily.T
            for yesterday, today in pairwise(by_day):
                today += kept * yesterday
            return by_day.T

        return (smoothed(series) + of_all_days) / (smoothed(index) + 1)

    def days_remembered(self, days: Floats | float) -> Floats:
        """After some days, a level is as precise as the plain mean of this many."""
        if self.memory == np.inf:
            return np.asarray(days, dtype=float)
        return np.asarray(2 * self.memory * np.tanh(days / (2 * self.memory)))


def forecast_errors(so_far: Floats, levels: Floats, index_so_far: Floats, cover: int, warm_up: int) -> Floats:
    """Demand over `cover` days less its forecast, for each day from `warm_up` on. Sums are running totals."""
    first, last = slice(warm_up, -cover), slice(warm_up + cover, None)
    return np.asarray(
        so_far[:, last] - so_far[:, first] - levels[:, first] * (index_so_far[:, last] - index_so_far[:, first])
    )


def fitted_forecaster(daily: csr_array, product: Ints, spans: Spans) -> Forecaster:
    """Rows that started late or stopped early have no say, since they would pass for a trend."""
    days, products = daily.shape[1], int(product.max()) + 1
    plain = Forecaster(Season.none(products, days))
    every_row, daily = daily, csr_array(daily * (spans.days == days)[:, None])
    if days < FEWEST_DAYS or not daily.sum():
        return plain
    by_product = np.asarray((one_hot(product, products).T @ daily).toarray())
    seasons = [fitted_season(by_product, smoothing) for smoothing in smoothings(days)]

    some_products, some_rows = _sample(by_product.sum(axis=1)), _sample(daily.sum(axis=1))
    series = np.vstack([by_product[some_products], daily[some_rows].toarray()])
    tried = np.append(some_products, product[some_rows])
    plain_errors = _typical_errors(plain, series, tried)

    def with_gain(forecaster: Forecaster) -> Forecaster:
        saved = ratio(plain_errors - _typical_errors(forecaster, series, tried), plain_errors)
        return replace(forecaster, gain=float(saved.mean()))

    seasons = [plain.season, *(season for season in seasons if not season.is_flat)]
    forecasters = [with_gain(Forecaster(season, memory)) for season in seasons for memory in MEMORIES]
    by_chance = 0.01 + 0.25 / np.sqrt(len(some_products) * days / 28)  # a short memory must gain more than this
    best = max(forecasters, key=lambda each: each.gain - by_chance * (each.memory < np.inf))
    newcomers = np.setdiff1d(product[every_row.sum(axis=1) > 0], np.flatnonzero(by_product.any(axis=1)))
    steady = [n for n in newcomers if _has_no_season(best.season, every_row[product == n].sum(axis=0))]
    return replace(best, season=best.season.with_flat(np.array(steady))) if steady else best


def _has_no_season(season: Season, daily: Floats) -> bool:
    """Whether a product's weeks on sale are clearly nearer to a constant than to the common shape."""
    first, last = np.flatnonzero(daily)[[0, -1]]
    weeks = slice(first, last - (last - first) % WEEK)
    demand, index = (each[weeks].reshape(-1, WEEK).sum(axis=1) for each in (daily, season.unseen[0]))
    return len(demand) >= WARM_UP // WEEK and bool(
        2 * demand.var() < (demand - index * demand.sum() / index.sum()).var()
    )


def _sample(totals: Floats) -> Ints:
    """Some of those that have orders, evenly from the least to the most."""
    by_size = np.argsort(totals, kind="stable")[np.count_nonzero(totals == 0) :]
    return by_size[:: 1 + len(by_size) // MOST_TRIED]


def _typical_errors(forecaster: Forecaster, series: Floats, product: Ints) -> Floats:
    """Root mean square errors, by trial cover and series."""
    season = forecaster.season
    index, mean = season.unseen_index(season.kind[product]), series.mean(axis=1)
    sums = before_each_day(series), forecaster.levels(series, index, mean), before_each_day(index)
    noise = season.noise[season.kind[product]]
    squares = [
        (forecast_errors(*sums, cover, WARM_UP) ** 2).mean(axis=1) + season.taken_in(noise, cover) * mean**2
        for cover in TRIAL_COVERS
    ]
    rounding = 1e-9 * mean
    return np.asarray(np.maximum(np.sqrt(squares), rounding))
