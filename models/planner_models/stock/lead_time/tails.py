"""The upper tails of the two distributions that stand for demand over a stretch of time.

The tail at y is P(X > y) at order 0, the loss E(X − y)⁺ at order 1, and the loss's own loss at order 2.
Each order is minus the slope of the next, so order −1 is the density.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from planner_models.units import Floats, Ints

LARGEST_SHAPE = 1e5  # beyond it a gamma is all but normal, and its functions lose precision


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

    def quantile(self, chance_beyond: Floats) -> Floats:
        return np.asarray(self.constant + self.scale * special.gammainccinv(self.shape, chance_beyond))


def poisson_tail(order: int, y: Floats, mean: Floats) -> Floats:
    """The same for a Poisson. Its second loss is Σ E(X − j)⁺ over whole j above y, and linear between them."""
    whole = np.floor(y)
    count = np.maximum(whole, 0)
    beyond = np.where(whole >= 0, special.pdtrc(count, mean), 1.0)
    if order == 0:
        return beyond
    at = np.where(whole >= 0, np.exp(special.xlogy(count, mean) - mean - special.gammaln(count + 1)), 0.0)
    if order == 1:
        return np.maximum((mean - y) * beyond + mean * at, 0)
    to_mean = mean - whole
    second_loss = ((to_mean**2 + whole) * beyond + mean * to_mean * at) / 2
    next_loss = (to_mean - 1) * beyond + mean * at
    return np.maximum(second_loss - (y - whole) * next_loss, 0)
