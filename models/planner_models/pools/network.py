"""A study as arrays, from which any group of today's stocks can be turned into one stock."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import column, one_hot, ratio
from planner_models.stock.interface import Operation, Stocks
from planner_models.stock.models import stock_model
from planner_models.study.tables import StudyData, amount
from planner_models.units import Floats, Ints


class Network:
    """Numbers a study's lines, SKUs, designs and members in the order of their tables.

    A SKU is a stock as it is kept today. Rows of demand are numbered as in the study's `ranked_rows`.
    """

    def __init__(self, study: StudyData) -> None:
        self.study = study
        self.model = stock_model(study)
        self.line_number = {row.line: n for n, row in enumerate(study.lines)}

        self.rows = study.ranked_rows
        self.demand = column(self.rows, "demand")
        self.priority = column(self.rows, study.settings.priority_column)
        self.waiting_cost = self.priority * study.settings.prices_waiting

        self.skus = list({row.product: row for row in study.products}.values())
        self.sku_number = {row.product: n for n, row in enumerate(self.skus)}
        self.sku_rows = one_hot([self.sku_number[row.product] for row in self.rows], len(self.skus)).T.tocsr()
        self.sku_line = np.array([self.line_number[row.line] for row in self.skus])
        self.sku_demand = self.sku_rows @ self.demand
        self.sku_holding_cost = column(self.skus, "holding_cost")
        self.sku_value = column(self.skus, "unit_value")

        self.design_number = {row.design: n for n, row in enumerate(study.designs)}
        self.design_members: list[list[int]] = [[] for _ in study.designs]
        for n, member in enumerate(study.members):
            self.design_members[self.design_number[member.design]].append(n)
        self.member_skus = one_hot([self.sku_number[row.product] for row in study.members], len(self.skus))
        first_members = [members[0] for members in self.design_members]
        self.design_line = self.sku_line[self.member_skus.indices[first_members]]
        self.design_holding_cost = column(study.designs, "holding_cost")
        self.design_running_cost = column(study.designs, "running_cost")
        self.design_unit_cost = column(study.designs, "extra_unit_cost")
        self.design_delay = column(study.designs, "delay_days") / study.settings.days_a_period
        self.design_allocation = np.array([row.allocation or "" for row in study.designs])

        # What each design and each member uses of each measure.
        measures = {"investment", *(budget.measure for budget in study.budgets)}
        self.design_use = {name: np.array([amount(row, name) for row in study.designs]) for name in measures}
        self.member_use = {name: np.array([amount(row, name) for row in study.members]) for name in measures}

    def pooled_stocks(self, design: Ints, skus: csr_array) -> Stocks:
        """One stock for each row of `skus`, at its design's holding cost or else at the mean over those SKUs."""
        stated = self.design_holding_cost[design]
        mean = self.weighted_mean(skus, self.sku_holding_cost)
        rows = (skus @ self.sku_rows).sorted_indices()
        stock = np.repeat(np.arange(len(design)), np.diff(rows.indptr))
        return Stocks(stock, rows.indices, np.where(np.isnan(stated), mean, stated), design)

    def weighted_mean(self, skus: csr_array, per_sku: Floats) -> Floats:
        """The mean over each group of SKUs: weighted by demand, or plain where there is none."""
        demand = skus @ self.sku_demand
        weighted = ratio(skus @ (self.sku_demand * per_sku), demand)
        plain = ratio(skus @ per_sku, np.diff(skus.indptr).astype(float))
        return np.where(demand > 0, weighted, plain)

    @cached_property
    def dedicated_stocks(self) -> Stocks:
        """Every SKU in a stock of its own."""
        return Stocks.of_today(self.study)

    @cached_property
    def dedicated(self) -> Operation:
        """The baseline: dedicated stocks at their best levels, each shared first come, first served."""
        return self.model.dedicated

    @cached_property
    def today(self) -> Operation:
        """Dedicated stocks at their current levels, or at their best where none is given."""
        current = column(self.skus, "current_base_stock")
        if np.isnan(current).all():
            return self.dedicated
        base_stock = np.where(np.isnan(current), self.dedicated.base_stock, current)
        return self.model.fcfs_at(self.dedicated_stocks, base_stock)
