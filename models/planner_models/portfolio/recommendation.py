"""From costed pools to the best plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner_models.appraisal.amounts import budget_amount
from planner_models.deadline import NO_DEADLINE, Deadline
from planner_models.pools.costing import CostedPools
from planner_models.portfolio.candidates import Candidates
from planner_models.portfolio.conflict import smallest_conflict
from planner_models.portfolio.problem import Problem, Solution, is_allowed, is_better
from planner_models.portfolio.solver import Solver
from planner_models.study.tables import StudyData
from planner_models.units import Names


class NoPlanError(Exception):
    """No plan satisfies the rules and budgets. `conflict` holds a smallest set of them that cannot all be kept."""

    def __init__(self, conflict: Sequence[str], searched: bool = False) -> None:
        super().__init__(tuple(conflict), searched)
        self.conflict, self._searched = tuple(conflict), searched

    def __str__(self) -> str:
        opening = "No plan was found, among the subsets tried, that" if self._searched else "No plan"
        listing = "".join(f"\n  {item}" for item in self.conflict)
        return f"{opening} satisfies all of these together:{listing}\nRemove or relax one of them."


@dataclass(frozen=True)
class Recommendation:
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
        return self.by_value(self.plan.pools)

    @property
    def shown(self) -> list[int]:
        """The pool that stands for each design: the one in the plan, or else its best on its own."""
        order = np.argsort(-self.problem.value, kind="stable")
        best = order[np.unique(self.problem.design[order], return_index=True)[1]]
        best[self.problem.design[list(self.plan.pools)]] = self.plan.pools
        return self.by_value(best.tolist())

    def by_value(self, pools: Sequence[int]) -> list[int]:
        return sorted(pools, key=lambda pool: -self.problem.value[pool])

    def names(self, pools: Sequence[int]) -> Names:
        return tuple(self.costed.design_name(pool) for pool in self.by_value(pools))

    def difference(self, pools: Sequence[int]) -> tuple[Names, Names]:
        """What another plan adds to this one, and what it drops. A change of subset names the products."""
        costed = self.costed
        ours, theirs = ({costed.design_name(p): p for p in self.by_value(plan)} for plan in (self.plan.pools, pools))

        def only_in(one: dict[str, int], other: dict[str, int]) -> Names:
            found = [name for name in one if name not in other]
            for name in (name for name in one if other.get(name, one[name]) != one[name]):
                kept = costed.product_names(other[name])
                found += [f"{product} in {name}" for product in costed.product_names(one[name]) if product not in kept]
            return tuple(found)

        return only_in(theirs, ours), only_in(ours, theirs)

    def unless_beaten(self, problem: Problem, rival: Solution) -> Solution:
        """The recommended plan wins a tie in another choice, so that a difference is always a real one."""
        own = self.plan.pools
        if is_allowed(problem, own) and not is_better(rival.value, problem.worth(own)):
            return replace(rival, pools=own, value=problem.worth(own))
        return rival

    def status(self, *plans: Solution) -> str:
        """A plan is optimal only if the solver proved it and every subset was on offer."""
        return "optimal" if not self.searched and all(plan.proven for plan in plans) else "feasible"


def recommend(candidates: Candidates, deadline: Deadline = NO_DEADLINE) -> Recommendation:
    """Choose the pools with the greatest total NPV. Raises `NoPlanError` if the rules leave no plan."""
    problem, study = candidates.costed.problem(), candidates.costed.study
    if (plan := Solver().best(problem, deadline)) is not None:
        return Recommendation(candidates.costed, candidates.searched, problem, plan)
    rules, budgets = smallest_conflict(problem, deadline)
    conflict = [f"Rule: {study.rules[n]}." for n in rules]
    for budget in (study.budgets[n] for n in budgets):
        conflict.append(
            f"Budget {budget.budget}: at most {budget_amount(budget.limit, budget, study.settings.currency)}."
        )
    if not budgets and sum(study.rules[n].rule in ("must", "requires") for n in rules) == len(rules):
        conflict[-1] += " (These designs share products, and a product can join only one pool.)"
    raise NoPlanError(conflict, bool(candidates.searched))
