"""The shortfall N of many stocks: base stock, less stock on hand, plus backorders. Time is in days.

On the j-th evening after a delivery, N is the demand of t = L + j days, plus what is left over from ordering in
multiples of Q. It does not depend on the levels, or on who is served. For a base stock S:

========  ==========================================================
P(S)      the chance that N > S, over the evenings of a review cycle
G(S)      the mean backorders, E(N − S)⁺
F(S)      the share of demand that is not met at once
F₀(S)     the share of the time that N > S, by day as well
========  ==========================================================
"""

from dataclasses import dataclass, fields
from enum import Enum, auto
from functools import cached_property

import numpy as np
from scipy import special

from planner_models.stock.lead_time.tails import Gamma, poisson_tail
from planner_models.units import Flags, Floats, Ints

MOST_EVENINGS = 32  # this many points stand for a longer review cycle
LEAST_SD = 1e-9  # of a day's demand; it stands in for none
NEGLIGIBLE_QUANTITY = 1e-4  # of the standard deviation; the formula for a smaller one would lose its digits
PRECISION = 1e-7  # of the standard deviation
MOST_ITERATIONS = 200
MOMENTS, MOMENT_WEIGHTS = np.polynomial.legendre.leggauss(2)  # on (−1, 1); they stand for all of a cycle
WIDEST_CYCLE = 2  # standard deviations of N; so few moments cannot follow a cycle with more demand than this
LARGE_LUMP = 2  # mean lumps; a smaller one has no longer a tail than N itself


class Measure(Enum):
    CHANCE_SHORT = auto()
    BACKORDERS = auto()
    UNMET_SHARE = auto()
    TIME_SHORT = auto()


@dataclass(frozen=True)
class Supply:
    """What the shortfall of each stock depends on. Every stock has some demand."""

    mean: Floats  # λ, a day
    variance: Floats  # v, of a day's demand
    lump: Floats  # s, the size of a lump of demand
    further_variance: Floats  # x, from lead times that vary
    lead_time: Floats  # L, with any wait for a line
    review: Floats  # R
    quantity: Floats  # Q, or 0
    lot: Floats  # where demand is Poisson in lots of this size, or else 0

    def take(self, stocks: Ints | Flags) -> "Supply":
        return Supply(**{field.name: getattr(self, field.name)[stocks] for field in fields(self)})

    @property
    def mean_leftover(self) -> Floats:
        """What has been sold but not reordered, for want of a whole Q."""
        return np.maximum(self.quantity - self.lot, 0) / 2

    @property
    def mean_shortfall(self) -> Floats:
        return self.mean * (self.lead_time + (self.review + 1) / 2) + self.mean_leftover

    def demand_over(self, days: Floats) -> Gamma:
        """The constant keeps steady demand from thinning the tail of lumpy demand."""
        variance = days * (self.variance + self.further_variance / (self.lead_time + self.review))
        mean = self.mean * days
        sd = np.sqrt(variance)
        lumpy_mean = np.minimum(mean, variance / np.maximum(self.lump, 1e-300 + 1e-200 * variance))
        least_sd = LEAST_SD * self.mean
        is_constant = sd < least_sd
        return Gamma.fitted(mean, np.maximum(sd, least_sd), np.where(is_constant, 10 * least_sd, lumpy_mean))


class Curve:
    """One measure of some stocks, as a function of their base stocks: a weighted sum of tails over some evenings."""

    def __init__(self, supply: Supply, measure: Measure) -> None:
        self.supply = supply
        self.order = 0 if measure in (Measure.CHANCE_SHORT, Measure.TIME_SHORT) else 1
        if measure is Measure.UNMET_SHARE:  # backorders just before a delivery, less those just after one
            self.count = np.full(len(supply.mean), 2)
        elif measure is Measure.TIME_SHORT:
            self.count = np.full(len(supply.mean), len(MOMENTS))
        else:
            self.count = np.minimum(supply.review, MOST_EVENINGS).astype(np.int64)
        self.first = np.cumsum(self.count) - self.count
        stock = np.repeat(np.arange(len(self.count)), self.count)
        position = np.arange(len(stock)) - self.first[stock]
        each = supply.take(stock)
        if measure is Measure.UNMET_SHARE:
            days = each.lead_time + position * each.review
            self.weight = (2 * position - 1) / (each.mean * each.review)
        elif measure is Measure.TIME_SHORT:
            days = each.lead_time + each.review * (MOMENTS[position] + 1) / 2
            self.weight = MOMENT_WEIGHTS[position] / 2
        else:
            days, self.weight = _evenings(each, position, self.count[stock])
        self.gamma = each.demand_over(days)
        self.mean, self.quantity, self.lot = each.mean * days, each.quantity, each.lot

    def at(self, level: Floats) -> Floats:
        return np.maximum(self._value_and_fall(level, np.arange(len(level)))[0], 0)

    def solve(self, target: Floats) -> Floats:
        """The least base stock, of 0 or more, at which the measure is no more than the target.

        Newton's method on the measure's logarithm, kept within a bracket. A Poisson's level is in whole lots.
        """
        supply = self.supply
        target = np.clip(target, 1e-200, 1)
        longest = supply.demand_over(supply.lead_time + supply.review)
        sd = longest.scale * np.sqrt(longest.shape)
        tolerance = PRECISION * sd + 1e-13 * supply.mean_shortfall
        level = np.maximum(longest.quantile(target) + supply.mean_leftover, 0)
        too_low = np.zeros(len(level))
        enough = np.full(len(level), np.inf)
        stride = sd + longest.scale + supply.quantity + supply.lot + tolerance

        is_needed = self.at(too_low) > target * (1 + 1e-12)
        level[~is_needed] = 0
        active = np.flatnonzero(is_needed)
        for iteration in range(MOST_ITERATIONS):
            if not len(active):
                break
            lot = supply.lot[active]
            tried = np.where(lot > 0, _whole_lots(level[active], lot, too_low[active], enough[active]), level[active])
            value, fall = self._value_and_fall(tried, active)
            is_enough = value <= target[active]
            low = too_low[active] = np.where(is_enough, too_low[active], tried)
            high = enough[active] = np.where(is_enough, tried, enough[active])

            with np.errstate(all="ignore"):
                newton = tried + np.log(value / target[active]) * value / fall
            further = low + stride[active] * 2.0**iteration
            is_usable = (newton >= low) & (newton <= np.minimum(high, further)) & (iteration < MOST_ITERATIONS // 8)
            fallback = np.where(np.isfinite(high), (low + high) / 2, further)
            has_converged = is_usable & (np.abs(newton - tried) <= tolerance[active]) & (lot == 0)
            is_bracketed = high - low <= np.maximum(tolerance[active], 1.5 * lot)
            level[active] = np.where(is_bracketed & ~has_converged, high, np.where(is_usable, newton, fallback))
            active = active[~(has_converged | is_bracketed)]
        return np.asarray(level)

    def _value_and_fall(self, level: Floats, stocks: Ints) -> tuple[Floats, Floats]:
        """The measure of some of the stocks, and the rate at which it falls as their levels rise."""
        count = self.count[stocks]
        starts = np.cumsum(count) - count
        points = np.arange(count.sum()) + np.repeat(self.first[stocks] - starts, count)
        y = np.repeat(level, count)
        value, fall = np.empty(len(y)), np.empty(len(y))
        is_poisson = self.lot[points] > 0
        for own, tails in ((is_poisson, self._poisson_tails), (~is_poisson, self._gamma_tails)):
            if own.any():
                value[own], fall[own] = tails(y[own], points[own])
        weight = self.weight[points]
        return np.add.reduceat(weight * value, starts), np.add.reduceat(weight * fall, starts)

    def _gamma_tails(self, y: Floats, points: Ints) -> tuple[Floats, Floats]:
        """A leftover that is uniform on (0, Q) turns a tail into a difference of the next order's."""
        gamma, quantity = self.gamma.take(points), self.quantity[points]
        is_spread = quantity > NEGLIGIBLE_QUANTITY * gamma.scale * np.sqrt(gamma.shape)
        if not is_spread.any():
            return gamma.tail_and_slope(self.order, y - quantity / 2)
        value, fall = np.empty(len(y)), np.empty(len(y))
        plain, spread = np.flatnonzero(~is_spread), np.flatnonzero(is_spread)
        value[plain], fall[plain] = gamma.take(plain).tail_and_slope(self.order, y[plain] - quantity[plain] / 2)
        gamma, y, quantity = gamma.take(spread), y[spread], quantity[spread]
        low_value, low_fall = gamma.tail_and_slope(self.order + 1, y - quantity)
        high_value, high_fall = gamma.tail_and_slope(self.order + 1, y)
        value[spread], fall[spread] = (low_value - high_value) / quantity, (low_fall - high_fall) / quantity
        return value, fall

    def _poisson_tails(self, y: Floats, points: Ints) -> tuple[Floats, Floats]:
        """The same in lots, where the leftover is a whole number of them. The fall is that over the next lot."""
        lot = self.lot[points]
        mean, lots = self.mean[points] / lot, np.round(y / lot, 9)
        multiple = np.maximum(np.round(self.quantity[points] / lot), 1)

        def tail(at: Floats) -> Floats:
            if (multiple == 1).all():
                return poisson_tail(self.order, at, mean)
            top = at + 1 if self.order == 0 else at
            return (
                poisson_tail(self.order + 1, top - multiple, mean) - poisson_tail(self.order + 1, top, mean)
            ) / multiple

        value = tail(lots) * lot**self.order
        return value, (value - tail(lots + 1) * lot**self.order) / lot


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
        mid_cycle = supply.demand_over(supply.lead_time + supply.review / 2)
        self.mid_cycle_mean = supply.mean_shortfall - supply.mean / 2
        self.mid_cycle_sd = np.sqrt(mid_cycle.shape * mid_cycle.scale**2 + supply.quantity**2 / 12)

        is_unusual = ~np.isclose(own_lump, self.mean_lump, rtol=1e-9, atol=0) & (self.mean_lump > 0)
        is_wide = supply.mean * supply.review > WIDEST_CYCLE * self.mid_cycle_sd
        self.shift = np.where(is_unusual & is_wide, (own_lump - self.mean_lump) / 2, 0)
        self.is_scaled = is_unusual & ~is_wide

    @cached_property
    def _time_short(self) -> Curve:
        return Curve(self.supply, Measure.TIME_SHORT)

    def _value_and_fall(self, level: Floats, stocks: Ints) -> tuple[Floats, Floats]:
        value, fall = super()._value_and_fall(level - self.shift[stocks], stocks)
        own = np.flatnonzero(self.is_scaled[stocks])
        if len(own):
            value[own], fall[own] = self._scaled(value[own], fall[own], level[own], stocks[own])
        return np.minimum(value, 1), fall

    def _scaled(self, unmet: Floats, unmet_fall: Floats, level: Floats, stocks: Ints) -> tuple[Floats, Floats]:
        """F_k and its fall, from F and its fall."""
        short, short_fall = self._time_short._value_and_fall(level, stocks)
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


def _evenings(supply: Supply, position: Ints, count: Ints) -> tuple[Floats, Floats]:
    """The days of demand that each point covers, and its weight. A point stands for a run of evenings.

    Shortages come at the end of a cycle, so in a long one the runs shrink to about one evening there.
    """

    def evenings_in_last(points: Ints) -> Floats:
        return np.asarray(points + (supply.review - count) * (points / count) ** 2)

    after, from_start = evenings_in_last(count - position - 1), evenings_in_last(count - position)
    middle = supply.review + 0.5 - (after + from_start) / 2
    return supply.lead_time + middle, (from_start - after) / supply.review


def _whole_lots(level: Floats, lot: Floats, too_low: Floats, enough: Floats) -> Floats:
    """Round a level to whole lots, strictly inside its bracket."""
    rounded = np.round(level / np.where(lot > 0, lot, 1)) * lot
    return np.maximum(np.minimum(rounded, enough - lot), too_low + lot)
