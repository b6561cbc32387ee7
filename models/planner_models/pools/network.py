"""A study as arrays, from which any group of today's stocks can be turned into one stock."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import column, incidence, one_hot, or_else, positions_by_label, ratio
from planner_models.pools.groups import membership
from planner_models.stock.interface import Operation, Profile, Stocks
from planner_models.stock.models import stock_model
from planner_models.study.money import Finance
from planner_models.study.tables import FEWEST_ROWS, StudyData, amount
from planner_models.study.upgrades import as_design, with_upgraded_lines
from planner_models.units import Flags, Floats, Ints

MANY_POOLS = 20  # in one design; two plans that differ only within such a design count as the same


class Network:
    """Numbers a study's lines, SKUs, designs and members in the order of their tables.

    A SKU is a stock as it is kept today: a product at a location. After today's SKUs come their copies on
    upgraded lines, and after the study's designs come its upgrades. Rows of demand are numbered as in the
    `ranked_rows` of the study `in_every_state`.
    """

    def __init__(self, study: StudyData) -> None:
        self.study = study
        self.in_every_state = with_upgraded_lines(study)
        self.model = stock_model(self.in_every_state)
        self.finance = Finance(study.settings)
        self.line_number = {row.line: n for n, row in enumerate(self.in_every_state.lines)}

        self.rows = self.in_every_state.ranked_rows
        self.demand = column(self.rows, "demand")
        self.waiting_cost = column(self.rows, study.settings.priority_column) * study.settings.prices_waiting

        self.skus = self.in_every_state.skus
        self.sku_rows = one_hot(self.in_every_state.ranked_row_skus, len(self.skus)).T.tocsr()
        self.sku_line = np.array([self.line_number[row.line] for row in self.skus])
        self.sku_demand = self.sku_rows @ self.demand
        self.sku_holding_cost = column(self.skus, "holding_cost")
        self.sku_value = column(self.skus, "unit_value")

        # An upgrade's copies are in the order of the SKUs that they copy. A SKU's upgrade is negative if it has none.
        self.upgrade_line = np.array([self.line_number[row.line] for row in study.upgrades], dtype=np.int64)
        self.sku_upgrade = self.sku_line - len(study.lines)
        on_line = positions_by_label(self.sku_line)
        self.upgrade_skus = incidence([on_line.get(line, ()) for line in self.upgrade_line.tolist()], len(self.skus))
        self.upgrade_copies = incidence(
            [on_line.get(len(study.lines) + n, ()) for n in range(len(study.upgrades))], len(self.skus)
        )
        self.sku_original = np.append(np.arange(len(study.skus)), self.upgrade_skus.indices)

        self.designs = (*study.designs, *map(as_design, study.upgrades))
        self.design_number = {row.design: n for n, row in enumerate(self.designs)}
        self.design_holding_cost = np.append(column(self.designs, "holding_cost"), np.nan)  # and a blank for −1
        self.design_running_cost = column(self.designs, "running_cost")
        self.design_unit_cost = column(self.designs, "extra_unit_cost")
        self.design_allocation = np.array([row.allocation or "ML" * row.moves_nothing for row in self.designs])
        self.design_is_common_item = np.array([*(row.is_common_item for row in self.designs), False])

        found = membership(study, np.diff(self.sku_rows.indptr).tolist())
        self.members = found.members
        self.member_skus = incidence(found.skus, len(self.skus))
        self.member_rows = self.member_skus @ self.sku_rows
        self.member_design = np.array([self.design_number[row.design] for row in self.members], dtype=np.int64)

        self.groups = found.groups
        self.group_design = np.array([group.design for group in self.groups])
        self.group_upgrade = self.group_design - len(study.designs)
        self.group_is_head = np.array([group.is_head for group in self.groups])
        self.group_is_required = np.array([group.required for group in self.groups])
        self.design_pools = np.bincount(self.group_design, ~self.group_is_head).astype(np.int64)

        # What each design and each member uses of each measure.
        measures = {"investment", *(budget.measure for budget in study.budgets)}
        self.design_use = {name: np.array([amount(row, name) for row in self.designs]) for name in measures}
        self.member_use = {name: np.array([amount(row, name) for row in self.members]) for name in measures}

    @cached_property
    def row_original(self) -> Ints:
        """For each row of demand, the same customer's row on today's line."""
        rows = self.sku_rows.sorted_indices()
        original = np.empty(len(self.rows), dtype=np.int64)
        original[rows.indices] = rows[self.sku_original].indices
        return original

    @cached_property
    def member_delay_days(self) -> Floats:
        return np.asarray(column(self.designs, "delay_days")[self.member_design] + column(self.members, "delay_days"))

    @cached_property
    def member_freight(self) -> Floats:
        """Per period, of freight or finishing on each unit."""
        unit_cost = self.design_unit_cost[self.member_design] + column(self.members, "extra_unit_cost")
        return np.asarray(unit_cost * (self.member_skus @ self.sku_demand))

    @cached_property
    def member_delay_cost(self) -> Floats:
        """Per period, of the delay beyond each customer's promise."""
        member, row = self.member_rows.nonzero()
        days_late = np.maximum(self.member_delay_days[member] - np.nan_to_num(self.promised_days[row]), 0)
        cost = self.demand[row] * self.waiting_cost[row] * days_late / self.study.settings.days_a_period
        return np.bincount(member, cost, len(self.members)).astype(float)

    @cached_property
    def member_is_barred(self) -> Flags:
        """Where waiting has no price, a member cannot join if its delay would break a stated promise."""
        member, row = self.member_rows.nonzero()
        is_broken = (self.member_delay_days[member] > self.promised_days[row] + 1e-9) & (self.demand[row] > 0)
        return (np.bincount(member, is_broken, len(self.members)) > 0) & (not self.study.settings.prices_waiting)

    @cached_property
    def promised_days(self) -> Floats:
        return column(self.rows, "promised_days")

    def todays_line(self, line: int) -> str:
        """The name of a line, or of the line that it is an upgraded state of."""
        lines = self.study.lines
        return lines[line].line if line < len(lines) else self.study.upgrades[line - len(lines)].line

    def in_state(self, skus: csr_array, upgrades: csr_array) -> csr_array:
        """Each row of today's SKUs, with those on the lines of that row's upgrades swapped for their copies."""
        if not upgrades.nnz:
            return skus
        numbered = one_hot(self.upgrade_line, len(self.study.lines)) * np.arange(1, len(self.upgrade_line) + 1)[:, None]
        row, sku = skus.nonzero()
        upgrade = np.asarray((upgrades @ numbered).tocsr()[row, self.sku_line[sku]]).ravel() - 1
        place_on_line = np.zeros(len(self.skus), dtype=np.int64)
        starts = np.repeat(self.upgrade_skus.indptr[:-1], np.diff(self.upgrade_skus.indptr))
        place_on_line[self.upgrade_skus.indices] = np.arange(self.upgrade_skus.nnz) - starts
        copy = len(self.study.skus) + self.upgrade_copies.indptr[upgrade] + place_on_line[sku]
        return csr_array((np.ones(len(row), np.int8), (row, np.where(upgrade < 0, sku, copy))), skus.shape)

    def pooled_stocks(self, design: Ints, skus: csr_array) -> Stocks:
        """One stock for each row of `skus`."""
        rows = (skus @ self.sku_rows).sorted_indices()
        stock = np.repeat(np.arange(len(design)), np.diff(rows.indptr))
        return Stocks(stock, rows.indices, self.pooled_holding_cost(design, skus), design)

    def pooled_holding_cost(self, design: Ints, skus: csr_array) -> Floats:
        return or_else(self.design_holding_cost[design], self.of_pooled_unit(design, skus, self.sku_holding_cost))

    def of_pooled_unit(self, design: Ints, skus: csr_array, per_sku: Floats) -> Floats:
        """A cost or a value: the mean over each pool's SKUs, or for a screening's common item the highest."""
        figures = self.weighted_mean(skus, per_sku)
        common = np.flatnonzero(self.design_is_common_item[design])
        if len(common):
            own = skus[common]
            figures[common] = np.maximum.reduceat(per_sku[own.indices], own.indptr[:-1])
        return figures

    def weighted_mean(self, skus: csr_array, per_sku: Floats) -> Floats:
        """The mean over each group of SKUs: weighted by demand, or plain where there is none."""
        demand = skus @ self.sku_demand
        weighted = ratio(skus @ (self.sku_demand * per_sku), demand)
        plain = ratio(skus @ per_sku, np.diff(skus.indptr).astype(float))
        return np.where(demand > 0, weighted, plain)

    @cached_property
    def dedicated_stocks(self) -> Stocks:
        return Stocks.of_today(self.in_every_state)

    @property
    def dedicated(self) -> Operation:
        return self.model.dedicated

    @cached_property
    def sku_reserves_saving(self) -> Floats:
        """What each SKU would save a period by keeping reserves, just where it is."""
        saving = np.zeros(len(self.skus))
        shared = np.flatnonzero(np.diff(self.sku_rows.indptr) >= FEWEST_ROWS)
        if len(shared):
            stocks = self.pooled_stocks(np.full(len(shared), -1), one_hot(shared, len(self.skus)))
            fcfs, ml = self.model.fcfs_and_ml(stocks)
            saving[shared] = np.where(ml.cost < fcfs.cost * (1 - 1e-12), fcfs.cost - ml.cost, 0)
        return saving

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
