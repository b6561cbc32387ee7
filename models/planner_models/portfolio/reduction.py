"""Settles the columns of a large problem that need no search. Every step keeps some optimal plan."""

from dataclasses import dataclass

import numpy as np

from planner_models.portfolio.problem import Columns, Entries, Problem, allowance, best_of_each_group
from planner_models.units import Flags, Ints

MOST_PASSES = 4


@dataclass(frozen=True)
class Reduced:
    """What is left to decide once the `fixed` columns are taken. A row that cannot be broken has no limit."""

    problem: Problem
    columns: Ints
    fixed: Columns


def reduced(problem: Problem, columns: Ints, fixed: Columns) -> Reduced:
    """Drop the columns that could not help, and fix those that could do no harm, until neither is left."""
    for passes_left in reversed(range(MOST_PASSES)):
        rest = problem.after_taking(fixed)
        columns = columns[rest.could_fit(columns)]
        entries = problem.matrix.entries_in(columns)
        can_break = _can_break(rest, entries, problem.matrix.group[columns])
        takes_room, frees_room = np.zeros((2, len(columns)), dtype=bool)
        takes_room[entries.col[can_break[entries.row] & (entries.data > 0)]] = True
        frees_room[entries.col[can_break[entries.row] & (entries.data < 0)]] = True
        is_useful = frees_room | (problem.cases.values[:, columns] > 0).any(axis=0)
        sure = _sure_columns(problem, columns, takes_room, frees_room)
        if not passes_left or (is_useful.all() and not len(sure)):
            break
        fixed = (*fixed, *sure.tolist())
        columns = np.setdiff1d(columns[is_useful], sure)
    can_break[problem.matrix.group_rows] = True
    return Reduced(rest.with_limit(np.flatnonzero(~can_break), np.inf), columns, fixed)


def large_setups(problem: Problem, columns: Ints, fewest: int) -> list[int]:
    """The columns on which very many others depend. Once those are settled, the rest falls apart."""
    if len(columns) <= fewest:
        return []
    entries = problem.matrix.entries_in(columns)
    opens = (entries.data < 0) & np.isfinite(problem.limit)[entries.row]
    dependants = np.bincount(entries.col[opens], minlength=len(columns))
    return list(map(int, columns[dependants > fewest]))


def _can_break(problem: Problem, entries: Entries, group: Ints) -> Flags:
    """The rows that some plan could overfill, given that it takes one column of each group at most."""
    groups = len(problem.matrix.group_rows)
    pairs, pair = np.unique(entries.row.astype(np.int64) * groups + group[entries.col], return_inverse=True)
    most_from_group = np.zeros(len(pairs))
    np.maximum.at(most_from_group, pair, entries.data)
    return np.asarray(np.bincount(pairs // groups, most_from_group, len(problem.limit)) > allowance(problem.limit))


def _sure_columns(problem: Problem, columns: Ints, takes_room: Flags, frees_room: Flags) -> Ints:
    """Columns that pay, are the best of their group in every case, and stand in the way of nothing.

    No column of the group may free room either, since some plan could need it for that.
    """
    group = problem.matrix.group[columns]
    groups = len(problem.matrix.group_rows)
    is_sure = ~takes_room & (np.bincount(group, frees_room, groups) == 0)[group]
    for value in problem.cases.values[:, columns]:
        is_sure &= (value > 0) & (value >= best_of_each_group(value, group, groups)[group])
    first_of_group = np.unique(group[is_sure], return_index=True)[1]
    return np.asarray(columns[is_sure][first_of_group])
