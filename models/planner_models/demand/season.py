"""An index of demand for each day: a straight-line trend times the shape of a year.

A year has 364 days, so that weekdays line up. A trend or a shape is used only so far as it stands out from the noise
between one week and the next. With two years, a product whose own shape repeats has that instead of the common one.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from planner_models.arrays import ratio
from planner_models.units import Floats, Ints

WEEK = 7
YEAR = 364
HOLIDAYS = 6  # days by which an export may fall short of whole years
SHORTEST_OVERLAP = 56  # days that must come twice, to compare one year with the next
CLEAR_SHAPE = 2.2  # its variance over that of noise; chance passes this about once in 100
CLEAR_TREND = 2  # standard errors
MOSTLY_A_LINE = 0.85  # the share of a single year's shape that a line must explain, to be taken for a trend
REPEATS = 0.5  # the least correlation of a product's own shape between years
OWN_SMOOTHING = 28
LOWEST = 0.1  # a level is demand over the index, so a lower one would magnify a stray order


@dataclass(frozen=True)
class Season:
    """Days count from the start of a history of `days`. `shape` has a row for each kind of product, common one first.

    `unseen` has the shapes for each day of the history, as the other years alone give them. With under two years there
    are no others. Errors are then too small, by twice the `noise` of a day's index that the shape has taken in.
    """

    days: int
    slope: float
    shape: Floats
    unseen: Floats
    kind: Ints  # of each product
    smoothing: int = OWN_SMOOTHING
    noise: float = 0.0

    @staticmethod
    def none(products: int, days: int) -> "Season":
        return Season(days, 0.0, np.ones((1, YEAR)), np.ones((1, days)), np.zeros(products, np.int64))

    @property
    def is_flat(self) -> bool:
        return not self.slope and bool((self.shape == 1).all())

    def trend(self, days: int) -> Floats:
        return _lines(np.array([self.slope]), self.days, days)[0]  # type: ignore[no-any-return]

    def index(self, kinds: Ints, days: int) -> Floats:
        """By kind and day, for as many days as are wanted."""
        return np.asarray(self.shape[kinds][:, np.arange(days) % YEAR] * self.trend(days))

    def unseen_index(self, kinds: Ints) -> Floats:
        return np.asarray(self.unseen[kinds] * self.trend(self.days))

    def growth_since(self, days: slice) -> float:
        """The trend over the coming year, against that over some days of the history."""
        trend = self.trend(self.days + YEAR)
        return float(trend[self.days :].mean() / trend[days].mean())

    def taken_in(self, cover: float) -> float:
        """What the mean square error over some days lacks, for a demand of 1 a day."""
        return float(2 * self.noise * cover * cover / np.hypot(cover, self.smoothing))


def smoothings(days: int) -> tuple[int, ...]:
    """The numbers of days over which a shape may be smoothed. One year cannot tell a sharp peak from chance."""
    return (28, 7) if _has_years(days, 2) else (28,) if _has_years(days, 1) else ()


def fitted_season(total: Floats, products: Floats, smoothing: int) -> Season:
    """`total` is a day's demand over all products. `products` has a row for each, or zeros where it cannot be used."""
    days, total = len(total), total[None] / total.mean()
    slope = _clear_slope(total)
    trend = _lines(slope, days, days)
    shape, unseen = _shapes(total, trend, smoothing)
    noise = _weekly_noise(total, trend)
    weight = _weight(shape - 1, noise, smoothing, days)
    shape, unseen = 1 + weight * (shape - 1), 1 + weight * (unseen - 1)
    kind, taken_in = np.zeros(len(products), np.int64), float(weight[0, 0] * noise[0] * WEEK * YEAR / days)
    if _has_years(days, 2):
        own, own_shape, own_unseen = _own_shapes(products, shape)
        kind[own], taken_in = 1 + np.arange(len(own)), 0.0
        shape, unseen = np.vstack([shape, own_shape]), np.vstack([unseen, own_unseen])
    floored = (np.maximum(each, LOWEST) for each in (shape, unseen))
    return Season(days, float(slope[0]), next(floored), next(floored), kind, smoothing, taken_in)


def _has_years(days: int, years: int) -> bool:
    return days >= years * YEAR - HOLIDAYS


def _lines(slope: Floats, history_days: int, days: int) -> Floats:
    """Each is 1 in the middle of the history."""
    return np.asarray(np.maximum(1 + slope[:, None] * (np.arange(days) - (history_days - 1) / 2), 2 * LOWEST))


def _yearly_slopes(series: Floats) -> Floats:
    """Each day against the same day a year later, which no season affects."""
    earlier, later = series[:, :-YEAR].sum(axis=1), series[:, YEAR:].sum(axis=1)
    return ratio(2 * (later - earlier), (later + earlier) * YEAR)


def _clear_slope(total: Floats) -> Floats:
    days = total.shape[1]
    noise = _weekly_noise(total, np.ones_like(total)) * WEEK
    if days >= YEAR + SHORTEST_OVERLAP:
        overlap = days - YEAR
        slope, variance = _yearly_slopes(total), 2 * noise * min(overlap, YEAR) / (overlap * YEAR) ** 2
    else:
        day = np.arange(days) - (days - 1) / 2
        slope, variance = total @ day / (day @ day), noise / (day @ day)
        beyond_noise = uniform_filter1d(total, OWN_SMOOTHING).var() - noise / OWN_SMOOTHING
        slope = slope * (slope**2 * day.var() > MOSTLY_A_LINE * beyond_noise)
    return np.asarray(slope * (slope**2 > CLEAR_TREND**2 * variance) * (1 - ratio(variance, slope**2)))


def _weekly_noise(series: Floats, trend: Floats) -> Floats:
    """The variance of a week's mean, from the differences between neighbours, which a season hardly affects."""
    weeks = series.shape[1] // WEEK
    means = (series / trend)[:, : weeks * WEEK].reshape(len(series), weeks, WEEK).mean(axis=2)
    return np.asarray((np.diff(means) ** 2).mean(axis=1) / 2)


def _shapes(series: Floats, trend: Floats, smoothing: int) -> tuple[Floats, Floats]:
    """The shape of each series by day of the year, and by day of the history with that day's own year left out."""
    rows, days = series.shape

    def by_year(daily: Floats) -> Floats:
        years = np.pad(daily, ((0, 0), (0, -days % YEAR))).reshape(rows, -1, YEAR)
        return np.asarray(uniform_filter1d(years, smoothing, mode="wrap"))

    demand, expected = by_year(series), by_year(trend)
    all_demand, all_expected = demand.sum(axis=1, keepdims=True), expected.sum(axis=1, keepdims=True)
    shape = all_demand / all_expected
    unseen = ratio(all_demand - demand, all_expected - expected) if _has_years(days, 2) else shape + 0 * demand
    return shape[:, 0], unseen.reshape(rows, -1)[:, :days]


def _weight(departure: Floats, weekly_noise: Floats, smoothing: int, days: int) -> Floats:
    """The share of each shape's variance that is not noise, or 0 where chance could explain it all."""
    variance, noise = departure.var(axis=1), weekly_noise * WEEK / smoothing * YEAR / days
    is_clear = variance > np.maximum(CLEAR_SHAPE * noise, 1e-12)
    return np.asarray(is_clear * (1 - ratio(noise, variance)))[:, None]


def _own_shapes(products: Floats, common: Floats) -> tuple[Ints, Floats, Floats]:
    """The products whose departures from the common shape are clear and come back, and their shapes."""
    days = products.shape[1]
    series = ratio(products, products.mean(axis=1, keepdims=True))
    trend = _lines(_yearly_slopes(series), days, days)
    shape, unseen = _shapes(series, trend, OWN_SMOOTHING)
    by_day = common[:, np.arange(days) % YEAR]
    seen, foreseen = uniform_filter1d(series / trend, OWN_SMOOTHING) - by_day, unseen - by_day
    spreads = np.linalg.norm(seen, axis=1) * np.linalg.norm(foreseen, axis=1)
    repeats = ratio((seen * foreseen).sum(axis=1), spreads) > REPEATS
    weight = _weight(shape - common, _weekly_noise(series, trend), OWN_SMOOTHING, days)
    own = np.flatnonzero(repeats & (weight[:, 0] > 0) & products.any(axis=1))
    return own, (common + weight * (shape - common))[own], (by_day + weight * foreseen)[own]
