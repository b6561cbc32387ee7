"""An index of demand for each day: a straight-line trend times the shape of a year.

A year has 364 days, so that weekdays line up. A trend or a shape is used only so far as it stands out from the noise
between one week and the next. A product has a shape of its own if that repeats, or with one year is unmistakable.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from planner_models.arrays import ratio
from planner_models.units import Flags, Floats, Ints

WEEK = 7
YEAR = 364
HOLIDAYS = 6  # days by which an export may fall short of whole years
SHORTEST_OVERLAP = 56  # days that must come twice, to compare one year with the next
CLEAR_SHAPE = 2.2  # its variance over that of noise; chance passes this about once in 100
CLEAR_TREND = 2  # standard errors
MOSTLY_A_LINE = 0.85  # the share of a single year's shape that a line must explain, to be taken for a trend
REPEATS = 0.5  # the least correlation of a product's own shape between years
OWN_SMOOTHING = 28
UNMISTAKABLE = 15  # an own shape's variance over that of noise, where no second year can confirm it
ENDS_MEET = 0.3  # the step from its last weeks to its first, over its range; a larger one may be a change for good
OFF_SEASON = 0.35  # the share of the year with no orders in four weeks, among `MANY_ORDERS` days with some
MANY_ORDERS = 24  # a year
LOWEST_INDEX = 0.01
LOWEST_TREND = 0.2


@dataclass(frozen=True)
class Season:
    """Days count from the start of a history of `days`. `shape` has a row for each kind of product, common one first.

    `unseen` has the shapes for each day of the history, as the other years alone give them. With under two years there
    are no others. Errors are then too small, by twice the `noise` of a day's index that each shape has taken in.
    """

    days: int
    slope: float
    shape: Floats
    unseen: Floats
    kind: Ints  # of each product
    noise: Floats
    smoothing: int = OWN_SMOOTHING

    @staticmethod
    def none(products: int, days: int) -> "Season":
        return Season(days, 0.0, np.ones((1, YEAR)), np.ones((1, days)), np.zeros(products, np.int64), np.zeros(1))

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

    def taken_in(self, noise: Floats, cover: float) -> Floats:
        """What the mean square error over some days lacks, for a demand of 1 a day whose index has this noise."""
        return np.asarray(2 * noise * cover * cover / np.hypot(cover, self.smoothing))

    def with_flat(self, products: Ints) -> "Season":
        """These products then follow the trend alone."""
        kind = self.kind.copy()
        kind[products] = len(self.shape)
        shape, unseen = (np.vstack([each, np.ones(each.shape[1])]) for each in (self.shape, self.unseen))
        return replace(self, shape=shape, unseen=unseen, kind=kind, noise=np.append(self.noise, 0))


def smoothings(days: int) -> tuple[int, ...]:
    """The numbers of days over which a shape may be smoothed. One year cannot tell a sharp peak from chance."""
    return (28, 7) if _has_years(days, 2) else (28,) if _has_years(days, 1) else ()


def fitted_season(products: Floats, smoothing: int) -> Season:
    """`products` has each one's daily demand, or zeros where it cannot be used."""
    days, has_off_season = products.shape[1], _has_off_season(products)
    order_size = ratio((products**2).sum(axis=1), products.sum(axis=1))  # so that none counts for more by its unit
    is_common = ~has_off_season if order_size[~has_off_season].any() else has_off_season
    total = (ratio(is_common.astype(float), order_size) @ products)[None]
    total /= total.mean()

    slope = _clear_slope(total)
    trend = _lines(slope, days, days)
    shape, unseen = _shapes(total, trend, smoothing)
    noise = _weekly_noise(total, trend)
    weight = _weight(shape - 1, noise, smoothing, days)
    shape, unseen = 1 + weight * (shape - 1), 1 + weight * (unseen - 1)

    own, own_shape, own_unseen, own_noise = _own_shapes(products, shape, has_off_season & ~is_common)
    kind = np.zeros(len(products), np.int64)
    kind[own] = 1 + np.arange(len(own))
    return Season(
        days=days,
        slope=float(slope[0]),
        shape=np.maximum(np.vstack([shape, own_shape]), LOWEST_INDEX),
        unseen=np.maximum(np.vstack([unseen, own_unseen]), LOWEST_INDEX),
        kind=kind,
        noise=np.append(weight[0] * noise, own_noise) * WEEK * YEAR / days * (not _has_years(days, 2)),
        smoothing=smoothing,
    )


def _has_off_season(products: Floats) -> Flags:
    order_days = (products > 0).astype(float)
    is_silent = uniform_filter1d(order_days, OWN_SMOOTHING) < 0.5 / OWN_SMOOTHING
    return np.asarray((is_silent.mean(axis=1) > OFF_SEASON) & (order_days.mean(axis=1) * YEAR >= MANY_ORDERS))


def _has_years(days: int, years: int) -> bool:
    return days >= years * YEAR - HOLIDAYS


def _lines(slope: Floats, history_days: int, days: int) -> Floats:
    """Each is 1 in the middle of the history."""
    return np.asarray(np.maximum(1 + slope[:, None] * (np.arange(days) - (history_days - 1) / 2), LOWEST_TREND))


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


def _own_shapes(products: Floats, common: Floats, has_off_season: Flags) -> tuple[Ints, Floats, Floats, Floats]:
    """The products that clearly depart from the common shape, their shapes, and the weekly noise in those."""
    days = products.shape[1]
    series = ratio(products, products.mean(axis=1, keepdims=True))
    trend = _lines(_yearly_slopes(series) * _has_years(days, 2), days, days)
    shape, unseen = _shapes(series, trend, OWN_SMOOTHING)
    by_day, noise = common[:, np.arange(days) % YEAR], _weekly_noise(series, trend)
    seen, foreseen = uniform_filter1d(series / trend, OWN_SMOOTHING) - by_day, unseen - by_day
    weight = _weight(shape - common, noise, OWN_SMOOTHING, days)
    if _has_years(days, 2):
        spreads = np.linalg.norm(seen, axis=1) * np.linalg.norm(foreseen, axis=1)
        is_own = ratio((seen * foreseen).sum(axis=1), spreads) > REPEATS
    else:
        ends_meet = np.abs(seen[:, 0] - seen[:, YEAR - HOLIDAYS - 1]) < ENDS_MEET * np.ptp(seen, axis=1)
        is_own = has_off_season | (ends_meet & (weight[:, 0] > 1 - 1 / UNMISTAKABLE))
    own = np.flatnonzero(is_own & (weight[:, 0] > 0) & products.any(axis=1))
    weight[has_off_season] = 1  # a share of the common shape would forecast orders that never come
    return (
        own,
        (common + weight * (shape - common))[own],
        (by_day + weight * foreseen)[own],
        (weight[:, 0] * noise)[own],
    )
