"""The lead-time model behind the stock interface."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import column, positions_by_label
from planner_models.deadline import Deadline
from planner_models.stock.assembly import Part, assembled
from planner_models.stock.interface import (
    EVERY_WAY,
    RUN_TIMES,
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
from planner_models.stock.lead_time import checks, daily_checks
from planner_models.stock.lead_time.costing import Costing
from planner_models.stock.lead_time.daily_replay import DailyReplay, side_by_side
from planner_models.stock.lead_time.following import by_period
from planner_models.stock.lead_time.history_replay import HistoryReplay
from planner_models.stock.lead_time.hubs import Hubs
from planner_models.stock.lead_time.inputs import DailyInputs
from planner_models.stock.lead_time.layout import runs_day_by_day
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
            Assumption.ALL_CUSTOMERS_WAIT: not rows.lost_share.any(),
            Assumption.SOME_CUSTOMERS_LEAVE: rows.lost_share.any(),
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
        transfers = (("designs", "transfer_days"), ("members", "transfer_days"))
        swings = (("products", "demand_sd"), ("settings", "history_swing"))
        reviews = tuple((table, "review_days") for table in ("lines", "designs", "upgrades"))
        has_sd = (column(study.products, "demand_sd") > 0).any()
        is_used = {
            Input("demand", 0.05, demand): True,
            Input("capacity", 0.05, capacities): not np.isnan(lines.capacity).all(),
            Input("lead time", 0.25, lead_times): rows.lead_time.any() or (designs["lead_time_days"] > 0).any(),
            Input("transfer time", 0.25, transfers): any(
                design.serves != "customers" and design.transfer_days
                for design in study.designs
                if not design.is_for_comparison
            ),
            Input("lead-time variability", 0.25, delays): lines.lead_time_sd.any(),
            Input("demand variability", 0.25, swings): has_sd or rows.is_observed.any(),
            Input("time between orders", 0.25, reviews): rows.review.max() > 2,
            Input("run-time variability", 0.25, RUN_TIMES): not np.isnan(lines.capacity).all(),
            Input("lot size", 0.25, (("lines", "lot_size"),)): rows.variance[rows.is_poisson].any(),
            Input("order quantity", 0.25, quantities): rows.quantity.any() or (designs["order_quantity"] > 0).any(),
            Input("share who leave", 0.1, (("products", "lost_share"),), is_share=True): rows.lost_share.any(),
            Input("correlation", 0.2, correlations, is_share=True): rows.variance[~rows.is_observed].any(),
        }
        return tuple(each for each, used in is_used.items() if used)

    def surrogate(self, study: StudyData) -> StudyData:
        return study

    def cost(self, stocks: Stocks, ways: Sequence[Way] = EVERY_WAY) -> Costed:
        if not stocks.is_hub.any():
            costing = Costing(self.daily, stocks)
            return Costed(costing.profile(), {way: costing.at_best(way) for way in ways})
        if stocks.is_hub.all():
            return Hubs.of(self.daily, stocks).costed(ways)
        parts = []
        for numbers in positions_by_label(stocks.is_hub.astype(np.int64)).values():
            own = stocks.take(numbers)
            parts.append(Part(own, self.cost(own, ways), np.arange(len(own)), numbers))
        return assembled(stocks, parts, ways)

    def fcfs_at(self, stocks: Stocks, base_stock: Floats) -> Operation:
        return Costing(self.daily, stocks).fcfs_at(base_stock)

    def terms(self, stocks: Stocks) -> Terms:
        return self.daily.terms(stocks)

    def simulate(self, stocks: Stocks, operation: Operation, deadline: Deadline, seed: int = 0) -> dict[int, Simulated]:
        found: dict[int, Simulated] = {}
        for by_day, numbers in positions_by_label(runs_day_by_day(self.daily, stocks).astype(np.int64)).items():
            simulate = daily_checks.simulate if by_day else checks.simulate
            seen = dict(simulate(self.daily, stocks.take(numbers), operation.take(numbers, stocks), deadline, seed))
            found |= {int(numbers[n]): each for n, each in seen.items()}
        return dict(sorted(found.items()))

    def replay(self, stocks: Stocks, operation: Operation, orders: csr_array, deadline: Deadline) -> Replay:
        kind = runs_day_by_day(self.daily, stocks).astype(np.int64) + stocks.is_hub
        replays = [
            (DailyReplay if by_day else HistoryReplay)(
                self.daily, stocks.take(numbers), operation.take(numbers, stocks), orders, deadline
            )
            for by_day, numbers in positions_by_label(kind).items()
        ]
        return replays[0] if len(replays) == 1 else side_by_side(replays, stocks, np.argsort(kind, kind="stable"))

    def levels_ahead(self, stocks: Stocks, operation: Operation, edges: Ints) -> LevelsAhead:
        assert self.daily.outlook is not None
        each = (stocks, operation.base_stock), (stocks.sites.stocks, stocks.sites.of_each(operation.site_base_stock))
        ahead = [
            by_period(self.daily.outlook, own, self.daily.describe(own).supply, base_stock, edges)
            for own, base_stock in each
            if len(own)
        ]
        return LevelsAhead.join(ahead)

    def can_schedule(self, line: int) -> bool:
        return False

    def scheduled_costs(self, lines: Sequence[int], deadline: Deadline) -> dict[int, float]:
        return {}
