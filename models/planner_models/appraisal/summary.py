"""The plan in total: its worth, its members and its use of the budgets."""

import math
from dataclasses import dataclass

import numpy as np

from planner_models.appraisal.baseline import BaselineRow
from planner_models.arrays import texts, total
from planner_models.pools.network import Network
from planner_models.portfolio.recommendation import Recommendation, Status
from planner_models.rows import Rows
from planner_models.stock.interface import Operation, Way
from planner_models.units import Count, Floats, Money, Quantity, Share, defined


@dataclass(frozen=True, kw_only=True)
class Summary:
    """`reserves_alone_saving` is what reserves in all of today's stocks would save, with nothing moved.

    Of the plan's saving, `reserves_part` is what they would save in just the stocks that it rations.
    """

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
    upgrade_saving: Money
    holding_saving: Money
    waiting_saving: Money
    delay_cost: Money
    npv_without_waiting: Money
    stock_value_today: Money | None
    stock_value_after_reset: Money | None
    stock_value_after_plan: Money | None
    promised_saving: Money | None = None
    replayed_saving: Money | None = None
    reserves_alone_saving: Money
    reserves_part: Money
    top_up_cost: Money | None = None
    promised_from_past: Money | None = None
    lost_sales_saving: Money


@dataclass(frozen=True)
class PlanRow:
    design: str
    product: str
    location: str | None
    serves: str


@dataclass(frozen=True)
class BudgetUse:
    budget: str
    limit: Quantity
    used: Quantity
    left: Quantity
    measure: str
    line: str | None


def summary(recommendation: Recommendation, today: Rows[BaselineRow]) -> Summary:
    """Totals per year. The saving is that from upgrades, from pooling and from rationing, less running costs.

    It is also that in holding cost, waiting and lost sales, less the running costs other than `delay_cost`.
    `reset_saving` and the one-off `cash_freed` are outside it, and outside the NPV. `npv_fcfs` is the plan's NPV if
    nothing is rationed.
    """
    costed, plan, settings = recommendation.costed, recommendation.plan, recommendation.study.settings
    network, separate, own, is_upgrade = costed.network, costed.separate, costed.own, costed.upgrade >= 0
    unrationed_cost = costed.outcomes[Way.FCFS].cost

    def of_plan(figures: Floats) -> float:
        return total(figures, plan.columns)

    investment, saving = np.array([of_plan(costed.investment)]), np.array([of_plan(costed.annual_saving())])
    dedicated_cost = separate_stocks_cost(network)
    reset_saving = math.fsum(today.columns["reset_saving"])
    holding_saving, delay_cost = of_plan(separate.holding_cost - own.holding_cost), of_plan(costed.delay_cost())
    lost_by_delay = of_plan(costed.lost_by_delay())
    waiting_saving = of_plan(separate.waiting_cost - own.waiting_cost) - (delay_cost - lost_by_delay)
    if not recommendation.study.has_waiting_costs and delay_cost == lost_by_delay:
        waiting_saving = 0.0  # and not an error of rounding
    is_approximate = (separate.approximations + own.approximations)[~costed.is_for_comparison].any()
    holds_value = [pool for pool in plan.columns if costed.holds_stock[pool] or is_upgrade[pool]]
    cash = [freed for freed in costed.cash_freed()[holds_value] if not math.isnan(freed)]
    value_today, value_after_reset = (
        _stock_value(network, each) for each in (network.stocking.today, network.stocking.dedicated)
    )
    return Summary(
        status=recommendation.status(plan),
        costing="approximate" if is_approximate else "exact",
        gap=None if recommendation.searched else plan.gap,  # nothing bounds the subsets that were never costed
        npv=plan.value,
        investment=float(investment[0]),
        annual_saving=float(saving[0]),
        payback_years=defined(network.finance.payback_years(investment, saving)[0]),
        irr=defined(network.finance.irr(investment, saving)[0]),
        designs_chosen=len(recommendation.funded),
        dedicated_cost=dedicated_cost,
        pooling_saving=of_plan(~is_upgrade * (separate.cost - unrationed_cost)),
        rationing_saving=of_plan(unrationed_cost - own.cost),
        running_cost=of_plan(costed.running_cost),
        current_cost=dedicated_cost + reset_saving if today else None,
        reset_saving=reset_saving if today else None,
        cash_freed=math.fsum(cash) if cash else None,
        objective=settings.objective,
        npv_fcfs=of_plan(costed.npv(Way.FCFS)),
        model=settings.model,
        total_cost=dedicated_cost - float(saving[0]),
        upgrade_saving=of_plan(is_upgrade * (separate.cost - unrationed_cost)),
        holding_saving=holding_saving,
        waiting_saving=waiting_saving,
        delay_cost=delay_cost,
        npv_without_waiting=plan.value - waiting_saving * network.finance.saving_factor,
        stock_value_today=value_today,
        stock_value_after_reset=value_after_reset,
        stock_value_after_plan=None if value_after_reset is None else value_after_reset - math.fsum(cash),
        reserves_alone_saving=settings.periods_a_year
        * math.fsum(network.stocking.reserves_saving[network.sku.upgrade < 0]),
        reserves_part=of_plan((costed.keeps_reserves & ~is_upgrade) * costed.reserves_alone_saving()),
        lost_sales_saving=of_plan(separate.lost_sales_cost - own.lost_sales_cost) - lost_by_delay,
    )


def separate_stocks_cost(network: Network) -> float:
    """A year's cost of today's stocks at their best levels."""
    return float(network.study.settings.periods_a_year * network.stocking.dedicated.cost[network.sku.upgrade < 0].sum())


def _stock_value(network: Network, operation: Operation) -> float | None:
    """Of today's SKUs, if every one has a unit value."""
    return defined((network.sku.value * operation.on_hand)[network.sku.upgrade < 0].sum())


def plan_rows(recommendation: Recommendation) -> Rows[PlanRow]:
    costed, network = recommendation.costed, recommendation.costed.network
    pool, members = costed.pools.members[recommendation.chosen].sorted_indices().nonzero()
    member, sku = network.member.skus[members].nonzero()
    design = texts(design.design for design in network.designs)[network.member.design[members][member]]
    return Rows(
        PlanRow,
        design=design,
        product=network.sku.product[sku],
        location=network.sku.location[sku],
        serves=costed.serves[recommendation.chosen][pool][member],
    )


def budget_use(recommendation: Recommendation) -> tuple[BudgetUse, ...]:
    used = [total(use, recommendation.plan.columns) for use in recommendation.costed.use]
    return tuple(
        BudgetUse(budget.budget, budget.limit, spent, max(budget.limit - spent, 0), budget.measure, budget.line)
        for budget, spent in zip(recommendation.study.budgets, used, strict=True)
    )
