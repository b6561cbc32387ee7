"""Every design, best NPV first, with the reason that it is or is not funded."""

from dataclasses import dataclass

import numpy as np

from planner_models.appraisal.reasons import Reason, reasons
from planner_models.deadline import Deadline
from planner_models.portfolio.recommendation import Recommendation
from planner_models.study.money import irr, payback_years
from planner_models.units import Count, Floats, Money, Names, Quantity, Share, defined


@dataclass(frozen=True)
class RankedDesign:
    """Figures are those of the `products` shown. `needs_rationing` and `best_npv` take in all of its subsets."""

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
    reason: Reason
    needs_rationing: bool
    allocation: str
    running_cost: Money
    delay_days: Quantity
    cash_freed: Money | None
    line: str
    ml_costing: str
    best_npv: Money


def ranking(recommendation: Recommendation, deadline: Deadline) -> tuple[RankedDesign, ...]:
    costed, study, shown = recommendation.costed, recommendation.study, recommendation.shown
    design = costed.pools.design
    npv, npv_fcfs, npv_ml = costed.npv(), costed.npv("FCFS"), costed.npv("ML")
    saving, rationed, cash = costed.annual_saving(), costed.rationed(), costed.cash_freed()
    payback = payback_years(costed.investment[shown], saving[shown])
    rate = irr(costed.investment[shown], saving[shown], study.settings.horizon_years)
    chosen = set(recommendation.chosen)

    def best_of_design(value: Floats) -> Floats:
        best = np.full(len(study.designs), -np.inf)
        np.maximum.at(best, design, value)
        return best

    best_npv = best_of_design(npv)
    needs_rationing = (best_of_design(npv_ml) > 0) & (best_of_design(npv_fcfs) <= 0)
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
            reason=reason,
            needs_rationing=bool(needs_rationing[design[pool]]),
            allocation="ML" if rationed[pool] else "FCFS",
            running_cost=float(costed.running_cost[pool]),
            delay_days=study.designs[design[pool]].delay_days,
            cash_freed=defined(cash[pool]),
            line=study.lines[costed.network.design_line[design[pool]]].line,
            ml_costing="exact" if costed.ml_exact[pool] else "approximate",
            best_npv=float(best_npv[design[pool]]),
        )
        for n, (pool, reason) in enumerate(zip(shown, reasons(recommendation, deadline), strict=True))
    )
