"""Every design, best NPV first, with the reason that it is or is not funded."""

from dataclasses import dataclass

import numpy as np

from planner_models.appraisal.pool_results import PoolRow
from planner_models.appraisal.reasons import Reason, reasons
from planner_models.arrays import each_row
from planner_models.deadline import Deadline
from planner_models.portfolio.recommendation import Recommendation
from planner_models.rows import Rows
from planner_models.stock.interface import Way
from planner_models.units import Count, Floats, Ints, Money, Names, Quantity, Share, defined

SAFETY_STOCKS = ("textbook_separate", "textbook_pooled", "safety_separate", "safety_pooled")


@dataclass(frozen=True)
class RankedDesign:
    """Figures are those of the `products` shown. `needs_rationing` and `best_npv` take in all of its subsets.

    A pool is valued with the lines as the plan leaves them, and an upgrade with separate stocks.
    `npv_beyond_reserves` is against separate stocks that keep reserves.
    """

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
    pools: Count
    textbook_separate: Quantity | None
    textbook_pooled: Quantity | None
    safety_separate: Quantity | None
    safety_pooled: Quantity | None
    kind: str
    npv_beyond_reserves: Money
    break_even_investment: Money


def ranking(
    recommendation: Recommendation, listed: Ints, pool_rows: Rows[PoolRow], deadline: Deadline
) -> tuple[RankedDesign, ...]:
    """`pool_rows` describe the `listed` pools."""
    costed, study, network = recommendation.costed, recommendation.study, recommendation.costed.network
    shown = [pool for pools in recommendation.shown.values() for pool in pools]

    pool_count = costed.per_design(costed.holds_stock, shown)

    def summed(figures: Floats) -> Floats:
        return costed.per_design(figures, shown)

    def at_best(value: Floats) -> Floats:
        return costed.per_design(value, recommendation.best_alone(value))

    def safety_stock(name: str) -> Floats:
        figures = np.zeros(len(costed.pools))
        figures[listed] = pool_rows.columns[name]
        return np.where(pool_count > 0, summed(figures), np.nan)

    investment, saving = summed(costed.investment), summed(costed.annual_saving())
    figures = {
        "investment": investment,
        "dedicated_cost": summed(costed.separate.cost),
        "fcfs_cost": summed(costed.outcomes[Way.FCFS].cost),
        "ml_cost": summed(costed.outcomes[Way.ML].cost),
        "annual_saving": saving,
        "npv": summed(costed.npv()),
        "npv_fcfs": summed(costed.npv(Way.FCFS)),
        "npv_ml": summed(costed.npv(Way.ML)),
        "payback_years": network.finance.payback_years(investment, saving),
        "irr": network.finance.irr(investment, saving),
        "running_cost": summed(costed.running_cost),
        "cash_freed": summed(costed.cash_freed()),
        "npv_beyond_reserves": network.finance.npv(investment, saving - summed(costed.reserves_alone_saving())),
        "break_even_investment": network.finance.break_even_investment(saving),
        "best_npv": at_best(costed.npv()),
        **{name: safety_stock(name) for name in SAFETY_STOCKS},
    }
    figures_of_design = np.array(list(figures.values())).T.tolist()
    needs_rationing = (at_best(costed.npv(Way.ML)) > 0) & (at_best(costed.npv(Way.FCFS)) <= 0)
    inexact_pools = costed.per_design(costed.separate.approximations + costed.outcomes[Way.ML].approximations, shown)
    only_refills = (pool_count > 0) & (costed.per_design(costed.pools.refills, shown) == pool_count)
    ways, skus_of_pool = costed.ways(), dict(zip(shown, each_row(costed.todays_skus[shown]), strict=True))

    rows: list[RankedDesign] = []
    for (design, pools), reason in zip(recommendation.shown.items(), reasons(recommendation, deadline), strict=True):
        lines = dict.fromkeys(network.skus[sku].line for pool in pools for sku in skus_of_pool[pool])
        upgrade = int(costed.upgrade[pools[0]])
        rows.append(
            RankedDesign(
                rank=len(rows) + 1,
                design=network.designs[design].design,
                products=costed.product_names(pools),
                chosen=design in recommendation.funded,
                reason=reason,
                needs_rationing=bool(needs_rationing[design]),
                allocation=str(ways[pools[0]]),
                delay_days=network.designs[design].delay_days * (not only_refills[design]),
                line="; ".join(lines) if upgrade < 0 else study.upgrades[upgrade].line,
                kind="pool" if upgrade < 0 else "upgrade",
                ml_costing="approximate" if inexact_pools[design] else "exact",
                pools=int(pool_count[design]),
                **dict(zip(figures, map(defined, figures_of_design[design]), strict=True)),  # type: ignore[arg-type]
            )
        )
    return tuple(rows)
