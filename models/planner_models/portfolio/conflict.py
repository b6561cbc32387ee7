"""A smallest set of rules and budgets that no plan can keep."""

from collections.abc import Set

import numpy as np
from scipy.sparse import eye_array, vstack

from planner_models.arrays import incidence
from planner_models.deadline import Deadline
from planner_models.portfolio.problem import Matrix, Problem
from planner_models.portfolio.solver import Solver, any_plan


def smallest_conflict(problem: Problem, deadline: Deadline) -> list[int]:
    """The conflict's rows, by the implicit hitting set method.

    A *correction set* is a set of rows without which a plan exists. A conflict has a row of every one. So take a
    smallest set of rows that hits the correction sets known so far. If no plan keeps it, it is the answer. Otherwise
    it leads to a new correction set. If time runs out, the answer has no row to spare, though it may not be smallest.
    """
    rows = {*problem.matrix.budgets, *problem.matrix.rules}
    correction_sets: list[set[int]] = []
    suspects: set[int] = set()
    while (broken := _broken_by_a_plan(problem, rows, keeping=suspects)) is not None:
        if deadline.passed:
            return _irreducible(problem, rows)
        correction_sets.append(_minimal_correction(problem, rows, broken))
        suspects = _smallest_hitting_set(correction_sets)
    return sorted(suspects)


def _broken_by_a_plan(problem: Problem, rows: Set[int], keeping: Set[int]) -> set[int] | None:
    """Find a plan that keeps some of the rows, and give the others that it breaks. None if there is no such plan."""
    plan = any_plan(problem.with_limit(sorted(rows - keeping), np.inf))
    return None if plan is None else set(problem.broken_rows(plan).tolist())


def _minimal_correction(problem: Problem, rows: Set[int], broken: set[int]) -> set[int]:
    """Try to keep each broken row as well as all those that are kept already."""
    for row in sorted(broken):
        if row not in broken:
            continue
        fewer = _broken_by_a_plan(problem, rows, keeping=(rows - broken) | {row})
        if fewer is not None:
            broken = fewer
    return broken


def _irreducible(problem: Problem, rows: Set[int]) -> list[int]:
    """Drop each row in turn, if the rest still conflict."""
    conflict = set(rows)
    for row in sorted(rows):
        if _broken_by_a_plan(problem, rows, keeping=conflict - {row}) is None:
            conflict.remove(row)
    return sorted(conflict)


def _smallest_hitting_set(sets: list[set[int]]) -> set[int]:
    """A problem of its own: each item costs 1, and each set needs at least one of its items."""
    items = sorted(set().union(*sets))
    holds = incidence([[items.index(item) for item in one] for one in sets], len(items))
    entries = vstack([eye_array(len(items)), -holds], "csc", float)
    limit = np.append(np.ones(len(items)), -np.ones(len(sets)))
    matrix = Matrix(entries, np.arange(len(items)), range(len(items)))
    solution = Solver().best(Problem(-np.ones(len(items)), matrix, limit))
    assert solution is not None  # all the items together hit every set
    return {items[column] for column in solution.columns}
