"""Finds the best plan, and accepts it only after rechecking it outside the solver."""

import math
from dataclasses import replace

import numpy as np

from planner_models.deadline import NO_DEADLINE, Deadline
from planner_models.portfolio import model
from planner_models.portfolio.bounds import upper_bounds
from planner_models.portfolio.dominance import undominated, useful_columns
from planner_models.portfolio.greedy import greedy_plan
from planner_models.portfolio.model import Ending, SolverOutput
from planner_models.portfolio.problem import Columns, Problem, Solution, allowance, best_of_each_group
from planner_models.units import Floats, Ints

MOST_CUTS = 30
FEW_COLUMNS = 250  # so few go straight to the solver
SAFETY_MARGIN = 1e-7  # of a limit


class Solver:
    """Solves one problem after another, and keeps its model while the matrix stays the same."""

    def __init__(self, most_nodes: int | None = None) -> None:
        self.most_nodes = most_nodes
        self._built: model.Model | None = None

    def best(self, problem: Problem, deadline: Deadline = NO_DEADLINE) -> Solution | None:
        """The most valuable plan or, when time runs out, the best one found. None if no plan is allowed."""
        columns = useful_columns(problem)
        if len(columns) <= FEW_COLUMNS:
            output = self.solve_over(problem, columns, deadline)
        else:
            output = self._solve_by_stages(problem, columns, deadline)
        if output.ending is Ending.INFEASIBLE:
            return None
        plans = [] if output.incumbent is None else [output.incumbent]
        if output.ending is Ending.STOPPED:
            plans += _fallback_plans(problem, columns)
        if not plans:
            return None
        best = max(plans, key=problem.worth)
        simple_bound = float(best_of_each_group(problem.value[columns], problem.matrix.group[columns]).sum())
        return Solution(best, problem.worth(best), min(output.bound, simple_bound), output.ending is Ending.OPTIMAL)

    def _solve_by_stages(self, problem: Problem, columns: Ints, deadline: Deadline) -> SolverOutput:
        """Solve over the columns with the highest upper bounds, then over whichever others could still do better.

        A column whose bound is no higher than the incumbent's value is in no better plan. Once every other column
        has been offered to the solver, the incumbent is optimal.
        """
        bound = _column_bounds(problem, columns, deadline)
        candidates = columns[np.argsort(-bound[columns], kind="stable")]
        highest = bound[candidates[0]]
        noise = 1e-12 * abs(highest)
        groups_at_the_top = np.unique(problem.matrix.group[bound >= highest - 1e3 * noise])
        size = FEW_COLUMNS + len(groups_at_the_top)
        offered = undominated(problem, candidates[: 10 * size])[:size]
        incumbent: Columns | None = None
        while True:
            offered = np.union1d(offered, np.array(incumbent or (), dtype=np.int64))
            output = self.solve_over(problem, offered, deadline)
            found = output.incumbent
            if found is not None and (incumbent is None or problem.worth(found) >= problem.worth(incumbent)):
                incumbent = found
                candidates = candidates[bound[candidates] > problem.worth(incumbent) + noise]
            candidates = undominated(problem, candidates)
            untried = np.setdiff1d(candidates, offered)
            if output.ending is Ending.STOPPED or not len(untried):
                unexplored = max(output.bound, bound[untried].max(initial=-np.inf))
                return SolverOutput(output.ending, incumbent, float(min(unexplored, highest)))
            size = 5 * size if len(candidates) > 15 * size else len(candidates)
            offered = candidates[:size]

    def solve_over(self, problem: Problem, columns: Ints, deadline: Deadline) -> SolverOutput:
        """Solve with these columns alone, and cut off any plan that the solver's tolerance let slip over a limit."""
        side = problem.matrix.side[:, columns]
        least_activity = side.minimum(0).sum(axis=1)
        if (least_activity > allowance(problem.limit[problem.matrix.packing_rows :])).any():
            return SolverOutput(Ending.INFEASIBLE, None, -math.inf)
        if not len(columns):
            return SolverOutput(Ending.OPTIMAL, (), problem.worth(()))
        if deadline.passed:
            return SolverOutput(Ending.STOPPED, None, math.inf)
        built = self._model(problem, columns)
        model.restrict(built, columns, problem.limit)
        for _ in range(MOST_CUTS):
            output = model.solve(built, problem.value, deadline.seconds_left, self.most_nodes)
            if output.incumbent is None or problem.allows(output.incumbent):
                return output
            _cut_off(built, problem, columns, output.incumbent)
        # So many plans lie a hair over a limit that only a margin gets past them, and that forfeits the proof.
        model.restrict(built, columns, problem.limit, SAFETY_MARGIN)
        safe = model.solve(built, problem.value, deadline.seconds_left, self.most_nodes).incumbent
        is_usable = safe is not None and problem.allows(safe)
        return SolverOutput(Ending.STOPPED, safe if is_usable else None, output.bound)

    def _model(self, problem: Problem, columns: Ints) -> model.Model:
        built = self._built
        if built is None or not built.serves(problem, columns) or len(built.columns) > FEW_COLUMNS + 2 * len(columns):
            built = self._built = model.build(problem, columns)
        return built


def any_plan(problem: Problem) -> Columns | None:
    """Some plan that keeps every constraint. Only the columns that a constraint may need take part, so it is quick."""
    bare = replace(problem, value=np.zeros_like(problem.value), regret=None)
    if bare.allows(()):
        return ()
    return Solver().solve_over(bare, undominated(bare, useful_columns(bare)), NO_DEADLINE).incumbent


def _column_bounds(problem: Problem, columns: Ints, deadline: Deadline) -> Floats:
    """The most that a plan with each column could be worth. With several cases, each of them gives a bound."""
    cases = zip(problem.cases.values, problem.cases.target, strict=True)
    by_case = [upper_bounds(replace(problem, value=value), columns, deadline) - target for value, target in cases]
    bound = np.full(len(problem.value), -np.inf)
    bound[columns] = np.min(by_case, axis=0)
    return bound


def _cut_off(built: model.Model, problem: Problem, columns: Ints, plan: Columns) -> None:
    """The columns that overfill a row cannot all be funded, unless one that frees room in it is added."""
    row = int(problem.broken_rows(plan)[0])
    entries = problem.matrix.entries[[row]].toarray()[0]
    fillers = [column for column in plan if entries[column] > 0]
    relievers = [column for column in columns[entries[columns] < 0].tolist() if column not in plan]
    model.add_cover_cut(built, fillers, unless=relievers)


def _fallback_plans(problem: Problem, columns: Ints) -> list[Columns]:
    """Plans that need no search, for when time has run out."""
    start = any_plan(problem)
    if start is None:
        return []
    return [plan for plan in (greedy_plan(problem, columns, start), start) if problem.allows(plan)]
