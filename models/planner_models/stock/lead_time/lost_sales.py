"""Levels and service for stocks some of whose customers leave. Reserves then say which customers to turn away.

The classes share a shortage as they do when all wait, and each one's figures are then thinned. Cost is no longer a
newsvendor's, so the best virtual levels are searched for.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product

import numpy as np

from planner_models.arrays import ratio
from planner_models.stock.lead_time.rationing import Classes, Service
from planner_models.stock.lead_time.shares import steps
from planner_models.stock.lead_time.shortfall import Curve
from planner_models.stock.lead_time.site_supply import SiteSupply
from planner_models.stock.lead_time.thinning import Shortage, SiteThinning, Thinned, Thinning
from planner_models.units import Floats

STUCK_FROM = 0.1  # the share that leaves, from which too few may wait to bring stock down to a reorder point below 0
MOST_LOST = 0.35  # of a class's demand; beyond it the formulas fail, so no such rule is offered
BISECTIONS = 8
BY_CLASS = ("demand", "covariance", "priority", "lost_share", "waiting_cost", "lost_cost")


@dataclass(frozen=True, kw_only=True)
class LeavingClasses(Classes):
    """A class's costs are for each unit short, so they take in the shares that wait and that leave.

    Its backorders are given as if all of it waited. `holding_upstream` is what a unit that is never reordered costs
    a hub to hold.
    """

    lost_share: Floats
    waiting_cost: Floats
    lost_cost: Floats
    holding_upstream: Floats
    is_rationed: bool = False

    def ml(self, gaps: Floats | None = None) -> Service:
        """A last class that all leaves may also be turned away altogether."""
        if not self.is_rationed:
            return replace(self, is_rationed=True).ml(gaps)
        shared = super().ml(gaps)
        if len(self.demand) == 1 or isinstance(self.supply, SiteSupply) or (self.has_targets and gaps is None):
            return shared
        alone = self._without_last_class(gaps)
        is_better = self._cost(alone) < self._cost(shared) if gaps is None else gaps[-1] == 0
        is_taken = is_better & (self.lost_share[-1] == 1)
        return Service(**{name: np.where(is_taken, own, vars(shared)[name]) for name, own in vars(alone).items()})

    def _without_last_class(self, gaps: Floats | None) -> Service:
        """The others then have the stock to themselves."""
        supply, demand, covariance = self.supply, self.demand[:-1].sum(axis=0), self.covariance[:-1].clip(0)
        scale = (demand / supply.mean) ** 2
        supply = replace(
            supply,
            mean=demand,
            variance=covariance.sum(axis=0),
            lump=ratio((covariance**2 / self.demand[:-1]).sum(axis=0), covariance.sum(axis=0)),
            further_variance=scale * supply.further_variance,
            late_variance=scale * supply.late_variance,
        )
        by_class = {name: vars(self)[name][:-1] for name in BY_CLASS}
        others = replace(self, supply=supply, **by_class)
        own = (
            others.fcfs(None if gaps is None else gaps[0])
            if len(others.demand) == 1
            else others.ml(None if gaps is None else gaps[:-1])
        )
        nothing = np.zeros_like(own.base_stock)
        return replace(
            own,
            class_level=np.vstack([own.class_level, own.base_stock]),
            class_backorders=np.vstack([own.class_backorders, nothing]),
            class_fill_rate=np.vstack([own.class_fill_rate, nothing]),
        )

    def _service(
        self, level: Floats, virtual: Floats, backorders: Floats, unmet: Floats, base_stock: Floats
    ) -> Service:
        """A unit that is lost is never on order, so more is on the shelf."""
        shortages, _, days = zip(*map(self._shortage, virtual), strict=True)
        backorders = backorders * [own.factor(share) for own, share in zip(shortages, self._leaving, strict=True)]
        never_served = (1 - self.lost_share) * backorders + self.lost_share * self.demand * unmet * days
        on_hand = np.clip(base_stock - self.supply.mean_shortfall + never_served.sum(axis=0), 0, base_stock)
        return replace(super()._service(level, virtual, backorders, unmet, base_stock), on_hand=on_hand)

    def _shortage(self, level: Floats) -> tuple[Shortage, Floats, Floats]:
        """With the backorders if all waited, and the days for which a lost unit would have been on order.

        Shortages come late in a cycle, so the next review is soon.
        """
        supply, backorders = self.supply, self._rough_backorders.at(level)
        shortage = self._thinning.at(level, np.arange(len(level)))
        until_review = supply.review - ratio(shortage.last_loss - backorders, supply.mean * shortage.unmet)
        from_review = supply.mean_on_order / supply.mean - (supply.review + 1) / 2
        # With a low reorder point, little is sold between an order and a shortage, so the leftover is small too.
        from_review += np.clip(1.5 * supply.quantity - level, 0, supply.mean_leftover) / supply.mean
        return shortage, backorders, from_review + np.clip(until_review, 1, (supply.review + 1) / 2)

    def _fcfs_level(self, backorder_cost: Floats) -> Floats:
        if self.has_targets:
            return super()._fcfs_level(backorder_cost)
        (best,) = self._best_levels(np.ones((1, len(backorder_cost))), steps(self._shares.of_shortage_fcfs))
        levels = np.array([self._rounded(best, rounding) for rounding in (np.floor, np.ceil)])
        costs = [self._cost(self.fcfs(level)) for level in levels]
        with_no_stock = np.where((self.lost_share == 1).all(axis=0), (self.lost_cost * self.demand).sum(axis=0), np.inf)
        return np.where(with_no_stock < np.min(costs, axis=0), 0, np.where(costs[1] < costs[0], levels[1], levels[0]))

    def _cheapest_gaps(self) -> Floats:
        best = self._best_levels(steps(self._shares.of_reserve), steps(self._shares.of_backorders))
        tried = np.array([self._whole_gaps(best, *roundings) for roundings in product((np.floor, np.ceil), repeat=2)])
        costs = [self._cost(Classes.ml(self, gaps)) for gaps in tried]
        return np.asarray(np.take_along_axis(tried, np.argmin(costs, axis=0)[None, None], axis=0)[0])

    def _cost(self, service: Service) -> Floats:
        lost_cost = self.lost_cost + self.lost_share * self.holding_upstream
        shortage = self.waiting_cost * service.class_backorders + lost_cost * self.demand * (
            1 - service.class_fill_rate
        )
        return np.asarray(self.holding_cost * service.on_hand + shortage.sum(axis=0))

    def _best_levels(self, stock_share: Floats, backorder_share: Floats) -> Floats:
        """The cheapest virtual levels that are in order, by bisection. With one `stock_share`, all have one level.

        At a trial level, the classes that should be above it are the first few whose costs together fall fastest.
        """
        supply, holding_cost = self.supply, self.holding_cost
        per_backorder = backorder_share * (self.waiting_cost + (1 - self.lost_share) * holding_cost)
        unmet_demand = self.demand * self._unmet_against_all
        per_unmet = unmet_demand * (self.lost_cost + self.lost_share * self.holding_upstream)
        per_unmet_day = unmet_demand * self.lost_share * holding_cost

        step = np.maximum(supply.lot * supply.counted / 2, 0.02 * supply.sd + 1e-6 * supply.mean)

        def shortage_cost(level: Floats) -> Floats:
            shortage, backorders, days = self._shortage(level)
            cost = per_backorder * backorders + (per_unmet + per_unmet_day * days) * shortage.unmet
            cost *= shortage.factor(self._leaving)
            return cost if len(stock_share) > 1 else cost.sum(axis=0, keepdims=True)

        def slope(k: int, level: Floats) -> Floats:
            below, above = np.maximum(level - step, 0), level + step
            own = holding_cost * stock_share + (shortage_cost(above) - shortage_cost(below)) / (above - below)
            together = np.cumsum(own, axis=0)
            return np.asarray(together[k:].min(axis=0) - together[:k].min(axis=0, initial=0))

        dearest = (self.waiting_cost + self.lost_cost + self.holding_upstream).max(axis=0)
        ceiling = self._chance_short.solve(holding_cost / (holding_cost + dearest) / 20) + 2 * step
        lowest = self._lowest_levels[: len(stock_share)]
        return np.minimum.accumulate(
            [_where_flat(partial(slope, k), low, np.maximum(ceiling, low)) for k, low in enumerate(lowest)]
        )

    @cached_property
    def _unmet_against_all(self) -> Floats:
        """Each class's unmet share over the stock's, at a usual level."""
        level = np.broadcast_to(self._usual_level, self.demand.shape)
        of_all = self._thinning.unmet_share.at(self._usual_level)
        return np.where(of_all > 1e-12, ratio(self._at(self._class_unmet_share, level), of_all), 1)

    @cached_property
    def _lowest_levels(self) -> Floats:
        """For each class, and no lower than the next one's."""
        most_unmet = MOST_LOST / np.maximum(self.lost_share, MOST_LOST)
        levels = self._unmet_share.solve(most_unmet.ravel()).reshape(most_unmet.shape)
        levels = np.maximum(levels, self._rounded_up(lowest_level(self.supply.quantity, self._leaving[-1])))
        return np.maximum.accumulate(levels[::-1])[::-1]

    @cached_property
    def _levels_for_targets(self) -> Floats:
        wanted = self._unmet_share.solve(1 - self.priority.ravel()).reshape(self.priority.shape)
        return np.maximum(wanted, self._lowest_levels)

    @cached_property
    def _leaving(self) -> Floats:
        """θ for each class: of all the demand that comes while it is refused, the share that is lost.

        With reserves a more urgent class is refused only for part of that time, as the two priorities suggest.
        """
        lost = self.demand * self.lost_share / self.demand.sum(axis=0)
        rarity = 1 / (1 - self.priority) if self.has_targets else self.holding_cost + self.priority
        refused_too = np.minimum(rarity[:, None] / rarity, 1) ** self.is_rationed
        return np.asarray((refused_too * lost).sum(axis=1))

    @cached_property
    def _thinning(self) -> Thinning:
        return SiteThinning(self.supply) if isinstance(self.supply, SiteSupply) else Thinning(self.supply)

    @cached_property
    def _unmet_share(self) -> Curve:
        return Thinned(self._class_unmet_share, self._thinning, self._leaving.ravel())


def lowest_level(quantity: Floats, lost_share: Floats) -> Floats:
    """A level below the order quantity reorders only once some customers are waiting, so it needs some who will."""
    return np.asarray(quantity * np.minimum(lost_share / STUCK_FROM, 1))


def _where_flat(slope: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Bisection, and then a straight line. A slope that is never seen to be below 0 leaves the lowest level."""
    at_low, at_high = np.zeros((2, len(low)))
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        at_middle = slope(middle)
        falls = at_middle < 0
        low, at_low = np.where(falls, middle, low), np.where(falls, at_middle, at_low)
        high, at_high = np.where(falls, high, middle), np.where(falls, at_high, at_middle)
    return np.asarray(low + (high - low) * ratio(at_low, at_low - at_high))
