"""Each pool of each design, whether or not it is taken, and what tells the pools taken from those left."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner_models.arrays import column, each_row, texts
from planner_models.portfolio.recommendation import Recommendation
from planner_models.rows import Rows
from planner_models.stock.interface import Way
from planner_models.units import Count, Floats, Ints, Money, Names, Quantity

# The columns by which pools may differ. They describe the stocks as they are today.
TRAITS = ("annual_demand", "weekly_cv", "holding_cost", "lead_time_days", "skus")


@dataclass(frozen=True)
class PoolRow:
    """A pool of a design that has many leaves out the design's own investment and running cost.

    Where a design may serve either way, a pool is shown in the way that the plan takes, or else in its better one.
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
    serves: str
    saving_if_served_otherwise: Money | None
    products: Names
    on_hand_separate: Quantity
    on_hand_pooled: Quantity
    on_hand_if_served_otherwise: Quantity | None


@dataclass(frozen=True)
class Contrast:
    """A trait's median among the pools taken and those left. `separation` is 1 if they do not overlap, 0 by chance."""

    trait: str
    taken: float
    left: float
    separation: float


def pool_results(recommendation: Recommendation) -> tuple[Ints, Rows[PoolRow]]:
    """The pool that stands for each group, which is the one in the plan or else its best, and a row for each."""
    costed, network, npv = recommendation.costed, recommendation.costed.network, recommendation.problem.value
    of_group = costed.best_of_each_group(np.where(recommendation.suits_the_lines, npv, -np.inf))
    of_group[costed.pools.group[recommendation.chosen]] = recommendation.chosen
    pools = of_group[costed.holds_stock[of_group]]
    place = np.argsort(list(recommendation.shown))
    is_chosen = np.isin(np.arange(len(npv)), recommendation.chosen)
    pools = pools[np.lexsort((-npv[pools], ~is_chosen[pools], place[costed.design[pools]]))]

    skus, sku, periods = costed.skus[pools], network.sku, costed.study.settings.periods_a_year
    today, pooled = network.stocking.operated, costed.operated(pools.tolist())
    members = [[network.skus[n] for n in own] for own in each_row(skus)]
    families = [{each.family for each in own} for own in members]
    products = (tuple(dict.fromkeys(each.product for each in own)) for own in members)
    otherwise = _served_otherwise(recommendation, pools)
    return pools, Rows(
        PoolRow,
        design=texts(design.design for design in network.designs)[costed.design[pools]],
        stock=costed.stock_names(pools.tolist()),
        chosen=is_chosen[pools],
        dedicated_cost=costed.separate.cost[pools],
        fcfs_cost=costed.outcomes[Way.FCFS].cost[pools],
        ml_cost=costed.outcomes[Way.ML].cost[pools],
        annual_saving=costed.annual_saving()[pools],
        textbook_separate=skus @ today.profile.textbook_safety_stock,
        textbook_pooled=pooled.profile.textbook_safety_stock,
        safety_separate=skus @ today.safety_stock,
        safety_pooled=pooled.safety_stock,
        running_cost=costed.running_cost[pools],
        npv=npv[pools],
        breaks_promise=costed.is_barred[pools],
        family=texts(min(own) if len(own) == 1 else None for own in families),
        skus=np.diff(skus.indptr),
        annual_demand=periods * (skus @ sku.demand),
        holding_cost=periods * sku.weighted_mean(skus, sku.holding_cost),
        weekly_cv=sku.weighted_mean(skus, today.profile.weekly_cv),
        lead_time_days=sku.weighted_mean(skus, today.profile.lead_time_days),
        serves=costed.serves[pools],
        saving_if_served_otherwise=np.where(otherwise < 0, np.nan, costed.annual_saving()[otherwise]),
        products=np.fromiter(products, object, len(pools)),
        on_hand_separate=costed.separate.on_hand[pools],
        on_hand_pooled=costed.own.on_hand[pools],
        on_hand_if_served_otherwise=np.where(otherwise < 0, np.nan, costed.own.on_hand[otherwise]),
    )


def _served_otherwise(recommendation: Recommendation, pools: Ints) -> Ints:
    """The pool of each one's group that saves most in the other way, or −1 if that is not open to it."""
    costed = recommendation.costed
    way = 2 * costed.pools.group + costed.pools.refills
    are_open = np.flatnonzero(recommendation.suits_the_lines & ~costed.is_barred)
    best_first = are_open[np.argsort(-costed.annual_saving()[are_open], kind="stable")]
    ways, firsts = np.unique(way[best_first], return_index=True)
    best = np.full(2 * len(costed.network.groups), -1)
    best[ways] = best_first[firsts]
    return np.asarray(best[way[pools] ^ 1])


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
