"""The plan's cash by year, and the investment at which each design would break even."""

from dataclasses import dataclass

from planner_models.arrays import total
from planner_models.portfolio.recommendation import Recommendation
from planner_models.units import Count, Money, Quantity


@dataclass(frozen=True)
class CashYear:
    year: Count
    investment: Money
    saving: Money
    net_cash: Money
    discount_factor: Quantity
    present_value: Money
    npv_to_date: Money


@dataclass(frozen=True)
class BreakEven:
    """A negative `break_even_investment` means that the design loses money even if it is free."""

    design: str
    investment: Money
    break_even_investment: Money
    chosen: bool


def cash_flow(recommendation: Recommendation) -> tuple[CashYear, ...]:
    settings, pools = recommendation.study.settings, recommendation.plan.columns
    investment, saving = (
        total(recommendation.costed.investment, pools),
        total(recommendation.costed.annual_saving(), pools),
    )
    rows, npv = [], 0.0
    for year in range(settings.horizon_years + 1):
        spent, saved = (0.0, saving) if year else (investment, 0.0)
        factor = (1 + settings.discount_rate) ** -year
        npv += factor * (saved - spent)
        rows.append(CashYear(year, spent, saved, saved - spent, factor, factor * (saved - spent), npv))
    return tuple(rows)


def break_even(recommendation: Recommendation) -> tuple[BreakEven, ...]:
    costed, designs = recommendation.costed, recommendation.study.designs
    worth = costed.investment + recommendation.problem.value
    return tuple(
        BreakEven(designs[n].design, total(costed.investment, pools), total(worth, pools), n in recommendation.funded)
        for n, pools in recommendation.shown.items()
    )
