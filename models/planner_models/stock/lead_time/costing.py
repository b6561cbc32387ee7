"""Many stocks' levels, costs and service. Rows merge into classes, and stocks with as many classes run together."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import special

from planner_models.arrays import positions_by_label, ratio
from planner_models.stock.interface import Operation, Profile, Stocks, Way
from planner_models.stock.lead_time.inputs import DailyInputs, Described, is_uniform
from planner_models.stock.lead_time.lost_sales import LeavingClasses
from planner_models.stock.lead_time.rationing import Classes, Service
from planner_models.stock.priorities import class_starts
from planner_models.units import Flags, Floats, Ints

LEAST_GAIN = 0.02  # of the FCFS cost; a smaller gain from rationing is within the formula's error

# Runs stocks that have the same number of classes. It is also given their numbers.
Rule = Callable[[Classes, Ints], Service]


class Costing:
    """`mean` and `priority` have an entry for each row served. A site is `described` as its hub leaves it."""

    def __init__(
        self, daily: DailyInputs, stocks: Stocks, described: Described | None = None, as_one_class: bool = False
    ) -> None:
        self.daily, self.stocks = daily, stocks
        self.described = described or daily.describe(stocks)
        self.supply = self.described.supply
        self.mean, self.priority = daily.rows.mean[stocks.row], daily.rows.priority[stocks.row]
        if as_one_class:
            self.priority = stocks.mean(self.priority, self.mean)[stocks.stock]
        self.lost_share = daily.rows.lost_share[stocks.row]
        self.waiting_cost = daily.rows.backorder_cost[stocks.row] * (1 - self.lost_share)
        self.lost_cost = daily.rows.lost_sale_cost[stocks.row] * self.lost_share
        self.has_leavers = stocks.total(self.lost_share * self.mean) > 0
        self.starts_a_class = class_starts(stocks.stock, self.mean, self.priority)
        self.class_of_entry = np.cumsum(self.starts_a_class) - 1
        self.class_count = np.bincount(stocks.stock[self.starts_a_class])
        self.first_class = np.cumsum(self.class_count) - self.class_count

    def at_best(self, way: Way) -> Operation:
        """Two guards keep the approximations from showing a gain or a loss that cannot be there."""
        fcfs, has_one_class = self._best_fcfs, self.class_count == 1
        if way is Way.FCFS:
            return self._capped(fcfs, has_one_class & self._could_copy_its_skus)
        ml = self._operate(lambda classes, _: classes.ml(), fewest_classes=2)
        is_worth_rationing = ~has_one_class & (ml.cost < (1 - LEAST_GAIN) * fcfs.cost) & self._varies
        return self._capped(ml.where(is_worth_rationing, fcfs, self.stocks), self._could_copy_its_skus)

    def fcfs_at(self, base_stock: Floats) -> Operation:
        operation = _as_one_class(self._operate(lambda classes, numbers: classes.fcfs(base_stock[numbers])))
        unsold = base_stock * (self.supply.mean == 0)
        on_hand, cost = operation.on_hand + unsold, operation.cost + self.stocks.holding_cost * unsold
        return replace(operation, base_stock=base_stock, on_hand=on_hand, cost=cost)

    def ml_at(self, gaps: Floats) -> Operation:
        """A single stock, with a gap for each of its classes."""
        return self._operate(lambda classes, _: classes.ml(gaps[:, None]))

    def profile(self) -> Profile:
        """The textbook's safety stock is z σ √T. Ours is the mean net stock, less the cycle stock."""
        stocks, supply, daily_variance = self.stocks, self.supply, self.described.daily_variance
        if self.daily.has_targets:
            service = stocks.highest(self.priority * (self.mean > 0))
        else:
            backorder_cost = ratio(stocks.total(self.mean * self.priority), supply.mean)
            service = backorder_cost / (backorder_cost + stocks.holding_cost)
        z = special.ndtri(np.clip(service, 0.5, 1 - 1e-16))
        days_at_risk = self.described.terms.lead_time_days + np.where(supply.review > 1, supply.review, 0)
        cycle_stock = np.maximum(supply.mean * (supply.review - 1) / 2, supply.mean_leftover)
        return Profile(
            textbook_safety_stock=z * np.sqrt(daily_variance * days_at_risk),
            base_stock_with_no_safety=(supply.mean_shortfall + cycle_stock) * (supply.mean > 0),
            weekly_cv=ratio(np.sqrt(7 * daily_variance), 7 * supply.mean),
            lead_time_days=supply.lead_time,
        )

    @cached_property
    def _best_fcfs(self) -> Operation:
        return _as_one_class(self._operate(lambda classes, _: classes.fcfs()))

    @cached_property
    def _class_demand(self) -> Floats:
        return np.bincount(self.class_of_entry, self.mean).astype(float)

    @cached_property
    def _by_class_count(self) -> list[tuple[Ints, Ints, Classes]]:
        """The stocks that have demand: their numbers, their classes' numbers, and the classes."""
        covariance = np.bincount(self.class_of_entry, self.described.entry_covariance).astype(float)
        priority = np.maximum.reduceat(self.priority * (self.mean > 0), np.flatnonzero(self.starts_a_class))
        found = []
        for kind, alike in positions_by_label(2 * self.class_count * (self.supply.mean > 0) + self.has_leavers).items():
            count, has_leavers = divmod(kind, 2)
            own = self.first_class[alike] + np.arange(count)[:, None]
            classes = Classes(
                supply=self.supply.take(alike),
                demand=self._class_demand[own],
                covariance=covariance[own],
                priority=priority[own],
                holding_cost=self.stocks.holding_cost[alike],
                has_targets=self.daily.has_targets,
            )
            if has_leavers:
                classes = LeavingClasses(
                    **vars(classes),
                    lost_share=self._class_mean(self.lost_share)[own],
                    waiting_cost=self._class_mean(self.waiting_cost)[own],
                    lost_cost=self._class_mean(self.lost_cost)[own],
                    holding_upstream=(self.described.holding_upstream * np.ones(len(self.stocks)))[alike],
                )
            found.append((alike, own, classes))
        return found

    def _class_mean(self, per_entry: Floats) -> Floats:
        return ratio(np.bincount(self.class_of_entry, self.mean * per_entry).astype(float), self._class_demand)

    def _operate(self, rule: Rule, fewest_classes: int = 1) -> Operation:
        stocks, demand, of_entry = self.stocks, self._class_demand, self.class_of_entry
        level, backorders, fill_rate = np.zeros(len(demand)), np.zeros(len(demand)), np.ones(len(demand))
        base_stock, on_hand = np.zeros(len(stocks)), np.zeros(len(stocks))
        for alike, own, classes in self._by_class_count:
            if len(own) >= fewest_classes:
                found = rule(classes, alike)
                level[own], fill_rate[own] = found.class_level, found.class_fill_rate
                backorders[own] = found.class_backorders
                base_stock[alike], on_hand[alike] = found.base_stock, found.on_hand

        noise = 1e-6 * self.supply.mean * ~self._varies  # left by the tiny variance that stands in for none
        on_hand[on_hand < noise] = 0
        backorders[backorders < noise[stocks.stock[self.starts_a_class]]] = 0
        wait_days = ratio(backorders, demand)[of_entry] * (self.mean > 0)
        shortage_cost = self.waiting_cost * wait_days * self.mean + self.lost_cost * self.mean * (
            1 - fill_rate[of_entry]
        )
        wait_days *= 1 - self.lost_share
        return Operation(
            row_class=of_entry - self.first_class[stocks.stock],
            level=level[of_entry],
            fill_rate=fill_rate[of_entry],
            backorders=wait_days * self.mean,
            wait=wait_days / self.daily.days_a_period,
            site_base_stock=np.zeros(len(of_entry)),
            site_on_hand=np.zeros(len(of_entry)),
            base_stock=base_stock,
            on_hand=on_hand,
            cost=stocks.holding_cost * on_hand + stocks.total(shortage_cost),
            exact=(self.class_count == 1) & self._has_exact_law & ~self.has_leavers,
        )

    @cached_property
    def _varies(self) -> Flags:
        supply = self.supply
        return np.asarray((supply.variance + supply.further_variance + supply.quantity > 0) | (supply.review > 1))

    @cached_property
    def _has_exact_law(self) -> Flags:
        """One row, or independent Poisson rows with one lot size, on a fixed lead time and with no history."""
        rows, stocks, supply, described = self.daily.rows, self.stocks, self.supply, self.described
        is_live = self.mean > 0
        has_one_row = stocks.total(is_live.astype(float)) <= 1
        is_poisson = stocks.total((is_live & ~rows.is_poisson[stocks.row]) + described.entry_common_sd) == 0
        is_poisson &= is_uniform(stocks, rows.lot[stocks.row], is_live)
        has_one_law = (supply.counted == 0) | supply.moves_in_lots
        has_fixed_lead_time = (supply.further_variance == 0) & (supply.lead_time == described.terms.lead_time_days)
        return np.asarray((has_one_row | is_poisson) & has_one_law & has_fixed_lead_time & (self.daily.orders is None))

    @cached_property
    def _could_copy_its_skus(self) -> Flags:
        """A pool with its SKUs' holding cost, lead time and review, and no order quantity, cannot cost more."""
        rows, terms, row, stock = self.daily.rows, self.described.terms, self.stocks.row, self.stocks.stock
        is_alike = (
            np.isclose(rows.holding_cost[row], self.stocks.holding_cost[stock], rtol=1e-9, atol=0)
            & np.isclose(rows.lead_time[row], terms.lead_time_days[stock], rtol=1e-9, atol=0)
            & (rows.review[row] == terms.review_days[stock])
            & (terms.order_quantity[stock] == 0)
        )
        return np.asarray(np.logical_and.reduceat(is_alike, self.stocks.first_entry))

    def _capped(self, operation: Operation, is_bounded: Flags) -> Operation:
        is_over = is_bounded & (operation.cost > self.stocks.cost_apart)
        factor = np.where(is_over, ratio(np.minimum(self.stocks.cost_apart, operation.cost), operation.cost), 1)
        by_row = factor[self.stocks.stock]
        return replace(
            operation,
            cost=operation.cost * factor,
            on_hand=operation.on_hand * factor,
            backorders=operation.backorders * by_row,
            wait=operation.wait * by_row,
            fill_rate=operation.fill_rate + (1 - by_row) * (1 - operation.fill_rate) * (self.lost_share > 0),
        )


def _as_one_class(operation: Operation) -> Operation:
    return replace(operation, row_class=np.zeros_like(operation.row_class))
