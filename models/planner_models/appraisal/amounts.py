"""Amounts of a budget in words."""

from planner_models.study.tables import Budget
from planner_models.wording import money, plain


def is_money(budget: Budget) -> bool:
    """Only where the measure is known to be money: a column of the user's own may be days or square metres."""
    return budget.measure in ("investment", "running_cost")


def budget_amount(value: float, budget: Budget, currency: str) -> str:
    return money(value, currency, in_full=True) if is_money(budget) else plain(value)
