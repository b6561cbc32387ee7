"""How to run every stock once the plan is carried out, and the service that each customer then gets."""

from dataclasses import dataclass

import numpy as np

from planner_models.arrays import texts
from planner_models.pools.network import Network
from planner_models.pools.outcomes import Operated
from planner_models.portfolio.recommendation import Recommendation
from planner_models.rows import Rows
from planner_models.stock.interface import Stocks
from planner_models.units import Count, Floats, Ints, Money, Quantity, Share, Texts

DEDICATED = "dedicated"


@dataclass(frozen=True)
class PolicyRow:
    """`wait_days` is the mean wait for stock. The design's `delay_days` comes on top.

    Rows of one stock that have the same `priority_class` are treated alike. Class 1 is the most urgent. A row that a
    hub refills has its site's stock. `units_lost` is per period, like `demand`.

    From the simulation check, `top_up` is the rise in the base stock that would meet a missed target, and `top_up_cost`
    is what it would cost a year.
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
    lost_share: Share = 0.0
    units_lost: Quantity = 0.0


def rationed_first(recommendation: Recommendation) -> list[int]:
    """The plan's pools: the rationed ones, then the others, each most valuable first."""
    keeps_reserves = recommendation.costed.keeps_reserves.tolist()
    return sorted(recommendation.chosen, key=lambda pool: not keeps_reserves[pool])


def in_order_shown(stocks: Stocks) -> Ints:
    """The entries, with each hub's site by site."""
    return np.lexsort((stocks.site, stocks.stock))


def policy(recommendation: Recommendation) -> Rows[PolicyRow]:
    """Pools come first, each with its most urgent customer first; then the stocks that stay separate."""
    costed, network, pools = recommendation.costed, recommendation.costed.network, rationed_first(recommendation)
    delay_days = np.zeros(len(network.rows))
    members = costed.pools.members[[pool for pool in pools if not costed.pools.refills[pool]]].indices
    member, row = network.member.rows[members].nonzero()
    delay_days[row] = network.member.delay_days[members][member]
    ways, operated = texts(map(str, costed.ways()[pools])), costed.operated(pools)
    pooled = _rows(network, operated, costed.stock_names(pools), ways, delay_days[network.row.original])
    pooled = pooled.take(in_order_shown(operated.stocks))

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
    site = operated.stocks.site
    not_served = np.maximum(1 - operation.fill_rate, network.row.breaks_promise(row, row_delay_days[row]))
    return Rows(
        PolicyRow,
        stock=np.where(site < 0, names[stock], network.sku.name[site]),
        product=network.sku.product[network.row.sku[row]],
        customer=network.row.customer[row],
        base_stock=np.where(site < 0, operation.base_stock[stock], operation.site_base_stock),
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
        lost_share=network.row.lost_share[row],
        units_lost=network.row.demand[row] * network.row.lost_share[row] * not_served,
    )
