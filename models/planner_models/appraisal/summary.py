"""The plan in total: its worth, its members and its use of the budgets."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner_models.appraisal.baseline import BaselineRow
from planner_models.arrays import items_of, total
from planner_models.portfolio.recommendation import Recommendation, Status
from planner_models.study.money import irr, payback_years
from planner_models.units import Count, Money, Quantity, Share, defined


@dataclass(frozen=True)
class Summary:
    status: Status
    costing: str
    gap: Share | None
    npv: Money
    investment: Money
    annual_saving: Money
    payback_years: Quantity | None
    irr: Share | None
    designs_chosen: Count
    dedicated_cost: Money
    pooling_saving: Money
    rationing_saving: Money
    running_cost: Money
    current_cost: Money | None
    reset_saving: Money | None
    cash_freed: Money | None
    objective: str
    npv_fcfs: Money
    model: str
    total_cost: Money
    promised_saving: Money | None = None
    replayed_saving: Money | None = None


@dataclass(frozen=True)
class PlanRow:
    design: str
    product: str
    location: str | None


@dataclass(frozen=True)
class BudgetUse:
    budget: str
    limit: Quantity
    used: Quantity
    left: Quantity
    measure: str
    line: str | None


def summary(recommendation: Recommendation, today: Sequence[BaselineRow]) -> Summary:
    """Totals per year. The saving is that from pooling, plus that from rationing, less running costs.

    `reset_saving` and the one-off `cash_freed` are outside it, and outside the NPV. `npv_fcfs` is what the same plan
    is worth if nothing is rationed.
    """
    costed, plan, settings = recommendation.costed, recommendation.plan, recommendation.study.settings
    rationed = costed.rationed()
    investment = np.array([total(costed.investment, plan.columns)])
    saving = np.array([total(costed.annual_saving(), plan.columns)])
    dedicated_cost = float(settings.periods_a_year * costed.network.dedicated.cost.sum())
    reset_saving = math.fsum(row.reset_saving for row in today)
    cash = [freed for freed in costed.cash_freed()[recommendation.chosen] if not math.isnan(freed)]
    return Summary(
        status=recommendation.status(plan),
        costing="exact" if np.where(rationed, costed.ml_exact, costed.fcfs_exact).all() else "approximate",
        gap=None if recommendation.searched else plan.gap,  # nothing bounds the subsets that were never costed
        npv=plan.value,
        investment=float(investment[0]),
        annual_saving=float(saving[0]),
        payback_years=defined(payback_years(investment, saving)[0]),
        irr=defined(irr(investment, saving, settings.horizon_years)[0]),
        designs_chosen=len(recommendation.funded),
        dedicated_cost=dedicated_cost,
        pooling_saving=total(costed.dedicated_cost - costed.fcfs_cost, plan.columns),
        rationing_saving=total(rationed * (costed.fcfs_cost - costed.ml_cost), plan.columns),
        running_cost=total(costed.running_cost, plan.columns),
        current_cost=dedicated_cost + reset_saving if today else None,
        reset_saving=reset_saving if today else None,
        cash_freed=math.fsum(cash) if cash else None,
        objective=settings.objective,
        npv_fcfs=total(costed.npv("FCFS"), plan.columns),
        model=settings.model,
        total_cost=dedicated_cost - float(saving[0]),
    )


def plan_rows(recommendation: Recommendation) -> tuple[PlanRow, ...]:
    costed, network = recommendation.costed, recommendation.costed.network
    return tuple(
        PlanRow(costed.design_name(pool), network.skus[sku].product, network.skus[sku].location or None)
        for pool in recommendation.chosen
        for member in costed.members_of([pool])
        for sku in items_of(network.member_skus, member)
    )


def budget_use(recommendation: Recommendation) -> tuple[BudgetUse, ...]:
    used = [total(use, recommendation.plan.columns) for use in recommendation.costed.use]
    return tuple(
        BudgetUse(budget.budget, budget.limit, spent, max(budget.limit - spent, 0), budget.measure, budget.line)
        for budget, spent in zip(recommendation.study.budgets, used, strict=True)
    )
