"""Today's stock levels beside the best ones. What separates them is never credited to pooling."""

from dataclasses import dataclass

import numpy as np

from planner_models.arrays import ratio
from planner_models.pools.network import Network
from planner_models.rows import Rows
from planner_models.units import Money, Quantity, Share


@dataclass(frozen=True)
class BaselineRow:
    """One separate stock. Costs are per year. Under the service objective a reset may add cost, to meet a target."""

    product: str
    current_base_stock: Quantity
    best_base_stock: Quantity
    current_cost: Money
    best_cost: Money
    reset_saving: Money
    current_fill_rate: Share
    best_fill_rate: Share
    current_on_hand: Quantity
    best_on_hand: Quantity
    reset_cash_freed: Money | None
    location: str | None


def baseline(network: Network) -> Rows[BaselineRow]:
    """The products that have a current base stock, greatest saving first."""
    stocking, sku, periods = network.stocking, network.sku, network.study.settings.periods_a_year
    today, best, stocks = stocking.today, stocking.dedicated, stocking.stocks
    demand = network.row.demand[stocks.row]
    unmet_today, unmet_at_best = (
        ratio(stocks.total(demand * (1 - each.fill_rate)), sku.demand) for each in (today, best)
    )
    cost, best_cost = periods * today.cost, periods * best.cost
    saving = np.where(np.abs(cost - best_cost) > 1e-12 * best_cost, cost - best_cost, 0)
    rows = Rows(
        BaselineRow,
        product=sku.product,
        current_base_stock=today.base_stock.astype(float),
        best_base_stock=best.base_stock.astype(float),
        current_cost=cost,
        best_cost=best_cost,
        reset_saving=saving,
        current_fill_rate=1 - unmet_today,
        best_fill_rate=1 - unmet_at_best,
        current_on_hand=today.on_hand,
        best_on_hand=best.on_hand,
        reset_cash_freed=sku.value * (today.on_hand - best.on_hand),
        location=sku.location,
    )
    given = np.flatnonzero(~np.isnan(sku.current_base_stock) & (sku.upgrade < 0))
    return rows.take(given[np.argsort(-saving[given], kind="stable")])
