"""A quick plan, to fall back on when time runs out."""

import numpy as np

from planner_models.arrays import items_of
from planner_models.portfolio.problem import Problem
from planner_models.units import Ints


def greedy_plan(problem: Problem, pools: Ints, start: tuple[int, ...]) -> tuple[int, ...]:
    """Add paying pools to `start` in order of value for money, while they fit and no rule could object."""
    paying = pools[problem.value[pools] > 0]
    burden = problem.burden[paying]
    chosen = list(start)
    designs = {*problem.design[chosen].tolist(), *(design for r in problem.rules for design in (r.design, r.other))}
    products = set(problem.products[chosen].indices.tolist())
    left = problem.limit - problem.use[:, chosen].sum(axis=1)
    for pool in paying[np.argsort(-problem.value[paying] / np.maximum(burden, 1e-9), kind="stable")].tolist():
        if problem.design[pool] in designs or not products.isdisjoint(items_of(problem.products, pool)):
            continue
        if (problem.use[:, pool] <= left).all():
            chosen.append(pool)
            designs.add(int(problem.design[pool]))
            products.update(items_of(problem.products, pool))
            left -= problem.use[:, pool]
    return tuple(sorted(chosen))
