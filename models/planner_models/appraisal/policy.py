"""How to run every stock once the plan is carried out, and the service that each customer then gets."""

from dataclasses import dataclass

import numpy as np

from planner_models.arrays import texts
from planner_models.pools.network import Network
from planner_models.pools.outcomes import Operated
from planner_models.portfolio.recommendation import Recommendation
from planner_models.rows import Rows
from planner_models.units import Count, Floats, Money, Quantity, Share, Texts

DEDICATED = "dedicated"


@dataclass(frozen=True)
class PolicyRow:
    """`wait_days` is the mean wait for stock. The design's `delay_days` comes on top.

    Rows of one stock that have the same `priority_class` are treated alike. Class 1 is the most urgent. The last
    four come from the simulation check: `top_up` is the rise in the base stock that would meet a missed target, and
    `top_up_cost` is what it would cost a year.
    """

    stock: str
    product: str
    customer: str | None
    base_stock: Quantity
    rationing_level: Quantity
    fill_rate: Share
    fill_rate_today: Share
    backorders: Quantity
    wait_days: Quantity
    delay_days: Quantity
    fill_rate_target: Share | None
    allocation: str
    demand: Quantity
    priority_class: Count
    location: str | None
    simulated_fill_rate: Share | None = None
    target_missed: bool | None = None
    top_up: Quantity | None = None
    top_up_cost: Money | None = None


def rationed_first(recommendation: Recommendation) -> list[int]:
    """The plan's pools: the rationed ones, then the others, each most valuable first."""
    keeps_reserves = recommendation.costed.keeps_reserves.tolist()
    return sorted(recommendation.chosen, key=lambda pool: not keeps_reserves[pool])


def policy(recommendation: Recommendation) -> Rows[PolicyRow]:
    """Pools come first, each with its most urgent customer first; then the stocks that stay separate."""
    costed, network, pools = recommendation.costed, recommendation.costed.network, rationed_first(recommendation)
    delay_days = np.zeros(len(network.rows))
    members = costed.pools.members[pools].indices
    member, row = network.member.rows[members].nonzero()
    delay_days[row] = network.member.delay_days[members][member]
    ways = texts(map(str, costed.ways()[pools]))
    pooled = _rows(network, costed.operated(pools), costed.stock_names(pools), ways, delay_days[network.row.original])

    today = network.stocking.operated
    separate = _rows(
        network, today, network.sku.name, texts([DEDICATED] * len(network.skus)), np.zeros(len(delay_days))
    )
    return Rows.join([pooled, separate.take(recommendation.sku_stays[today.stocks.stock])])


def _rows(network: Network, operated: Operated, names: Texts, ways: Texts, row_delay_days: Floats) -> Rows[PolicyRow]:
    """`names` and `ways` have an entry for each stock."""
    stock, row, operation = operated.stocks.stock, operated.stocks.row, operated.operation
    fill_rate_today = np.empty(len(network.rows))
    fill_rate_today[network.stocking.stocks.row] = network.stocking.today.fill_rate
    return Rows(
        PolicyRow,
        stock=names[stock],
        product=network.sku.product[network.row.sku[row]],
        customer=network.row.customer[row],
        base_stock=operation.base_stock[stock].astype(float),
        rationing_level=operation.level.astype(float),
        fill_rate=operation.fill_rate,
        fill_rate_today=fill_rate_today[network.row.original[row]],
        backorders=operation.backorders,
        wait_days=operation.wait * network.study.settings.days_a_period,
        delay_days=row_delay_days[row],
        fill_rate_target=network.row.target[row],
        allocation=ways[stock],
        demand=network.row.demand[row],
        priority_class=operation.row_class.astype(np.int64) + 1,
        location=network.sku.location[network.row.sku[row]],
    )
