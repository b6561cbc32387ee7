"""The variance V of demand over a cover H = L + R, about its mean or about a rolling forecast.

T days cannot show V where H is a large part of T. So it is measured over m days, and stretched:

    m = min(H, max(7, 7⌊T/56⌋)), and under T/2
    V = v × H × (1 + H/M)

About the mean, v is Var(m-day sums) / (m (1 − m/T)), with the history wrapped round so that every day counts alike, and
M is T. The last factor is there because the mean is an estimate too. About a forecast, v is its mean square error a
day, without that factor, and M is the days that it remembers.

Three things guard against a V that is too low: the variance of the weeks, that of any odd weekdays in the cover, and
the V of each cover that is whole weeks shorter. The first and last give way where orders are too regular for chance.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner_models.arrays import before_each_day, positions_by_label, ratio
from planner_models.demand.forecast import WARM_UP, Forecaster, forecast_errors
from planner_models.units import Floats, Ints

WEEK = 7
CHANCE = 2  # standard errors
BY_CHANCE = (0.35, 0.7), (0, 1)  # a cover's V over a shorter one's, and how far that is put down to chance


@dataclass(frozen=True)
class AboutMean:
    """Some stocks' daily demand, with a row for each."""

    series: Floats

    @property
    def days(self) -> int:
        return int(self.series.shape[1])

    @cached_property
    def deviation(self) -> Floats:
        return np.asarray(self.series - self.series.mean(axis=1, keepdims=True))

    @cached_property
    def so_far(self) -> Floats:
        """Running totals of the deviations. A whole lap adds nothing, so they end at 0 as they start."""
        return before_each_day(self.deviation)

    @property
    def days_remembered(self) -> float:
        return self.days

    def take(self, stocks: Ints) -> "AboutMean":
        return AboutMean(self.series[stocks])

    def variance_a_day(self, length: int) -> Floats:
        """From sums over `length` days."""
        so_far, days, length = self.so_far, self.days, min(length, self.days)
        within = so_far[:, length:-1] - so_far[:, : days - length]
        round_the_end = so_far[:, :length] - so_far[:, days - length : -1]
        squares = np.einsum("ij,ij->i", within, within) + np.einsum("ij,ij->i", round_the_end, round_the_end)
        return np.asarray(squares / max(days - length, 1) / length)


@dataclass(frozen=True)
class AboutForecast(AboutMean):
    """`index` is each stock's season. Next year's errors are larger by the root of its `growth`."""

    index: Floats
    index_noise: Floats
    forecaster: Forecaster
    growth: float

    @property
    def warm_up(self) -> int:
        return min(WARM_UP, self.days // 3)

    @cached_property
    def _sums(self) -> tuple[Floats, Floats, Floats]:
        levels = self.forecaster.levels(self.series, self.index, self.series.mean(axis=1))
        return before_each_day(self.series), levels, before_each_day(self.index)

    @cached_property
    def deviation(self) -> Floats:
        levels = self._sums[1][:, np.maximum(np.arange(self.days), self.warm_up)]
        errors = self.series - levels * self.index
        return np.asarray(errors - errors.mean(axis=1, keepdims=True))

    @property
    def days_remembered(self) -> float:
        return float(self.forecaster.days_remembered(self.days))

    def take(self, stocks: Ints) -> "AboutForecast":
        return AboutForecast(
            self.series[stocks], self.index[stocks], self.index_noise[stocks], self.forecaster, self.growth
        )

    def variance_a_day(self, length: int) -> Floats:
        errors = forecast_errors(*self._sums, length, self.warm_up)
        remembered = self.forecaster.days_remembered(self.warm_up + np.arange(float(errors.shape[1])))
        index_so_far = self._sums[2][:, self.warm_up :]
        expected = index_so_far[:, length:] - index_so_far[:, :-length]  # a fill rate counts units, so peaks weigh more
        squares = ratio((expected * errors**2 / (1 + length / remembered)).sum(axis=1), expected.sum(axis=1))
        taken_in = self.forecaster.season.taken_in(self.index_noise, length) * self.series.mean(axis=1) ** 2
        return np.asarray(np.sqrt(self.growth) * (squares + taken_in) / length)


def longest_scale(days: int) -> int:
    return max(min(max(WEEK, WEEK * (days // 56)), (days - 1) // 2), 1)


def cover_variance(demand: AboutMean, cover_days: Floats) -> Floats:
    """V for each stock. A fraction of a day lies between two whole numbers of days."""
    whole = np.floor(cover_days).astype(np.int64)
    variance = np.empty(len(whole))
    for cover, alike in positions_by_label(whole).items():
        own, part = demand if len(alike) == len(whole) else demand.take(alike), cover_days[alike] - cover
        variance[alike] = _whole_cover_variance(own, cover)
        if part.any():
            variance[alike] += part * (_whole_cover_variance(own, cover + 1) - variance[alike])
    return variance


def _whole_cover_variance(demand: AboutMean, cover: int) -> Floats:
    if not cover:
        return np.zeros(len(demand.series))
    longest, weekly = longest_scale(demand.days), demand.variance_a_day(WEEK)
    shorter_covers = [shorter for shorter in range(cover - WEEK, 0, -WEEK) if shorter < longest]
    variances = []
    for each in (cover, *shorter_covers):
        scale = min(each, longest)
        measured = weekly if scale == WEEK else demand.variance_a_day(scale)
        a_day = _unless_low_by_chance(measured, weekly, demand.days / scale) if scale > WEEK else measured
        variances.append(a_day * each * (1 + each / demand.days_remembered))
    if cover > longest >= WEEK:
        variances[0] += _from_odd_weekdays(demand.so_far, cover % WEEK)
    own, highest = variances[0], np.max(variances, axis=0)
    return np.asarray(own + np.interp(ratio(own, highest), *BY_CHANCE) * (highest - own))


def _unless_low_by_chance(measured: Floats, weekly: Floats, windows: float) -> Floats:
    """A few long windows give a rough variance, and one that is too low costs more service than a high one gains.

    So a figure below the weeks' is moved up to halfway towards it, and less the further it lies beyond chance, as
    when orders are regular.
    """
    log_error = np.sqrt(4 / (3 * windows))  # overlapping windows have 1.5 degrees of freedom each
    errors_below = np.log(np.clip(ratio(measured, weekly), 1e-9, 1)) / log_error
    plausibility = np.exp(-((errors_below / CHANCE) ** 2) / 2)
    return np.asarray(measured + plausibility * np.maximum(weekly - measured, 0) / 2)


def _from_odd_weekdays(so_far: Floats, odd_days: int) -> Floats:
    """Whole weeks hide a weekly pattern, but the days left over may be working days or a weekend."""
    weeks = (so_far.shape[1] - 1) // WEEK
    usual_week = np.diff(so_far[:, : WEEK * weeks + 1]).reshape(len(so_far), weeks, WEEK).mean(axis=1)
    return np.asarray(
        _wrapped_sums(before_each_day(usual_week - usual_week.mean(axis=1)[:, None]), odd_days).var(axis=1)
    )


def added_by_backlog(so_far: Floats, backlog: Floats, cover_days: Floats) -> Floats:
    """The variance that a line's backlog adds to that of the demand which follows it."""
    scale = np.minimum(np.round(cover_days), longest_scale(backlog.shape[1])).astype(np.int64)
    added = np.empty(len(scale))
    for length, alike in positions_by_label(scale).items():
        sums = _wrapped_sums(so_far[alike], length)
        added[alike] = (sums + backlog[alike]).var(axis=1) - sums.var(axis=1)
    return np.asarray(np.maximum(added, 0))


def _wrapped_sums(so_far: Floats, length: int) -> Floats:
    lap = so_far[:, :-1]
    return np.asarray(np.roll(lap, -length, axis=1) - lap)
