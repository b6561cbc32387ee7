"""A quick plan, to fall back on when time runs out."""

import numpy as np

from planner_models.arrays import items_of
from planner_models.choice.problem import Choice
from planner_models.units import Ints


def greedy_plan(choice: Choice, pools: Ints, start: tuple[int, ...]) -> tuple[int, ...]:
    """Add paying pools to `start` in order of value for money, while they fit and no rule could object."""
    paying = pools[choice.value[pools] > 0]
    burden = choice.burden[paying]
    chosen = list(start)
    designs = {*choice.design[chosen].tolist(), *(design for r in choice.rules for design in (r.design, r.other))}
    products = set(choice.products[chosen].indices.tolist())
    left = choice.limit - choice.use[:, chosen].sum(axis=1)
    for pool in paying[np.argsort(-choice.value[paying] / np.maximum(burden, 1e-9), kind="stable")].tolist():
        if choice.design[pool] in designs or not products.isdisjoint(items_of(choice.products, pool)):
            continue
        if (choice.use[:, pool] <= left).all():
            chosen.append(pool)
            designs.add(int(choice.design[pool]))
            products.update(items_of(choice.products, pool))
            left -= choice.use[:, pool]
    return tuple(sorted(chosen))
