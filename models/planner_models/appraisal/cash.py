"""The plan's cash by year."""

from dataclasses import dataclass

from planner_models.arrays import total
from planner_models.portfolio.recommendation import Recommendation
from planner_models.units import Count, Money, Quantity


@dataclass(frozen=True)
class CashYear:
    """`saving` is before `tax`, which is negative in a year whose depreciation is the greater."""

    year: Count
    investment: Money
    saving: Money
    net_cash: Money
    discount_factor: Quantity
    present_value: Money
    npv_to_date: Money
    tax: Money


def cash_flow(recommendation: Recommendation) -> tuple[CashYear, ...]:
    costed, settings, finance = (
        recommendation.costed,
        recommendation.study.settings,
        recommendation.costed.network.finance,
    )
    investment = total(costed.investment, recommendation.plan.columns)
    full_saving = total(costed.annual_saving(), recommendation.plan.columns)
    rows = [CashYear(0, investment, 0.0, 0 - investment, 1.0, 0 - investment, 0 - investment, 0.0)]
    shares = zip(finance.saving_share.tolist(), finance.depreciation_share.tolist(), strict=True)
    for year, (saving_share, depreciation_share) in enumerate(shares, 1):
        saving = full_saving * saving_share
        tax = 0 + settings.tax_rate * (saving - investment * depreciation_share)
        factor = (1 + settings.discount_rate) ** -year
        present_value = factor * (saving - tax)
        rows.append(
            CashYear(year, 0.0, saving, saving - tax, factor, present_value, rows[-1].npv_to_date + present_value, tax)
        )
    return tuple(rows)
