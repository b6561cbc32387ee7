"""Today's stock levels beside the best ones. What separates them is never credited to pooling."""

from dataclasses import dataclass

from planner_models.arrays import ratio
from planner_models.pools.network import Network
from planner_models.units import Money, Quantity, Share, defined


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


def baseline(network: Network) -> tuple[BaselineRow, ...]:
    """The products that have a current base stock, greatest saving first."""
    today, best = network.today, network.dedicated
    periods = network.study.settings.periods_a_year
    stocks = network.dedicated_stocks
    demand = network.demand[stocks.row]
    unmet_today, unmet_at_best = (
        ratio(stocks.total(demand * (1 - operation.fill_rate)), network.sku_demand) for operation in (today, best)
    )

    def row(n: int) -> BaselineRow:
        cost, best_cost = float(periods * today.cost[n]), float(periods * best.cost[n])
        return BaselineRow(
            product=network.skus[n].product,
            current_base_stock=float(today.base_stock[n]),
            best_base_stock=float(best.base_stock[n]),
            current_cost=cost,
            best_cost=best_cost,
            reset_saving=cost - best_cost if abs(cost - best_cost) > 1e-12 * best_cost else 0.0,
            current_fill_rate=float(1 - unmet_today[n]),
            best_fill_rate=float(1 - unmet_at_best[n]),
            current_on_hand=float(today.on_hand[n]),
            best_on_hand=float(best.on_hand[n]),
            reset_cash_freed=defined(network.sku_value[n] * (today.on_hand[n] - best.on_hand[n])),
            location=network.skus[n].location or None,
        )

    rows = [row(n) for n, sku in enumerate(network.study.skus) if sku.current_base_stock is not None]
    return tuple(sorted(rows, key=lambda row: -row.reset_saving))
