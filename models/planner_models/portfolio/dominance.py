"""Leaves out pools that provably cannot improve the answer to one particular choice."""

import numpy as np

from planner_models.portfolio.problem import Problem, allowance
from planner_models.units import Ints

MOST_DOMINATORS = 400  # tried for each design; more would seldom repay the time


def worth_considering(problem: Problem) -> Ints:
    """Leave out pools that no budget could afford, and those that add no value and serve no other purpose."""
    most_freed = -np.minimum(problem.use, 0).sum(axis=1)
    affordable = (problem.use <= (allowance(problem.limit) + most_freed)[:, None]).all(axis=0)
    needed = [rule.other for rule in problem.rules if rule.kind in ("must", "requires")]
    useful = (problem.cases.values > 0).any(axis=0) | (problem.use < 0).any(axis=0) | np.isin(problem.design, needed)
    return np.flatnonzero(affordable & (useful | bool(problem.excluded)))


def undominated(problem: Problem, pools: Ints) -> Ints:
    """Drop a pool if another of its design can always take its place. The order, best first, is kept.

    The other must be worth as much, use no more of any budget, and take no further product that another design
    wants. It must not be in an excluded plan, since the exchange could then lead back to that plan.
    """
    design = problem.design[pools]
    products = problem.products[pools]
    wanted = np.bincount(products.indices, minlength=products.shape[1])
    may_stand_in = ~np.isin(pools, [pool for plan in problem.excluded for pool in plan])
    keep = np.ones(len(pools), dtype=bool)
    for number in np.flatnonzero(np.bincount(design) > 8):
        own = np.flatnonzero(design == number)
        taken = np.bincount(products[own].indices, minlength=len(wanted))
        contested = products[own][:, (taken > 0) & (taken < wanted)].toarray().astype(bool)
        masks = np.packbits(contested, axis=1).T
        costs = np.vstack([-problem.cases.values[:, pools[own]], problem.use[:, pools[own]]])
        alive, tried = np.arange(len(own)), ~may_stand_in[own]
        for _ in range(MOST_DOMINATORS):
            if tried[alive].all():
                break
            best = alive[tried[alive].argmin()]
            tried[best] = True
            beaten = alive[alive != best]
            for mask in masks:
                beaten = beaten[mask[beaten] & mask[best] == mask[best]]
            for cost in costs:
                beaten = beaten[cost[beaten] >= cost[best]]
            keep[own[beaten]] = False
            alive = alive[keep[own[alive]]]
    return pools[keep]
