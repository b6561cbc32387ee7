"""Each pool weighed against the plan, as an exchange: it comes in, and the pools that it overlaps go."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from planner_models.arrays import items_of
from planner_models.portfolio.problem import allowance
from planner_models.portfolio.recommendation import Recommendation
from planner_models.study.tables import Budget, Rule
from planner_models.units import Flags, Floats, Ints


class Exchanges:
    """`gain` is what each exchange would add to the plan's NPV."""

    def __init__(self, recommendation: Recommendation) -> None:
        self.study = recommendation.study
        self.problem = problem = recommendation.problem
        self.plan = np.array(recommendation.plan.columns, dtype=np.int64)
        self.activity = problem.activity(recommendation.plan.columns)
        skus, rules = recommendation.costed.todays_skus.astype(float), problem.matrix.rules
        self.displaces = (skus @ skus[self.plan].T > 0).tocsr().astype(float)
        self.gain = problem.value - self.displaces @ problem.value[self.plan]
        self.rule_entries = problem.matrix.entries[rules.start : rules.stop]
        self.rule_room = (problem.limit - self.activity)[rules]

    def displaced(self, pools: Ints) -> list[int]:
        """The plan's pools that any of these would displace."""
        positions = (
            items_of(self.displaces, int(pools[0])) if len(pools) == 1 else np.unique(self.displaces[pools].indices)
        )
        return list(map(int, self.plan[positions]))

    def nearest_to_fitting(self, pools: Ints) -> int:
        """One that keeps the rules if any does, then the least short of budget, then the best."""
        limit = np.maximum(self.problem.budget_limit, 1e-9)[:, None]
        shortfall = (self._shortfall[:, pools] / limit).sum(axis=0)
        return int(pools[np.lexsort((-self.gain[pools], shortfall, self._breaks_a_rule[pools]))[0]])

    def shortfalls(self, pool: int) -> tuple[tuple[Budget, float], ...]:
        amounts = zip(self.study.budgets, self._shortfall[:, pool].tolist(), strict=True)
        return tuple((budget, amount) for budget, amount in amounts if amount)

    def rule_broken(self, adding: Sequence[int] = (), dropping: Sequence[int] = ()) -> Rule | None:
        """The first rule that a change to the plan would break. One that merely requires a design comes last."""
        if not self.study.rules:
            return None
        change = self.rule_entries[:, list(adding)].sum(axis=1) - self.rule_entries[:, list(dropping)].sum(axis=1)
        broken = [self.study.rules[n] for n in np.flatnonzero(change > self.rule_room)]
        return min(broken, key=lambda rule: rule.rule == "requires", default=None)

    @cached_property
    def _shortfall(self) -> Floats:
        """What each budget would lack after each exchange."""
        use, limit = self.problem.matrix.budget_use, self.problem.budget_limit[:, None]
        spent = self.activity[self.problem.matrix.budgets]
        released = use[:, self.plan] @ self.displaces.T
        needed = spent[:, None] - released + use
        return np.where(needed > allowance(limit), needed - limit, 0)

    @cached_property
    def _breaks_a_rule(self) -> Flags:
        change = (self.rule_entries - self.rule_entries[:, self.plan] @ self.displaces.T).tocoo()
        breaks = np.zeros(len(self.gain), dtype=bool)
        breaks[change.col[change.data > self.rule_room[change.row]]] = True
        return breaks
