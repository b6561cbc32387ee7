"""Finds the best plan, and accepts it only after rechecking it outside the solver."""

import math
from dataclasses import replace

import numpy as np

from planner_models.deadline import NO_DEADLINE, Deadline
from planner_models.portfolio import model
from planner_models.portfolio.bounds import ceilings
from planner_models.portfolio.dominance import undominated, worth_considering
from planner_models.portfolio.duals import best_by_design
from planner_models.portfolio.greedy import greedy_plan
from planner_models.portfolio.model import Answer, Ending
from planner_models.portfolio.problem import Problem, Solution, allowance, is_allowed, overspent
from planner_models.units import Floats, Ints

MOST_RETRIES = 30
FEW_POOLS = 250  # so few go straight to the solver


class Solver:
    """Answers one choice after another, and keeps its model while the pools and budget use stay the same."""

    def __init__(self, most_nodes: int | None = None) -> None:
        self.most_nodes = most_nodes
        self._built: model.Model | None = None

    def best(self, problem: Problem, deadline: Deadline = NO_DEADLINE) -> Solution | None:
        """The most valuable plan or, when time runs out, the best one found. None if no plan is allowed."""
        pools = worth_considering(problem)
        if len(pools) <= FEW_POOLS:
            answer = self._solve(problem, pools, deadline)
        else:
            answer = self._solve_by_stages(problem, pools, deadline)
        if answer.ending is Ending.INFEASIBLE:
            return None
        found = [] if answer.pools is None else [answer.pools]
        if answer.ending is Ending.STOPPED and (start := any_plan(problem)) is not None:
            found += [plan for plan in (greedy_plan(problem, pools, start), start) if is_allowed(problem, plan)]
        if not found:
            return None
        best = max(found, key=problem.worth)
        bound = min(answer.bound, float(best_by_design(problem.value[pools], problem.design[pools]).sum()))
        return Solution(best, problem.worth(best), bound, proven=answer.ending is Ending.OPTIMAL)

    def _solve_by_stages(self, problem: Problem, pools: Ints, deadline: Deadline) -> Answer:
        """Solve over the most promising pools, then over whichever others could still beat that plan."""
        cases = problem.cases
        ceiling = np.full(len(problem.value), -np.inf)
        ceiling[pools] = np.min(
            [ceilings(problem, v, pools, deadline) - b for v, b in zip(cases.values, cases.best, strict=True)], 0
        )
        hopeful = pools[np.argsort(-ceiling[pools], kind="stable")]
        noise = 1e-12 * np.abs(ceiling[hopeful[0]])
        size = FEW_POOLS + len(np.unique(problem.design[ceiling >= ceiling[hopeful[0]] - 1e3 * noise]))
        best: tuple[int, ...] | None = None
        leading = undominated(problem, hopeful[: 10 * size])
        while True:
            tried = np.union1d(leading[:size], np.array(best or (), dtype=np.int64))
            answer = self._solve(problem, tried, deadline)
            if answer.pools is not None and (best is None or problem.worth(answer.pools) >= problem.worth(best)):
                best = answer.pools
                hopeful = hopeful[ceiling[hopeful] > problem.worth(best) + noise]
            leading = hopeful = undominated(problem, hopeful)
            untried = np.setdiff1d(hopeful, tried)
            if answer.ending is Ending.STOPPED or not len(untried):
                bound = min(max(answer.bound, ceiling[untried].max(initial=-np.inf)), ceiling.max())
                return Answer(answer.ending, best, float(bound))
            size = 5 * size if len(hopeful) > 15 * size else len(hopeful)

    def _solve(self, problem: Problem, pools: Ints, deadline: Deadline) -> Answer:
        """Solve, and rule out any plan that the solver's tolerance let slip over a budget."""
        if (np.minimum(problem.use[:, pools], 0).sum(axis=1) > allowance(problem.limit)).any():
            return Answer(Ending.INFEASIBLE, None, -math.inf)
        if not len(pools):
            allowed = is_allowed(problem, ())
            return Answer(Ending.OPTIMAL if allowed else Ending.INFEASIBLE, () if allowed else None, problem.worth(()))
        if deadline.passed:
            return Answer(Ending.STOPPED, None, math.inf)
        built = self._model(problem, pools)
        limit = np.array([spendable(use[pools], most) for use, most in zip(problem.use, problem.limit, strict=True)])
        model.restrict(built, pools, limit, problem.excluded)
        for _ in range(MOST_RETRIES):
            answer = model.solve(built, problem.value, deadline.seconds_left, self.most_nodes)
            if answer.pools is None or is_allowed(problem, answer.pools):
                return answer
            if not (broken := overspent(problem, answer.pools)):
                raise RuntimeError("HiGHS returned a plan that breaks a constraint")
            use = problem.use[broken[0]]
            frees = [pool for pool in pools[use[pools] < 0].tolist() if pool not in answer.pools]
            model.rule_out(built, [pool for pool in answer.pools if use[pool] > 0], unless=frees)
        # So many plans lie a hair over a limit that only a margin gets past them, and that forfeits the proof.
        model.restrict(built, pools, limit * (1 - 1e-7 * np.sign(limit)), problem.excluded)
        safe = model.solve(built, problem.value, deadline.seconds_left, self.most_nodes).pools
        return Answer(Ending.STOPPED, safe if safe is not None and is_allowed(problem, safe) else None, answer.bound)

    def _model(self, problem: Problem, pools: Ints) -> model.Model:
        built = self._built
        if built is None or not built.serves(problem, pools) or len(built.pools) > FEW_POOLS + 2 * len(pools):
            built = self._built = model.build(problem, pools)
        return built


def any_plan(problem: Problem) -> tuple[int, ...] | None:
    """Some plan that keeps the rules and budgets. Only the pools that a rule may need take part, so it is quick."""
    bare = replace(problem, value=np.zeros_like(problem.value), excluded=(), regret=None)
    if is_allowed(bare, ()):
        return ()
    return Solver()._solve(bare, undominated(bare, worth_considering(bare)), NO_DEADLINE).pools


def spendable(use: Floats, limit: float) -> float:
    """Round a limit down to what can be spent: with designs of 250 and 500, a limit of 999.99 is 750."""
    cents = np.round(use * 100)
    if math.isinf(limit) or not 0 < np.abs(cents).max() < 2**53 or not np.allclose(cents, use * 100, 1e-15, 0):
        return limit
    step = int(np.gcd.reduce(cents.astype(np.int64))) / 100
    steps = round(limit / step)
    return (steps if steps * step <= allowance(np.array(limit)) else steps - 1) * step
