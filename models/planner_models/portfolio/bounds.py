"""Upper bounds on the value of any plan that has a given column, or that leaves a given group out.

Give every row a price of zero or more, high enough that no column's reduced value is positive. For any plan,

    value ≤ prices · limit − Σ reduced costs of its columns − Σ prices of the packing rows that it leaves unused

The terms taken off are the plan's *loss*. None is negative, so a plan with a given column loses at least that
column's reduced cost. Only side rows link one block of packing rows to another, so the least loss can be found for
each block apart, which gives a far tighter bound. The budgets are then priced again from the blocks' whole plans, as
in Dantzig and Wolfe's decomposition. Every round's bound is true, so stopping early costs only tightness.
"""

import math
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from scipy.sparse import csc_array, vstack

from planner_models.arrays import incidence, one_hot
from planner_models.deadline import Deadline
from planner_models.portfolio.blocks import least_losses, split_into_blocks
from planner_models.portfolio.duals import dual_prices, reduced_values, worth_of_limits
from planner_models.portfolio.problem import Columns, Matrix, Problem, best_of_each_group
from planner_models.units import Floats, Ints

MOST_ROUNDS = 8
CLOSE_ENOUGH = 3e-5  # of the bound
MOST_CHANGE = 0.2  # in a budget's price, in one round


@dataclass(frozen=True)
class Bounds:
    """The most that a plan could be worth: with each column, and with no column of each group."""

    with_column: Floats
    without_group: Floats

    def tightened(self, other: "Bounds") -> "Bounds":
        return Bounds(
            np.minimum(self.with_column, other.with_column), np.minimum(self.without_group, other.without_group)
        )


def upper_bounds(problem: Problem, columns: Ints, deadline: Deadline) -> Bounds:
    """Among plans of these columns. With several cases, each of them gives bounds."""
    by_case = []
    for value, target in zip(problem.cases.values, problem.cases.target, strict=True):
        bounds = _for_one_case(replace(problem, value=value), columns, deadline)
        with_column = np.full(len(value), -np.inf)
        with_column[columns] = bounds.with_column
        by_case.append(Bounds(with_column - target, bounds.without_group - target))
    return reduce(Bounds.tightened, by_case)


def _for_one_case(problem: Problem, columns: Ints, deadline: Deadline) -> Bounds:
    budgets, group_rows = problem.matrix.budgets, problem.matrix.group_rows
    takes = problem.matrix.packing[:, columns].T
    blocks = split_into_blocks(takes, problem.matrix.group[columns])
    lone_columns = np.delete(columns, np.concatenate([np.empty(0, np.int64), *(block.columns for block in blocks)]))
    prices = dual_prices(problem, columns)
    bounds = Bounds(np.full(len(columns), np.inf), np.full(len(group_rows), np.inf))
    block_plans: dict[Columns, int] = {}
    for _ in range(MOST_ROUNDS):
        prices = _dual_feasible(problem, columns, prices)
        reduced_cost = np.maximum(-reduced_values(problem, prices)[columns], 0)
        best_possible = worth_of_limits(problem, prices)
        # What a plan loses beyond the least, with each column and with each row unused.
        column_loss, row_loss = reduced_cost.copy(), prices.copy()
        searched = blocks if (len(blocks) > 1 or len(lone_columns)) and not deadline.passed else []
        losses = [least_losses(block, takes, reduced_cost, prices) for block in searched]
        for number, (block, loss) in enumerate(zip(searched, losses, strict=True)):
            best_possible -= loss.least
            column_loss[block.columns], row_loss[block.rows] = np.split(
                loss.with_option - loss.least, [len(block.columns)]
            )
            if loss.best_plan:
                block_plans[tuple(columns[block.columns[loss.best_plan]].tolist())] = number
        bounds = bounds.tightened(Bounds(best_possible - column_loss, best_possible - row_loss[group_rows]))

        relaxation_was_exact = not any(loss.least for loss in losses)
        if not block_plans or relaxation_was_exact or any(loss.best_plan is None for loss in losses):
            break
        master_prices, master_value = _solve_master(problem, block_plans, len(blocks), lone_columns)
        if bounds.with_column.max() - master_value <= CLOSE_ENOUGH * abs(best_possible):
            break
        prices = _with_budget_prices(problem, columns, _damped(prices[budgets], master_prices))
    return bounds


def _dual_feasible(problem: Problem, columns: Ints, prices: Floats) -> Floats:
    """Set the price of each group's row to the least at which none of its columns has a positive reduced value."""
    group_rows = problem.matrix.group_rows
    prices = prices.copy()
    prices[group_rows] = 0
    reduced = reduced_values(problem, prices)[columns]
    prices[group_rows] = best_of_each_group(reduced, problem.matrix.group[columns], len(group_rows))
    return prices


def _solve_master(problem: Problem, block_plans: dict[Columns, int], blocks: int, lone: Ints) -> tuple[Floats, float]:
    """Relax the choice of one plan for each block. Gives the budgets' prices, and the relaxation's value.

    A group that is in no block is a block of its own, whose plans are its `lone` columns.
    """
    plans = vstack([incidence(list(block_plans), len(problem.value)), one_hot(lone, len(problem.value))], "csr")
    block = np.append(list(block_plans.values()), blocks + problem.matrix.group[lone])
    blocks += len(problem.matrix.group_rows)
    entries = vstack([one_hot(block, blocks).T, csc_array(problem.matrix.budget_use @ plans.T)], "csc", float)
    budgets = range(blocks, entries.shape[0])
    limit = np.append(np.ones(blocks), problem.budget_limit)
    master = Problem(plans @ problem.value, Matrix(entries, block, range(blocks), budgets), limit)
    every_plan = np.arange(len(block))
    prices = _dual_feasible(master, every_plan, dual_prices(master, every_plan))
    return prices[budgets], worth_of_limits(master, prices)


def _damped(old: Floats, new: Floats) -> Floats:
    """The master's prices swing widely while it knows few plans."""
    return np.where(old > 0, np.clip(new, (1 - MOST_CHANGE) * old, (1 + MOST_CHANGE) * old), new)


def _with_budget_prices(problem: Problem, columns: Ints, budget_prices: Floats) -> Floats:
    """Fix the budgets' prices, and price the other rows afresh."""
    budgets = problem.matrix.budgets
    net_value = problem.value - budget_prices @ problem.matrix.budget_use
    prices = dual_prices(replace(problem.with_limit(budgets, np.inf), value=net_value), columns)
    prices[budgets] = budget_prices
    return prices


def rough_bound(problem: Problem, columns: Ints) -> float:
    """A bound that needs no solver. Each contested row is priced at the most that any column offers for it.

    Whatever the prices, a plan is worth no more than their sum, plus each group's best value after paying them.
    """
    if problem.regret is not None:
        return math.inf
    is_contested = np.isfinite(problem.limit) & (np.arange(len(problem.limit)) < problem.matrix.group_rows.start)
    entries = problem.matrix.entries_in(columns)
    row, column = (each[is_contested[entries.row]] for each in (entries.row, entries.col))
    value, prices = problem.value[columns], np.zeros(len(is_contested))
    np.maximum.at(prices, row, value[column] / np.bincount(column)[column])
    after_paying = value - np.bincount(column, prices[row], len(columns))
    return float(prices.sum() + best_of_each_group(after_paying, problem.matrix.group[columns]).sum())
