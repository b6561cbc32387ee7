"""A study as arrays, from which any group of products can be turned into a stock."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import column, incidence
from planner_models.portfolio.problem import DesignRule
from planner_models.stock.queue.stocks import Operation, Stocks, operate
from planner_models.study.tables import PRIORITY_COLUMN, StudyData, amount
from planner_models.units import Floats, Ints


class Network:
    """Numbers a study's lines, products, designs and members in the order of their tables.

    Rows of demand are numbered by falling priority, so any sorted group of them is ready to ration.
    """

    def __init__(self, study: StudyData) -> None:
        self.study = study
        priority = PRIORITY_COLUMN[study.settings.objective]
        self.rows = sorted(study.products, key=lambda row: -getattr(row, priority))
        self.demand = column(self.rows, "demand")
        self.priority = column(self.rows, priority)

        self.products = list({row.product: row for row in study.products}.values())
        self.product_number = {row.product: n for n, row in enumerate(self.products)}
        self.design_number = {row.design: n for n, row in enumerate(study.designs)}
        self.line_number = {row.line: n for n, row in enumerate(study.lines)}
        self.product_line = np.array([self.line_number[row.line] for row in self.products])
        self.product_holding_cost = column(self.products, "holding_cost")
        self.product_value = column(self.products, "unit_value")
        row_product = [[self.product_number[row.product]] for row in self.rows]
        self.product_rows = incidence(row_product, len(self.products)).T.tocsr()
        self.product_demand = self.product_rows @ self.demand

        self.member_products = incidence(
            [[self.product_number[row.product]] for row in study.members], len(self.products)
        )
        self.design_members: list[list[int]] = [[] for _ in study.designs]
        for n, member in enumerate(study.members):
            self.design_members[self.design_number[member.design]].append(n)
        first_products = self.member_products.indices[[members[0] for members in self.design_members]]
        self.design_line = self.product_line[first_products]
        self.design_holding_cost = column(study.designs, "holding_cost")
        self.line_demand = np.array(list(study.line_demand().values()))

        self.design_rationed = {
            default: np.array([(row.allocation or default) == "ML" for row in study.designs])
            for default in ("ML", "FCFS")
        }
        self.design_running_cost = column(study.designs, "running_cost")
        self.design_unit_cost = column(study.designs, "extra_unit_cost")
        self.design_delay = column(study.designs, "delay_days") / study.settings.days_a_period
        # For each measure: what each design uses of it, and what each member does.
        self.amounts = {
            measure: [np.array([amount(row, measure) for row in rows]) for rows in (study.designs, study.members)]
            for measure in {"investment", *(budget.measure for budget in study.budgets)}
        }
        self.rules = tuple(
            DesignRule(rule.rule, self.design_number[rule.design], self.design_number[rule.other or rule.design])
            for rule in study.rules
        )

    def stocks(self, products: csr_array, holding_cost: Floats) -> tuple[Stocks, Ints]:
        """One stock for each row of `products`, and the number in `rows` of each row of demand."""
        rows = products @ self.product_rows
        rows.sort_indices()
        line = self.product_line[products.indices[products.indptr[:-1]]]
        lines = self.study.lines
        stocks = Stocks(
            stock=np.repeat(np.arange(len(line)), np.diff(rows.indptr)),
            demand=self.demand[rows.indices],
            priority=self.priority[rows.indices],
            holding_cost=holding_cost,
            capacity=column(lines, "capacity")[line],
            line_demand=self.line_demand[line],
            lot_size=column(lines, "lot_size")[line],
            run_time_cv=column(lines, "run_time_cv")[line],
            objective=self.study.settings.objective,
        )
        return stocks, rows.indices

    def pooled_stocks(self, design: Ints, products: csr_array) -> tuple[Stocks, Ints]:
        """Stocks at their design's holding cost, or else at the mean over the products pooled."""
        stated = self.design_holding_cost[design]
        mean = self.weighted_mean(products, self.product_holding_cost)
        return self.stocks(products, np.where(np.isnan(stated), mean, stated))

    def weighted_mean(self, products: csr_array, per_product: Floats) -> Floats:
        """The mean over each group of products: weighted by demand, or plain where there is none."""
        demand = products @ self.product_demand
        weighted = products @ (self.product_demand * per_product) / np.where(demand > 0, demand, 1)
        return np.asarray(np.where(demand > 0, weighted, products @ per_product / np.diff(products.indptr)))

    @cached_property
    def dedicated_stocks(self) -> tuple[Stocks, Ints]:
        """Every product in a stock of its own."""
        alone = incidence([[n] for n in range(len(self.products))], len(self.products))
        return self.stocks(alone, self.product_holding_cost)

    @cached_property
    def dedicated(self) -> Operation:
        """The baseline: dedicated stocks at their best levels, each shared first come, first served."""
        return operate(self.dedicated_stocks[0], "FCFS")

    @cached_property
    def today(self) -> Operation:
        """Dedicated stocks at their current levels, or at their best where none is given.

        The model counts whole lots, so figures for a level between two of them are interpolated.
        """
        stocks, current = self.dedicated_stocks[0], column(self.products, "current_base_stock")
        if np.isnan(current).all():
            return self.dedicated
        lots = np.round(np.where(np.isnan(current), self.dedicated.base_stock, current) / stocks.lot_size, 9)
        below, above = (operate(stocks, "FCFS", base_stock=np.floor(lots) + more) for more in (0, 1))
        by_stock = lots % 1
        by_row = by_stock[stocks.stock]

        def between(low: Floats, high: Floats, part: Floats) -> Floats:
            return (1 - part) * low + part * high

        return replace(
            below,
            base_stock=between(below.base_stock, above.base_stock, by_stock),
            on_hand=between(below.on_hand, above.on_hand, by_stock),
            cost=between(below.cost, above.cost, by_stock),
            fill_rate=between(below.fill_rate, above.fill_rate, by_row),
            backorders=between(below.backorders, above.backorders, by_row),
            wait=between(below.wait, above.wait, by_row),
        )
