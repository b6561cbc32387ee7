"""One row for each stock that exists once the plan is carried out, with the figures that an ERP system asks for."""

from dataclasses import dataclass

import numpy as np

from planner_models.arrays import each_row, one_hot, or_else, ratio, texts
from planner_models.pools.network import Network
from planner_models.pools.outcomes import Operated
from planner_models.portfolio.recommendation import Recommendation
from planner_models.rows import Rows
from planner_models.stock.interface import Profile, Stocks
from planner_models.units import Count, Floats, Ints, Money, Quantity, Share, Texts


@dataclass(frozen=True)
class StockLevel:
    """The rule: at a review, if stock plus open orders less waiting orders is at or below `reorder_point`, order as
    many whole quantities as fit under `refill_level`. The last `reserve` units are not for every customer.

    A hub `serves` sites. Its `stock_value` takes in what is `on_the_road` to them.
    """

    item: str
    location: str | None
    design: str | None
    supplied_by: str
    lead_time_days: Quantity | None
    review_days: Count | None
    order_quantity: Quantity | None
    refill_level: Quantity
    reorder_point: Quantity
    safety_stock: Quantity | None
    fill_rate: Share | None
    on_hand: Quantity
    stock_value: Money | None
    reserve: Quantity
    stock: str
    serves: str
    on_the_road: Quantity


def stock_levels(recommendation: Recommendation) -> Rows[StockLevel]:
    """The plan's pools, each hub with its sites after it, and then the stocks that stay as they are."""
    costed, network, pools = recommendation.costed, recommendation.costed.network, recommendation.chosen
    skus, design = costed.skus[pools], costed.design[pools]
    places = [
        _item_and_location(network, group, own)
        for group, own in zip(costed.pools.group[pools].tolist(), each_row(skus), strict=True)
    ]
    operated, unit_value = costed.operated(pools), network.of_pooled_unit(design, skus, network.sku.value)
    pooled = _levels(network, operated, network.stocking.line_names(skus), unit_value)
    pooled = pooled.with_columns(
        {
            "item": texts(item for item, _ in places),
            "location": texts(location for _, location in places),
            "design": texts(network.designs[n].design for n in design.tolist()),
            "stock": costed.stock_names(pools),
        }
    )
    if operated.stocks.is_hub.any():
        pooled = _with_sites(network, operated, pooled, unit_value)
    sku, count = network.sku, len(network.skus)
    lines = network.stocking.line_names(one_hot(np.arange(count), count))
    separate = _levels(network, network.stocking.operated, lines, sku.value)
    separate = separate.with_columns(
        {"item": sku.product, "location": sku.location, "design": np.full(count, None), "stock": sku.name}
    )
    return Rows.join([pooled, separate.take(recommendation.sku_stays)])


def _item_and_location(network: Network, group_number: int, skus: list[int]) -> tuple[str, str]:
    """A pool of several products is an item of its own, named after their family or else its design."""
    group, first = network.groups[group_number], network.skus[skus[0]]
    design = network.designs[group.design]
    is_one_product = all(network.skus[sku].product == first.product for sku in skus)
    item = first.product if is_one_product else group.name or design.design
    return item, first.location if design.moves_nothing else design.location or design.design


def _levels(network: Network, operated: Operated, supplied_by: Texts, unit_value: Floats) -> Rows[StockLevel]:
    stocks, operation = operated.stocks, operated.operation
    terms, demand = network.model.terms(stocks), network.row.demand[stocks.row]
    refill_level = _whole(operation.base_stock, terms.unit)
    order_quantity = np.where(terms.order_quantity > 0, terms.order_quantity, np.nan)
    return Rows(
        StockLevel,
        supplied_by=supplied_by,
        lead_time_days=terms.lead_time_days,
        review_days=np.where(np.isnan(terms.review_days), None, np.nan_to_num(terms.review_days).astype(int)),  # type: ignore[call-overload]
        order_quantity=order_quantity,
        refill_level=refill_level,
        reorder_point=np.round(refill_level - or_else(order_quantity, terms.unit), 9),
        safety_stock=operated.safety_stock,
        fill_rate=np.where(stocks.total(demand) > 0, stocks.mean(operation.fill_rate, demand), np.nan),
        on_hand=operation.on_hand,
        stock_value=operation.on_hand * unit_value,
        reserve=_whole(stocks.highest(operation.level), terms.unit),
        serves=np.where(stocks.is_hub, "sites", "customers").astype(object),
        on_the_road=np.zeros(len(stocks)),
    )


def with_sites_after_their_hubs(stocks: Stocks) -> Ints:
    """The order of some stocks, followed by their sites."""
    return np.argsort(np.append(np.arange(len(stocks)), stocks.sites.hub), kind="stable")


def _with_sites(network: Network, operated: Operated, pools: Rows[StockLevel], unit_value: Floats) -> Rows[StockLevel]:
    """The pools' rows are for all that they own, so a hub's loses what is its sites'."""
    sites, sku, of_pools, is_hub = operated.stocks.sites, network.sku, pools.columns, operated.stocks.is_hub
    terms, operation = network.model.terms(sites.stocks), operated.operation.at_sites(sites)
    a_day = sku.demand[sites.sku] / network.study.settings.days_a_period
    unknown = np.full(len(a_day), np.nan)
    profile = Profile(unknown, a_day * terms.cover_days, unknown, terms.lead_time_days)
    at_sites = _levels(
        network, Operated(sites.stocks, operation, profile), of_pools["location"][sites.hub], sku.value[sites.sku]
    ).with_columns(
        {
            "item": sku.product[sites.sku],
            "location": sku.location[sites.sku],
            "design": of_pools["design"][sites.hub],
            "stock": sku.name[sites.sku],
        }
    )
    row = sites.stocks.row
    lost = sites.stocks.mean(network.row.lost_share[row] * (1 - operation.fill_rate), network.row.demand[row])
    on_the_road = sites.total(a_day * (1 - lost) * terms.lead_time_days)
    upstream = of_pools["on_hand"] - sites.total(operation.on_hand)
    hubs = pools.with_columns(
        {
            "safety_stock": of_pools["safety_stock"] - sites.total(at_sites.columns["safety_stock"]),
            "fill_rate": np.where(is_hub, np.nan, of_pools["fill_rate"]),
            "on_hand": np.maximum(upstream - on_the_road, 0),
            "stock_value": upstream * unit_value,
            "reserve": of_pools["reserve"] * ~is_hub,
            "on_the_road": on_the_road,
        }
    )
    return Rows.join([hubs, at_sites]).take(with_sites_after_their_hubs(operated.stocks))


def _whole(level: Floats, unit: Floats) -> Floats:
    """The queue model's levels are whole lots, but a lot size that was fitted to orders is seldom whole units."""
    return np.where(unit > 0, np.round(unit * np.ceil(np.round(ratio(level, unit), 6)), 9), level)
