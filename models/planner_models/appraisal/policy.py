"""How to run every stock once the plan is carried out, and the service that each customer then gets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from planner_models.pools.network import Network
from planner_models.portfolio.recommendation import Recommendation
from planner_models.stock.interface import Operation, Stocks
from planner_models.units import Count, Quantity, Share

DEDICATED = "dedicated"


@dataclass(frozen=True)
class PolicyRow:
    """`wait_days` is the mean wait for stock. The design's `delay_days` comes on top.

    Rows of one stock that have the same `priority_class` are treated alike. Class 1 is the most urgent.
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


@dataclass(frozen=True)
class _Label:
    """What the rows of one stock have in common."""

    name: str
    allocation: str
    delay_days: float


def rationed_first(recommendation: Recommendation) -> list[int]:
    """The plan's pools: the rationed ones, then the others, each most valuable first."""
    rationed = recommendation.costed.rationed()
    return sorted(recommendation.chosen, key=lambda pool: not rationed[pool])


def policy(recommendation: Recommendation) -> tuple[PolicyRow, ...]:
    """Pools come first, each with its most urgent customer first; then the stocks that stay separate."""
    costed, network = recommendation.costed, recommendation.costed.network
    pools, rationed = rationed_first(recommendation), costed.rationed()
    rows: dict[int, PolicyRow] = {}
    if pools:
        designs = [costed.study.designs[design] for design in costed.pools.design[pools]]
        labels = [
            _Label(design.design, "ML" if rationed[pool] else "FCFS", design.delay_days)
            for pool, design in zip(pools, designs, strict=True)
        ]
        rows.update(_rows(network, labels, *costed.operated(pools)))
    separate = [_Label(sku.product, DEDICATED, 0.0) for sku in network.skus]
    for number, row in _rows(network, separate, network.dedicated_stocks, network.dedicated):
        rows.setdefault(number, row)
    return tuple(rows.values())


def _rows(
    network: Network, labels: Sequence[_Label], stocks: Stocks, operation: Operation
) -> Iterator[tuple[int, PolicyRow]]:
    settings = network.study.settings
    fill_rate_today = np.empty(len(network.rows))
    fill_rate_today[network.dedicated_stocks.row] = network.today.fill_rate
    for n, (number, stock) in enumerate(zip(stocks.row.tolist(), stocks.stock.tolist(), strict=True)):
        row, label = network.rows[number], labels[stock]
        yield (
            number,
            PolicyRow(
                stock=label.name,
                product=row.product,
                customer=row.customer or None,
                base_stock=float(operation.base_stock[stock]),
                rationing_level=float(operation.level[n]),
                fill_rate=float(operation.fill_rate[n]),
                fill_rate_today=float(fill_rate_today[number]),
                backorders=float(operation.backorders[n]),
                wait_days=float(operation.wait[n] * settings.days_a_period),
                delay_days=label.delay_days,
                fill_rate_target=None if settings.prices_waiting else row.fill_rate_target,
                allocation=label.allocation,
                demand=row.demand,
                priority_class=int(operation.row_class[n]) + 1,
            ),
        )
