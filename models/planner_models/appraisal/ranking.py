"""Every design, best NPV first, with the reason that it is or is not funded."""

from dataclasses import dataclass

from planner_models.appraisal.reasons import Reasons
from planner_models.portfolio.recommendation import Recommendation
from planner_models.study.money import irr, payback_years
from planner_models.units import Count, Money, Names, Quantity, Share, defined


@dataclass(frozen=True)
class RankedDesign:
    rank: Count
    design: str
    products: Names
    investment: Money
    dedicated_cost: Money
    fcfs_cost: Money
    ml_cost: Money
    annual_saving: Money
    npv: Money
    npv_fcfs: Money
    npv_ml: Money
    payback_years: Quantity | None
    irr: Share | None
    chosen: bool
    reason: str
    needs_rationing: bool
    allocation: str
    running_cost: Money
    delay_days: Quantity
    cash_freed: Money | None
    line: str
    ml_costing: str


def ranking(recommendation: Recommendation) -> tuple[RankedDesign, ...]:
    costed, study = recommendation.costed, recommendation.study
    npv, npv_fcfs, npv_ml = costed.npv(), costed.npv(False), costed.npv(True)
    shown = recommendation.shown
    saving, rationed = costed.annual_saving(), costed.rationed()
    payback = payback_years(costed.investment[shown], saving[shown])
    rate = irr(costed.investment[shown], saving[shown], study.settings.horizon_years)
    reasons, chosen, cash = Reasons(recommendation), set(recommendation.plan.pools), costed.cash_freed()
    return tuple(
        RankedDesign(
            rank=n + 1,
            design=costed.design_name(pool),
            products=costed.product_names(pool),
            investment=float(costed.investment[pool]),
            dedicated_cost=float(costed.dedicated_cost[pool]),
            fcfs_cost=float(costed.fcfs_cost[pool]),
            ml_cost=float(costed.ml_cost[pool]),
            annual_saving=float(saving[pool]),
            npv=float(npv[pool]),
            npv_fcfs=float(npv_fcfs[pool]),
            npv_ml=float(npv_ml[pool]),
            payback_years=defined(payback[n]),
            irr=defined(rate[n]),
            chosen=pool in chosen,
            reason=reasons.why_chosen(pool) if pool in chosen else reasons.why_not(pool),
            needs_rationing=bool(npv_ml[pool] > 0 >= npv_fcfs[pool]),
            allocation="ML" if rationed[pool] else "FCFS",
            running_cost=float(costed.running_cost[pool]),
            delay_days=study.designs[costed.pools.design[pool]].delay_days,
            cash_freed=defined(cash[pool]),
            line=study.lines[costed.network.design_line[costed.pools.design[pool]]].line,
            ml_costing="exact" if costed.ml_exact[pool] else "approximate",
        )
        for n, pool in enumerate(shown)
    )
