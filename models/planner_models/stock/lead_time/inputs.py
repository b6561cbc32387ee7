"""A study's demand and supply as the lead-time model sees them: per day, for any grouping of rows into stocks."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import column, one_hot, or_else, ratio
from planner_models.demand.outlook import Outlook
from planner_models.stock.interface import Stocks, Terms
from planner_models.stock.lead_time.shortfall import Supply
from planner_models.stock.lead_time.variability import Variability, scaled_to
from planner_models.stock.lead_time.waiting import line_waits
from planner_models.study.tables import StudyData
from planner_models.units import Flags, Floats, Ints


@dataclass(frozen=True, kw_only=True)
class RowInputs:
    """An entry for each of the study's `ranked_rows`. Rates are per day."""

    line: Ints
    sku: Ints
    mean: Floats
    priority: Floats  # a target, or what a unit short costs as a backorder cost
    backorder_cost: Floats  # 0 under targets
    lost_share: Floats
    lost_sale_cost: Floats  # of losing a unit a day, for a period
    holding_cost: Floats
    variance: Floats
    is_observed: Flags  # its variance comes from the history
    is_poisson: Flags  # its orders come at random, one lot at a time
    lot: Floats  # its demand is a whole multiple of this, or any amount at 0
    unit: Floats  # the least amount of it that a warehouse holds, or 0 for any
    lead_time: Floats
    review: Floats
    quantity: Floats

    @property
    def cover_days(self) -> Floats:
        return self.lead_time + self.review


@dataclass(frozen=True, kw_only=True)
class LineInputs:
    """An entry for each line. An unlimited capacity is NaN.

    Of the wait for a line, the `seen` part is what its history shows. The rest comes from what has no history.
    """

    capacity: Floats
    mean: Floats
    variance: Floats
    run_variance: Floats
    lead_time_sd: Floats
    lead_time_shift: Floats
    wait: Floats
    wait_variance: Floats
    seen_wait: Floats
    seen_wait_variance: Floats


@dataclass(frozen=True, kw_only=True)
class Described:
    """Some stocks. `common_sd` is the part of a row's standard deviation that moves with other stocks' rows."""

    supply: Supply
    terms: Terms
    daily_variance: Floats
    entry_covariance: Floats
    entry_common_sd: Floats
    holding_upstream: Floats | float = 0.0  # at a site: what each unit a day that is lost costs its hub to hold

    def take(self, numbers: Ints, stocks: Stocks) -> "Described":
        entries = stocks.entries_of(numbers)
        return Described(
            supply=self.supply.take(numbers),
            terms=Terms(**{name: figures[numbers] for name, figures in vars(self.terms).items()}),
            daily_variance=self.daily_variance[numbers],
            entry_covariance=self.entry_covariance[entries],
            entry_common_sd=self.entry_common_sd[entries],
        )


class DailyInputs:
    """`orders` is the history, with each row scaled to its demand. `outlook` is its rolling forecast, if any."""

    def __init__(self, study: StudyData, whole_units: bool = True) -> None:
        self.correlation = study.settings.correlation
        self.has_targets = not study.settings.prices_waiting
        self.days_a_period = study.settings.days_a_period
        self.rows = _rows(study, whole_units)
        self.orders = self.variability = self.outlook = None
        if (history := study.history) is not None:
            ranking, mean = study.ranking, self.rows.mean
            self.orders = scaled_to(history.daily[ranking], ratio(mean, history.mean[ranking]))
            spans = history.spans.take(ranking)
            if study.settings.is_rolling:
                kind = history.forecaster.season.kind[history.product[ranking]]
                self.outlook = Outlook(history.forecaster, self.orders, mean, kind, spans)
            stated = np.where(self.rows.is_poisson, np.nan, self.rows.variance)
            self.variability = Variability.of(self.orders, spans, self.outlook, stated, self.rows.cover_days)
            swing = np.where(np.isnan(stated), study.settings.history_swing, 1)
            self.variability = replace(self.variability, stretch=swing * self.variability.stretch)
            self.rows = _as_observed(self.rows, self.variability)
        self.lines = self._lines(study)

    def terms(self, stocks: Stocks) -> Terms:
        """A pool takes its design's terms, or else its rows' largest quantity and mean lead time and review."""
        rows, row = self.rows, stocks.row
        shift = stocks.mean(self.lines.lead_time_shift[rows.line[row]], rows.mean[row]) * (not stocks.are_sites)
        own_lead_time = stocks.mean(rows.lead_time[row], rows.mean[row])
        return Terms(
            lead_time_days=or_else(np.maximum(stocks.term("lead_time_days") + shift, 0), own_lead_time),
            review_days=np.round(or_else(stocks.term("review_days"), stocks.mean(rows.review[row], rows.mean[row]))),
            order_quantity=or_else(stocks.term("order_quantity"), stocks.highest(rows.quantity[row])),
            unit=-stocks.highest(-rows.unit[row]),
        )

    def describe(self, stocks: Stocks) -> Described:
        rows, row, terms = self.rows, stocks.row, self.terms(stocks)
        mean, is_observed = rows.mean[row], rows.is_observed[row]
        correlation = or_else(stocks.term("correlation"), self.correlation)
        covariance, common_sd = self._stated_covariance(stocks, correlation)
        daily_variance = stocks.total(covariance)
        backlog, further_variance = np.zeros((2, len(stocks))) if stocks.are_sites else self._delays(stocks)
        late_variance = np.zeros(len(stocks))

        if self.variability is not None:
            cover_days = terms.lead_time_days + terms.review_days
            variability = self.variability.with_no_lines() if stocks.are_sites else self.variability
            seen = variability.over(stocks, terms.lead_time_days, terms.review_days)
            seen_variance = np.maximum(stocks.total(seen.entry_covariance), 0)
            covered_days = cover_days + ratio(seen.mean_backlog, stocks.total(mean * is_observed))
            # Days that offset each other shrink the covariances. Days that go together add a further variance.
            shrinkage = np.minimum(1, ratio(seen.shortfall_variance, covered_days * seen_variance))
            covariance = covariance + seen.entry_covariance * shrinkage[stocks.stock]
            further_variance += np.maximum(seen.shortfall_variance - covered_days * seen_variance, 0)
            daily_variance += seen_variance
            backlog += seen.mean_backlog
            late_variance = seen.late_variance

        positive = np.maximum(covariance, 0)
        lump = ratio(stocks.total(ratio(positive**2, mean)), stocks.total(positive))
        # Late variance comes from regular orders. One of a fixed size skews demand as a gamma lump of half that does.
        late_lump = ratio(late_variance, 2 * terms.review_days * stocks.total(mean))
        supply = Supply(
            mean=stocks.total(mean),
            variance=np.maximum(stocks.total(covariance), 0),
            lump=np.maximum(lump, late_lump),
            further_variance=further_variance,
            late_variance=late_variance,
            lead_time=terms.lead_time_days + ratio(backlog, stocks.total(mean)),
            review=terms.review_days,
            quantity=terms.order_quantity,
            lot=np.round(stocks.mean(rows.lot[row], rows.variance[row]), 12),  # which gives a mixture its skew
            unit=terms.unit,
        )
        return Described(
            supply=supply,
            terms=terms,
            daily_variance=daily_variance,
            entry_covariance=covariance,
            entry_common_sd=common_sd,
        )

    def _stated_covariance(self, stocks: Stocks, correlation: Floats) -> tuple[Floats, Floats]:
        """Each row's covariance with its stock, apart from what the history shows, and its common sd.

        Two of today's stocks have a covariance of ρσσ, which their rows share as they share the variance. A stock's
        own rows are independent. Between two rows that both have orders, the history speaks instead.
        """
        rows, row = self.rows, stocks.row
        is_stated = ~rows.is_observed
        loading = ratio(rows.variance, np.sqrt(np.bincount(rows.sku, rows.variance))[rows.sku])

        def in_other_skus(per_row: Floats) -> Floats:
            in_own_sku = np.bincount(rows.sku, per_row)[rows.sku[row]]
            return np.maximum(stocks.total(per_row[row])[stocks.stock] - in_own_sku, 0)

        has_several_skus = ~is_uniform(stocks, rows.sku[row], rows.variance[row] > 0)
        correlation = (correlation * has_several_skus)[stocks.stock]
        partners = np.where(is_stated[row], in_other_skus(loading), in_other_skus(loading * is_stated))
        covariance = rows.variance[row] * is_stated[row] + correlation * loading[row] * partners
        return covariance, np.sqrt(correlation) * loading[row] * is_stated[row]

    def _delays(self, stocks: Stocks) -> tuple[Floats, Floats]:
        """The mean backlog at the lines and the variance from delays, apart from what the history shows."""
        rows, lines = self.rows, self.lines
        mean, line = rows.mean[stocks.row], rows.line[stocks.row]
        unobserved = mean * ~rows.is_observed[stocks.row]

        def over_lines(demand: Floats, delay_variance: Floats) -> Floats:
            """A line delays all of its share of a stock at once."""
            if not delay_variance.any():
                return np.zeros(len(stocks))
            on_each_line = csr_array((demand, (stocks.stock, line)), (len(stocks), len(delay_variance)))
            return np.asarray(on_each_line.power(2) @ delay_variance)

        backlog = stocks.total(mean * (lines.wait - lines.seen_wait)[line] + unobserved * lines.seen_wait[line])
        variance = over_lines(mean, lines.lead_time_sd**2 + lines.wait_variance - lines.seen_wait_variance)
        return backlog, variance + over_lines(unobserved, lines.seen_wait_variance)

    def _lines(self, study: StudyData) -> LineInputs:
        """This also gives the history's rows their backlogs."""
        rows, count, days = self.rows, len(study.lines), study.settings.days_a_period
        capacity, lot = column(study.lines, "capacity") / days, column(study.lines, "lot_size")
        other_demand = column(study.lines, "other_demand") / days
        mean = np.bincount(rows.line, rows.mean, count) + other_demand
        by_line = np.argsort(rows.line, kind="stable")
        whole_lines = Stocks.of_rows(by_line, np.unique(rows.line[by_line], return_inverse=True)[1])
        covariance, _ = self._stated_covariance(whole_lines, np.full(len(whole_lines), self.correlation))
        variance = np.bincount(rows.line[by_line], covariance, count) + lot * other_demand
        run_variance = column(study.lines, "run_time_cv") ** 2 * lot * mean

        wait_as_seen = wait_variance_as_seen = np.zeros(count)
        is_seen = self.variability is not None and not np.isnan(capacity).all()
        if self.variability is not None and is_seen:
            rows_of_line = csr_array(one_hot(rows.line, count).T)
            unstretched = replace(self.variability, stretch=np.ones(len(rows.line)))
            variance_as_seen = unstretched.weekly_variance(rows_of_line)
            wait_as_seen, wait_variance_as_seen = line_waits(mean, variance_as_seen, np.zeros(count), capacity)
            variance += self.variability.weekly_variance(rows_of_line)
        wait, wait_variance = line_waits(mean, variance, run_variance, capacity)
        if self.variability is not None and is_seen:
            in_orders = rows_of_line @ self.variability.mean
            scale = np.where(wait < wait_as_seen, ratio(wait, wait_as_seen), 1)  # where a stated sd is the lower
            self.variability = self.variability.behind_lines(
                rows.line, capacity - (mean - in_orders), scale, rows.cover_days
            )
        return LineInputs(
            capacity=capacity,
            mean=mean,
            variance=variance,
            run_variance=run_variance,
            lead_time_sd=column(study.lines, "lead_time_sd_days"),
            lead_time_shift=column(study.lines, "lead_time_shift"),
            wait=wait,
            wait_variance=wait_variance,
            seen_wait=np.minimum(wait_as_seen, wait),
            seen_wait_variance=np.minimum(wait_variance_as_seen, wait_variance),
        )


def is_uniform(stocks: Stocks, per_entry: Floats | Ints, counts: Flags) -> Flags:
    """Whether a figure is the same for all of each stock's rows that count."""
    return stocks.highest(np.where(counts, per_entry, -np.inf)) <= -stocks.highest(
        np.where(counts, -per_entry, -np.inf)
    )


def _rows(study: StudyData, whole_units: bool) -> RowInputs:
    """As the study states them."""
    rows, lines, days = study.ranked_rows, study.lines, study.settings.days_a_period
    line = np.array(study.ranked_row_lines)
    mean, stated_sd = column(rows, "demand") / days, column(rows, "demand_sd")
    is_poisson, line_lot = np.isnan(stated_sd), column(lines, "lot_size")[line]
    unit = np.minimum(line_lot, 1) * whole_units
    if study.history is not None:
        unit *= ~study.history.has_fractions[study.ranking]
    priority = backorder_cost = np.array(study.priorities, dtype=float)[study.ranking]
    lost_share = lost_sale_cost = np.zeros(len(rows))
    if study.has_lost_sales:
        names = ("backorder_cost", "lost_share", "lost_sale_cost")
        backorder_cost, lost_share, lost_sale_cost = (or_else(column(rows, name), 0) for name in names)
    return RowInputs(
        line=line,
        sku=np.array(study.ranked_row_skus),
        mean=mean,
        priority=priority,
        backorder_cost=backorder_cost * study.settings.prices_waiting,
        lost_share=lost_share,
        lost_sale_cost=lost_sale_cost * days,
        holding_cost=column(rows, "holding_cost"),
        variance=np.where(is_poisson, line_lot * mean, stated_sd**2 / days) * (mean > 0),
        is_observed=np.zeros(len(rows), dtype=bool),
        is_poisson=is_poisson,
        lot=np.where(is_poisson, line_lot, unit),
        unit=unit,
        lead_time=or_else(column(rows, "lead_time_days"), or_else(column(lines, "lead_time_days"), 0)[line]),
        review=np.round(column(lines, "review_days"))[line],
        quantity=or_else(column(rows, "order_quantity"), 0),
    )


def _as_observed(rows: RowInputs, variability: Variability) -> RowInputs:
    is_observed = variability.is_observed
    return replace(
        rows,
        variance=np.where(is_observed, variability.row_variance, rows.variance),
        is_observed=is_observed,
        is_poisson=rows.is_poisson & ~is_observed,
        lot=np.where(is_observed, rows.unit, rows.lot),
    )
