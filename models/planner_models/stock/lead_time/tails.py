"""The upper tails of the distributions that stand for demand over a stretch of time.

The tail at y is P(X > y) at order 0, the loss E(X − y)⁺ at order 1, and the loss's own loss at order 2.
Each order is minus the slope of the next, so order −1 is the density.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from planner_models.stock.lead_time.recall import Recall
from planner_models.units import Floats, Ints

LARGEST_SHAPE = 1e5  # beyond it a gamma is all but normal, and its functions lose precision
QUADRATURE = np.polynomial.legendre.leggauss(4)
CORES, FEWEST_FOR_A_CORE = min(os.cpu_count() or 1, 4), 2500
ALL_BUT_POISSON = 1e-7  # a variance that is within this share of the mean


@dataclass(frozen=True)
class Gamma:
    """A constant plus a gamma."""

    constant: Floats
    shape: Floats
    scale: Floats

    @staticmethod
    def fitted(mean: Floats, sd: Floats, skewed_mean: Floats) -> "Gamma":
        """With `skewed_mean` of the mean in the gamma, and the rest in the constant. Both it and `sd` are positive."""
        skewed_mean = np.minimum(skewed_mean, sd * np.sqrt(LARGEST_SHAPE))
        return Gamma(mean - skewed_mean, (skewed_mean / sd) ** 2, sd**2 / skewed_mean)

    @property
    def sd(self) -> Floats:
        return np.asarray(self.scale * np.sqrt(self.shape))

    def take(self, index: Ints) -> "Gamma":
        return Gamma(self.constant[index], self.shape[index], self.scale[index])

    def tail_and_slope(self, order: int, y: Floats) -> tuple[Floats, Floats]:
        """The tail at this order and at the one below, which share their costly terms."""
        z = (y - self.constant) / self.scale
        positive_z = np.maximum(z, 1e-300)
        beyond = np.where(z > 0, special.gammaincc(self.shape, positive_z), 1.0)
        log_term = self.shape * np.log(positive_z) - positive_z - special.gammaln(self.shape)
        term = np.where(z > 0, np.exp(log_term), 0.0)  # z times the standard gamma's density
        if order == 0:
            return beyond, term / np.maximum(positive_z, 1e-100) / self.scale
        to_mean = self.shape - z
        loss = self.scale * np.maximum(to_mean * beyond + term, 0)
        if order == 1:
            return loss, beyond
        second_loss = self.scale**2 / 2 * ((to_mean**2 + self.shape) * beyond + (to_mean + 1) * term)
        return np.maximum(second_loss, 0), loss


@dataclass(frozen=True)
class Counts:
    """A constant plus a negative binomial number K of lots, whose variance is `mean` × (1 + `excess`).

    With no excess K is Poisson. With T = P(K > k), f = P(K = k), μ the mean and ε the excess:

        E(K − k)⁺                =  (μ − k) T + (μ + kε) f
        Σ E(K − j)⁺ over j > k   =  ½ [((μ − k)² + k + με) T + (μ + kε)(μ − k + ε) f]

    The loss is linear between whole lots. The other two orders belong halfway between whole lots, and are joined by
    straight lines too. So every tail is continuous, like the gamma's, and one solver serves both.
    """

    constant: Floats
    lot: Floats
    mean: Floats
    excess: Floats

    def take(self, index: Ints) -> "Counts":
        return Counts(self.constant[index], self.lot[index], self.mean[index], self.excess[index])

    def tail_and_slope(self, order: int, y: Floats) -> tuple[Floats, Floats]:
        lots = (y - self.constant) / self.lot - (0.0 if order == 1 else 0.5)
        whole = np.floor(lots + 1e-12)
        part = lots - whole
        beyond, at_next = _beyond_and_next(whole, self.mean, self.excess)
        if order == 0:
            return np.maximum(beyond - part * at_next, 0), at_next / self.lot
        to_mean = self.mean - whole
        term = (whole + 1) * (1 + self.excess) * at_next  # which is (μ + kε) f
        loss = np.maximum(to_mean * beyond + term, 0)
        if order == 1:
            return self.lot * np.maximum(loss - part * beyond, 0), beyond
        second_loss = ((to_mean**2 + whole + self.mean * self.excess) * beyond + (to_mean + self.excess) * term) / 2
        next_loss = np.maximum(loss - beyond, 0)
        return self.lot**2 * np.maximum(second_loss - part * next_loss, 0), self.lot * next_loss


@Recall
def _beyond_and_next(count: Floats, mean: Floats, excess: Floats) -> Floats:
    """P(K > count) and P(K = count + 1)."""
    return np.array([_beyond(count, mean, excess), _chance_of(count + 1, mean, excess)])


def _beyond(count: Floats, mean: Floats, excess: Floats) -> Floats:
    chance = np.ones(len(count))
    plain, spread = _poisson_and_others(count, excess)
    chance[plain] = special.pdtrc(count[plain], mean[plain])
    excess = excess[spread]
    chance[spread] = special.betainc(count[spread] + 1, mean[spread] / excess, excess / (1 + excess))
    return chance


def _chance_of(count: Floats, mean: Floats, excess: Floats) -> Floats:
    chance = np.zeros(len(count))
    plain, spread = _poisson_and_others(count, excess)
    k = count[plain]
    chance[plain] = np.exp(special.xlogy(k, mean[plain]) - mean[plain] - special.gammaln(k + 1))
    k, excess = count[spread], excess[spread]
    size = mean[spread] / excess
    log_ways = -special.betaln(size, k + 1) - np.log(k + size)
    chance[spread] = np.exp(log_ways + k * np.log(excess) - (k + size) * np.log1p(excess))
    return chance


def _poisson_and_others(count: Floats, excess: Floats) -> tuple[Ints, Ints]:
    """The entries of each kind whose count can occur."""
    is_poisson = excess < ALL_BUT_POISSON
    return np.flatnonzero(is_poisson & (count >= 0)), np.flatnonzero(~is_poisson & (count >= 0))


@dataclass(frozen=True)
class Blend:
    """`counted` is the weight of the counts, from 0 to 1. The gamma has the rest. Both have the same two moments."""

    gamma: Gamma
    counts: Counts
    counted: Floats

    @staticmethod
    def fitted(*, mean: Floats, variance: Floats, lump: Floats, lot: Floats, counted: Floats, tiny: Floats) -> "Blend":
        """Lumps of demand make up variance / lump of the mean. The rest is constant, so that steady demand does not
        thin the tail of lumpy demand. `tiny` is a standard deviation that stands in for none.
        """
        sd = np.sqrt(variance)
        is_constant = sd < tiny
        lumpy_mean = np.minimum(mean, variance / np.maximum(lump, 1e-300 + 1e-200 * variance))
        gamma = Gamma.fitted(mean, np.maximum(sd, tiny), np.where(is_constant, 10 * tiny, lumpy_mean))

        lot = np.where(counted > 0, lot, 1)
        counted_mean = np.where(is_constant, 0, np.minimum(lumpy_mean, variance / lot))
        excess = np.divide(variance, counted_mean * lot, out=np.ones(len(lot)), where=counted_mean > 0) - 1
        return Blend(gamma, Counts(mean - counted_mean, lot, counted_mean / lot, np.maximum(excess, 0)), counted)

    def tail_and_slope(self, order: int, y: Floats, index: Ints) -> tuple[Floats, Floats]:
        """Of the entries at `index`, with a `y` for each. Many are shared among the cores, with the same result."""
        parts = min(CORES, len(y) // FEWEST_FOR_A_CORE)
        if parts < 2:
            return self._tail_and_slope(order, y, index)
        own, *others = (
            partial(self._tail_and_slope, order, y[part], index[part])
            for part in np.array_split(np.arange(len(y)), parts)
        )
        with ThreadPoolExecutor(len(others)) as threads:  # SciPy's functions let other threads run
            started = list(map(threads.submit, others))
            tails, slopes = zip(own(), *(each.result() for each in started), strict=True)
        return np.concatenate(tails), np.concatenate(slopes)

    def _tail_and_slope(self, order: int, y: Floats, index: Ints) -> tuple[Floats, Floats]:
        counted = self.counted[index]
        tail, slope = np.zeros(len(y)), np.zeros(len(y))
        for law, weight in ((self.gamma, 1 - counted), (self.counts, counted)):
            own = np.flatnonzero(weight)
            if len(own):
                own_tail, own_slope = law.take(index[own]).tail_and_slope(order, y[own])
                tail[own] += weight[own] * own_tail
                slope[own] += weight[own] * own_slope
        return tail, slope


@dataclass(frozen=True)
class WithLeftover:
    """Demand plus what is not yet reordered for want of a whole quantity: even over a `width`, or constant."""

    demand: Blend
    mean_leftover: Floats
    width: Floats

    def tail_and_slope(self, order: int, level: Floats, index: Ints) -> tuple[Floats, Floats]:
        """An even spread turns a tail into a difference of the next order's."""
        y, width = level - self.mean_leftover[index], self.width[index]
        if not width.any():
            return self.demand.tail_and_slope(order, y, index)
        value, fall = np.empty(len(y)), np.empty(len(y))
        plain, spread = np.flatnonzero(width == 0), np.flatnonzero(width)
        value[plain], fall[plain] = self.demand.tail_and_slope(order, y[plain], index[plain])
        y, width, index = y[spread], width[spread], index[spread]
        low_value, low_fall = self.demand.tail_and_slope(order + 1, y - width / 2, index)
        high_value, high_fall = self.demand.tail_and_slope(order + 1, y + width / 2, index)
        value[spread], fall[spread] = (low_value - high_value) / width, (low_fall - high_fall) / width
        return value, fall

    def squared_excess(self, level: Floats, index: Ints) -> Floats:
        """E[(X − level)⁺²]. Over a leftover it is summed by quadrature, as far as the demand can reach."""
        y, width = level - self.mean_leftover[index], self.width[index]
        half, plain, spread = np.zeros(len(y)), np.flatnonzero(width == 0), np.flatnonzero(width)
        half[plain] = self.demand.tail_and_slope(2, y[plain], index[plain])[0]
        gamma, lowest = self.demand.gamma.take(index[spread]), (y - width / 2)[spread]
        reach = np.maximum(gamma.constant + gamma.shape * gamma.scale, lowest) + 4 * (gamma.sd + gamma.scale)
        span = np.minimum(reach - lowest, width[spread])
        for node, weight in zip(*QUADRATURE, strict=True) if len(spread) else ():
            tail = self.demand.tail_and_slope(2, lowest + span * (node + 1) / 2, index[spread])[0]
            half[spread] += weight / 2 * tail * span / width[spread]
        return 2 * half
