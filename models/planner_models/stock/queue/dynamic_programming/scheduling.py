"""Dedicated stocks on a line that is scheduled optimally: the paper's g3."""

from dataclasses import dataclass

import numpy as np

from planner_models.deadline import NO_DEADLINE, Deadline
from planner_models.stock.queue.dynamic_programming.iteration import Control, Solution, choose_grid, iterate
from planner_models.units import Floats


@dataclass(frozen=True)
class ScheduledCost:
    cost: float
    error_bound: float


def dedicated_control(demand: Floats, holding_cost: Floats, backorder_cost: Floats, capacity: float) -> Control:
    """Products in any order. Those that nobody orders, or that cost nothing to keep waiting, need no stock."""
    order = np.argsort(-backorder_cost, kind="stable")
    order = order[(demand * backorder_cost)[order] > 0]
    return Control(demand[order], holding_cost[order], backorder_cost[order], capacity, shared=False)


def scheduled_cost(control: Control, tolerance: float, deadline: Deadline = NO_DEADLINE) -> ScheduledCost:
    """The least cost per period, to about `tolerance`. Raises `TooLargeError` if it is beyond reach."""
    if not len(control.demand):
        return ScheduledCost(0.0, 0.0)
    headroom = 1
    while True:
        grid = choose_grid(control, tolerance, headroom)
        solution = iterate(control, grid, tolerance, deadline)
        if deadline.passed or _stops_below_the_top(solution):
            return ScheduledCost(solution.rate, solution.error_bound)
        headroom *= 2


def _stops_below_the_top(solution: Solution) -> bool:
    """Whether the cheapest state, where the line stands idle, leaves room above it on every axis."""
    best = np.unravel_index(solution.values.argmin(), solution.values.shape)
    return bool((np.array(best) < solution.grid.depth + solution.grid.top).all())
