"""One row for each stock that exists once the plan is carried out, with the figures that an ERP system asks for."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import items_of, one_hot, or_else, ratio
from planner_models.pools.network import Network
from planner_models.portfolio.recommendation import Recommendation
from planner_models.stock.interface import Operation, Stocks
from planner_models.study.tables import place_name
from planner_models.units import Count, Floats, Money, Quantity, Share, defined


@dataclass(frozen=True)
class StockLevel:
    """The rule: at a review, if stock plus open orders less waiting orders is at or below `reorder_point`, order as
    many whole quantities as fit under `refill_level`. The last `reserve` units are not for every customer.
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


@dataclass(frozen=True)
class _Place:
    item: str
    location: str | None
    design: str | None
    stock: str


def stock_levels(recommendation: Recommendation) -> tuple[StockLevel, ...]:
    """The plan's pools, and then the stocks that stay as they are."""
    costed, network, pools = recommendation.costed, recommendation.costed.network, recommendation.chosen
    rows: list[StockLevel] = []
    if pools:
        places = [_place_of_pool(recommendation, pool) for pool in pools]
        rows += _levels(network, places, costed.skus[pools], *costed.operated(pools))
    stays = recommendation.sku_is_in_use.copy()
    stays[costed.skus[pools].indices] = False
    places = [_Place(sku.product, sku.location or None, None, place_name(*sku.sku)) for sku in network.skus]
    every_sku = one_hot(np.arange(len(places)), len(places))
    rows += compress(_levels(network, places, every_sku, network.dedicated_stocks, network.dedicated), stays.tolist())
    return tuple(rows)


def _place_of_pool(recommendation: Recommendation, pool: int) -> _Place:
    """A pool of several products is an item of its own, named after their family or else its design."""
    costed, network = recommendation.costed, recommendation.costed.network
    design, group = network.designs[costed.design[pool]], network.groups[costed.pools.group[pool]]
    skus = [network.skus[sku] for sku in items_of(costed.skus, pool)]
    item = skus[0].product if len({sku.product for sku in skus}) == 1 else group.name or design.design
    location = skus[0].location or None if design.moves_nothing else design.location or design.design
    return _Place(item, location, design.design, costed.stock_name(pool))


def _levels(
    network: Network, places: Sequence[_Place], skus: csr_array, stocks: Stocks, operation: Operation
) -> Iterator[StockLevel]:
    terms, demand = network.model.terms(stocks), network.demand[stocks.row]
    refill_level = _whole(operation.base_stock, terms.unit)
    order_quantity = np.where(terms.order_quantity > 0, terms.order_quantity, np.nan)
    figures = {
        "lead_time_days": terms.lead_time_days,
        "order_quantity": order_quantity,
        "refill_level": refill_level,
        "reorder_point": np.round(refill_level - or_else(order_quantity, terms.unit), 9),
        "safety_stock": network.model.profile(stocks, operation.base_stock).safety_stock,
        "fill_rate": np.where(stocks.total(demand) > 0, stocks.mean(operation.fill_rate, demand), np.nan),
        "on_hand": operation.on_hand,
        "stock_value": operation.on_hand * network.of_pooled_unit(stocks.design, skus, network.sku_value),
        "reserve": _whole(stocks.highest(operation.level), terms.unit),
    }
    by_stock = zip(places, terms.review_days.tolist(), np.array(list(figures.values())).T.tolist(), strict=True)
    for number, (place, review_days, values) in enumerate(by_stock):
        lines = dict.fromkeys(network.todays_line(line) for line in network.sku_line[items_of(skus, number)].tolist())
        yield StockLevel(
            **vars(place),
            supplied_by="; ".join(lines),
            review_days=None if math.isnan(review_days) else round(review_days),
            **dict(zip(figures, map(defined, values), strict=True)),  # type: ignore[arg-type]
        )


def _whole(level: Floats, unit: Floats) -> Floats:
    """The queue model's levels are whole lots, but a lot size that was fitted to orders is seldom whole units."""
    return np.where(unit > 0, np.round(unit * np.ceil(np.round(ratio(level, unit), 6)), 9), level)
