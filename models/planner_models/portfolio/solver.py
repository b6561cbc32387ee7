"""Finds the best plan, and accepts it only after rechecking it outside the solver."""

import math
from dataclasses import replace

import numpy as np

from planner_models.deadline import NO_DEADLINE, Deadline
from planner_models.portfolio import model
from planner_models.portfolio.bounds import rough_bound, upper_bounds
from planner_models.portfolio.dominance import undominated, useful_columns
from planner_models.portfolio.greedy import greedy_plan
from planner_models.portfolio.model import Ending, SolverOutput
from planner_models.portfolio.problem import Columns, Problem, Solution, best_of_each_group, is_better
from planner_models.portfolio.reduction import Reduced, large_setups, reduced
from planner_models.units import Ints

MOST_CUTS = 30
FEW_COLUMNS = 250  # so few go straight to the solver
MANY_DEPENDANTS = 30  # pools of one design; with more, it is quicker to try the design in and out
MOST_BRANCHINGS = 5
SAFETY_MARGIN = 1e-5  # of a limit


class Solver:
    """Solves one problem after another, and keeps its model while the matrix stays the same."""

    def __init__(self, most_nodes: int | None = None) -> None:
        self.most_nodes = most_nodes
        self._built: model.Model | None = None

    def best(self, problem: Problem, deadline: Deadline = NO_DEADLINE) -> Solution | None:
        """The most valuable plan or, when time runs out, the best one found. None if no plan is allowed."""
        lazy = np.array(problem.matrix.lazy, dtype=np.int64)
        while True:
            solution = self._best(problem.with_limit(lazy, np.inf), deadline)
            broken = np.intersect1d(lazy, problem.broken_rows(solution.columns)) if solution and len(lazy) else ()
            if not len(broken):
                return solution
            lazy = np.setdiff1d(lazy, broken)

    def _best(self, problem: Problem, deadline: Deadline) -> Solution | None:
        columns = useful_columns(problem)
        output = self._solve(problem, columns, (), deadline)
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

    def _solve(
        self, problem: Problem, columns: Ints, fixed: Columns, deadline: Deadline, to_beat: float = -math.inf
    ) -> SolverOutput:
        """Add the best of these columns to the fixed ones, in whichever way suits their number.

        Plans that are worth less than `to_beat` may be passed over.
        """
        many_pools = min(MANY_DEPENDANTS, FEW_COLUMNS)
        if len(columns) <= FEW_COLUMNS and not large_setups(problem, columns, many_pools):
            return self.solve_over(problem, columns, deadline, fixed)
        left = reduced(problem, columns, fixed)
        setups = large_setups(left.problem, left.columns, many_pools)
        if 0 < len(setups) <= MOST_BRANCHINGS:
            return self._branch(problem, left, setups[0], deadline, to_beat)
        if len(left.columns) <= FEW_COLUMNS:
            return self.solve_over(problem, left.columns, deadline, left.fixed)
        output = self._solve_by_stages(left.problem, left.columns, deadline)
        plan = None if output.incumbent is None else tuple(sorted(left.fixed + output.incumbent))
        return SolverOutput(output.ending, plan, output.bound + problem.value_fixed_by(left.fixed))

    def _branch(self, problem: Problem, left: Reduced, setup: int, deadline: Deadline, to_beat: float) -> SolverOutput:
        """Try a setup in and out, the more promising first, so that the other may need no search."""
        others = left.columns[left.columns != setup]
        branches = [reduced(problem, others, fixed) for fixed in ((*left.fixed, setup), left.fixed)]
        bounds = [problem.value_fixed_by(each.fixed) + rough_bound(each.problem, each.columns) for each in branches]
        outputs = [SolverOutput(Ending.INFEASIBLE, None, -math.inf)] * 2
        for n in (0, 1) if bounds[0] >= bounds[1] else (1, 0):
            if is_better(to_beat, bounds[n]):
                continue
            outputs[n] = self._solve(problem, branches[n].columns, branches[n].fixed, deadline, to_beat)
            if (plan := outputs[n].incumbent) is not None:
                to_beat = max(to_beat, problem.worth(plan))
        return _better(problem, *outputs)

    def _solve_by_stages(self, problem: Problem, columns: Ints, deadline: Deadline) -> SolverOutput:
        """Solve a core of the problem, and widen it until nothing outside it could beat the incumbent.

        The core has the columns with the highest upper bounds. A group that could not be left out at that level, and
        has only one column in the core, is fixed at it.
        """
        bounds = upper_bounds(problem, columns, deadline)
        bound, group = bounds.with_column, problem.matrix.group
        candidates = columns[np.argsort(-bound[columns], kind="stable")]
        highest = max(bound[candidates[0]], problem.worth(()))
        noise = 1e-12 * abs(highest)
        size = FEW_COLUMNS + len(np.unique(group[bound >= bound[candidates[0]] - 1e3 * noise]))
        core = undominated(problem, candidates[: 10 * size])[:size]
        level = bound[core[-1]] - noise
        incumbent: Columns | None = None
        to_beat = -math.inf
        while True:
            is_sole = np.bincount(group[core])[group[core]] == 1
            fixed = core[is_sole & (bounds.without_group[group[core]] <= level)]
            output = self.solve_over(problem, np.setdiff1d(core, fixed), deadline, tuple(fixed.tolist()))
            if output.incumbent is not None and problem.worth(output.incumbent) > to_beat:
                incumbent, to_beat = output.incumbent, problem.worth(output.incumbent)
            candidates = undominated(problem, candidates[bound[candidates] > to_beat + noise])
            outside_core = np.append(bound[np.setdiff1d(candidates, core)], bounds.without_group[group[fixed]])
            unexplored = outside_core.max(initial=-math.inf)
            if output.ending is Ending.STOPPED:
                return SolverOutput(Ending.STOPPED, incumbent, min(max(output.bound, unexplored, to_beat), highest))
            if unexplored <= to_beat + noise:
                return SolverOutput(Ending.INFEASIBLE if incumbent is None else Ending.OPTIMAL, incumbent, to_beat)
            size *= 5
            if len(candidates) > 3 * size:
                core, level = candidates[:size], bound[candidates[size - 1]] - noise
            else:
                core, level = candidates, to_beat + noise

    def solve_over(self, problem: Problem, columns: Ints, deadline: Deadline, fixed: Columns = ()) -> SolverOutput:
        """Add the best of these columns to the fixed ones.

        Any plan that the solver's tolerance let slip over a limit is cut off, and the model is solved again.
        """
        rest = problem.after_taking(fixed)
        columns = columns[rest.could_fit(columns)]
        if not rest.could_be_kept(columns):
            return SolverOutput(Ending.INFEASIBLE, None, -math.inf)
        if not len(columns):
            return SolverOutput(Ending.OPTIMAL, tuple(sorted(fixed)), problem.worth(fixed))
        if deadline.passed:
            return SolverOutput(Ending.STOPPED, None, math.inf)
        built = self._model(rest, columns)
        fixed_value = problem.value_fixed_by(fixed)

        def solve() -> SolverOutput:
            output = model.solve(built, problem.value, deadline.seconds_left, self.most_nodes)
            plan = None if output.incumbent is None else tuple(sorted(fixed + output.incumbent))
            return SolverOutput(output.ending, plan, fixed_value + output.bound)

        model.restrict(built, columns, rest.limit)
        for _ in range(MOST_CUTS):
            output = solve()
            if output.incumbent is None or problem.allows(output.incumbent):
                return output
            if not _cut_off(built, problem, columns, output.incumbent):
                return SolverOutput(Ending.INFEASIBLE, None, -math.inf)
        # So many plans lie a hair over a limit that only a margin gets past them, and that forfeits the proof.
        model.restrict(built, columns, rest.limit, SAFETY_MARGIN)
        safe = solve().incumbent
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


def _better(problem: Problem, one: SolverOutput, other: SolverOutput) -> SolverOutput:
    """Join the outcomes of two branches."""
    plans = [output.incumbent for output in (one, other) if output.incumbent is not None]
    ending = Ending.OPTIMAL if plans else Ending.INFEASIBLE
    if Ending.STOPPED in (one.ending, other.ending):
        ending = Ending.STOPPED
    return SolverOutput(ending, max(plans, key=problem.worth, default=None), max(one.bound, other.bound))


def _cut_off(built: model.Model, problem: Problem, columns: Ints, plan: Columns) -> bool:
    """The columns that overfill a row cannot all be funded, unless one that frees room in it is added.

    False if none of them is free to change, so that no plan is left.
    """
    row = int(problem.broken_rows(plan)[0])
    entries = problem.matrix.entries[[row]].toarray()[0, columns]
    is_funded = np.isin(columns, plan)
    fillers = columns[is_funded & (entries > 0)].tolist()
    relievers = columns[~is_funded & (entries < 0)].tolist()
    if fillers or relievers:
        model.add_cover_cut(built, fillers, unless=relievers)
    return bool(fillers or relievers)


def _fallback_plans(problem: Problem, columns: Ints) -> list[Columns]:
    """Plans that need no search, for when time has run out."""
    start = any_plan(problem)
    if start is None:
        return []
    return [plan for plan in (greedy_plan(problem, columns, start), start) if problem.allows(plan)]
