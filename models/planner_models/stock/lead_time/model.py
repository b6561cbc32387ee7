"""The lead-time model behind the stock interface."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import column
from planner_models.deadline import Deadline
from planner_models.stock.interface import (
    EVERY_WAY,
    Assumption,
    Costed,
    Input,
    LevelsAhead,
    Operation,
    Replay,
    Simulated,
    Stocks,
    Terms,
    Way,
)
from planner_models.stock.lead_time import checks
from planner_models.stock.lead_time.costing import Costing
from planner_models.stock.lead_time.following import by_period
from planner_models.stock.lead_time.history_replay import HistoryReplay
from planner_models.stock.lead_time.inputs import DailyInputs
from planner_models.study.tables import StudyData
from planner_models.units import Floats, Ints


class LeadTimeModel:
    """Each stock reorders what it sells at every review, and gets it a lead time later."""

    simulates_many = True

    def __init__(self, study: StudyData, whole_units: bool = True) -> None:
        self.daily = DailyInputs(study, whole_units)
        self.has_formula = np.ones(len(study.lines), dtype=bool)

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        rows, lines = self.daily.rows, self.daily.lines
        applies = {
            Assumption.DAILY_DEMAND: True,
            Assumption.HISTORY_REPEATS: rows.is_observed.any(),
            Assumption.LEVELS_FOLLOW_A_FORECAST: self.daily.outlook is not None,
            Assumption.SOME_DEMAND_IN_LOTS: rows.variance[rows.is_poisson].any(),
            Assumption.PERIODIC_REVIEW: True,
            Assumption.STATED_CORRELATION: rows.variance[~rows.is_observed].any(),
            Assumption.LINES_DELAY_ORDERS: not np.isnan(lines.capacity).all(),
            Assumption.LEAD_TIMES_VARY: lines.lead_time_sd.any(),
        }
        return tuple(assumption for assumption, holds in applies.items() if holds)

    def inputs(self, study: StudyData) -> tuple[Input, ...]:
        rows, lines = self.daily.rows, self.daily.lines
        designs = {name: column(study.designs, name) for name in ("lead_time_days", "order_quantity")}
        lead_times = tuple((table, "lead_time_days") for table in ("lines", "products", "designs", "upgrades"))
        quantities = tuple((table, "order_quantity") for table in ("products", "designs"))
        delays = (("lines", "lead_time_sd_days"), ("upgrades", "lead_time_sd_days"))
        correlations = (("settings", "correlation"), ("designs", "correlation"))
        demand = (("products", "demand"), ("products", "demand_sd"), ("lines", "other_demand"))
        capacities = (("lines", "capacity"), ("upgrades", "capacity"))
        has_sd = (column(study.products, "demand_sd") > 0).any()
        is_used = {
            Input("demand", 0.05, demand): True,
            Input("capacity", 0.05, capacities): not np.isnan(lines.capacity).all(),
            Input("lead time", 0.25, lead_times): rows.lead_time.any() or (designs["lead_time_days"] > 0).any(),
            Input("lead-time variability", 0.25, delays): lines.lead_time_sd.any(),
            Input("demand variability", 0.25, (("products", "demand_sd"),)): has_sd,
            Input("lot size", 0.25, (("lines", "lot_size"),)): rows.variance[rows.is_poisson].any(),
            Input("order quantity", 0.25, quantities): rows.quantity.any() or (designs["order_quantity"] > 0).any(),
            Input("correlation", 0.2, correlations, is_share=True): rows.variance[~rows.is_observed].any(),
        }
        return tuple(each for each, used in is_used.items() if used)

    def surrogate(self, study: StudyData) -> StudyData:
        return study

    def cost(self, stocks: Stocks, ways: Sequence[Way] = EVERY_WAY) -> Costed:
        costing = Costing(self.daily, stocks)
        return Costed(costing.profile(), {way: costing.at_best(way) for way in ways})

    def fcfs_at(self, stocks: Stocks, base_stock: Floats) -> Operation:
        return Costing(self.daily, stocks).fcfs_at(base_stock)

    def terms(self, stocks: Stocks) -> Terms:
        return self.daily.terms(stocks)

    def simulate(self, stocks: Stocks, operation: Operation, deadline: Deadline, seed: int = 0) -> dict[int, Simulated]:
        return checks.simulate(self.daily, stocks, operation, deadline, seed)

    def replay(self, stocks: Stocks, operation: Operation, orders: csr_array, deadline: Deadline) -> Replay:
        return HistoryReplay(self.daily, stocks, operation, orders, deadline)

    def levels_ahead(self, stocks: Stocks, base_stock: Floats, edges: Ints) -> LevelsAhead:
        assert self.daily.outlook is not None
        return by_period(self.daily.outlook, stocks, self.daily.describe(stocks).supply, base_stock, edges)

    def can_schedule(self, line: int) -> bool:
        return False

    def scheduled_costs(self, lines: Sequence[int], deadline: Deadline) -> dict[int, float]:
        return {}
