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
from planner_models.units import Flags, Floats, Ints, Names


class Status(StrEnum):
    """What is known of a plan. The last two arise only in a scenario."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    OVERLOADED = "overloaded"
    NO_PLAN = "no plan"


class ConflictError(Exception):
    """No plan keeps these rules and budgets together. `barred` names designs in them that would break a promise."""

    def __init__(self, rules: Sequence[Rule], budgets: Sequence[Budget], barred: Names) -> None:
        super().__init__(rules, budgets, barred)
        self.rules = rules
        self.budgets = budgets
        self.barred = barred


@dataclass(frozen=True)
class Difference:
    """A design that one plan has and another lacks or, with `member`, a member of a design that both have."""

    design: str
    member: str | None = None
    is_refilled: bool = False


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

    @cached_property
    def chosen(self) -> list[int]:
        """The plan's pools that hold stock: the most valuable design's first, and its most valuable pool first."""
        by_design = self.by_design(self.plan.columns).values()
        return [pool for pools in by_design for pool in pools if self.costed.holds_stock[pool]]

    @cached_property
    def funded(self) -> set[int]:
        return set(self.costed.design[list(self.plan.columns)].tolist())

    @cached_property
    def upgrades(self) -> list[int]:
        """The numbers of the upgrades in the plan."""
        return [upgrade for upgrade in self.costed.upgrade[list(self.plan.columns)].tolist() if upgrade >= 0]

    @cached_property
    def sku_is_in_use(self) -> Flags:
        """Of each SKU and its copies, the one on its line as the plan leaves it."""
        network = self.costed.network
        is_in_use = network.sku.upgrade < 0
        is_in_use[network.upgrade.skus[self.upgrades].indices] = False
        is_in_use[network.upgrade.copies[self.upgrades].indices] = True
        return np.asarray(is_in_use)

    @cached_property
    def sku_stays(self) -> Flags:
        """Those in use that the plan does not pool."""
        stays = self.sku_is_in_use.copy()
        stays[self.costed.skus[self.chosen].indices] = False
        return stays

    @cached_property
    def suits_the_lines(self) -> Flags:
        """The pools that were costed with their lines as the plan leaves them."""
        return np.asarray(self.costed.skus @ (~self.sku_is_in_use).astype(float) == 0)

    def best_alone(self, value: Floats) -> Ints:
        """The best pools of each design on its own, with the lines as the plan leaves them."""
        return self.costed.best_alone(np.where(self.suits_the_lines, value, -np.inf))

    @cached_property
    def shown(self) -> dict[int, list[int]]:
        """The pools that stand for each design, best design first: those in the plan, or else its best on its own.

        Designs that are set aside come last.
        """
        best_alone = self.best_alone(self.problem.value)
        unfunded = best_alone[~np.isin(self.costed.design[best_alone], list(self.funded))]
        by_design = self.by_design([*self.plan.columns, *unfunded.tolist()])
        return dict(sorted(by_design.items(), key=lambda entry: bool(self.costed.is_set_aside[entry[1][0]])))

    def by_design(self, pools: Sequence[int]) -> dict[int, list[int]]:
        """Some pools under the numbers of their designs, with the most valuable first at both levels."""
        index = np.array(pools, dtype=np.int64)
        design, value = self.costed.design[index], self.problem.value
        order = np.lexsort((-value[index], design, -self.costed.per_design(value, index)[design]))
        grouped: dict[int, list[int]] = {}
        for pool, number in zip(index[order].tolist(), design[order].tolist(), strict=True):
            grouped.setdefault(number, []).append(pool)
        return grouped

    def names(self, pools: Sequence[int]) -> Names:
        return tuple(self.costed.network.designs[design].design for design in self.by_design(pools))

    def is_much_the_same(self, pools: Sequence[int]) -> bool:
        """Whether another plan differs from this one at most in the pools of a design that has very many."""
        return bool(self.costed.is_detail[list(set(pools) ^ set(self.plan.columns))].all())

    def difference(self, pools: Sequence[int]) -> tuple[Differences, Differences]:
        """What another plan adds to this one, and what it drops."""
        return self._only_in(pools, self.plan.columns), self._only_in(self.plan.columns, pools)

    def _only_in(self, plan: Sequence[int], other_plan: Sequence[int]) -> Differences:
        costed, counterparts = self.costed, self.by_design(other_plan)
        designs, members = [], []
        for design, pools in self.by_design(plan).items():
            name = self.costed.network.designs[design].design
            if design not in counterparts:
                designs.append(Difference(name))
            elif counterparts[design] != pools:
                extra = self._members_served(pools) - self._members_served(counterparts[design])
                members += [Difference(name, costed.network.members[n].name, refills) for n, refills in sorted(extra)]
        return (*designs, *members)

    def _members_served(self, pools: Sequence[int]) -> set[tuple[int, bool]]:
        """Each with whether it is refilled."""
        pool, member = self.costed.pools.members[list(pools)].nonzero()
        return set(zip(member.tolist(), self.costed.pools.refills[list(pools)][pool].tolist(), strict=True))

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
    costed, study, matrix = candidates.costed, candidates.costed.study, problem.matrix
    rows = smallest_conflict(problem, deadline)
    rules = [rule for rule, row in zip(study.rules, matrix.rules, strict=True) if row in rows]
    budgets = [budget for budget, row in zip(study.budgets, matrix.budgets, strict=True) if row in rows]
    breaks_promise = costed.per_design(costed.is_barred, costed.best_alone(problem.value)) > 0
    needed = dict.fromkeys(rule.other or rule.design for rule in rules if rule.rule in ("must", "requires"))
    raise ConflictError(rules, budgets, tuple(n for n in needed if breaks_promise[costed.network.design.number[n]]))
