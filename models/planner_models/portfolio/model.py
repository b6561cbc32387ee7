"""The Pyomo model of a problem, in three steps: build, solve, extract."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs
from scipy.sparse import csr_array

from planner_models.portfolio.highs import OPTIONS, passing_on_ctrl_c, with_a_console
from planner_models.portfolio.problem import Cases, Columns, Problem, allowance
from planner_models.units import Floats, Ints

# HiGHS's tolerances are absolute, so money is rescaled: the currency cannot then change the plan.
LARGEST_VALUE = 1e5
LARGEST_ENTRY = 100.0

# Pyomo redirects the whole process's output during a solve, so threads must take turns.
_ONE_AT_A_TIME = threading.Lock()


class Ending(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    STOPPED = auto()


ENDINGS = {
    TerminationCondition.convergenceCriteriaSatisfied: Ending.OPTIMAL,
    TerminationCondition.provenInfeasible: Ending.INFEASIBLE,
    TerminationCondition.infeasibleOrUnbounded: Ending.INFEASIBLE,
    TerminationCondition.maxTimeLimit: Ending.STOPPED,
    TerminationCondition.iterationLimit: Ending.STOPPED,
}


@dataclass(frozen=True)
class SolverOutput:
    """How a solve ended, the best plan that it found if any, and an upper bound on every plan."""

    ending: Ending
    incumbent: Columns | None
    bound: float


@dataclass(frozen=True)
class Model:
    """A model over some of a problem's columns. Its values and limits can be set again and again.

    `side` has the side rows' entries in those columns. In the model, each row is divided by its `row_scale`.
    """

    pyomo: Any
    solver: Any
    problem: Problem
    columns: Ints
    side: csr_array
    row_scale: dict[int, float]

    def serves(self, problem: Problem, columns: Ints) -> bool:
        """Whether a problem differs from this model's only in its values and limits."""
        is_alike = problem.matrix is self.problem.matrix and problem.regret is self.problem.regret
        return is_alike and bool(np.isin(columns, self.columns).all())


def build(problem: Problem, columns: Ints) -> Model:
    """One binary for each column. A row that none of them could break is left out."""
    packing = problem.matrix.packing[:, columns].tocsr()
    side = problem.matrix.side[:, columns].tocsr()
    side_rows = np.flatnonzero(np.diff(side.indptr)).tolist()
    row_scale = {row: _scale(_row(side, row)[1], LARGEST_ENTRY) for row in side_rows}

    m = pyo.ConcreteModel("Which pools to fund")
    m.columns = pyo.Set(initialize=columns.tolist())
    m.contested = pyo.Set(initialize=np.flatnonzero(np.diff(packing.indptr) > 1).tolist())
    m.side_rows = pyo.Set(initialize=side_rows)
    m.limit = pyo.Param(m.side_rows, mutable=True, initialize=0.0)
    m.fund = pyo.Var(m.columns, domain=pyo.Binary)

    def taken_at_most_once(_: Any, row: int) -> Any:
        takers, _ones = _row(packing, row)
        return pyo.quicksum(m.fund[column] for column in columns[takers].tolist()) <= 1

    def within_limit(_: Any, row: int) -> Any:
        users, entries = _row(side, row)
        return _weighted_sum(m, columns[users], entries / row_scale[row]) <= m.limit[row]

    m.taken_at_most_once = pyo.Constraint(m.contested, rule=taken_at_most_once)
    m.within_limit = pyo.Constraint(m.side_rows, rule=within_limit)
    m.cuts = pyo.ConstraintList()
    if problem.regret is None:
        m.npv = pyo.Param(m.columns, mutable=True, initialize=0.0)
        m.total_npv = pyo.Objective(expr=pyo.quicksum(m.npv[c] * m.fund[c] for c in m.columns), sense=pyo.maximize)
    else:
        _add_regret(m, problem.regret, columns)
    return Model(m, Highs(), problem, columns, side, row_scale)


def _add_regret(m: Any, cases: Cases, columns: Ints) -> None:
    scale = _regret_scale(cases, columns)
    m.worst_regret = pyo.Var()

    def covers_case(_: Any, case: int) -> Any:
        worth = _weighted_sum(m, columns, cases.values[case, columns] / scale)
        return m.worst_regret + worth >= cases.target[case] / scale

    m.covers_case = pyo.Constraint(range(len(cases.target)), rule=covers_case)
    m.least_regret = pyo.Objective(expr=-m.worst_regret, sense=pyo.maximize)


def restrict(model: Model, usable: Ints, limit: Floats, margin: float = 0.0) -> None:
    """Set the columns that may be funded and the limits of all the rows, less a relative `margin`."""
    m = model.pyomo
    is_usable = np.isin(model.columns, usable)
    for fund, allowed in zip(m.fund.values(), is_usable.tolist(), strict=True):
        fund.setub(int(allowed))
    side_limit = limit[model.problem.matrix.packing_rows :]
    beyond_reach = LARGEST_ENTRY * len(model.columns)  # HiGHS mishandles an infinite limit
    for row in m.side_rows:
        users, entries = _row(model.side, row)
        most = spendable(entries[is_usable[users]], float(side_limit[row]))
        most *= 1 - math.copysign(margin, most)
        m.limit[row] = min(most / model.row_scale[row], beyond_reach)
    m.cuts.clear()


def spendable(use: Floats, limit: float) -> float:
    """Round a limit down to what can be spent: with designs of 250 and 500, a limit of 999.99 is 750."""
    cents = np.round(use * 100)
    size = np.abs(cents)
    is_whole_cents = 0 < size.max(initial=0) < 2**53 and (np.abs(cents - use * 100) <= 1e-15 * size).all()
    if math.isinf(limit) or not is_whole_cents:
        return limit
    step = int(np.gcd.reduce(cents.astype(np.int64))) / 100
    steps = round(limit / step)
    if steps * step > allowance(np.array(limit)):
        steps -= 1
    return steps * step


def add_cover_cut(model: Model, together: Sequence[int], unless: Sequence[int]) -> None:
    """Forbid funding all of `together`, unless one of `unless` is funded too."""
    fund = model.pyomo.fund
    funded = pyo.quicksum(fund[column] for column in together) - pyo.quicksum(fund[column] for column in unless)
    model.pyomo.cuts.add(funded <= len(together) - 1)


def solve(model: Model, value: Floats, seconds: float, most_nodes: int | None) -> SolverOutput:
    """Find the best plan, to a gap of zero or until the time or the nodes are used up."""
    m = model.pyomo
    if model.problem.regret is None:
        usable_value = np.array([fund.ub for fund in m.fund.values()]) * value[model.columns]
        scale = _scale(usable_value, LARGEST_VALUE)
        m.npv.store_values(dict(zip(m.columns, np.round(usable_value / scale, 9).tolist(), strict=True)))
    else:
        scale = _regret_scale(model.problem.regret, model.columns)
    options = {**OPTIONS, "time_limit": seconds, "mip_max_nodes": most_nodes or 2**31 - 1}
    with _ONE_AT_A_TIME, passing_on_ctrl_c(), with_a_console():
        results = model.solver.solve(
            m, load_solutions=False, raise_exception_on_nonoptimal_result=False, solver_options=options
        )
    return _extract(model, results, scale)


def _extract(model: Model, results: Any, scale: float) -> SolverOutput:
    """Read how the solve ended and, only if it found a plan, round that plan."""
    if results.termination_condition not in ENDINGS:
        raise RuntimeError(f"HiGHS ended with {results.termination_condition.name}")
    incumbent = None
    if results.incumbent_objective is not None:
        funded = results.solution_loader.get_vars()
        incumbent = tuple(sorted(column for column, fund in model.pyomo.fund.items() if funded[fund] > 0.5))
    bound = math.inf if results.objective_bound is None else results.objective_bound * scale
    return SolverOutput(ENDINGS[results.termination_condition], incumbent, bound)


def _row(matrix: csr_array, row: int) -> tuple[Ints, Floats]:
    """The positions of a row's entries, and the entries."""
    span = slice(matrix.indptr[row], matrix.indptr[row + 1])
    return matrix.indices[span], matrix.data[span]


def _weighted_sum(m: Any, columns: Ints, weights: Floats) -> Any:
    terms = zip(columns.tolist(), weights.tolist(), strict=True)
    return pyo.quicksum(weight * m.fund[column] for column, weight in terms)


def _scale(figures: Floats, largest: float) -> float:
    """The divisor that brings the greatest of some figures to `largest`."""
    return float(np.abs(figures).max(initial=0)) / largest or 1.0


def _regret_scale(cases: Cases, columns: Ints) -> float:
    return _scale(np.append(cases.values[:, columns], cases.target), LARGEST_ENTRY)
