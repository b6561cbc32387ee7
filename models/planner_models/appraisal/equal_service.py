"""Replays in which all base stocks are moved together until the fill-rate targets are just met.

A side that misses its targets holds less stock than it should, and would look the cheaper for it.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq

from planner_models.appraisal.replay_months import NOTABLE_SHARE
from planner_models.stock.interface import Operation, Replay, Replayed, Stocks
from planner_models.units import Floats, Texts

FIRST_STEP = 0.5  # standard deviations
FURTHEST = 4096
PRECISION = 2e-3


def at_equal_service(replay: Replay, unmoved: Replayed, stocks: Stocks, rules: Operation, target: Floats) -> Replayed:
    """The total fill rate is then the demand-weighted target.

    Customers who are served alike must all be given the highest of their targets, so that is the one that counts.
    """
    demand = unmoved.demand.sum(axis=1)
    served_alike = np.unique([stocks.stock, stocks.site, rules.row_class], axis=1, return_inverse=True)[1].ravel()
    highest = np.zeros(len(target))
    np.maximum.at(highest, served_alike, target * (demand > 0))
    allowed = demand @ (1 - highest[served_alike])
    return _just_enough(replay, unmoved, lambda replayed: replayed.unmet.sum() / allowed) if allowed else unmoved


def topped_up(replay: Replay, unmoved: Replayed, customer: Texts, target: Floats) -> Replayed:
    """Every notable customer's target is then met, and that of all together. No stock is taken away."""
    demand = unmoved.demand.sum(axis=1)
    if not demand.any():
        return unmoved
    number = np.unique([name or "" for name in customer], return_inverse=True)[1]
    is_notable = np.bincount(number, demand) >= NOTABLE_SHARE * demand.sum()

    def totals(units: Floats) -> Floats:
        return np.append(np.bincount(number, units)[is_notable], units.sum())

    def excess(replayed: Replayed) -> float:
        return float((totals(replayed.unmet.sum(axis=1)) / totals(demand * (1 - target))).max())

    return _just_enough(replay, unmoved, excess) if excess(unmoved) > 1 else unmoved


def _just_enough(replay: Replay, unmoved: Replayed, excess: Callable[[Replayed], float]) -> Replayed:
    """`excess` is the demand not met at once, over what is allowed. If no move makes it 1, the furthest is taken."""

    @cache
    def gap(multiple: float) -> float:
        return float(np.log(max(excess(replay(multiple) if multiple else unmoved), 1e-3)))  # nearly a straight line

    near, far = 0.0, np.copysign(FIRST_STEP, gap(0))
    while gap(near) * gap(far) > 0:
        if abs(far) >= FURTHEST:
            return replay(far)
        near, far = far, 2 * far
    return replay(brentq(gap, near, far, xtol=PRECISION))
