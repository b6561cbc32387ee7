"""The optimal control of one shared stock, and the rationing levels that it turns out to have."""

from dataclasses import dataclass

import numpy as np

from planner_models.stock.queue.dynamic_programming.iteration import (
    Control,
    Solution,
    best_production,
    choose_grid,
    coordinates,
    iterate,
)
from planner_models.stock.queue.stocks import QueueStocks, operate
from planner_models.units import Floats, Ints

PRECISION = 1e-7  # of the cost


@dataclass(frozen=True)
class OptimalControl:
    """`levels` has one for each row, then the base stock.

    `cost` is per period or, with discounting, the total from a full stock. `error_bound` is in the same unit.
    """

    levels: Floats
    cost: float
    error_bound: float
    is_multilevel: bool
    states: int


def optimal_control(stock: QueueStocks, discount_rate: float = 0.0) -> OptimalControl:
    """Solve a single stock with exponential run times. Raises `TooLargeError` if it is beyond reach."""
    formula = operate(stock, "ML")  # for the grouping of rows into classes, and the scale of the tolerance
    if formula.cost[0] == 0:
        return OptimalControl(np.zeros(len(stock.demand) + 1), 0.0, 0.0, is_multilevel=True, states=1)
    demand = np.bincount(formula.row_class, stock.demand).astype(float)
    control = Control(
        demand=demand,
        holding_cost=np.full(len(demand), stock.holding_cost[0]),
        backorder_cost=np.bincount(formula.row_class, stock.demand * stock.priority) / demand,
        capacity=float(stock.capacity[0] - stock.line_demand[0] + demand.sum()),
        shared=True,
        discount_rate=discount_rate,
    )
    tolerance = PRECISION * float(formula.cost[0])
    solution = iterate(control, choose_grid(control, tolerance), tolerance)
    tie = tolerance / (control.capacity + discount_rate)
    levels = read_levels(solution, tie)
    cost = solution.rate
    error = solution.error_bound
    if discount_rate:
        full_stock = levels[-1] * (np.arange(len(demand)) == 0)
        cost = cost / discount_rate + solution.value(full_stock)
        error = error / discount_rate
    return OptimalControl(
        levels=np.append(levels[formula.row_class], levels[-1]).astype(float),
        cost=cost,
        error_bound=error,
        is_multilevel=is_multilevel(solution, levels, slack=1000 * tie),
        states=solution.values.size,
    )


def read_levels(solution: Solution, tie: float) -> Ints:
    """With nobody waiting: the stock above which each class is served, and that at which the line stops."""
    classes = solution.values.ndim
    step = np.eye(classes, dtype=np.int64)

    def least_stock_where_one_more_loses(waiting: Ints) -> int:
        for stock in range(solution.grid.top[0]):
            if solution.value((stock + 1) * step[0] - waiting) > solution.value(stock * step[0]) + tie:
                return stock
        return int(solution.grid.top[0])

    base_stock = least_stock_where_one_more_loses(0 * step[0])
    levels = [min(least_stock_where_one_more_loses(step[k]), base_stock) for k in range(1, classes)]
    return np.array([0, *levels, base_stock])


def is_multilevel(solution: Solution, levels: Ints, slack: float) -> bool:
    """Whether Definition 1 at these levels is a best action in every state well inside the grid."""
    axes = coordinates(solution.grid)
    inside = np.broadcast_to(axes[0] <= levels[-1], solution.values.shape).copy()
    for axis, depth in zip(axes, solution.grid.depth, strict=True):
        inside &= axis >= -(depth // 3)
    regret = np.maximum(_production_regret(solution, levels), _serving_regret(solution, levels))
    levels_rise = (np.diff(levels) >= 0).all()
    return bool(levels_rise and regret[inside].max() <= slack)


def _production_regret(solution: Solution, levels: Ints) -> Floats:
    """In each state, what the levels lose against the best use of the next finished unit."""
    values = solution.values
    axes = coordinates(solution.grid)
    stock = axes[0]
    to_stock = np.roll(values, -1, axis=0)
    chosen = np.where(stock < levels[-1], to_stock, values)
    for k in reversed(range(values.ndim)):  # the most urgent waiting class has the last word
        to_class = np.roll(values, -1, axis=k)
        if_waiting = np.where(stock >= levels[k], to_class, to_stock)
        chosen = np.where(axes[k] < 0, if_waiting, chosen)
    return chosen - best_production(values, np.empty_like(values))


def _serving_regret(solution: Solution, levels: Ints) -> Floats:
    """In each state, the most that the levels lose by serving an order from stock, or by making it wait."""
    values = solution.values
    axes = coordinates(solution.grid)
    stock = axes[0]
    regret = np.zeros_like(values)
    more_urgent_waits = np.zeros(values.shape, bool)
    for k in range(1, values.ndim):
        more_urgent_waits |= axes[k - 1] < 0
        gain_from_serving = np.roll(values, 1, axis=k) - np.roll(values, 1, axis=0)
        # Definition 1 leaves open whether to serve above the level while a more urgent class waits.
        loss_from_serving = np.where(more_urgent_waits, 0, -gain_from_serving)
        loss = np.where(stock > levels[k], loss_from_serving, gain_from_serving)
        regret = np.maximum(regret, np.where(stock > 0, loss, 0))
    return regret
