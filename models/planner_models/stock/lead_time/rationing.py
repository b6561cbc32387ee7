"""Levels and service for stocks that have the same number of classes. There is no exact formula for several.

Each class is treated as a newsvendor on the stock's whole shortfall, with a *virtual level* S_k of its own, and bears
a share of the backorders that this level would leave. Its fill rate is the one that it would get from that level under
FCFS. Arrays have a row per class, most urgent first, and a column per stock.

A share is cumulative: that of the k most urgent classes together.

========  ===================================================================
q         their share of demand
r         their share of the variance of demand
w         their share of a shortage
φ         their share of it when deliveries go to them first
ψ         the reserve held for them, for each unit that S_k lies above S_k+1
========  ===================================================================
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner_models.arrays import ratio
from planner_models.stock.lead_time.shortfall import ClassUnmetShare, Curve, Measure, Supply
from planner_models.units import Floats


@dataclass(frozen=True)
class Service:
    """`level` has each class's rationing level. The last two have one entry per stock."""

    level: Floats
    backorders: Floats
    fill_rate: Floats
    base_stock: Floats
    on_hand: Floats


@dataclass(frozen=True)
class Classes:
    """`covariance` is that of a class's daily demand with its stock's. `priority` is a backorder cost or a target."""

    supply: Supply
    demand: Floats
    covariance: Floats
    priority: Floats
    holding_cost: Floats
    has_targets: bool

    def fcfs(self, base_stock: Floats | None = None) -> Service:
        """One level for all: the best, unless it is given."""
        shortage = self._shortage_share(self._since_delivery + self.supply.mean * self.supply.lead_time / 2)
        if base_stock is None:
            base_stock = self._fcfs_level(shortage)
        backorders = _steps(shortage) * Curve(self.supply, Measure.BACKORDERS).at(base_stock)
        fill_rate = self._fill_rates(np.broadcast_to(base_stock, shortage.shape))
        return self._service(np.zeros_like(shortage), backorders, fill_rate, base_stock)

    def ml(self, gaps: Floats | None = None) -> Service:
        """The best levels, unless the `gaps` between them are given. The last gap ends at the base stock."""
        shortage = self._shortage_share(self._since_delivery)
        unserved, reserve = self._rationed_shares(shortage)
        if gaps is None:
            virtual = self._levels_for_targets() if self.has_targets else self._cheapest(unserved, reserve)
            gaps = self._in_whole_lots(reserve * -np.diff(virtual, axis=0, append=0))
        virtual = np.cumsum(ratio(gaps, reserve)[::-1], axis=0)[::-1]
        backorders = _steps(unserved) * self._measured(Measure.BACKORDERS, virtual)
        level = np.vstack([np.zeros_like(gaps[:1]), np.cumsum(gaps[:-1], axis=0)])
        return self._service(level, backorders, self._fill_rates(virtual), gaps.sum(axis=0))

    def _service(self, level: Floats, backorders: Floats, fill_rate: Floats, base_stock: Floats) -> Service:
        on_hand = base_stock - self.supply.mean_shortfall + backorders.sum(axis=0)
        return Service(level, backorders, fill_rate, base_stock, np.clip(on_hand, 0, base_stock))

    @cached_property
    def _demand_share(self) -> Floats:
        cumulative = np.cumsum(self.demand, axis=0)
        return np.asarray(cumulative / cumulative[-1])

    @cached_property
    def _variance_share(self) -> Floats:
        cumulative = np.cumsum(self.covariance, axis=0)
        share = np.maximum.accumulate(np.clip(ratio(cumulative, cumulative[-1]), 0, 1), axis=0)
        return np.where(cumulative[-1] > 0, share, self._demand_share)

    @cached_property
    def _since_delivery(self) -> Floats:
        """The mean demand since the last delivery."""
        return self.supply.mean * (self.supply.review + 1) / 2 + self.supply.quantity / 2

    @cached_property
    def _depth(self) -> Floats:
        """How deep a shortage runs, G/P, at the level that one class of the mean priority would have."""
        mean_priority = (self.demand * self.priority).sum(axis=0) / self.demand.sum(axis=0)
        chance_short = Curve(self.supply, Measure.CHANCE_SHORT)
        if self.has_targets:
            level = Curve(self.supply, Measure.UNMET_SHARE).solve(1 - mean_priority)
        else:
            level = chance_short.solve(self.holding_cost / (self.holding_cost + mean_priority))
        depth = ratio(Curve(self.supply, Measure.BACKORDERS).at(level), chance_short.at(level))
        return np.maximum(depth, 1e-12 * self.supply.mean)

    def _shortage_share(self, demand_meanwhile: Floats) -> Floats:
        """w. Lumps cause shortages in proportion to variance, but everyone who orders during one is caught in it."""
        if len(self.demand) == 1:
            return np.ones_like(self.demand)
        q, r = self._demand_share, self._variance_share
        by_lumps = q + np.minimum(1, self.supply.lump / self._depth) * (r - q)
        by_bystanders = q * demand_meanwhile / (demand_meanwhile + self._depth)
        return _ending_at_one(np.maximum(by_lumps, by_bystanders))

    def _rationed_shares(self, shortage: Floats) -> tuple[Floats, Floats]:
        """φ and ψ."""
        q, r = self._demand_share, self._variance_share
        lumpiness = self.supply.lump / self._depth
        relieved = np.exp(-self._since_delivery / self._depth) * ratio(1 - q, 1 - q + lumpiness)
        unserved = shortage * (1 - relieved)
        reserve = unserved + np.minimum(1, lumpiness / 2) * np.maximum(r / q - unserved, 0)
        return _ending_at_one(unserved), _ending_at_one(np.maximum.accumulate(np.minimum(reserve, 1), axis=0))

    def _fcfs_level(self, shortage: Floats) -> Floats:
        if self.has_targets:
            return np.asarray(self._levels_for_targets()[0])
        backorder_cost = (_steps(shortage) * self.priority).sum(axis=0)
        return Curve(self.supply, Measure.CHANCE_SHORT).solve(self.holding_cost / (self.holding_cost + backorder_cost))

    def _cheapest(self, unserved: Floats, reserve: Floats) -> Floats:
        """The cost separates by class, so each virtual level has a critical ratio of its own."""
        overage = self.holding_cost * _steps(reserve)
        overage_and_underage = (self.holding_cost + self.priority) * _steps(unserved)
        return self._solved(Measure.CHANCE_SHORT, _rising_ratios(overage, overage_and_underage))

    def _levels_for_targets(self) -> Floats:
        """Virtual levels that meet each target, and never rise from one class to the next."""
        virtual = self._unmet_share.solve(1 - self.priority.ravel()).reshape(self.priority.shape)
        return np.asarray(np.maximum.accumulate(virtual[::-1], axis=0)[::-1])

    def _fill_rates(self, virtual: Floats) -> Floats:
        return 1 - self._unmet_share.at(virtual.ravel()).reshape(virtual.shape)

    @cached_property
    def _unmet_share(self) -> Curve:
        return ClassUnmetShare(self._supply_by_class, (self.covariance / self.demand).ravel())

    def _in_whole_lots(self, gaps: Floats) -> Floats:
        """For Poisson demand. A target must still be met, so its gap is rounded up."""
        lot = self.supply.lot
        lots = ratio(gaps, lot)
        return np.where(lot > 0, lot * (np.ceil(lots - 1e-9) if self.has_targets else np.round(lots)), gaps)

    @cached_property
    def _supply_by_class(self) -> Supply:
        classes, stocks = self.demand.shape
        return self.supply.take(np.tile(np.arange(stocks), classes))

    def _solved(self, measure: Measure, target: Floats) -> Floats:
        return Curve(self._supply_by_class, measure).solve(target.ravel()).reshape(target.shape)

    def _measured(self, measure: Measure, virtual: Floats) -> Floats:
        return Curve(self._supply_by_class, measure).at(virtual.ravel()).reshape(virtual.shape)


def _steps(cumulative: Floats) -> Floats:
    return np.maximum(np.diff(cumulative, axis=0, prepend=0), 0)


def _ending_at_one(cumulative: Floats) -> Floats:
    return np.vstack([cumulative[:-1], np.ones_like(cumulative[-1:])])


def _rising_ratios(above: Floats, below: Floats) -> Floats:
    """above / below for each class. Neighbours whose ratios fall are pooled, by adding both terms, until none do.

    A class with nothing below is pooled with the next, or with the one before if it is the last.
    """
    classes, stocks = above.shape
    tops, bottoms = above.T.ravel(), below.T.ravel()
    stock = np.repeat(np.arange(stocks), classes)
    starts = np.arange(len(stock))
    while True:
        bottom = np.add.reduceat(bottoms, starts)
        ratios = ratio(np.add.reduceat(tops, starts), bottom)
        is_empty = bottom == 0
        is_last = np.diff(stock[starts], append=stocks) > 0
        # Empty classes go first, since they change the ratios that the rest compare.
        joins_previous = ~is_last[:-1] & (is_empty[:-1] | (is_empty & is_last)[1:])
        if not joins_previous.any():
            joins_previous = ~is_last[:-1] & (ratios[1:] < ratios[:-1])
        if not joins_previous.any():
            return np.repeat(ratios, np.diff(starts, append=len(stock))).reshape(stocks, classes).T
        starts = starts[np.append(True, ~joins_previous)]
