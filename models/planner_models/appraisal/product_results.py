"""One row for each product: what it is like, where the plan puts it, and what that saves."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import column, one_hot, or_else, ratio, texts
from planner_models.pools.network import Network
from planner_models.portfolio.recommendation import Recommendation
from planner_models.rows import Rows
from planner_models.units import Count, Floats, Ints, Money, Names, Quantity


class Fate(StrEnum):
    """What the plan does with a stock."""

    SEPARATE = "stays separate"
    RESERVES = "keeps reserves"
    REFILLED = "refilled from a hub"
    POOLED = "pooled"


@dataclass(frozen=True)
class ProductResult:
    """`outcome` is that of most of its demand that the plan touches. `annual_value` is its sales at their unit value.

    A pool of several products is shared out among them by demand. Savings leave out the own costs of a design that has
    many pools, and what upgrades save. Stock is at its best levels, separate and with the plan.
    """

    product: str
    family: str | None
    outcome: str
    designs: Names
    annual_saving: Money
    annual_demand: Quantity
    annual_value: Money | None
    weekly_cv: Quantity | None
    stocks: Count
    on_hand_separate: Quantity
    on_hand_after: Quantity
    stock_value_separate: Money | None
    stock_value_after: Money | None


def product_results(recommendation: Recommendation) -> Rows[ProductResult]:
    """Those that save most come first."""
    costed, network, pools = recommendation.costed, recommendation.costed.network, recommendation.chosen
    sku, alone = network.sku, network.stocking.operated
    numbers: dict[str, int] = {}
    product = np.array([numbers.setdefault(name, len(numbers)) for name in sku.product.tolist()])
    skus = csr_array(one_hot(product, len(numbers)).T.astype(float))
    today = csr_array(skus * (sku.upgrade < 0))
    today.eliminate_zeros()

    pool, pooled = costed.skus[pools].nonzero()
    pool = np.array(pools, np.int64)[pool]
    weight = sku.demand[pooled] + np.finfo(float).tiny
    share = ratio(weight, np.bincount(pool, weight, 1)[pool])

    def shared_out(per_pool: Floats) -> Floats:
        return np.bincount(product[pooled], per_pool[pool] * share, len(numbers)).astype(float)

    def after(per_pool: Floats, per_sku: Floats) -> Floats:
        return np.asarray(shared_out(per_pool) + skus @ np.where(recommendation.sku_stays, per_sku, 0))

    periods, on_hand = costed.study.settings.periods_a_year, alone.operation.on_hand
    saving, firsts = shared_out(costed.annual_saving()), np.unique(product, return_index=True)[1]
    rows = Rows(
        ProductResult,
        product=texts(numbers),
        family=texts(network.skus[n].family for n in firsts.tolist()),
        **_destinations(recommendation, product[pooled], pool, weight, len(numbers)),
        annual_saving=saving,
        annual_demand=periods * (today @ sku.demand),
        annual_value=periods * (today @ (sku.demand * sku.value)),
        weekly_cv=sku.weighted_mean(today, or_else(alone.profile.weekly_cv, _of_random_lots(network))),
        stocks=np.diff(today.indptr),
        on_hand_separate=today @ on_hand,
        on_hand_after=after(costed.own.on_hand, on_hand),
        stock_value_separate=today @ (on_hand * sku.value),
        stock_value_after=after(costed.own.stock_value, on_hand * sku.value),
    )
    return rows.take(np.argsort(-saving, kind="stable"))


def _of_random_lots(network: Network) -> Floats:
    """Each SKU's weekly swing, if its orders come at random and one lot at a time."""
    lot_size = column(network.stocking.in_every_state.lines, "lot_size")[network.sku.line]
    return np.sqrt(ratio(lot_size, 7 * network.sku.demand / network.study.settings.days_a_period))


def _destinations(
    recommendation: Recommendation, product: Ints, pool: Ints, demand: Floats, count: int
) -> dict[str, np.ndarray]:
    """The outcome and the designs of each product, from an entry for each of its SKUs that is in a pool."""
    costed, designs = recommendation.costed, recommendation.costed.network.designs
    design, fates = costed.design[pool], list(Fate)
    moves_nothing = np.array([each.moves_nothing for each in designs])[design]
    fate = np.select(
        [moves_nothing, costed.pools.refills[pool]],
        [fates.index(Fate.RESERVES), fates.index(Fate.REFILLED)],
        fates.index(Fate.POOLED),
    )
    demand_by_fate = np.zeros((count, len(fates)))
    np.add.at(demand_by_fate, (product, fate), demand)
    names: list[Names] = [()] * count
    for number, own in dict.fromkeys(zip(product.tolist(), design.tolist(), strict=True)):
        names[number] += (designs[own].design,)
    outcome = texts(fate.value for fate in fates)[demand_by_fate.argmax(axis=1)]
    return {"outcome": outcome, "designs": np.fromiter(names, object, count)}
