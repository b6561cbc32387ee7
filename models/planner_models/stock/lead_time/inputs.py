"""A study's demand and supply as the lead-time model sees them: per day, for any grouping of rows into stocks."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import column, ratio
from planner_models.stock.interface import Stocks
from planner_models.stock.lead_time.observed import Series, scaled_to
from planner_models.stock.lead_time.shortfall import Supply
from planner_models.stock.lead_time.waiting import line_waits
from planner_models.study.tables import StudyData
from planner_models.units import Flags, Floats

MOST_POISSON_LOTS = 1e5  # in a lead time; beyond it the gamma is as good, and whole lots do not matter


@dataclass(frozen=True)
class Described:
    """Some stocks' supply. `transit` is the lead time without any wait for a line. The last two are per row served."""

    supply: Supply
    transit: Floats
    daily_variance: Floats
    covariance: Floats
    common_sd: Floats


class DailyInputs:
    """Arrays for the study's lines, for its `ranked_rows` and for its designs."""

    def __init__(self, study: StudyData) -> None:
        rows, lines, days = study.ranked_rows, study.lines, study.settings.days_a_period
        history = study.history
        line_number = {line.line: n for n, line in enumerate(lines)}
        self.line = np.array([line_number[row.line] for row in rows])
        self.sku = np.array(study.ranked_row_skus)
        line_lot = column(lines, "lot_size")

        self.mean = column(rows, "demand") / days
        stated_sd = column(rows, "demand_sd")
        lot = line_lot[self.line]
        self.is_observed = np.zeros(len(rows), dtype=bool)
        if history is not None:
            # The size of a row's own orders is a better lot than its line's, however few they are.
            lot = np.where(history.lot[study.ranking] > 0, history.lot[study.ranking] * self.mean, lot)
            self.is_observed = np.isnan(stated_sd) & ~history.is_thin[study.ranking] & (self.mean > 0)
        self.variance = np.where(np.isnan(stated_sd), lot * self.mean, stated_sd**2 / days) * (self.mean > 0)
        self.lot = lot * (np.isnan(stated_sd) & ~self.is_observed)
        # A SKU's rows are independent, so each moves with other SKUs in proportion to its share of the SKU's variance.
        self.loading = ratio(self.variance, np.sqrt(np.bincount(self.sku, self.variance))[self.sku])
        self.lead_time = _or(column(rows, "lead_time_days"), _or(column(lines, "lead_time_days"), 0)[self.line])
        self.lead_time_shift = column(lines, "lead_time_shift")
        self.review = np.round(column(lines, "review_days"))[self.line]
        self.quantity = _or(column(rows, "order_quantity"), 0)

        other_demand = column(lines, "other_demand") / days
        self.capacity = column(lines, "capacity") / days
        self.line_mean = np.bincount(self.line, self.mean, len(lines)) + other_demand
        self.line_variance = np.bincount(self.line, self.variance, len(lines)) + line_lot * other_demand
        self.run_variance = column(lines, "run_time_cv") ** 2 * line_lot * self.line_mean
        self.lead_time_sd = column(lines, "lead_time_sd_days")
        self.wait, self.wait_variance = line_waits(self.line_mean, self.line_variance, self.run_variance, self.capacity)

        # A blank after the last design stands for today's stocks, whose design is −1.
        self.of_design = {
            name: np.append(column(study.designs, name), np.nan)
            for name in ("lead_time_days", "review_days", "order_quantity", "correlation")
        }
        self.correlation = study.settings.correlation

        self.series = None
        if history is not None:
            daily = scaled_to(history.daily[study.ranking], self.mean)
            in_series = np.bincount(self.line, daily.sum(axis=1) / history.days, len(lines))
            self.series = Series(daily, self.is_observed, self.line, self.capacity - (self.line_mean - in_series))

    def describe(self, stocks: Stocks) -> Described:
        """A pool takes its design's terms, or else its rows' mean lead time, shortest review and largest quantity."""
        row, first = stocks.row, stocks.first_entry
        mean = self.mean[row]
        total = stocks.total(mean)
        stated = {name: values[stocks.design] for name, values in self.of_design.items()}
        shift = ratio(stocks.total(mean * self.lead_time_shift[self.line[row]]), total)
        transit = _or(
            np.maximum(stated["lead_time_days"] + shift, 0), ratio(stocks.total(mean * self.lead_time[row]), total)
        )
        review = _or(np.round(stated["review_days"]), np.minimum.reduceat(self.review[row], first))
        quantity = _or(stated["order_quantity"], np.maximum.reduceat(self.quantity[row], first))
        is_modelled = ~self.is_observed[row]
        backlog = stocks.total(mean * is_modelled * self.wait[self.line[row]])

        uses_correlation = ~is_uniform(stocks, self.sku[row], mean > 0) & (self.series is None)
        correlation = (_or(stated["correlation"], self.correlation) * uses_correlation)[stocks.stock]
        common_sd = np.sqrt(correlation) * self.loading[row]
        covariance = (1 - correlation) * self.variance[row] + common_sd * stocks.total(common_sd)[stocks.stock]
        daily_variance = stocks.total(covariance)
        further_variance = self._over_lines(stocks, mean, self.lead_time_sd**2)
        further_variance += self._over_lines(stocks, mean * is_modelled, self.wait_variance)

        if self.series is not None:
            seen = self.series.observe(stocks, transit + review)
            seen_variance = np.maximum(stocks.total(seen.covariance), 0)
            covered_days = transit + review + ratio(seen.mean_backlog, stocks.total(mean * ~is_modelled))
            # Days that offset each other shrink the covariances. Days that go together add a further variance.
            shrinkage = np.minimum(1, ratio(seen.shortfall_variance, covered_days * seen_variance))
            daily_variance = stocks.total(covariance * is_modelled) + seen_variance
            covariance = np.where(is_modelled, covariance, seen.covariance * shrinkage[stocks.stock])
            further_variance += np.maximum(seen.shortfall_variance - covered_days * seen_variance, 0)
            backlog += seen.mean_backlog
        lead_time = transit + ratio(backlog, total)

        lot = np.maximum.reduceat(self.lot[row] * (mean > 0), first)
        lots_ordered = ratio(quantity, lot)
        is_poisson = (
            is_uniform(stocks, self.lot[row], mean > 0)
            & (further_variance == 0)
            & (stocks.total(common_sd) == 0)
            & (np.abs(lots_ordered - np.round(lots_ordered)) <= 1e-9 * lots_ordered)
            & (total * (lead_time + review) <= MOST_POISSON_LOTS * lot)
        )
        positive = np.maximum(covariance, 0)
        lump = ratio(stocks.total(ratio(positive**2, mean)), stocks.total(positive))
        variance = np.maximum(stocks.total(covariance), 0)
        supply = Supply(total, variance, lump, further_variance, lead_time, review, quantity, lot * is_poisson)
        return Described(supply, transit, daily_variance, covariance, common_sd)

    def _over_lines(self, stocks: Stocks, demand: Floats, delay_variance: Floats) -> Floats:
        """The variance that lines' delays give each stock's shortfall: a line delays all of its share at once."""
        if not delay_variance.any():
            return np.zeros(len(stocks))
        on_each_line = csr_array((demand, (stocks.stock, self.line[stocks.row])), (len(stocks), len(delay_variance)))
        return np.asarray(on_each_line.power(2) @ delay_variance)


def is_uniform(stocks: Stocks, per_entry: Floats, counts: Flags) -> Flags:
    """Whether a figure is the same for all of each stock's rows that count."""
    highest = np.maximum.reduceat(np.where(counts, per_entry, -np.inf), stocks.first_entry)
    lowest = np.minimum.reduceat(np.where(counts, per_entry, np.inf), stocks.first_entry)
    return np.asarray(highest <= lowest)


def _or(stated: Floats, otherwise: Floats | float) -> Floats:
    return np.where(np.isnan(stated), otherwise, stated)
