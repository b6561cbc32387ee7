"""A binary programme, a solution to it, and the check of a solution outside the solver."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, hstack, vstack

from planner_models.arrays import runs, total
from planner_models.units import Flags, Floats, Ints

Columns = tuple[int, ...]


class Entries(NamedTuple):
    """The entries of some columns. `col` is the place among those columns."""

    row: Ints
    col: Ints
    data: Floats


@dataclass(frozen=True)
class Matrix:
    """The left-hand sides of the constraints: a row for each constraint, and a column for each binary variable.

    The first rows are set-packing rows: their entries are 1, and so is their limit. Every column is in one `group`,
    and the `group_rows`, which end the packing rows, allow one column of each. The rest are side rows, such as
    `budgets` and `rules`. The `lazy` ones seldom matter, so they are enforced only once a plan breaks them.
    """

    entries: csc_array
    group: Ints
    group_rows: range
    budgets: range = range(0)
    rules: range = range(0)
    lazy: range = range(0)

    @property
    def packing_rows(self) -> int:
        return self.group_rows.stop

    @cached_property
    def packing(self) -> csc_array:
        return self.entries[: self.packing_rows]

    @cached_property
    def side(self) -> csc_array:
        return self.entries[self.packing_rows :]

    def entries_in(self, columns: Sequence[int] | Ints) -> Entries:
        """Far quicker than indexing the matrix, which every solve would do a dozen times."""
        index, matrix = np.asarray(columns, np.int64), self.entries
        counts = matrix.indptr[index + 1] - matrix.indptr[index]
        places = runs(matrix.indptr[index], counts)
        return Entries(matrix.indices[places], np.repeat(np.arange(len(index)), counts), matrix.data[places])

    @cached_property
    def budget_use(self) -> Floats:
        return np.asarray(self.entries[self.budgets.start : self.budgets.stop].toarray())


@dataclass(frozen=True)
class Cases:
    """Each column's value in several cases, one to a row, and the `target` that a plan is measured from in each."""

    values: Floats
    target: Floats


@dataclass(frozen=True)
class Problem:
    """Maximise value · x, subject to matrix · x ≤ limit, with x binary.

    With `regret`, maximise the least of value · x − target over the cases instead: that is minus the worst regret.
    """

    value: Floats
    matrix: Matrix
    limit: Floats
    regret: Cases | None = None

    @property
    def cases(self) -> Cases:
        return self.regret or Cases(self.value[None], np.zeros(1))

    @property
    def budget_limit(self) -> Floats:
        return self.limit[self.matrix.budgets]

    @property
    def budget_share(self) -> Floats:
        """The shares of the budgets that each column takes, added up."""
        shares = self.matrix.budget_use / np.maximum(self.budget_limit, 1e-30)[:, None]
        return np.asarray(shares.sum(axis=0))

    def worth(self, columns: Sequence[int]) -> float:
        cases = zip(self.cases.values, self.cases.target, strict=True)
        return min(total(value, columns) - float(target) for value, target in cases)

    def with_limit(self, rows: int | Sequence[int] | Ints, limit: float | Floats) -> "Problem":
        limits = self.limit.copy()
        limits[np.array(rows, dtype=np.int64)] = limit
        return replace(self, limit=limits)

    def with_row(self, weights: Floats, limit: float) -> "Problem":
        """The problem with one more side row: weights · x ≤ limit."""
        entries = vstack([self.matrix.entries, csc_array(weights[None])], "csc")
        return replace(self, matrix=replace(self.matrix, entries=entries), limit=np.append(self.limit, limit))

    def without_plan(self, columns: Columns, ignoring: Flags | bool = False) -> "Problem":
        """The problem with a no-good cut, which forbids any plan that differs from this only in ignored columns."""
        weights = np.full(len(self.value), -1.0)
        weights[list(columns)] = 1
        weights = np.where(ignoring, 0, weights)
        return self.with_row(weights, float((weights > 0).sum() - 1))

    def with_columns(self, more: "Problem") -> "Problem":
        """The problem with the columns of another that has the same rows."""
        entries = hstack([self.matrix.entries, more.matrix.entries], "csc")
        matrix = replace(self.matrix, entries=entries, group=np.append(self.matrix.group, more.matrix.group))
        return replace(self, value=np.append(self.value, more.value), matrix=matrix)

    def after_taking(self, columns: Columns) -> "Problem":
        """What is left to decide once some columns are fixed in the plan."""
        if not columns:
            return self
        rest = replace(self, limit=allowance(self.limit) - self.activity(columns))
        if self.regret is None:
            return rest
        target = self.regret.target - self.regret.values[:, list(columns)].sum(axis=1)
        return replace(rest, regret=Cases(self.regret.values, target))

    def value_fixed_by(self, columns: Columns) -> float:
        """What must be added to a plan's worth in the problem `after_taking` these columns."""
        return 0.0 if self.regret else total(self.value, columns)

    def could_fit(self, columns: Ints) -> Flags:
        """Which of these columns would fit, if the others freed all the room that they can."""
        entries = self.matrix.entries_in(columns)
        fits = np.ones(len(columns), dtype=bool)
        fits[entries.col[entries.data > self._most_room(entries)[entries.row]]] = False
        return fits

    def could_be_kept(self, columns: Ints) -> bool:
        """False if some row is broken whichever of these columns are taken."""
        return bool((self._most_room(self.matrix.entries_in(columns)) >= 0).all())

    def _most_room(self, entries: Entries) -> Floats:
        freed = np.bincount(entries.row, np.maximum(-entries.data, 0), len(self.limit))
        return allowance(self.limit) + freed

    def activity(self, columns: Sequence[int]) -> Floats:
        """The left-hand side of every row. Side rows are added up with no accumulated rounding."""
        entries = self.matrix.entries_in(columns)
        activity = np.bincount(entries.row, entries.data, len(self.limit)).astype(float)
        long_rows = np.flatnonzero(np.bincount(entries.row) > 2)
        for row in long_rows[long_rows >= self.matrix.packing_rows]:
            activity[row] = math.fsum(entries.data[entries.row == row])
        return activity

    def broken_rows(self, columns: Sequence[int]) -> Ints:
        return np.flatnonzero(self.activity(columns) > allowance(self.limit))

    def allows(self, columns: Sequence[int]) -> bool:
        return not len(self.broken_rows(columns))

    def overspent(self, columns: Sequence[int]) -> list[int]:
        """The numbers of the budgets that these columns break."""
        budgets = self.matrix.budgets
        return [budgets.index(row) for row in self.broken_rows(columns).tolist() if row in budgets]


@dataclass(frozen=True)
class Solution:
    """The columns chosen. No plan of the same problem is worth more than `bound`."""

    columns: Columns
    value: float
    bound: float
    proven: bool

    @property
    def gap(self) -> float:
        if self.proven or self.bound <= self.value:
            return 0.0
        return (self.bound - self.value) / max(abs(self.bound), abs(self.value))


def is_better(value: float, than: float) -> bool:
    """Better by more than rounding error."""
    return value > than + 1e-10 * abs(value)


def allowance(limit: Floats) -> Floats:
    """Limits plus the noise of binary fractions (0.1 + 0.2 fits in 0.3), but never as much as a cent."""
    return limit + np.minimum(1e-14 * np.abs(limit), 0.004)


def best_of_each_group(value: Floats, group: Ints, groups: int = 0) -> Floats:
    """The most that each group could add: the value of its best column, or nothing."""
    best = np.zeros(max(groups, group.max(initial=0) + 1))
    np.maximum.at(best, group, value)
    return best
