"""Dual prices of the rows, from the linear relaxation of a problem.

Any prices of zero or more give a true upper bound on a plan's value. The relaxation's only make it tight, so
nothing here depends on the solver's tolerances.
"""

import numpy as np
from scipy.sparse import csc_array

from planner_models.portfolio.highs import new_solver
from planner_models.portfolio.problem import Problem, allowance
from planner_models.units import Floats, Ints

COLUMNS_AT_FIRST = 1000  # besides each group's best
COLUMNS_A_ROUND = 300
MOST_ROUNDS = 30
HIGHEST_PRICE = 1e4  # times the greatest value; at this price the relaxation may break a row that it cannot keep


def dual_prices(problem: Problem, columns: Ints) -> Floats:
    """A price for each row, from the relaxation over `columns`. A row with no limit is free.

    So is the row of a group with one column, whose reduced value may therefore be positive.
    """
    entries = problem.matrix.entries[:, columns]
    row_scale = np.full(entries.shape[0], 1e-30)
    np.maximum.at(row_scale, entries.indices, np.abs(entries.data))
    group = problem.matrix.group[columns]
    is_alone = np.bincount(group)[group] == 1
    is_needed = np.isfinite(problem.limit) & (row_scale > 1e-30)
    is_needed[problem.matrix.group_rows.start + group[is_alone]] = False  # a bound on the column does as well
    rows = np.flatnonzero(is_needed)
    scaled = entries[rows]
    scaled.data = scaled.data / row_scale[rows][scaled.indices]
    limit = np.minimum(allowance(problem.limit[rows]) / row_scale[rows], len(columns))
    value_scale = np.abs(problem.value[columns]).max(initial=1e-30)
    upper = np.where(is_alone, 1, np.inf)
    scaled_prices = _solve_relaxation(scaled, limit, problem.value[columns] / value_scale, group, upper)
    prices = np.zeros(len(problem.limit))
    prices[rows] = scaled_prices * value_scale / row_scale[rows]
    return prices


def reduced_values(problem: Problem, prices: Floats) -> Floats:
    """What each column is worth after paying for the rows that it uses."""
    return np.asarray(problem.value - prices @ problem.matrix.entries)


def worth_of_limits(problem: Problem, prices: Floats) -> float:
    """prices · limit, where a free row adds nothing."""
    priced = prices > 0
    return float(prices[priced] @ allowance(problem.limit[priced]))


def _solve_relaxation(matrix: csc_array, limit: Floats, value: Floats, group: Ints, upper: Floats) -> Floats:
    """Column generation: start from the best columns, and bring in others while their reduced values are positive."""
    solver = new_solver()
    none = np.empty(0, np.int32)
    solver.addRows(len(limit), np.full(len(limit), -np.inf), limit, 0, none, none, np.empty(0))
    for row in np.flatnonzero(limit < 0):
        solver.addCol(HIGHEST_PRICE, 0, np.inf, 1, np.array([row], np.int32), np.array([-1.0]))

    by_value = np.argsort(-value, kind="stable")
    best_of_groups = by_value[np.unique(group[by_value], return_index=True)[1]]
    entering = np.union1d(by_value[:COLUMNS_AT_FIRST], best_of_groups)
    is_inside = np.zeros(len(value), dtype=bool)
    prices = np.zeros(len(limit))
    for _ in range(MOST_ROUNDS):
        new, count = matrix[:, entering], len(entering)
        solver.addCols(
            count, -value[entering], np.zeros(count), upper[entering], new.nnz, new.indptr[:-1], new.indices, new.data
        )
        is_inside[entering] = True
        solver.run()
        solution = solver.getSolution()
        if not solution.dual_valid:
            break
        prices = np.maximum(-np.array(solution.row_dual), 0)
        reduced = np.where(is_inside, 0, value - prices @ matrix)
        attractive = np.flatnonzero(reduced > 1e-9)
        entering = attractive[np.argsort(-reduced[attractive], kind="stable")[:COLUMNS_A_ROUND]]
        if not len(entering):
            break
    return prices
