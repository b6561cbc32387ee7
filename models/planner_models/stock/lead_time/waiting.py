"""The wait for a line of limited capacity, as a random lead time.

The line makes up to μ each night. If D_t is its demand over t days, Spitzer's identity gives its backlog W:

    E[W] = Σ E(D_t − μt)⁺ / t          Var W = Σ E[((D_t − μt)⁺)²] / t          for t = 1, 2, ...
"""

import numpy as np

from planner_models.stock.lead_time.tails import Gamma
from planner_models.units import Floats

EXACT_TERMS = 120
TAIL_POINTS = 64


def line_waits(demand: Floats, variance: Floats, run_variance: Floats, capacity: Floats) -> tuple[Floats, Floats]:
    """The mean and variance of each line's wait, in days. Rates are per day, and an unlimited capacity is NaN.

    `run_variance` is what uneven run times add to the `variance` of a day's demand.
    """
    mean_wait, wait_variance = np.zeros(len(demand)), np.zeros(len(demand))
    lines = np.flatnonzero(~np.isnan(capacity) & (demand > 0) & (variance + run_variance > 0))
    backlog, backlog_variance = _backlog(demand[lines], (variance + run_variance)[lines], capacity[lines])
    mean_wait[lines] = backlog / demand[lines]
    # Part of the backlog's variance is just that of the demand during the mean wait.
    wait_variance[lines] = np.maximum(backlog_variance - variance[lines] * mean_wait[lines], 0) / demand[lines] ** 2
    return mean_wait, wait_variance


def _backlog(demand: Floats, variance: Floats, capacity: Floats) -> tuple[Floats, Floats]:
    days, weight = _terms(60 * variance / (capacity - demand) ** 2)
    mean = demand * days
    # Measured from the mean, the capacity keeps its digits near full load.
    excess = Gamma.fitted(np.zeros_like(mean), np.sqrt(variance * days), mean)
    second_loss, loss = excess.tail_and_slope(2, (capacity - demand) * days)
    return (weight * loss / days).sum(axis=0), (weight * 2 * second_loss / days).sum(axis=0)


def _terms(further_days: Floats) -> tuple[Floats, Floats]:
    """Days and weights, with a column for each line: the first terms one by one, then the smooth rest by quadrature."""
    first = np.arange(1.0, EXACT_TERMS + 1)[:, None] * np.ones(len(further_days))
    points, weights = np.polynomial.legendre.leggauss(TAIL_POINTS)
    start = EXACT_TERMS + 0.5
    log_span = np.log1p(further_days / start)
    rest = start * np.exp((points[:, None] + 1) / 2 * log_span)
    return np.vstack([first, rest]), np.vstack([np.ones_like(first), weights[:, None] / 2 * log_span * rest])
