"""How demand varies, as a history shows it.

T days cannot show the variance of demand over a cover H = L + R that is a large part of T. So it is measured over m
days, with the history wrapped round so that every day counts alike, and stretched:

    m = min(H, max(7, 7⌊T/56⌋)), and under T/2
    V = Var(m-day sums) / (1 − m/T) × H/m × (1 + H/T)

Wrapped sums have only 1 − m/T of the variance. The last factor is there because the mean is an estimate too. Three
things guard against a V that is too low: the variance of the weeks, that of any odd weekdays in the cover, and the V
of each cover that is whole weeks shorter. The first and last give way where orders are too regular for chance.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import one_hot, positions_by_label, ratio
from planner_models.stock.interface import Stocks
from planner_models.stock.lead_time.replay import before_each_day, made_by_line
from planner_models.units import Flags, Floats, Ints

CELLS_AT_ONCE = 250_000
WEEK = 7
CHANCE = 2  # standard errors
BY_CHANCE = (0.35, 0.7), (0, 1)  # a cover's V over a shorter one's, and how far that is put down to chance


@dataclass(frozen=True)
class Observed:
    """What the history says of some stocks, leaving out their rows that have no orders."""

    entry_covariance: Floats  # of a day's demand with its stock's
    shortfall_variance: Floats
    late_variance: Floats  # the part of it that comes in the last review period, beyond that period's even share
    mean_backlog: Floats


@dataclass(frozen=True, kw_only=True)
class Variability:
    """`daily` has each of the study's ranked rows, scaled to its demand. `stretch` multiplies a row's deviations from
    its `usual_week`, which has its mean on each weekday, less its mean.

    `backlog` is what its line still owes each of the `waiting_rows`, every morning.
    """

    daily: csr_array
    stretch: Floats
    usual_week: Floats
    waiting_rows: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    backlog: Floats = field(default_factory=lambda: np.empty(0))

    @staticmethod
    def of(daily: csr_array, stated_variance: Floats, cover_days: Floats) -> "Variability":
        """A row with a stated daily variance keeps its series, stretched to have that variance over its own cover."""
        stretch = (np.diff(daily.indptr) > 0).astype(float)
        weekday = np.arange(daily.shape[1]) % WEEK
        weekday_means = ratio(
            (daily @ one_hot(weekday, WEEK)).toarray(), np.bincount(weekday, minlength=WEEK).astype(float)
        )
        usual_week = (weekday_means - weekday_means.mean(axis=1, keepdims=True)) * (daily.shape[1] >= 4 * WEEK)
        as_seen = Variability(daily=daily, stretch=stretch, usual_week=usual_week)
        stated = np.flatnonzero(~np.isnan(stated_variance) & (stretch > 0))
        cover = WEEK * np.ceil(cover_days[stated] / WEEK)  # in whole weeks, which hide the usual week
        seen = as_seen.over(Stocks.of_rows(stated), cover, np.zeros(len(stated))).shortfall_variance
        wanted = stated_variance[stated] * cover * (1 + cover / as_seen.days)
        varies = seen > (1e-9 * daily.sum(axis=1)[stated]) ** 2
        stretch = stretch.copy()
        stretch[stated] = np.sqrt(ratio(wanted, seen * varies))
        return replace(as_seen, stretch=stretch)

    def behind_lines(self, line: Ints, spare_capacity: Floats, scale: Floats) -> "Variability":
        """With each line's backlog times its `scale`. Spare capacity is what the orders have, or NaN if unlimited."""
        rows = np.flatnonzero(~np.isnan(spare_capacity)[line])
        backlog = np.empty((len(rows), self.days))
        for number, own in positions_by_label(line[rows]).items():
            backlog[own] = scale[number] * _backlogs(self.daily[rows[own]].toarray(), spare_capacity[number])
        return replace(self, waiting_rows=rows, backlog=backlog)

    @property
    def days(self) -> int:
        return int(self.daily.shape[1])

    @property
    def is_observed(self) -> Flags:
        """The rows whose series says how they vary."""
        return self.stretch > 0

    @property
    def row_variance(self) -> Floats:
        """Of a day's demand."""
        mean = self.daily.sum(axis=1) / self.days
        variance, of_weekdays = self.daily.power(2).sum(axis=1) / self.days - mean**2, self.usual_week.var(axis=1)
        return np.asarray(self.stretch**2 * np.maximum(variance - of_weekdays, 0) + of_weekdays * self.is_observed)

    def weekly_variance(self, groups: csr_array) -> Floats:
        """The variance of a week's demand, per day, for each row of a matrix that adds up rows."""
        so_far = _deviations_so_far(((groups * self.stretch).tocsr() @ self.daily).toarray())
        days = min(WEEK, _longest_scale(self.days))
        return _variance_of_sums(so_far, days) / days

    def over(self, stocks: Stocks, lead_time: Floats, review: Floats) -> Observed:
        step = 1 + CELLS_AT_ONCE // self.days
        batches = np.split(np.arange(len(stocks)), range(step, len(stocks), step))
        parts = [vars(self._over(stocks.take(some), lead_time[some], review[some])) for some in batches]
        return Observed(**{name: np.concatenate([part[name] for part in parts]) for name in parts[0]})

    def _over(self, stocks: Stocks, lead_time: Floats, review: Floats) -> Observed:
        stretch, own, cover = self.stretch[stocks.row], self.daily[stocks.row].tocoo(), lead_time + review
        weekday, stock = np.arange(self.days) % WEEK, stocks.stock[own.row]
        cell = stock * self.days + own.col
        series = np.bincount(cell, own.data * stretch[own.row], len(stocks) * self.days).reshape(-1, self.days)
        unstretching = ((1 - stretch) * (stretch > 0))[:, None] * self.usual_week[stocks.row]
        if is_stretched := unstretching.any():
            series = series + np.add.reduceat(unstretching, stocks.first_entry)[:, weekday]
        deviation = series - series.mean(axis=1, keepdims=True)

        covariance = stretch * np.bincount(own.row, own.data * deviation.ravel()[cell], len(stretch))
        if is_stretched:
            by_weekday = np.transpose([deviation[:, day::WEEK].sum(axis=1) for day in range(WEEK)])
            covariance += (unstretching * by_weekday[stocks.stock]).sum(axis=1)
        so_far = before_each_day(deviation)
        variance = _cover_variance(so_far, cover)
        late_variance = np.maximum(variance * ratio(lead_time, cover) - _cover_variance(so_far, lead_time), 0)
        mean_backlog = np.zeros(len(stocks))
        if len(self.waiting_rows):
            rows = csr_array((stretch > 0, (stocks.stock, stocks.row)), shape=(len(stocks), len(self.stretch)))
            backlog = rows[:, self.waiting_rows] @ self.backlog
            variance, mean_backlog = variance + _added_by_backlog(so_far, backlog, cover), backlog.mean(axis=1)
        return Observed(covariance / self.days, variance, late_variance, mean_backlog)


def scaled_to(daily: csr_array, mean: Floats) -> csr_array:
    """Each row's series with this mean. A row with no orders, or no demand, is empty."""
    factor = ratio(mean * daily.shape[1], daily.sum(axis=1))
    scaled = csr_array(daily * factor[:, None])
    scaled.eliminate_zeros()
    return scaled


def _longest_scale(days: int) -> int:
    return max(min(max(WEEK, WEEK * (days // 56)), (days - 1) // 2), 1)


def _deviations_so_far(series: Floats) -> Floats:
    """Running totals of each series less its mean. A whole lap adds nothing, so they end at 0 as they start."""
    return before_each_day(series - series.mean(axis=1, keepdims=True))


def _wrapped_sums(so_far: Floats, length: int) -> Floats:
    lap = so_far[:, :-1]
    return np.asarray(np.roll(lap, -length, axis=1) - lap)


def _variance_of_sums(so_far: Floats, length: int) -> Floats:
    days = so_far.shape[1] - 1
    length = min(length, days)
    within, round_the_end = (
        so_far[:, length:-1] - so_far[:, : days - length],
        so_far[:, :length] - so_far[:, days - length : -1],
    )
    squares = np.einsum("ij,ij->i", within, within) + np.einsum("ij,ij->i", round_the_end, round_the_end)
    return np.asarray(squares / max(days - length, 1))


def _cover_variance(so_far: Floats, cover_days: Floats) -> Floats:
    """V for each stock. A fraction of a day lies between two whole numbers of days."""
    whole = np.floor(cover_days).astype(np.int64)
    variance = np.empty(len(whole))
    for cover, alike in positions_by_label(whole).items():
        own, part = so_far[alike], cover_days[alike] - cover
        variance[alike] = _whole_cover_variance(own, cover)
        if part.any():
            variance[alike] += part * (_whole_cover_variance(own, cover + 1) - variance[alike])
    return variance


def _whole_cover_variance(so_far: Floats, cover: int) -> Floats:
    if not cover:
        return np.zeros(len(so_far))
    days = so_far.shape[1] - 1
    longest = _longest_scale(days)
    shorter_covers = [shorter for shorter in range(cover - WEEK, 0, -WEEK) if shorter < longest]
    weekly = _variance_of_sums(so_far, WEEK) / WEEK
    variances = []
    for each in (cover, *shorter_covers):
        scale = min(each, longest)
        measured = _variance_of_sums(so_far, scale) / scale
        a_day = _unless_low_by_chance(measured, weekly, days / scale) if scale > WEEK else measured
        variances.append(a_day * each * (1 + each / days))
    if cover > longest >= WEEK:
        variances[0] += _from_odd_weekdays(so_far, cover % WEEK)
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


def _added_by_backlog(so_far: Floats, backlog: Floats, cover_days: Floats) -> Floats:
    """The variance that a line's backlog adds to that of the demand which follows it."""
    scale = np.minimum(np.round(cover_days), _longest_scale(backlog.shape[1])).astype(np.int64)
    added = np.empty(len(scale))
    for length, alike in positions_by_label(scale).items():
        sums = _wrapped_sums(so_far[alike], length)
        added[alike] = (sums + backlog[alike]).var(axis=1) - sums.var(axis=1)
    return np.asarray(np.maximum(added, 0))


def _backlogs(daily: Floats, capacity: float) -> Floats:
    """What the line still owes each of its rows every morning, on a second lap of the history."""
    days = daily.shape[1]
    ordered = before_each_day(np.tile(daily, 2))
    everything, output = ordered.sum(axis=0), capacity * np.arange(2 * days + 1)
    return np.array([(own - made_by_line(own, everything, output))[days:-1] for own in ordered])
