"""Today's stock levels beside the best ones. What separates them is never credited to pooling."""

from dataclasses import dataclass

import numpy as np

from planner_models.network import Network
from planner_models.queues.stocks import Operation
from planner_models.units import Floats, Money, Quantity, Share, defined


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


def baseline(network: Network) -> tuple[BaselineRow, ...]:
    """The products that have a current base stock, greatest saving first."""
    stocks, today, best = network.dedicated_stocks[0], network.today, network.dedicated
    periods, first_rows = network.study.settings.periods_a_year, np.flatnonzero(np.diff(stocks.stock, prepend=-1))

    def figures(operation: Operation) -> list[Floats]:
        return [operation.base_stock, periods * operation.cost, operation.fill_rate[first_rows], operation.on_hand]

    (level, cost, fill, held), (best_level, best_cost, best_fill, best_held) = figures(today), figures(best)
    saving = np.where(np.isclose(cost, best_cost, 1e-12, 0), 0, cost - best_cost)
    table = np.array([level, best_level, cost, best_cost, saving, fill, best_fill, held, best_held]).T.tolist()
    cash = network.product_value * (held - best_held)
    return tuple(
        BaselineRow(network.products[n].product, *table[n], reset_cash_freed=defined(cash[n]))  # type: ignore[misc]
        for n in np.argsort(-saving, kind="stable").tolist()
        if network.products[n].current_base_stock is not None
    )
