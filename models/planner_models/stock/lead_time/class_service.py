"""The share of one class's demand that a stock does not meet at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from planner_models.arrays import ratio
from planner_models.stock.lead_time.shortfall import Curve, Measure, Supply
from planner_models.units import Floats, Ints

WIDEST_CYCLE = 2  # standard deviations of N; the few moments of F₀ cannot follow a cycle with more demand than this
LARGE_LUMP = 2  # mean lumps; a smaller one has no longer a tail than N itself
# Two factors that were fitted to simulation:
SHORTAGE_GONE_BY = 0.5  # when an order comes
LUMP_ALLOWANCE = 1.2  # for the class's earlier lumps in the same shortage
BISECTIONS = 24


class ClassUnmetShare(Curve):
    """F for one class of each stock, whose demand comes in lumps of `own_lump`: its covariance over its mean.

    A perfectly steady class is unmet for just the share of the time that the stock is short, F₀. A lumpy class fares
    worse, since its own lumps run the stock out, and F − F₀ is that loss for the stock's mean lump, v/λ. So

        F_k = F₀ + (F − F₀) × own lump / mean lump

    That understates the tail of a small class with lumps far above the mean. So while the stock is not short, such a
    class loses at least the share of one exponential lump that overshoots the usual stock on hand: E₂(stock / lump).

    Where a cycle's demand dwarfs its noise, F − F₀ is too small to find by subtraction. There a unit simply has half
    of its own lump ahead of it: F_k(S) = F(S − (own lump − mean lump)/2), which is the same to first order.
    """

    def __init__(self, supply: Supply, own_lump: Floats) -> None:
        super().__init__(supply, Measure.UNMET_SHARE)
        self.own_lump = own_lump
        self.mean_lump = supply.variance / supply.mean
        self.mid_cycle_mean = supply.mean_shortfall - supply.mean / 2
        self.mid_cycle_sd = supply.mid_cycle_sd

        is_unusual = ~np.isclose(own_lump, self.mean_lump, rtol=1e-9, atol=0) & (self.mean_lump > 0)
        is_wide = supply.mean * supply.review > WIDEST_CYCLE * self.mid_cycle_sd
        self.shift = np.where(is_unusual & is_wide, (own_lump - self.mean_lump) / 2, 0)
        self.is_scaled = is_unusual & ~is_wide

    @cached_property
    def _time_short(self) -> Curve:
        return Curve(self.supply, Measure.TIME_SHORT)

    def value_and_fall(self, level: Floats, stocks: Ints) -> tuple[Floats, Floats]:
        value, fall = super().value_and_fall(level - self.shift[stocks], stocks)
        own = np.flatnonzero(self.is_scaled[stocks])
        if len(own):
            value[own], fall[own] = self._scaled(value[own], fall[own], level[own], stocks[own])
        return np.minimum(value, 1), fall

    def _scaled(self, unmet: Floats, unmet_fall: Floats, level: Floats, stocks: Ints) -> tuple[Floats, Floats]:
        """F_k and its fall, from F and its fall."""
        short, short_fall = self._time_short.value_and_fall(level, stocks)
        lumps = self.own_lump[stocks] / self.mean_lump[stocks]
        factor = np.where(unmet > short, lumps, 1)  # F₀ exceeds F only by an error of quadrature
        value = short + factor * (unmet - short)
        fall = short_fall + factor * (unmet_fall - short_fall)

        large = np.flatnonzero(lumps > LARGE_LUMP)
        overshoot, overshoot_fall = self._overshoot(level[large], stocks[large])
        least = short[large] + (1 - short[large]) * overshoot
        least_fall = short_fall[large] * (1 - overshoot) + (1 - short[large]) * overshoot_fall
        fall[large] = np.where(least > value[large], least_fall, fall[large])
        value[large] = np.maximum(least, value[large])
        return value, fall

    def _overshoot(self, level: Floats, stocks: Ints) -> tuple[Floats, Floats]:
        """The usual stock on hand is the root mean square of S − N, or the sd of N where S is below its mean."""
        net_stock = np.maximum(level - self.mid_cycle_mean[stocks], 0)
        on_hand = np.hypot(net_stock, self.mid_cycle_sd[stocks])
        lump = self.own_lump[stocks]
        return special.expn(2, on_hand / lump), special.exp1(on_hand / lump) / lump * net_stock / on_hand


@dataclass(frozen=True)
class ReserveDrain:
    """A floor under a class's unmet share: once the others are refused, its own orders must fit in its reserve d.

    What it orders in a shortage, Y, has a mean a and lumps of size s, so it is about a gamma of scale a + s. Of the
    demand that would go unmet with no reserve, E(Y − d)⁺/E[Y] still does. With x = d/(a + s), that is about

        exp(−x) × [exp(x) E₂(x)] ^ (s/(a + s))

    which is exact for no lumps and for a single one. In whole lots the exponential becomes a geometric.
    """

    scale: Floats
    lump_share: Floats

    @staticmethod
    def fitted(backorders_when_short: Floats, own_lump: Floats, lot: Floats) -> "ReserveDrain":
        lump = LUMP_ALLOWANCE * np.maximum(own_lump - lot, 0)
        scale = SHORTAGE_GONE_BY * backorders_when_short + lump
        in_lots = ratio(lot * np.ones_like(scale), np.log1p(ratio(lot, scale)))
        return ReserveDrain(np.where(lot > 0, in_lots, scale), ratio(lump, scale))

    def of_class(self, number: int) -> "ReserveDrain":
        return ReserveDrain(self.scale[number], self.lump_share[number])

    def share_left_unmet(self, reserve: Floats) -> Floats:
        return np.where(self.scale > 0, np.exp(-self._decay(ratio(reserve, self.scale))), 0)

    def reserve_for(self, share_left_unmet: Floats) -> Floats:
        """By bisection. A share of 0 stands for no demand unmet to begin with."""
        wanted = -np.log(np.where(share_left_unmet > 0, np.minimum(share_left_unmet, 1), 1))
        too_little, enough = np.zeros_like(wanted), wanted
        for _ in range(BISECTIONS):
            middle = (too_little + enough) / 2
            is_enough = self._decay(middle) >= wanted
            too_little, enough = np.where(is_enough, too_little, middle), np.where(is_enough, middle, enough)
        return self.scale * enough

    def _decay(self, x: Floats) -> Floats:
        capped = np.minimum(x, 500)
        return np.asarray(x - self.lump_share * (capped + np.log(special.expn(2, capped))))
