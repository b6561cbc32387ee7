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
from typing import Self

import numpy as np
from scipy import special

from planner_models.arrays import numbered, ratio, runs
from planner_models.stock.lead_time.tails import Blend, WithLeftover
from planner_models.units import Flags, Floats, Ints

MOST_EVENINGS = 32  # this many points stand for a longer review cycle
LEAST_SD = 1e-9  # of a day's demand; it stands in for none
NEGLIGIBLE_QUANTITY = 1e-4  # of the standard deviation; the formula for a smaller one would lose its digits
# A last step of Newton's method, in standard deviations. It leaves an error of about its square.
PRECISION = 1e-7
ROUGH_PRECISION = {0: 2e-2, 1: 1e-3}  # by the order of the tail: a cost is flat at its least, but a target is sharp
NARROW_CYCLE = 1.5  # standard deviations of N; two points can stand for a cycle with no more demand than this
MOST_ITERATIONS = 200
MOMENTS, MOMENT_WEIGHTS = np.polynomial.legendre.leggauss(2)  # on (−1, 1); they stand for all of a cycle

# Where demand is counted in lots, as points and the weight of the counts at each. The gamma has the rest.
SLOW_MOVER = (20, 40), (1, 0)  # by the lots on order
NEARLY_POISSON = (1 / 3, 2 / 3, 1.5, 3), (0, 1, 1, 0)  # by the variance over the mean, in lots
MOST_COUNTED = 1e5  # lots on order; beyond it the two are alike to 0.1%


class Measure(Enum):
    CHANCE_SHORT = auto()
    BACKORDERS = auto()
    UNMET_SHARE = auto()
    TIME_SHORT = auto()
    LAST_CHANCE = auto()  # of a shortage, just before a delivery
    LAST_LOSS = auto()  # and the backorders then


@dataclass(frozen=True)
class Points:
    """So many shortfalls for each stock, one stock after another, and their weights in a measure."""

    count: Ints
    weight: Floats
    shortfall: WithLeftover


@dataclass(frozen=True, kw_only=True)
class Supply:
    """What the shortfall depends on. Arrays have an entry for each stock."""

    mean: Floats  # λ, a day
    variance: Floats  # v, of a day's demand
    lump: Floats  # s, the size of a lump of demand
    further_variance: Floats  # x, from lead times that vary and days that go together
    late_variance: Floats  # by which the variance just after a delivery is below its even share, as with regular orders
    lead_time: Floats  # L, with any wait for a line
    review: Floats  # R
    quantity: Floats  # Q, or 0
    lot: Floats  # demand comes in whole multiples of this, or in any amount if it is 0
    unit: Floats  # and so do levels, in this

    def take(self, stocks: Ints | Flags) -> Self:
        return type(self)(**{field.name: getattr(self, field.name)[stocks] for field in fields(self)})

    @cached_property
    def leftover_step(self) -> Floats:
        """What has been sold but not reordered, for want of a whole Q, moves in steps of this, or else freely."""
        smaller, larger = np.minimum(self.quantity, self.lot), np.maximum(self.quantity, self.lot)
        multiple = ratio(larger, smaller)
        return np.where(np.abs(multiple - np.round(multiple)) <= 1e-9 * multiple, smaller, 0)

    @property
    def mean_leftover(self) -> Floats:
        return (self.quantity - self.leftover_step) / 2

    @property
    def mean_on_order(self) -> Floats:
        return self.mean * (self.lead_time + (self.review + 1) / 2)

    @property
    def mean_shortfall(self) -> Floats:
        return self.mean_on_order + self.mean_leftover

    @property
    def since_delivery(self) -> Floats:
        """a: the mean demand since the last delivery."""
        return self.mean * (self.review + 1) / 2 + self.quantity / 2

    @property
    def variance_a_day(self) -> Floats:
        return self.variance + self.further_variance / (self.lead_time + self.review)

    @cached_property
    def counted(self) -> Floats:
        """The weight of a count of lots against a gamma, which overstates the cost of a few lots by about a tenth.

        It fades as they become many or uneven, so that no cost jumps.
        """
        lots = ratio(self.mean_on_order, self.lot)
        dispersion = ratio(self.variance_a_day, self.mean * self.lot)
        weight = np.maximum(np.interp(lots, *SLOW_MOVER), np.interp(dispersion, *NEARLY_POISSON))
        return np.asarray(weight * ((self.lot > 0) & (lots <= MOST_COUNTED)))

    @property
    def moves_in_lots(self) -> Flags:
        """Whether N is always a whole number of lots."""
        return np.asarray((self.counted == 1) & ((self.mean_leftover == 0) | (self.leftover_step == self.lot)))

    @property
    def sd(self) -> Floats:
        """Of N just before a delivery, apart from the leftover."""
        return np.sqrt(self.variance_a_day * (self.lead_time + self.review))

    @property
    def mid_cycle_sd(self) -> Floats:
        return np.sqrt(self.demand_over(self.lead_time + self.review / 2).gamma.sd ** 2 + self.quantity**2 / 12)

    def variance_over(self, days: Floats) -> Floats:
        still_to_come = (self.lead_time + self.review - days) / self.review
        return np.maximum(self.variance_a_day * days - self.late_variance * still_to_come, 0)

    def demand_over(self, days: Floats) -> Blend:
        return self.law(self.mean * days, self.variance_over(days), self.lump, self.counted)

    def law(self, mean: Floats, variance: Floats, lump: Floats, counted: Floats) -> Blend:
        tiny = LEAST_SD * self.mean
        return Blend.fitted(mean=mean, variance=variance, lump=lump, lot=self.lot, counted=counted, tiny=tiny)

    def points(self, measure: Measure, to_find_levels: bool) -> Points:
        """Those that are only `to_find_levels` are fewer wherever the levels will be rounded to whole units anyway."""
        is_narrow = self.mean * self.review <= NARROW_CYCLE * np.sqrt(self.variance_a_day * self.lead_time)
        has_two_points = to_find_levels & (self.unit > 0) & is_narrow & (self.review > 2)
        if measure in (Measure.UNMET_SHARE, Measure.TIME_SHORT):
            count = np.full(len(self.mean), 2)
        elif measure in (Measure.LAST_CHANCE, Measure.LAST_LOSS):
            count = np.full(len(self.mean), 1)
        else:
            count = np.where(has_two_points, 2, np.minimum(self.review, MOST_EVENINGS)).astype(np.int64)
        stock, position = numbered(count)
        each = self.take(stock)
        if measure is Measure.UNMET_SHARE:  # backorders just before a delivery, less those just after one
            days, weight = each.lead_time + position * each.review, (2 * position - 1) / (each.mean * each.review)
        elif measure is Measure.TIME_SHORT:
            days, weight = each.lead_time + each.review * (MOMENTS[position] + 1) / 2, MOMENT_WEIGHTS[position] / 2
        elif measure in (Measure.LAST_CHANCE, Measure.LAST_LOSS):
            days, weight = each.lead_time + each.review, np.ones(len(stock))
        else:
            days, weight = _evenings(each, position, count[stock])
            days = np.where(has_two_points[stock], _gauss_points(each, position), days)
            weight = np.where(has_two_points[stock], 0.5, weight)
        return Points(count, weight, each.shortfalls(each.demand_over(days)))

    def shortfalls(self, demand: Blend) -> WithLeftover:
        least_spread = np.maximum(NEGLIGIBLE_QUANTITY * demand.gamma.sd, self.lot)
        return WithLeftover(demand, self.mean_leftover, np.where(self.quantity > least_spread, self.quantity, 0))


class Curve:
    """One measure of some stocks, as a function of their base stocks: a weighted sum of tails over some evenings."""

    def __init__(self, supply: Supply, measure: Measure, to_find_levels: bool = False) -> None:
        self.supply = supply
        self.order = 0 if measure in (Measure.CHANCE_SHORT, Measure.TIME_SHORT, Measure.LAST_CHANCE) else 1
        self.points = supply.points(measure, to_find_levels)
        self.first = np.cumsum(self.points.count) - self.points.count

    def at(self, level: Floats) -> Floats:
        return np.maximum(self.value_and_fall(level, np.arange(len(level)))[0], 0)

    def solve(self, target: Floats) -> Floats:
        """The least base stock, of 0 or more, at which the measure is no more than the target.

        Newton's method on the measure's logarithm, kept within a bracket.
        """
        supply = self.supply
        target = np.clip(target, 1e-200, 1)
        sd = np.maximum(supply.sd, LEAST_SD * supply.mean)
        last_step = sd * np.where(supply.unit > 0, ROUGH_PRECISION[self.order], PRECISION)
        tolerance = PRECISION * sd + 1e-13 * supply.mean_shortfall
        stride = sd + supply.lump + supply.quantity + supply.lot + tolerance
        level = _first_guess(supply, target)
        too_low, enough = np.full(len(level), -np.inf), np.full(len(level), np.inf)

        active = np.arange(len(level))
        for iteration in range(MOST_ITERATIONS):
            if not len(active):
                break
            tried = level[active]
            value, fall = self.value_and_fall(tried, active)
            is_enough = value <= target[active] * (1 + 1e-12)
            too_low[active] = np.where(is_enough, too_low[active], tried)
            high = enough[active] = np.where(is_enough, tried, enough[active])
            low = np.maximum(too_low[active], 0)

            with np.errstate(all="ignore"):
                newton = tried + np.log(value / target[active]) * value / fall
            further = low + stride[active] * 2.0**iteration
            is_usable = (newton >= low) & (newton <= np.minimum(high, further)) & (iteration < MOST_ITERATIONS // 8)
            halfway = np.where(too_low[active] < 0, 0, (low + high) / 2)  # 0 is tried before any bisection
            fallback = np.where(np.isfinite(high), halfway, further)
            has_converged = is_usable & (np.abs(newton - tried) <= np.maximum(last_step, tolerance)[active])
            is_bracketed = high - low <= tolerance[active]
            level[active] = np.where(is_bracketed & ~has_converged, high, np.where(is_usable, newton, fallback))
            active = active[~(has_converged | is_bracketed)]
        return level

    def value_and_fall(self, level: Floats, stocks: Ints) -> tuple[Floats, Floats]:
        """The measure of some of the stocks, and the rate at which it falls as their levels rise."""
        count = self.points.count[stocks]
        starts, points = np.cumsum(count) - count, runs(self.first[stocks], count)
        value, fall = self.points.shortfall.tail_and_slope(self.order, np.repeat(level, count), points)
        weight = self.points.weight[points]
        return np.add.reduceat(weight * value, starts), np.add.reduceat(weight * fall, starts)


def _first_guess(supply: Supply, chance_short: Floats) -> Floats:
    """Wilson and Hilferty's quantile of one gamma with the mean and variance of N."""
    mean = supply.mean_shortfall
    variance = supply.variance_a_day * supply.mean_on_order / supply.mean
    variance += (supply.mean**2 * (supply.review**2 - 1) + supply.quantity**2) / 12
    spread = np.sqrt(variance) / mean / 3
    z = -special.ndtri(np.minimum(chance_short, 0.999))
    return np.asarray(mean * np.maximum(1 - spread**2 + z * spread, 0) ** 3)


def _gauss_points(supply: Supply, position: Ints) -> Floats:
    """Two numbers of days that have the same first three moments as the evenings of a cycle."""
    half_distance = np.sqrt((supply.review**2 - 1) / 12)
    return np.asarray(supply.lead_time + (supply.review + 1) / 2 + (2 * position - 1) * half_distance)


def _evenings(supply: Supply, position: Ints, count: Ints) -> tuple[Floats, Floats]:
    """The days of demand that each point covers, and its weight. A point stands for a run of evenings.

    Shortages come at the end of a cycle, so in a long one the runs shrink to about one evening there.
    """

    def evenings_in_last(points: Ints) -> Floats:
        return np.asarray(points + (supply.review - count) * (points / count) ** 2)

    after, from_start = evenings_in_last(count - position - 1), evenings_in_last(count - position)
    middle = supply.review + 0.5 - (after + from_start) / 2
    return supply.lead_time + middle, (from_start - after) / supply.review
