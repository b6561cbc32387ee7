"""The queue model behind the stock interface."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import column
from planner_models.deadline import Deadline
from planner_models.stock.batch_means import misses
from planner_models.stock.interface import (
    EVERY_WAY,
    PER_STOCK,
    RUN_TIMES,
    Assumption,
    Costed,
    Input,
    LevelsAhead,
    Operation,
    Profile,
    Replay,
    Simulated,
    Stocks,
    Terms,
    Way,
)
from planner_models.stock.queue import scheduled_lines
from planner_models.stock.queue.simulation.estimates import as_operated, simulate
from planner_models.stock.queue.stocks import QueueStocks, operate
from planner_models.study.tables import StudyData
from planner_models.units import Flags, Floats, Ints

USUAL_ORDERS = 2_500_000  # simulated on one line
MOST_ORDERS = 8_000_000  # on a line so busy that fewer would tell nothing


class QueueModel:
    """Each stock is refilled by one line of limited capacity, a lot at a time."""

    simulates_many = False

    def __init__(self, study: StudyData) -> None:
        self.study = study
        self.row_line = np.array(study.ranked_row_lines)
        self.demand = column(study.ranked_rows, "demand")
        self.priority = column(study.ranked_rows, study.settings.priority_column)
        self.line_demand = np.array(list(study.line_demand().values()))
        self.capacity = column(study.lines, "capacity")
        self.lot_size = column(study.lines, "lot_size")
        self.run_time_cv = column(study.lines, "run_time_cv")

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        always = (Assumption.POISSON_ORDERS_OF_ONE_LOT, Assumption.LINE_WORKS_FCFS)
        return always if self.has_formula.all() else (*always, Assumption.GAMMA_RUN_TIMES)

    @property
    def has_formula(self) -> Flags:
        return np.asarray(self.run_time_cv == 1)

    def inputs(self, study: StudyData) -> tuple[Input, ...]:
        return (
            Input("demand", 0.05, (("products", "demand"), ("lines", "other_demand"))),
            Input("capacity", 0.05, (("lines", "capacity"), ("upgrades", "capacity"))),
            Input("lot size", 0.25, (("lines", "lot_size"),)),
            Input("run-time variability", 0.25, RUN_TIMES),
        )

    def surrogate(self, study: StudyData) -> StudyData:
        """Exponential run times, with lots resized to give about the same queues."""
        lines = tuple(
            replace(line, run_time_cv=1.0, lot_size=line.lot_size * (1 + line.run_time_cv**2) / 2)
            for line in study.lines
        )
        return replace(study, lines=lines)

    def cost(self, stocks: Stocks, ways: Sequence[Way] = EVERY_WAY) -> Costed:
        """With no lead time there is no safety stock to speak of."""
        queues, unknown = self._queues(stocks), np.full(len(stocks), np.nan)
        return Costed(Profile(unknown, unknown, unknown, unknown), {way: operate(queues, way.value) for way in ways})

    def fcfs_at(self, stocks: Stocks, base_stock: Floats) -> Operation:
        """The model counts whole lots, so the figures for a level between two of them are interpolated."""
        queues = self._queues(stocks)
        lots = np.round(base_stock / queues.lot_size, 9)
        below = operate(queues, "FCFS", base_stock=np.floor(lots))
        above = operate(queues, "FCFS", base_stock=np.floor(lots) + 1)
        between = {}
        for name in ("base_stock", "on_hand", "cost", "fill_rate", "backorders", "wait"):
            part = lots % 1 if name in PER_STOCK else lots[stocks.stock] % 1
            between[name] = (1 - part) * getattr(below, name) + part * getattr(above, name)
        return replace(below, **between)

    def terms(self, stocks: Stocks) -> Terms:
        """A lot is ordered as soon as one is sold."""
        lot, unknown = self.lot_size[self._lines(stocks)], np.full(len(stocks), np.nan)
        return Terms(lead_time_days=unknown, review_days=unknown, order_quantity=lot, unit=np.minimum(lot, 1))

    def simulate(self, stocks: Stocks, operation: Operation, deadline: Deadline) -> dict[int, Simulated]:
        """Stocks on one line share a run, whose seed is the line's number."""
        queues = self._queues(stocks)
        stock_line = self._lines(stocks)
        on_line = defaultdict(list)
        for stock in np.flatnonzero(queues.total(queues.demand) > 0).tolist():
            on_line[int(stock_line[stock])].append(stock)
        found = {}
        for seed, numbers in on_line.items():
            lines, rules = zip(*(as_operated(queues, operation, stock) for stock in numbers), strict=True)
            line = lines[0]
            orders = max(line.orders_needed(USUAL_ORDERS), min(int(line.fewest_orders) + 1, MOST_ORDERS))
            for stock, seen in zip(numbers, simulate(line, rules, orders, seed, deadline), strict=False):
                own = stocks.stock == stock
                fill_rate = seen.fill_rates[operation.row_class[own]]
                target = queues.priority[own] * (queues.objective == "service") * (queues.demand[own] > 0)
                missed = (
                    misses(fill_rate, seen.fill_rate_half_widths[operation.row_class[own]], target) & seen.long_enough
                )
                found[stock] = Simulated(
                    seen.cost, seen.half_width, fill_rate, missed, None, seen.orders, seen.long_enough
                )
        return found

    def replay(self, stocks: Stocks, operation: Operation, orders: csr_array, deadline: Deadline) -> Replay:
        raise TypeError("A study of the queue model has no history.")

    def levels_ahead(self, stocks: Stocks, operation: Operation, edges: Ints) -> LevelsAhead:
        raise TypeError("A study of the queue model has no forecast.")

    def can_schedule(self, line: int) -> bool:
        return scheduled_lines.can_schedule(self.study, line)

    def scheduled_costs(self, lines: Sequence[int], deadline: Deadline) -> dict[int, float]:
        return scheduled_lines.scheduled_costs(self.study, lines, deadline)

    def _lines(self, stocks: Stocks) -> Ints:
        return np.asarray(self.row_line[stocks.row[stocks.first_entry]])

    def _queues(self, stocks: Stocks) -> QueueStocks:
        line = self._lines(stocks)
        return QueueStocks(
            stock=stocks.stock,
            demand=self.demand[stocks.row],
            priority=self.priority[stocks.row],
            holding_cost=stocks.holding_cost,
            capacity=self.capacity[line],
            line_demand=self.line_demand[line],
            lot_size=self.lot_size[line],
            run_time_cv=self.run_time_cv[line],
            objective=self.study.settings.objective,
        )
