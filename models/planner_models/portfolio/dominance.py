"""Leaves out the columns that provably cannot improve the answer to one particular problem."""

import numpy as np

from planner_models.arrays import positions_by_label
from planner_models.portfolio.problem import Problem
from planner_models.units import Flags, Floats, Ints

SMALL_GROUP = 12  # the solver copes with so few columns
MOST_DOMINATORS = 400  # tried in each group; more would seldom repay the time


def useful_columns(problem: Problem) -> Ints:
    """Leave out the columns that could never fit, and those that add no value and free no room."""
    pays = (problem.cases.values > 0).any(axis=0)
    has_limit = np.isfinite(problem.limit[problem.matrix.packing_rows :])
    frees_room = has_limit.astype(float) @ problem.matrix.side.minimum(0) < 0
    columns = np.flatnonzero(pays | frees_room)
    return columns[problem.could_fit(columns)]


def undominated(problem: Problem, columns: Ints) -> Ints:
    """Drop a column if another of its group can take its place in every plan. The order, best first, is kept.

    The other must be worth as much, use no more of any side row, and take no further packing row that is contested:
    one that a column of another group takes too.
    """
    group = problem.matrix.group[columns]
    large_groups = np.flatnonzero(np.bincount(group) > SMALL_GROUP)
    if not len(large_groups):
        return columns
    packing = problem.matrix.packing[:, columns]
    side = problem.matrix.side[:, columns][np.flatnonzero(np.isfinite(problem.limit[problem.matrix.packing_rows :]))]
    takers = np.bincount(packing.indices, minlength=packing.shape[0])
    members = positions_by_label(group)
    keep = np.ones(len(columns), dtype=bool)
    for number in large_groups.tolist():
        own = members[number]
        own_packing, own_side = packing[:, own], side[:, own]
        rows, own_takers = np.unique(own_packing.indices, return_counts=True)
        contested = own_packing[rows[own_takers < takers[rows]]].toarray().astype(bool)
        side_use = own_side[np.unique(own_side.indices)].toarray()
        costs = np.vstack([-problem.cases.values[:, columns[own]], side_use])
        keep[own] = _pareto_front(contested, costs)
    return columns[keep]


def _pareto_front(contested: Flags, costs: Floats) -> Flags:
    """Flag the columns that no other beats. Each survivor in turn strikes out those that it dominates."""
    masks = np.packbits(contested, axis=0)  # eight rows are compared at once
    survives = np.ones(costs.shape[1], dtype=bool)
    tried = np.zeros_like(survives)
    survivors = np.arange(len(survives))
    for _ in range(MOST_DOMINATORS):
        untried = survivors[~tried[survivors]]
        if not len(untried):
            break
        dominator = untried[0]
        tried[dominator] = True
        beaten = survivors[survivors != dominator]
        for mask in masks:
            beaten = beaten[mask[beaten] & mask[dominator] == mask[dominator]]
        for cost in costs:
            beaten = beaten[cost[beaten] >= cost[dominator]]
        survives[beaten] = False
        survivors = survivors[survives[survivors]]
    return survives
