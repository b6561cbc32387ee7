"""Levels and service for stocks that have the same number of classes. There is no exact formula for several.

Each class is treated as a newsvendor on the stock's whole shortfall, with a *virtual level* S_k of its own, and bears
a share of the backorders that this level would leave. Its fill rate is the one that it would get from that level under
FCFS, unless its own lumps would run through its reserve more often than that. Arrays have a row per class, most
urgent first, and a column per stock.

A *gap* is the stock from a class's rationing level up to the next class's, or for the last class up to the base stock.
Gaps are what is rounded to whole units, and every figure is that of the rounded rule.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from planner_models.arrays import ratio
from planner_models.stock.lead_time.class_service import ClassUnmetShare, ReserveDrain
from planner_models.stock.lead_time.shares import Shares, steps
from planner_models.stock.lead_time.shortfall import Curve, Measure, Supply
from planner_models.units import Floats

Rounding = Callable[[Floats], Floats]
SLACK = 1e-6  # of a unit: a level that is only so far over a whole number is not rounded up


@dataclass(frozen=True, kw_only=True)
class Service:
    class_level: Floats
    class_backorders: Floats
    class_fill_rate: Floats
    base_stock: Floats
    on_hand: Floats


@dataclass(frozen=True, kw_only=True)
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
        shortage = steps(self._shares.of_shortage_fcfs)
        if base_stock is None:
            base_stock = self._fcfs_level((shortage * self.priority).sum(axis=0))
        backorders = shortage * self._backorders.at(base_stock)
        virtual = np.broadcast_to(base_stock, shortage.shape)
        return self._service(
            np.zeros_like(shortage), virtual, backorders, self._at(self._unmet_share, virtual), base_stock
        )

    def ml(self, gaps: Floats | None = None) -> Service:
        """The best levels, unless the `gaps` between them are given."""
        if gaps is None:
            gaps = self._gaps_for_targets() if self.has_targets else self._cheapest_gaps()
        virtual = self._virtual_levels(gaps)
        unmet = self._at(self._unmet_share, virtual)
        unmet_with_no_reserve = self._at(self._unmet_share, virtual[1:])
        unmet[:-1] = np.maximum(unmet[:-1], unmet_with_no_reserve * self._drain.share_left_unmet(gaps[:-1]))
        level = np.vstack([np.zeros_like(gaps[:1]), np.cumsum(gaps[:-1], axis=0)])
        return self._service(level, virtual, self._ml_backorders(gaps, self._backorders), unmet, gaps.sum(axis=0))

    def _service(
        self, level: Floats, virtual: Floats, backorders: Floats, unmet: Floats, base_stock: Floats
    ) -> Service:
        on_hand = base_stock - self.supply.mean_shortfall + backorders.sum(axis=0)
        return Service(
            class_level=level,
            class_backorders=backorders,
            class_fill_rate=1 - unmet,
            base_stock=base_stock,
            on_hand=np.clip(on_hand, 0, base_stock),
        )

    def _virtual_levels(self, gaps: Floats) -> Floats:
        return np.cumsum(ratio(gaps, self._shares.of_reserve)[::-1], axis=0)[::-1]

    def _ml_backorders(self, gaps: Floats, backorders: Curve) -> Floats:
        virtual = self._virtual_levels(gaps)
        return np.asarray(steps(self._shares.of_backorders) * [backorders.at(level) for level in virtual])

    def _fcfs_level(self, backorder_cost: Floats) -> Floats:
        if self.has_targets:
            return self._rounded_up(self._levels_for_targets.max(axis=0))
        best = self._chance_short.solve(self.holding_cost / (self.holding_cost + backorder_cost))
        levels = np.array([self._rounded(best, rounding) for rounding in (np.floor, np.ceil)])
        backorders = np.array([self._rough_backorders.at(level) for level in levels])
        costs = self.holding_cost * levels + (self.holding_cost + backorder_cost) * backorders
        return np.asarray(np.where(costs[1] < costs[0], levels[1], levels[0]))

    def _cheapest_gaps(self) -> Floats:
        """The cost separates by class, so each virtual level has a critical ratio of its own.

        The last gap is then tried rounded down and up, and with each of those, so are the reserves.
        """
        overage = self.holding_cost * steps(self._shares.of_reserve)
        overage_and_underage = (self.holding_cost + self.priority) * steps(self._shares.of_backorders)
        critical_ratios = _rising_ratios(overage, overage_and_underage)
        best = np.array([self._chance_short.solve(critical) for critical in critical_ratios])
        tried = np.array([self._whole_gaps(best, *roundings) for roundings in product((np.floor, np.ceil), repeat=2)])
        costs = [
            self.holding_cost * gaps.sum(axis=0)
            + ((self.holding_cost + self.priority) * self._ml_backorders(gaps, self._rough_backorders)).sum(axis=0)
            for gaps in tried
        ]
        return np.asarray(np.take_along_axis(tried, np.argmin(costs, axis=0)[None, None], axis=0)[0])

    def _whole_gaps(self, wanted: Floats, of_last: Rounding, of_reserves: Rounding) -> Floats:
        """From the last class up, each gap makes good what rounding has left of the `wanted` virtual levels."""
        gaps, reached = np.empty_like(wanted), np.zeros(wanted.shape[1])
        for k in reversed(range(len(wanted))):
            reserve_share = self._shares.of_reserve[k]
            rounding = of_last if k == len(wanted) - 1 else of_reserves
            gaps[k] = self._rounded(reserve_share * np.maximum(wanted[k] - reached, 0), rounding)
            reached = reached + ratio(gaps[k], reserve_share)
        return gaps

    def _gaps_for_targets(self) -> Floats:
        """From the last class up, the least whole gap that meets each target."""
        wanted, stocks = self._levels_for_targets, np.arange(len(self.holding_cost))
        gaps = np.empty_like(wanted)
        gaps[-1] = reached = self._rounded_up(wanted[-1])
        for k in reversed(range(len(wanted) - 1)):
            reserve_share = self._shares.of_reserve[k]
            unmet_with_no_reserve, _ = self._unmet_share.value_and_fall(reached, k * len(stocks) + stocks)
            against_lumps = self._drain.of_class(k).reserve_for(ratio(1 - self.priority[k], unmet_with_no_reserve))
            needed = np.maximum.reduce([reserve_share * (wanted[k] - reached), against_lumps, self.supply.unit])
            is_short = wanted[k] > reached + SLACK * self.supply.unit
            gaps[k] = self._rounded_up(needed * is_short)
            reached = reached + ratio(gaps[k], reserve_share)
        return gaps

    def _rounded(self, level: Floats, rounding: Rounding) -> Floats:
        """Where the shortfall moves in lots, the cost is straight between them, so the least is at a whole lot."""
        supply = self.supply
        step = np.where(supply.moves_in_lots, np.maximum(supply.lot, supply.unit), supply.unit)
        return self._rounded_up(np.where(step > 0, step * rounding(np.round(ratio(level, step), 6)), level))

    def _rounded_up(self, level: Floats) -> Floats:
        unit = self.supply.unit
        return np.where(unit > 0, np.round(unit * np.abs(np.ceil(ratio(level, unit) - SLACK)), 12), level)

    @cached_property
    def _levels_for_targets(self) -> Floats:
        """The base stock at which each class would meet its target under FCFS."""
        return self._unmet_share.solve(1 - self.priority.ravel()).reshape(self.priority.shape)

    @cached_property
    def _usual_level(self) -> Floats:
        """The level that one class of the mean priority would have, if it all waited."""
        mean_priority = (self.demand * self.priority).sum(axis=0) / self.demand.sum(axis=0)
        if self.has_targets:
            return Curve(self.supply, Measure.UNMET_SHARE).solve(1 - mean_priority)
        return self._chance_short.solve(self.holding_cost / (self.holding_cost + mean_priority))

    @cached_property
    def _depth(self) -> Floats:
        """How deep a shortage runs at that level, G/P."""
        depth = ratio(self._rough_backorders.at(self._usual_level), self._chance_short.at(self._usual_level))
        return np.maximum(depth, 1e-12 * self.supply.mean)

    @cached_property
    def _shares(self) -> Shares:
        has_one_class = len(self.demand) == 1  # which has the whole of everything, however deep a shortage runs
        return Shares(self.supply, self.demand, self.covariance, self.supply.mean if has_one_class else self._depth)

    @cached_property
    def _drain(self) -> ReserveDrain:
        """For every class but the last, which has no reserve."""
        own_lump = np.maximum(self.covariance, 0) / self.demand
        backorders = self._shares.of_backorders * self._shares.depth
        return ReserveDrain.fitted(backorders[:-1], own_lump[:-1], self.supply.lot * self.supply.counted)

    @cached_property
    def _chance_short(self) -> Curve:
        return Curve(self.supply, Measure.CHANCE_SHORT, to_find_levels=True)

    @cached_property
    def _rough_backorders(self) -> Curve:
        return Curve(self.supply, Measure.BACKORDERS, to_find_levels=True)

    @cached_property
    def _backorders(self) -> Curve:
        return Curve(self.supply, Measure.BACKORDERS)

    @cached_property
    def _unmet_share(self) -> Curve:
        return self._class_unmet_share

    @cached_property
    def _class_unmet_share(self) -> Curve:
        """With an entry for each class of each stock, class by class."""
        classes, stocks = self.demand.shape
        supply = self.supply.take(np.tile(np.arange(stocks), classes))
        return ClassUnmetShare(supply, (self.covariance / self.demand).ravel())

    @staticmethod
    def _at(by_class: Curve, levels: Floats) -> Floats:
        """For the most urgent classes, as many as there are rows of levels."""
        return by_class.at(levels.ravel()).reshape(levels.shape) if levels.size else levels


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
