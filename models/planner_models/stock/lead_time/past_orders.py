"""What a replay of some stocks needs from a history: their orders, their forecast and the work on their lines."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import one_hot
from planner_models.demand.spans import Spans
from planner_models.stock.interface import Stocks
from planner_models.stock.lead_time.checks import as_simulated
from planner_models.stock.lead_time.following import level_shifts
from planner_models.stock.lead_time.inputs import DailyInputs
from planner_models.stock.lead_time.replay import orders_placed
from planner_models.stock.lead_time.shortfall import Supply
from planner_models.stock.lead_time.simulation import draw_demand
from planner_models.units import Floats

RUNS_WITH_DELAYS = 12  # a history has no lead times, so varying ones are drawn, and averaged over some runs


class PastOrders:
    """`daily` knows only the earlier days. `orders` has all the days, for each row of the study."""

    def __init__(self, daily: DailyInputs, stocks: Stocks, orders: csr_array) -> None:
        assert daily.variability is not None
        self.daily, self.stocks, self.described = daily, stocks, daily.describe(stocks)
        self.orders, self.days, self.first_counted = orders, orders.shape[1], daily.variability.days
        self.outlook = daily.outlook
        if daily.outlook is not None:
            still_selling = Spans(daily.outlook.spans.start, np.full(orders.shape[0], self.days))
            self.outlook = replace(daily.outlook, orders=orders, spans=still_selling)
        self.is_unrecorded = (daily.rows.mean > 0) & (np.diff(daily.variability.daily.indptr) == 0)
        self.entry_orders = self._with_seeded_days(orders[stocks.row])
        self.line_orders = dict(self._line_orders())

    def shifts(self, stocks: Stocks, supply: Supply, base_stock: Floats) -> Floats:
        """By stock and morning, how far the refill level is above the base stock."""
        if self.outlook is None:
            return np.zeros((len(stocks), self.days + 1))
        return level_shifts(self.outlook, stocks, supply, base_stock, self.days + 1)

    def _line_orders(self) -> Iterator[tuple[int, Floats]]:
        """Running totals of all the orders on each line that has a capacity. Demand with no series comes evenly."""
        rows, lines = self.daily.rows, self.daily.lines
        for line in np.unique(rows.line[self.stocks.row]).tolist():
            if not np.isnan(lines.capacity[line]):
                own = np.flatnonzero((rows.line == line) & ~self.is_unrecorded)
                daily = self.orders[own].sum(axis=0) + lines.mean[line] - rows.mean[own].sum()
                shift = np.zeros(self.days + 1)
                if self.outlook is not None and len(own):
                    shift = self.outlook.above_usual(own, rows.cover_days[own], self.days + 1).sum(axis=0)
                yield line, orders_placed(daily, shift)

    def _with_seeded_days(self, entry_orders: csr_array) -> csr_array:
        """For the rows that have demand but no orders. A row draws the same days in any stock."""
        entries = np.flatnonzero(self.is_unrecorded[self.stocks.row])
        if not len(entries):
            return entry_orders
        alone = Stocks.of_rows(self.stocks.row[entries])
        described, seeded = self.daily.describe(alone), []
        for n, row in enumerate(alone.row.tolist()):
            stock = as_simulated(self.daily, alone, described, n, np.array([n]))
            seeded.append(draw_demand(stock, self.days, np.random.default_rng(row))[0])
        return csr_array(entry_orders + one_hot(entries, len(self.stocks.row)).T @ csr_array(np.array(seeded)))


def standard_step(supply: Supply) -> Floats:
    """The standard deviation that each stock covers, or a little if it has none."""
    return np.maximum(supply.sd, 1e-3 * supply.mean * (supply.lead_time + supply.review))
