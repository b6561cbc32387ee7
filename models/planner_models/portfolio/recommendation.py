"""From costed pools to the plan that the study recommends."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from planner_models.deadline import NO_DEADLINE, Deadline
from planner_models.pools.costing import CostedPools
from planner_models.portfolio.candidates import Candidates
from planner_models.portfolio.conflict import smallest_conflict
from planner_models.portfolio.formulation import formulate
from planner_models.portfolio.problem import Problem, Solution, is_better
from planner_models.portfolio.solver import Solver
from planner_models.study.tables import Budget, Rule, StudyData
from planner_models.units import Floats, Names


class Status(StrEnum):
    """What is known of a plan. The last two arise only in a scenario."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    OVERLOADED = "overloaded"
    NO_PLAN = "no plan"


class ConflictError(Exception):
    """No plan keeps these rules and budgets together."""

    def __init__(self, rules: Sequence[Rule], budgets: Sequence[Budget]) -> None:
        super().__init__(rules, budgets)
        self.rules = rules
        self.budgets = budgets


@dataclass(frozen=True)
class Difference:
    """A design that one plan has and another lacks or, with `product`, a member of a design that both have."""

    design: str
    product: str | None = None


Differences = tuple[Difference, ...]


@dataclass(frozen=True)
class Recommendation:
    """The best plan, with the pools and the problem that it came from. A column of the problem is a pool."""

    costed: CostedPools
    searched: Names
    problem: Problem
    plan: Solution

    @property
    def study(self) -> StudyData:
        return self.costed.study

    @property
    def chosen(self) -> list[int]:
        """The plan's pools, most valuable first."""
        return self.by_value(self.plan.columns)

    @cached_property
    def shown(self) -> list[int]:
        """The pool that stands for each design: the one in the plan, or else its best on its own."""
        design = self.costed.pools.design
        by_value = np.argsort(-self.problem.value, kind="stable")
        shown = by_value[np.unique(design[by_value], return_index=True)[1]]
        shown[design[self.chosen]] = self.chosen
        return self.by_value(shown.tolist())

    def by_value(self, pools: Sequence[int]) -> list[int]:
        return sorted(pools, key=lambda pool: -self.problem.value[pool])

    def names(self, pools: Sequence[int]) -> Names:
        return tuple(self.costed.design_name(pool) for pool in self.by_value(pools))

    def difference(self, pools: Sequence[int]) -> tuple[Differences, Differences]:
        """What another plan adds to this one, and what it drops."""
        return self._only_in(pools, self.plan.columns), self._only_in(self.plan.columns, pools)

    def _only_in(self, plan: Sequence[int], other_plan: Sequence[int]) -> Differences:
        costed = self.costed
        counterparts = {costed.design_name(pool): pool for pool in other_plan}
        designs, members = [], []
        for pool in self.by_value(plan):
            name = costed.design_name(pool)
            if name not in counterparts:
                designs.append(Difference(name))
            elif counterparts[name] != pool:
                kept = costed.product_names(counterparts[name])
                members += [Difference(name, product) for product in costed.product_names(pool) if product not in kept]
        return (*designs, *members)

    def unless_beaten(self, problem: Problem, rival: Solution) -> Solution:
        """The recommended plan wins a tie in another problem, so that a difference is always a real one."""
        own = self.plan.columns
        if problem.allows(own) and not is_better(rival.value, problem.worth(own)):
            return replace(rival, columns=own, value=problem.worth(own))
        return rival

    def best_at(self, value: Floats, solver: Solver, deadline: Deadline) -> Solution:
        """The best plan if the pools had other values."""
        if (value == self.problem.value).all():
            return self.plan
        problem = replace(self.problem, value=value)
        plan = solver.best(problem, deadline)
        assert plan is not None  # the recommended plan is allowed, whatever the values
        return self.unless_beaten(problem, plan)

    def status(self, *plans: Solution) -> Status:
        """A plan is optimal only if the solver proved it and every subset was on offer."""
        is_proven = not self.searched and all(plan.proven for plan in plans)
        return Status.OPTIMAL if is_proven else Status.FEASIBLE


def recommend(candidates: Candidates, deadline: Deadline = NO_DEADLINE) -> Recommendation:
    """Choose the pools with the greatest total NPV. Raises `ConflictError` if the rules leave no plan."""
    problem = formulate(candidates.costed)
    plan = Solver().best(problem, deadline)
    if plan is not None:
        return Recommendation(candidates.costed, candidates.searched, problem, plan)
    study, matrix = candidates.costed.study, problem.matrix
    rows = smallest_conflict(problem, deadline)
    raise ConflictError(
        [rule for rule, row in zip(study.rules, matrix.rules, strict=True) if row in rows],
        [budget for budget, row in zip(study.budgets, matrix.budgets, strict=True) if row in rows],
    )
