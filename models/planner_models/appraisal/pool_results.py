"""Each pool of each design, whether or not it is taken, and what tells the pools taken from those left."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner_models.arrays import column, items_of
from planner_models.portfolio.recommendation import Recommendation
from planner_models.units import Count, Floats, Money, Quantity, defined

# The columns by which pools may differ. They describe the stocks as they are today.
TRAITS = ("annual_demand", "weekly_cv", "holding_cost", "lead_time_days", "skus")


@dataclass(frozen=True)
class PoolRow:
    """A pool of a design that has many leaves out the design's own investment and running cost.

    Safety stock is in units: the textbook's figures, and then the model's.
    """

    design: str
    stock: str
    chosen: bool
    dedicated_cost: Money
    fcfs_cost: Money
    ml_cost: Money
    annual_saving: Money
    textbook_separate: Quantity | None
    textbook_pooled: Quantity | None
    safety_separate: Quantity | None
    safety_pooled: Quantity | None
    running_cost: Money
    npv: Money
    breaks_promise: bool
    family: str | None
    skus: Count
    annual_demand: Quantity
    holding_cost: Money
    weekly_cv: Quantity | None
    lead_time_days: Quantity | None


@dataclass(frozen=True)
class Contrast:
    """A trait's median among the pools taken and those left. `separation` is 1 if they do not overlap, 0 by chance."""

    trait: str
    taken: float
    left: float
    separation: float


def pool_results(recommendation: Recommendation) -> dict[int, PoolRow]:
    """By the number of the pool that stands for each group: the one in the plan, or else its best."""
    costed, network = recommendation.costed, recommendation.costed.network
    of_group = costed.best_of_each_group(
        np.where(recommendation.suits_the_lines, recommendation.problem.value, -np.inf)
    )
    of_group[costed.pools.group[recommendation.chosen]] = recommendation.chosen
    place = {design: n for n, design in enumerate(recommendation.shown)}
    npv, chosen = recommendation.problem.value, set(recommendation.chosen)
    pools: list[int] = of_group[costed.holds_stock[of_group]].tolist()
    pools.sort(key=lambda pool: (place[int(costed.design[pool])], pool not in chosen, -npv[pool]))
    if not pools:
        return {}

    skus, today = costed.skus[pools], network.dedicated_profile
    pooled = costed.profile(pools)
    periods = costed.study.settings.periods_a_year
    figures = {
        "dedicated_cost": costed.dedicated_cost[pools],
        "fcfs_cost": costed.fcfs_cost[pools],
        "ml_cost": costed.ml_cost[pools],
        "annual_saving": costed.annual_saving()[pools],
        "textbook_separate": skus @ today.textbook_safety_stock,
        "textbook_pooled": pooled.textbook_safety_stock,
        "safety_separate": skus @ today.safety_stock,
        "safety_pooled": pooled.safety_stock,
        "running_cost": costed.running_cost[pools],
        "npv": npv[pools],
        "annual_demand": periods * (skus @ network.sku_demand),
        "holding_cost": periods * network.weighted_mean(skus, network.sku_holding_cost),
        "weekly_cv": network.weighted_mean(skus, today.weekly_cv),
        "lead_time_days": network.weighted_mean(skus, today.lead_time_days),
    }
    rows = {}
    for pool, values in zip(pools, np.array(list(figures.values())).T.tolist(), strict=True):
        families = [network.skus[sku].family for sku in items_of(costed.skus, pool)]
        rows[pool] = PoolRow(
            design=costed.design_name(pool),
            stock=costed.stock_name(pool),
            chosen=pool in chosen,
            breaks_promise=bool(costed.is_barred[pool]),
            family=families[0] or None if len(set(families)) == 1 else None,
            skus=len(families),
            **dict(zip(figures, map(defined, values), strict=True)),  # type: ignore[arg-type]
        )
    return rows


def contrasts(taken: Sequence[PoolRow], left: Sequence[PoolRow]) -> list[Contrast]:
    """The traits that the study knows, those that best tell the two groups apart first."""
    found = []
    for trait in TRAITS:
        ours, theirs = column(taken, trait), column(left, trait)
        if not np.isnan(ours).any() and np.ptp(np.append(ours, theirs)) > 1e-9 * ours.max():
            found.append(Contrast(trait, float(np.median(ours)), float(np.median(theirs)), _separation(ours, theirs)))
    return sorted(found, key=lambda contrast: -contrast.separation)


def _separation(ours: Floats, theirs: Floats) -> float:
    """Over all pairs of one from each group: the share in which ours is higher, less the share in which it is lower."""
    theirs = np.sort(theirs)
    above = np.searchsorted(theirs, ours, "left").sum()
    below = (len(theirs) - np.searchsorted(theirs, ours, "right")).sum()
    return float(abs(above - below) / (len(ours) * len(theirs)))
