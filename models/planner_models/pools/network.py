"""A study as arrays, from which any group of today's stocks can be turned into one stock."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import column, incidence, one_hot, ratio
from planner_models.pools.groups import membership
from planner_models.stock.interface import Operation, Profile, Stocks
from planner_models.stock.models import stock_model
from planner_models.study.tables import StudyData, amount
from planner_models.units import Flags, Floats, Ints

MANY_POOLS = 20  # in one design; two plans that differ only within such a design count as the same


class Network:
    """Numbers a study's lines, SKUs, designs and members in the order of their tables.

    A SKU is a stock as it is kept today: a product at a location. Rows of demand are numbered as in the study's
    `ranked_rows`.
    """

    def __init__(self, study: StudyData) -> None:
        self.study = study
        self.model = stock_model(study)
        self.line_number = {row.line: n for n, row in enumerate(study.lines)}

        self.rows = study.ranked_rows
        self.demand = column(self.rows, "demand")
        self.waiting_cost = column(self.rows, study.settings.priority_column) * study.settings.prices_waiting

        self.skus = study.skus
        self.sku_rows = one_hot(study.ranked_row_skus, len(self.skus)).T.tocsr()
        self.sku_line = np.array([self.line_number[row.line] for row in self.skus])
        self.sku_demand = self.sku_rows @ self.demand
        self.sku_holding_cost = column(self.skus, "holding_cost")
        self.sku_value = column(self.skus, "unit_value")

        self.design_number = {row.design: n for n, row in enumerate(study.designs)}
        self.design_holding_cost = np.append(column(study.designs, "holding_cost"), np.nan)  # and a blank for −1
        self.design_running_cost = column(study.designs, "running_cost")
        self.design_allocation = np.array([row.allocation or "" for row in study.designs])

        found = membership(study, np.diff(self.sku_rows.indptr).tolist())
        self.members = found.members
        self.member_skus = incidence(found.skus, len(self.skus))
        self.member_rows = self.member_skus @ self.sku_rows
        self.member_design = np.array([self.design_number[row.design] for row in self.members], dtype=np.int64)

        self.groups = found.groups
        self.group_design = np.array([group.design for group in self.groups])
        self.group_is_head = np.array([group.is_head for group in self.groups])
        self.group_is_required = np.array([group.required for group in self.groups])
        self.design_pools = np.bincount(self.group_design, ~self.group_is_head).astype(np.int64)

        # What each design and each member uses of each measure.
        measures = {"investment", *(budget.measure for budget in study.budgets)}
        self.design_use = {name: np.array([amount(row, name) for row in study.designs]) for name in measures}
        self.member_use = {name: np.array([amount(row, name) for row in self.members]) for name in measures}

    @cached_property
    def member_delay_days(self) -> Floats:
        return np.asarray(
            column(self.study.designs, "delay_days")[self.member_design] + column(self.members, "delay_days")
        )

    @cached_property
    def member_running_cost(self) -> Floats:
        """Per period: freight or finishing on each unit, and the delay beyond each customer's promise."""
        unit_cost = column(self.study.designs, "extra_unit_cost")[self.member_design] + column(
            self.members, "extra_unit_cost"
        )
        member, row = self.member_rows.nonzero()
        days_late = np.maximum(self.member_delay_days[member] - np.nan_to_num(self._promised_days[row]), 0)
        cost_of_delay = self.waiting_cost[row] * days_late / self.study.settings.days_a_period
        return np.bincount(member, self.demand[row] * (unit_cost[member] + cost_of_delay), len(self.members)).astype(
            float
        )

    @cached_property
    def member_is_barred(self) -> Flags:
        """Where waiting has no price, a member cannot join if its delay would break a stated promise."""
        member, row = self.member_rows.nonzero()
        is_broken = (self.member_delay_days[member] > self._promised_days[row] + 1e-9) & (self.demand[row] > 0)
        return (np.bincount(member, is_broken, len(self.members)) > 0) & (not self.study.settings.prices_waiting)

    @cached_property
    def _promised_days(self) -> Floats:
        return column(self.rows, "promised_days")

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
        return Stocks.of_today(self.study)

    @property
    def dedicated(self) -> Operation:
        return self.model.dedicated

    @cached_property
    def dedicated_profile(self) -> Profile:
        return self.model.profile(self.dedicated_stocks, self.dedicated.base_stock)

    @cached_property
    def today(self) -> Operation:
        """Dedicated stocks at their current levels, or at their best where none is given."""
        current = column(self.skus, "current_base_stock")
        if np.isnan(current).all():
            return self.dedicated
        base_stock = np.where(np.isnan(current), self.dedicated.base_stock, current)
        return self.model.fcfs_at(self.dedicated_stocks, base_stock)
