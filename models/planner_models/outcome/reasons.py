"""Says in a sentence why a design is funded or not."""

import numpy as np

from planner_models.choice.problem import allowance, total
from planner_models.decision import Decision
from planner_models.network import items_of
from planner_models.study import Budget
from planner_models.wording import listed, money, plain


class Reasons:
    def __init__(self, decision: Decision) -> None:
        self.decision = decision
        self.costed = costed = decision.costed
        self.currency = decision.study.settings.currency
        self.npv, self.npv_fcfs, self.npv_ml = costed.npv(), costed.npv(False), costed.npv(True)
        self.saving = costed.annual_saving()
        self.used = np.array([total(use, decision.plan.pools) for use in costed.use])
        self.pool_of = {product: pool for pool in decision.chosen for product in items_of(costed.products, pool)}

    def why_chosen(self, pool: int) -> str:
        if self.npv[pool] <= 0:
            return "Funded although it does not pay: it frees budget for designs that do."
        return "Funded. It pays only with rationing." if self.npv_fcfs[pool] <= 0 else "Funded."

    def why_not(self, pool: int) -> str:
        if self.npv[pool] <= 0:
            return self._does_not_pay(pool)
        products = items_of(self.costed.products, pool)
        rivals = sorted({self.pool_of[p] for p in products if p in self.pool_of}, key=lambda p: -self.npv[p])
        names = listed([self.costed.design_name(rival) for rival in rivals])
        if rivals and total(self.npv, rivals) >= self.npv[pool]:
            worth = "more" if total(self.npv, rivals) > self.npv[pool] else "as much"
            return f"Overlaps {names}, which {'is' if len(rivals) == 1 else 'together are'} worth {worth}."
        obstacle = self._shortfall(pool, rivals) or "The time limit stopped the search before it was added."
        return f"Overlaps {names}, and cannot be funded instead. {obstacle}" if rivals else obstacle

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
        use, limit = self.costed.use, self.decision.choice.limit
        needed = self.used - use[:, replaced].sum(axis=1) + use[:, pool]
        budgets = self.decision.study.budgets
        return " ".join(
            f"Budget {budgets[n].budget} is short by {budget_amount(needed[n] - limit[n], budgets[n], self.currency)}."
            for n in np.flatnonzero(needed > allowance(limit))
        )


def budget_amount(value: float, budget: Budget, currency: str) -> str:
    """An amount of a budget in full, as money only where its measure is known to be money."""
    is_money = budget.measure in ("investment", "running_cost")
    return money(value, currency, in_full=True) if is_money else plain(value)
