"""Value iteration on the paper's optimality equations, for one shared stock or for dedicated ones.

A state has one axis per class, most urgent first, that counts stock upward and backorders downward. With a
shared stock, all the stock is on the first axis and the other axes stop at zero.

The grid is cut off below. An order that would fall off it becomes an order of the least urgent class, and only
that class's orders are ever dropped, so the controller gains nothing by steering for the edge.
"""

import math
from dataclasses import dataclass

import numpy as np

from planner_models.deadline import NO_DEADLINE, Deadline
from planner_models.units import Floats, Ints

MOST_CLASSES = 3
MOST_WORK = 6e9  # states times sweeps: about a minute
SWEEPS_BETWEEN_CHECKS = 50


class TooLargeError(ValueError):
    """The problem is beyond dynamic programming: it has more than `MOST_CLASSES`, or too many states at its load."""

    def __init__(self, classes: int, load: float) -> None:
        super().__init__(classes, load)
        self.classes = classes
        self.load = load


@dataclass(frozen=True)
class Control:
    """Arrays have an entry per class, most urgent first. `discount_rate` is the paper's α; 0 means average cost."""

    demand: Floats
    holding_cost: Floats
    backorder_cost: Floats
    capacity: float
    shared: bool
    discount_rate: float = 0.0

    @property
    def load(self) -> float:
        return float(self.demand.sum() / self.capacity)


@dataclass(frozen=True)
class Grid:
    """Each axis runs from −`depth` to `top`. Cutting it there changes the cost rate by at most `error`."""

    depth: Ints
    top: Ints
    error: float
    work: float


@dataclass(frozen=True)
class Solution:
    """`values` are relative. The optimal cost rate from a state is `rate` + α × its value, to `error_bound`."""

    grid: Grid
    values: Floats
    rate: float
    error_bound: float

    def value(self, state: Ints) -> float:
        return float(self.values[tuple(state + self.grid.depth)])


def choose_grid(control: Control, tolerance: float, headroom: int = 1) -> Grid:
    """Deep enough that truncation costs less than `tolerance`, in money per period.

    Class k is at its edge for at most ρ_k^depth of the time. An order misplaced there costs at most the
    greatest cost rate until the line has worked off a full grid.
    """
    classes = len(control.demand)
    load = control.load
    if classes > MOST_CLASSES:
        raise TooLargeError(classes, load)
    rho = np.cumsum(control.demand) / control.capacity
    # The top is above the base stock that would be best if every order had the highest backorder cost.
    stockout_chance = control.holding_cost / (control.holding_cost + control.backorder_cost[0])
    top = headroom * (np.log(stockout_chance) / math.log(load) + 2).astype(np.int64)
    if control.shared:
        top[1:] = 0
    worst_rate = max(control.holding_cost.max(), control.backorder_cost[0])
    depth = np.full(classes, 6)
    while True:
        span = float((depth + top).sum()) + 1
        errors = control.demand * rho**depth * worst_rate * span / (control.capacity * (1 - load))
        sweeps = (1 + load) * (span / (1 - load) + 12 / (1 - math.sqrt(load)) ** 2)
        states = math.prod((depth + top + 1).tolist())
        grid = Grid(depth, top, error=float(errors.sum()), work=states * sweeps)
        if grid.work > MOST_WORK:
            raise TooLargeError(classes, load)
        if grid.error <= tolerance:
            return grid
        too_shallow = errors > tolerance / classes
        depth = depth + too_shallow * (1 + depth // 50)


def iterate(control: Control, grid: Grid, tolerance: float, deadline: Deadline = NO_DEADLINE) -> Solution:
    """Sweep until the least and greatest residuals, which bracket the optimal cost rate, agree."""
    costs = np.zeros(grid.depth + grid.top + 1)
    for k, stock in enumerate(coordinates(grid)):
        costs += np.maximum(control.holding_cost[k] * stock, -control.backorder_cost[k] * stock)
    event_rate = control.discount_rate + control.capacity + control.demand.sum()  # of the uniformised chain
    values, previous, scratch = (np.zeros_like(costs) for _ in range(3))
    origin = tuple(grid.depth)
    while True:
        for _ in range(SWEEPS_BETWEEN_CHECKS):
            previous, values = values, previous
            _sweep(control, grid, previous, values, scratch)
            values += costs
            values *= 1 / event_rate
        residuals = event_rate * (values - previous)
        rate = float(residuals[origin])  # much the first to settle
        spread = float(np.abs(residuals - rate).max())
        noise = 1e-14 * event_rate * float(np.abs(values).max())
        if spread <= max(tolerance, noise) or deadline.passed:
            return Solution(grid, previous, rate, spread + grid.error)
        values -= values[origin]


def coordinates(grid: Grid) -> tuple[Ints, ...]:
    """The net stock along each axis, shaped to broadcast over the grid."""
    return np.ix_(*(np.arange(-depth, top + 1) for depth, top in zip(grid.depth, grid.top, strict=True)))


def best_production(values: Floats, best: Floats) -> Floats:
    """The paper's T_0, written into `best`: stand idle, or move one step up any axis."""
    best[...] = values
    for k in range(values.ndim):
        below = best.swapaxes(0, k)[:-1]
        np.minimum(below, values.swapaxes(0, k)[1:], out=below)
    return best


def _sweep(control: Control, grid: Grid, values: Floats, total: Floats, after: Floats) -> None:
    """Write μ T_0 v + Σ λ_k T_k v into `total`. Fresh arrays would cost as much time as the arithmetic."""
    best_production(values, total)
    total *= control.capacity
    last = values.ndim - 1
    for k in range(values.ndim):
        after.swapaxes(0, k)[1:] = values.swapaxes(0, k)[:-1]
        edge = (slice(None),) * k + (slice(1),)
        after[edge] = values[edge]
        if k < last:
            after[edge][..., 1:] = values[edge][..., :-1]
        if control.shared and k > 0:  # with stock on hand, the order may be served instead
            in_stock = after[grid.depth[0] + 1 :]
            np.minimum(in_stock, values[grid.depth[0] : -1], out=in_stock)
        after *= control.demand[k]
        total += after
