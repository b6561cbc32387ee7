"""A quick plan, to fall back on when time runs out."""

import numpy as np

from planner_models.portfolio.problem import Columns, Problem
from planner_models.units import Ints

MOST_SETUPS = 10


def greedy_plan(problem: Problem, columns: Ints, start: Columns) -> Columns:
    """Fill up `start`. A setup never pays by itself, so each is tried together with what it makes room for."""
    best = _filled(problem, columns, start)
    rows_opened = (problem.matrix.side[:, columns] < 0).sum(axis=0)
    for position in np.argsort(-rows_opened, kind="stable")[:MOST_SETUPS]:
        if rows_opened[position] > 1 and columns[position] not in start:
            with_setup = _filled(problem, columns, (*start, int(columns[position])))
            if problem.allows(with_setup) and problem.worth(with_setup) > problem.worth(best):
                start, best = (*start, int(columns[position])), with_setup
    return best


def _filled(problem: Problem, columns: Ints, start: Columns) -> Columns:
    """Add paying columns to `start` in order of value for money, as long as each fits."""
    paying = columns[problem.value[columns] > 0]
    value_for_money = problem.value[paying] / np.maximum(problem.budget_share[paying], 1e-9)
    matrix = problem.matrix.entries
    room = problem.limit - problem.activity(start)
    chosen = list(start)
    for column in paying[np.argsort(-value_for_money, kind="stable")].tolist():
        span = slice(matrix.indptr[column], matrix.indptr[column + 1])
        rows, entries = matrix.indices[span], matrix.data[span]
        if (entries <= room[rows]).all():
            room[rows] -= entries
            chosen.append(column)
    return tuple(sorted(chosen))
