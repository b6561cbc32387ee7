"""Says in a sentence why a design is funded or not."""

import numpy as np

from planner_models.appraisal.amounts import budget_amount
from planner_models.arrays import items_of
from planner_models.portfolio.problem import allowance, total
from planner_models.portfolio.recommendation import Recommendation
from planner_models.wording import listed, money


class Reasons:
    def __init__(self, recommendation: Recommendation) -> None:
        self.recommendation = recommendation
        self.costed = costed = recommendation.costed
        self.currency = recommendation.study.settings.currency
        self.npv, self.npv_fcfs, self.npv_ml = costed.npv(), costed.npv(False), costed.npv(True)
        self.saving = costed.annual_saving()
        self.used = np.array([total(use, recommendation.plan.pools) for use in costed.use])
        self.funded = set(recommendation.problem.design[list(recommendation.plan.pools)].tolist())
        self.pool_of = {product: pool for pool in recommendation.chosen for product in items_of(costed.products, pool)}

    def why_chosen(self, pool: int) -> str:
        if self.npv[pool] <= 0:
            cause = self._broken_rule(self.funded - {self._design(pool)}) or "It frees budget for designs that do."
            return f"Funded although it does not pay. {cause}"
        return "Funded. It pays only with rationing." if self.npv_fcfs[pool] <= 0 else "Funded."

    def why_not(self, pool: int) -> str:
        if self.npv[pool] <= 0:
            return self._does_not_pay(pool)
        if rule := self._broken_rule(self.funded | {self._design(pool)}):
            return rule
        products = items_of(self.costed.products, pool)
        rivals = sorted({self.pool_of[p] for p in products if p in self.pool_of}, key=lambda p: -self.npv[p])
        names = listed([self.costed.design_name(rival) for rival in rivals])
        if rivals and total(self.npv, rivals) >= self.npv[pool]:
            worth = "more" if total(self.npv, rivals) > self.npv[pool] else "as much"
            return f"Overlaps {names}, which {'is' if len(rivals) == 1 else 'together are'} worth {worth}."
        instead = self.funded - set(map(self._design, rivals)) | {self._design(pool)}
        obstacle = self._broken_rule(instead) or self._shortfall(pool, rivals)
        obstacle = obstacle or "The time limit stopped the search before it was added."
        return f"Overlaps {names}, and cannot be funded instead. {obstacle}" if rivals else obstacle

    def _design(self, pool: int) -> int:
        return int(self.recommendation.problem.design[pool])

    def _broken_rule(self, funded: set[int]) -> str:
        rules = zip(self.recommendation.study.rules, self.recommendation.problem.rules, strict=True)
        return next((f"A rule says that {rule}." for rule, numbered in rules if not numbered.holds(funded)), "")

    def _does_not_pay(self, pool: int) -> str:
        saving = self.saving[pool]
        if saving < 0:
            cause = f"it costs {money(-saving, self.currency)} a year more than separate stocks"
        elif saving == 0:
            cause = "it saves nothing"
        else:
            investment = money(self.costed.investment[pool], self.currency)
            cause = f"{money(saving, self.currency)} a year does not earn back {investment} in time"
        return f"Does not pay: {cause}." + (" It would pay with rationing." if self.npv_ml[pool] > 0 else "")

    def _shortfall(self, pool: int, replaced: list[int]) -> str:
        use, limit = self.costed.use, self.recommendation.problem.limit
        needed = self.used - use[:, replaced].sum(axis=1) + use[:, pool]
        budgets = self.recommendation.study.budgets
        return " ".join(
            f"Budget {budgets[n].budget} is short by {budget_amount(needed[n] - limit[n], budgets[n], self.currency)}."
            for n in np.flatnonzero(needed > allowance(limit))
        )
