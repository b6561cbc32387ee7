"""A smallest set of rules and budgets that no plan can keep."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from planner_models.deadline import Deadline
from planner_models.portfolio.problem import Problem, overspent
from planner_models.portfolio.solver import any_plan


def smallest_conflict(problem: Problem, deadline: Deadline) -> tuple[list[int], list[int]]:
    """The numbers of the rules and of the budgets.

    A conflict must include something from the leftovers of every set that can be kept. So the smallest set that
    meets all the leftovers seen so far is tried, until it too cannot be kept. If time runs out first, the answer
    is a conflict with nothing to spare, though a smaller one may exist.
    """
    rules = len(problem.rules)
    everything = set(range(rules + len(problem.limit)))

    def kept_with(some: Collection[int]) -> set[int] | None:
        """All that is kept by a plan that keeps `some`, or None if there is no such plan."""
        limit = np.where([rules + n in some for n in range(len(problem.limit))], problem.limit, np.inf)
        plan = any_plan(replace(problem, limit=limit, rules=tuple(problem.rules[n] for n in sorted(some) if n < rules)))
        if plan is None:
            return None
        funded = problem.design[list(plan)].tolist()
        broken = {n for n, rule in enumerate(problem.rules) if not rule.holds(funded)}
        return everything - broken - {rules + n for n in overspent(problem, plan)}

    leftovers: list[set[int]] = []
    conflict: set[int] = set()
    while not deadline.passed and (kept := kept_with(conflict)) is not None:
        for extra in sorted(everything - kept):
            kept = kept if extra in kept else kept_with(kept | {extra}) or kept
        leftovers.append(everything - kept)
        conflict = _smallest_hitting_set(leftovers, len(everything))
    if kept_with(conflict) is not None:
        conflict = everything
        for spare in sorted(everything):
            conflict = conflict - {spare} if kept_with(conflict - {spare}) is None else conflict
    return sorted(n for n in conflict if n < rules), sorted(n - rules for n in conflict if n >= rules)


def _smallest_hitting_set(sets: list[set[int]], count: int) -> set[int]:
    from scipy.optimize import LinearConstraint, milp

    meets_each = LinearConstraint([[item in one for item in range(count)] for one in sets], lb=1)
    found = milp(np.ones(count), constraints=meets_each, integrality=np.ones(count))
    return set(np.flatnonzero(found.x > 0.5).tolist())
