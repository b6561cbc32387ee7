"""How the demand of any stock varies, as a history shows it. Each row is measured while it was on sale."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import before_each_day, one_hot, positions_by_label, ratio
from planner_models.demand.outlook import Outlook
from planner_models.demand.spans import Spans
from planner_models.stock.interface import Stocks
from planner_models.stock.lead_time.cover_variance import (
    WEEK,
    AboutForecast,
    AboutMean,
    added_by_backlog,
    cover_variance,
    longest_scale,
)
from planner_models.stock.lead_time.replay import made_by_line, orders_placed
from planner_models.units import Flags, Floats, Ints

CELLS_AT_ONCE = 250_000
FEWEST_DAYS = 4 * WEEK  # to show a usual week, or the errors of a forecast
ENOUGH_SHARED_DAYS = 182  # on sale together, to show in full how rows move with each other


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
    its `usual_week`, which has its mean on each weekday, less its mean. With an `outlook`, only its errors count.

    `backlog` is what its line still owes each of the `waiting_rows`, every morning.
    """

    daily: csr_array
    spans: Spans
    outlook: Outlook | None
    stretch: Floats
    usual_week: Floats
    waiting_rows: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    backlog: Floats = field(default_factory=lambda: np.empty(0))

    @staticmethod
    def of(
        daily: csr_array, spans: Spans, outlook: Outlook | None, stated_variance: Floats, cover_days: Floats
    ) -> "Variability":
        """A row with a stated daily variance keeps its series, stretched to have that variance over its own cover."""
        stretch = (np.diff(daily.indptr) > 0).astype(float)
        usual_week = _usual_week(daily, spans)
        as_seen = Variability(daily=daily, spans=spans, outlook=outlook, stretch=stretch, usual_week=usual_week)
        stated = np.flatnonzero(~np.isnan(stated_variance) & (stretch > 0))
        if not len(stated):
            return as_seen
        cover = WEEK * np.ceil(cover_days[stated] / WEEK)  # in whole weeks, which hide the usual week
        seen = as_seen.over(Stocks.of_rows(stated), cover, np.zeros(len(stated))).shortfall_variance
        wanted = stated_variance[stated] * cover * (1 + cover / spans.days[stated])
        varies = seen > (1e-9 * daily.sum(axis=1)[stated]) ** 2
        stretch = stretch.copy()
        stretch[stated] = np.sqrt(ratio(wanted, seen * varies))
        return replace(as_seen, stretch=stretch)

    def behind_lines(self, line: Ints, spare_capacity: Floats, scale: Floats, cover_days: Floats) -> "Variability":
        """With each line's backlog times its `scale`. Spare capacity is what the orders have, or NaN if unlimited."""
        rows = np.flatnonzero(~np.isnan(spare_capacity)[line])
        backlog = np.empty((len(rows), self.days))
        for number, own in positions_by_label(line[rows]).items():
            orders = self._orders_on_line(rows[own], cover_days[rows[own]])
            backlog[own] = scale[number] * _backlogs(orders, spare_capacity[number])
        return replace(self, waiting_rows=rows, backlog=backlog)

    def with_no_lines(self) -> "Variability":
        return replace(self, waiting_rows=np.empty(0, np.int64))

    def _orders_on_line(self, rows: Ints, cover_days: Floats) -> Floats:
        """A row orders evenly on the days when it was not on sale. A forecast orders ahead of a peak."""
        daily = np.where(self.spans.take(rows).holds(self.days), self.daily[rows].toarray(), self.mean[rows, None])
        if self.outlook is None:
            return daily
        placed = np.diff(orders_placed(daily, self.outlook.above_usual(rows, cover_days, self.days + 1)))
        return np.asarray(placed * ratio(daily.sum(axis=1), placed.sum(axis=1))[:, None])

    @property
    def days(self) -> int:
        return int(self.daily.shape[1])

    @property
    def mean(self) -> Floats:
        return np.asarray(self.daily.sum(axis=1) / self.spans.days)

    @property
    def is_observed(self) -> Flags:
        """The rows whose series says how they vary."""
        return self.stretch > 0

    @property
    def row_variance(self) -> Floats:
        """Of a day's demand."""
        variance = self.daily.power(2).sum(axis=1) / self.spans.days - self.mean**2
        of_weekdays = self.usual_week.var(axis=1)
        return np.asarray(self.stretch**2 * np.maximum(variance - of_weekdays, 0) + of_weekdays * self.is_observed)

    def weekly_variance(self, groups: csr_array) -> Floats:
        """The variance of a week's demand, per day, for each row of a matrix that adds up rows."""
        series = ((groups * self.stretch).tocsr() @ self.daily).toarray()
        return AboutMean(series).variance_a_day(min(WEEK, longest_scale(self.days)))

    def over(self, stocks: Stocks, lead_time: Floats, review: Floats) -> Observed:
        """Rows that were on sale on different days are measured apart, and together on the days that they share."""
        spans, counts = self.spans.take(stocks.row), self.is_observed[stocks.row]
        start = np.maximum.reduceat(np.where(counts, spans.start, 0), stocks.first_entry)
        stop = np.minimum.reduceat(np.where(counts, spans.stop, self.days), stocks.first_entry)
        differs = counts & ((spans.start != start[stocks.stock]) | (spans.stop != stop[stocks.stock]))
        shared = Spans(start, np.maximum(stop, start))
        together = self._on_days(stocks, shared, lead_time, review)
        if not len(mixed := np.unique(stocks.stock[differs])):
            return together

        entries = stocks.entries_of(mixed)
        keys = np.transpose([stocks.stock[entries], spans.start[entries], spans.stop[entries]])
        cohorts, cohort = np.unique(keys, axis=0, return_inverse=True)
        stock, entries = cohorts[:, 0], entries[np.argsort(cohort, kind="stable")]
        apart, terms = Stocks.of_rows(stocks.row[entries], np.sort(cohort)), (lead_time[stock], review[stock])
        own = self._on_days(apart, Spans(cohorts[:, 1], cohorts[:, 2]), *terms)
        on_shared_days = self._on_days(apart, shared.take(stock), *terms)

        def total(per_cohort: Floats) -> Floats:
            return np.asarray(np.bincount(stock, per_cohort, len(stocks))[mixed])

        sum_of_parts = total(on_shared_days.shortfall_variance)
        comovement = ratio(together.shortfall_variance[mixed] - sum_of_parts, sum_of_parts)
        factor = 1 + comovement * np.minimum(shared.days[mixed] / ENOUGH_SHARED_DAYS, 1)
        together.entry_covariance[entries] = own.entry_covariance
        together.shortfall_variance[mixed] = factor * total(own.shortfall_variance)
        together.late_variance[mixed] = factor * total(own.late_variance)
        together.mean_backlog[mixed] = total(own.mean_backlog)
        return together

    def _on_days(self, stocks: Stocks, spans: Spans, lead_time: Floats, review: Floats) -> Observed:
        """Each stock over its own span of days, which may be none."""
        found = Observed(np.zeros(len(stocks.row)), *np.zeros((3, len(stocks))))
        step = 1 + CELLS_AT_ONCE // self.days
        for alike in positions_by_label(spans.start * (self.days + 1) + spans.stop).values():
            days = slice(spans.start[alike[0]], spans.stop[alike[0]])
            alike = alike[np.lexsort((review[alike], lead_time[alike]))]
            for some in np.split(alike, range(step, len(alike), step)) if days.start < days.stop else ():
                part = self._measured(stocks.take(some), days, lead_time[some], review[some])
                for name, figures in vars(part).items():
                    vars(found)[name][stocks.entries_of(some) if name == "entry_covariance" else some] = figures
        return found

    def _measured(self, stocks: Stocks, days: slice, lead_time: Floats, review: Floats) -> Observed:
        stretch, own, cover = self.stretch[stocks.row], self.daily[stocks.row][:, days].tocoo(), lead_time + review
        weekday, count = np.arange(self.days)[days] % WEEK, days.stop - days.start
        cell = stocks.stock[own.row] * count + own.col
        series = np.bincount(cell, own.data * stretch[own.row], len(stocks) * count).reshape(-1, count)
        unstretching = ((1 - stretch) * (stretch > 0))[:, None] * self.usual_week[stocks.row]
        if is_stretched := unstretching.any():
            series = series + np.add.reduceat(unstretching, stocks.first_entry)[:, weekday]
        demand = self._demand(stocks, series.astype(float), days)

        covariance = stretch * np.bincount(own.row, own.data * demand.deviation.ravel()[cell], len(stretch))
        if is_stretched:
            by_weekday = np.transpose([demand.deviation[:, weekday == day].sum(axis=1) for day in range(WEEK)])
            covariance += (unstretching * by_weekday[stocks.stock]).sum(axis=1)
        variance = cover_variance(demand, cover)
        even_share = ratio(lead_time, cover)
        if isinstance(demand, AboutForecast):  # an error in the level grows with the square of the days
            even_share *= (demand.days_remembered + lead_time) / (demand.days_remembered + cover)
        late_variance = np.maximum(variance * even_share - cover_variance(demand, lead_time), 0)
        mean_backlog = np.zeros(len(stocks))
        if len(self.waiting_rows):
            rows = csr_array((stretch > 0, (stocks.stock, stocks.row)), shape=(len(stocks), len(self.stretch)))
            backlog = (rows[:, self.waiting_rows] @ self.backlog)[:, days]
            variance, mean_backlog = variance + added_by_backlog(demand.so_far, backlog, cover), backlog.mean(axis=1)
        return Observed(covariance / count, variance, late_variance, mean_backlog)

    def _demand(self, stocks: Stocks, series: Floats, days: slice) -> AboutMean:
        """A stock's index is the mean of its rows', weighted by demand."""
        outlook = self.outlook
        if outlook is None or outlook.forecaster.is_plain_mean or series.shape[1] < FEWEST_DAYS:
            return AboutMean(series)
        season, weight = outlook.forecaster.season, (outlook.mean * self.stretch)[stocks.row]
        kinds, kind = np.unique(outlook.kind[stocks.row], return_inverse=True)
        mixture = csr_array((ratio(weight, stocks.total(weight)[stocks.stock]), (stocks.stock, kind)))
        index = mixture @ season.unseen_index(kinds)[:, days]
        return AboutForecast(
            series, index, mixture.power(2) @ season.noise[kinds], outlook.forecaster, season.growth_since(days)
        )


def scaled_to(daily: csr_array, factor: Floats) -> csr_array:
    """Each row's series times its factor. A row with no orders, or no demand, is empty."""
    scaled = csr_array(daily * factor[:, None])
    scaled.eliminate_zeros()
    return scaled


def _usual_week(daily: csr_array, spans: Spans) -> Floats:
    totals = (daily @ one_hot(np.arange(daily.shape[1]) % WEEK, WEEK)).toarray()
    until_stop, until_start = ((day[:, None] - np.arange(WEEK) + WEEK - 1) // WEEK for day in (spans.stop, spans.start))
    means = ratio(totals, until_stop - until_start)
    return np.asarray((means - means.mean(axis=1, keepdims=True)) * (spans.days >= FEWEST_DAYS)[:, None])


def _backlogs(daily: Floats, capacity: float) -> Floats:
    """What the line still owes each of its rows every morning, on a second lap of the history."""
    days = daily.shape[1]
    ordered = before_each_day(np.tile(daily, 2))
    everything, output = ordered.sum(axis=0), capacity * np.arange(2 * days + 1)
    return np.array([(own - made_by_line(own, everything, output))[days:-1] for own in ordered])
