"""Today's stocks, on every state of their lines, with the model that costs them.

This is the costly part of a study. It depends on no design, budget, rule or price, so a change to those keeps it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import column, each_row, incidence, one_hot, positions_by_label, ratio, texts
from planner_models.pools.outcomes import Operated, Outcome
from planner_models.stock.interface import AS_TODAY, EVERY_WAY, Costed, Operation, Stocks, Way
from planner_models.stock.memory import Memory
from planner_models.stock.models import stock_model
from planner_models.study.tables import LINE_FIGURES, Settings, StudyData, Upgrade, place_name
from planner_models.study.upgrades import with_upgraded_lines
from planner_models.units import Flags, Floats, Ints, Texts

FEW_SKUS = 100  # which are quicker costed all at once than looked up many times
STOCK_SETTINGS = ("period", "objective", "model", "correlation", "forecast", "history_swing")


@dataclass(frozen=True, kw_only=True)
class RowArrays:
    """An entry for each row of demand, most urgent first. `original` is the same customer's row on today's line."""

    sku: Ints
    original: Ints
    demand: Floats
    waiting_cost: Floats
    promised_days: Floats
    target: Floats  # NaN where waiting has a price
    customer: Texts
    lost_share: Floats
    lost_sale_cost: Floats

    def breaks_promise(self, rows: Ints, delay_days: Floats) -> Flags:
        """Only a promise that is stated can be broken."""
        return np.asarray((delay_days > self.promised_days[rows] + 1e-9) & (self.demand[rows] > 0))


@dataclass(frozen=True, kw_only=True)
class SkuArrays:
    """An entry for each SKU: a stock as it is kept today, which is a product at a location.

    After today's come their copies on upgraded lines. `upgrade` is a copy's, and is negative for the rest.
    """

    rows: csr_array
    line: Ints
    upgrade: Ints
    demand: Floats
    holding_cost: Floats
    value: Floats
    current_base_stock: Floats
    product: Texts
    location: Texts
    name: Texts

    def weighted_mean(self, groups: csr_array, per_sku: Floats) -> Floats:
        """The mean over each group of SKUs: weighted by demand, or plain where there is none."""
        demand = groups @ self.demand
        weighted = ratio(groups @ (self.demand * per_sku), demand)
        plain = ratio(groups @ per_sku, np.diff(groups.indptr).astype(float))
        return np.where(demand > 0, weighted, plain)


@dataclass(frozen=True, kw_only=True)
class UpgradeArrays:
    """An entry for each upgrade: its line, that line's SKUs today, and their copies in the same order."""

    line: Ints
    skus: csr_array
    copies: csr_array


class Stocking:
    """`study` has only what the stocks depend on, and `in_every_state` has a further line for each of its upgrades."""

    def __init__(self, study: StudyData, earlier: Sequence["Stocking"] = ()) -> None:
        self.study = study
        self.in_every_state = with_upgraded_lines(study)
        self.model = stock_model(self.in_every_state)
        self.memory: Memory = Memory(
            self.model, self.in_every_state, [b for each in earlier for b in each.memory.batches]
        )
        self.line_number = {row.line: n for n, row in enumerate(self.in_every_state.lines)}
        self.sku = self._skus()
        self.upgrade = self._upgrades()
        self.row = self._rows()

    @staticmethod
    def of(study: StudyData, earlier: Sequence["Stocking"]) -> "Stocking":
        """One of the earlier ones if it has the same stocks. Otherwise a new one, which reuses what it can of them."""
        settings = Settings(**{name: getattr(study.settings, name) for name in STOCK_SETTINGS})
        upgrades = tuple(
            Upgrade(upgrade.upgrade, upgrade.line, 0.0, **{name: getattr(upgrade, name) for name in LINE_FIGURES})
            for upgrade in study.upgrades
        )
        essentials = StudyData(settings, study.lines, study.products, (), (), upgrades=upgrades, history=study.history)
        return next((each for each in earlier if each.study == essentials), None) or Stocking(essentials, earlier)

    @cached_property
    def stocks(self) -> Stocks:
        """Every SKU in a stock of its own."""
        return Stocks.of_today(self.in_every_state)

    def cost_every_way(self) -> Costed:
        """Every SKU. Done first, this spares costing them as they are today a second time."""
        return self.memory.cost(self.stocks, EVERY_WAY)

    def separate(self, skus: Ints) -> Operation:
        """The baseline: some SKUs at their best levels, each shared first come, first served."""
        if "operated" in vars(self) or len(self.stocks) <= FEW_SKUS:
            return self.dedicated.take(skus, self.stocks)
        return self.memory.cost(self.stocks.take(skus), AS_TODAY).operations[Way.FCFS]

    @property
    def dedicated(self) -> Operation:
        """The baseline for every SKU."""
        return self.operated.operation

    @cached_property
    def operated(self) -> Operated:
        costed = self.memory.cost(self.stocks, AS_TODAY)
        return Operated(self.stocks, costed.operations[Way.FCFS], costed.profile)

    @cached_property
    def today(self) -> Operation:
        """Every SKU at its current level, or at its best where none is given."""
        current = self.sku.current_base_stock
        if np.isnan(current).all():
            return self.dedicated
        return self.model.fcfs_at(self.stocks, np.where(np.isnan(current), self.dedicated.base_stock, current))

    @cached_property
    def reserves_saving(self) -> Floats:
        """What each SKU would save a period by keeping reserves, just where it is."""
        fcfs, ml = self.cost_every_way().operations.values()
        has_several_rows = self.stocks.sizes > 1
        return np.where(has_several_rows & (ml.cost < fcfs.cost * (1 - 1e-12)), fcfs.cost - ml.cost, 0)

    def outcome(self, stocks: Stocks, operation: Operation, unit_value: Floats) -> Outcome:
        """A hub's sites hold their units at their own cost and value."""
        periods, row = self.study.settings.periods_a_year, stocks.row
        holding_cost, value = stocks.holding_cost * operation.on_hand, unit_value * operation.on_hand
        if stocks.is_hub.any():
            sites, at_sites = stocks.sites, stocks.sites.of_each(operation.site_on_hand)
            holding_cost += sites.total((sites.stocks.holding_cost - stocks.holding_cost[sites.hub]) * at_sites)
            value += sites.total((self.sku.value[sites.sku] - unit_value[sites.hub]) * at_sites)
        lost = self.row.demand[row] * self.row.lost_share[row] * (1 - operation.fill_rate)
        lost_sales_cost = stocks.total(lost * self.row.lost_sale_cost[row])
        return Outcome(
            holding_cost=periods * holding_cost,
            waiting_cost=periods * (operation.cost - holding_cost - lost_sales_cost),
            lost_sales_cost=periods * lost_sales_cost,
            on_hand=operation.on_hand,
            stock_value=value,
            approximations=(~operation.exact).astype(float),
        )

    def todays_line(self, line: int) -> str:
        """The name of a line, or of the line that it is an upgraded state of."""
        lines = self.study.lines
        return lines[line].line if line < len(lines) else self.study.upgrades[line - len(lines)].line

    def line_names(self, groups: csr_array) -> Texts:
        """For each group of SKUs, the names that their lines have today."""
        names = [self.todays_line(line) for line in range(len(self.line_number))]
        joined = cache(lambda lines: "; ".join(dict.fromkeys(names[line] for line in lines)))
        line_of = self.sku.line.tolist()
        return texts(joined(tuple(map(line_of.__getitem__, skus))) for skus in each_row(groups))

    def _skus(self) -> SkuArrays:
        study, skus = self.in_every_state, self.in_every_state.skus
        rows = one_hot(study.ranked_row_skus, len(skus)).T.tocsr().sorted_indices()
        line = np.array([self.line_number[sku.line] for sku in skus])
        return SkuArrays(
            rows=rows,
            line=line,
            upgrade=line - len(self.study.lines),
            demand=rows @ column(study.ranked_rows, "demand"),
            holding_cost=column(skus, "holding_cost"),
            value=column(skus, "unit_value"),
            current_base_stock=column(skus, "current_base_stock"),
            product=texts(sku.product for sku in skus),
            location=texts(sku.location for sku in skus),
            name=texts(place_name(sku.product, sku.location) for sku in skus),
        )

    def _upgrades(self) -> UpgradeArrays:
        lines = [self.line_number[upgrade.line] for upgrade in self.study.upgrades]
        upgraded_lines = range(len(self.study.lines), len(self.line_number))
        on_line = positions_by_label(self.sku.line)
        return UpgradeArrays(
            line=np.array(lines, dtype=np.int64),
            skus=incidence([on_line.get(line, ()) for line in lines], len(self.sku.line)),
            copies=incidence([on_line.get(line, ()) for line in upgraded_lines], len(self.sku.line)),
        )

    def _rows(self) -> RowArrays:
        rows, settings = self.in_every_state.ranked_rows, self.study.settings
        original_sku = np.append(np.flatnonzero(self.sku.upgrade < 0), self.upgrade.skus.indices)
        original = np.empty(len(rows), dtype=np.int64)
        original[self.sku.rows.indices] = self.sku.rows[original_sku].indices
        priority = np.nan_to_num(column(rows, settings.priority_column))
        return RowArrays(
            sku=np.array(self.in_every_state.ranked_row_skus),
            original=original,
            demand=column(rows, "demand"),
            waiting_cost=priority * settings.prices_waiting,
            promised_days=column(rows, "promised_days"),
            target=priority * (np.nan if settings.prices_waiting else 1),
            customer=texts(row.customer for row in rows),
            lost_share=np.nan_to_num(column(rows, "lost_share")),
            lost_sale_cost=np.nan_to_num(column(rows, "lost_sale_cost")),
        )
