"""A quick plan, to fall back on when time runs out."""

import numpy as np

from planner_models.choice.problem import Choice
from planner_models.network import items_of
from planner_models.units import Ints


def greedy_plan(choice: Choice, pools: Ints) -> tuple[int, ...]:
    """Fund paying pools in order of value for money, while they fit."""
    paying = pools[choice.value[pools] > 0]
    burden = (choice.use[:, paying] / np.maximum(choice.limit, 1e-30)[:, None]).sum(axis=0)
    chosen: list[int] = []
    designs: set[int] = set()
    products: set[int] = set()
    left = choice.limit.copy()
    for pool in paying[np.argsort(-choice.value[paying] / np.maximum(burden, 1e-9), kind="stable")].tolist():
        if choice.design[pool] in designs or not products.isdisjoint(items_of(choice.products, pool)):
            continue
        if (choice.use[:, pool] <= left).all():
            chosen.append(pool)
            designs.add(int(choice.design[pool]))
            products.update(items_of(choice.products, pool))
            left -= choice.use[:, pool]
    return tuple(sorted(chosen))
