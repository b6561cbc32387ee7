"""How to run every stock once the plan is carried out, and the service that each customer then gets."""

from dataclasses import dataclass

import numpy as np

from planner_models.portfolio.recommendation import Recommendation
from planner_models.stock.queue.stocks import Operation, Stocks, operate
from planner_models.study.tables import Allocation
from planner_models.units import Ints, Quantity, Share


@dataclass(frozen=True)
class PolicyRow:
    """`wait_days` is the mean wait for stock. The design's `delay_days` comes on top."""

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


@dataclass(frozen=True)
class RunningPools:
    """The plan's pools that share one allocation rule. `rows` numbers their rows in the network."""

    allocation: Allocation
    pools: list[int]
    stocks: Stocks
    rows: Ints
    operation: Operation


def running_pools(recommendation: Recommendation) -> list[RunningPools]:
    costed, rationed = recommendation.costed, recommendation.costed.rationed()
    groups = []
    allocations: tuple[Allocation, ...] = ("ML", "FCFS")
    for allocation in allocations:
        if pools := [pool for pool in recommendation.chosen if rationed[pool] == (allocation == "ML")]:
            stocks, rows = costed.network.pooled_stocks(costed.pools.design[pools], costed.products[pools])
            groups.append(RunningPools(allocation, pools, stocks, rows, operate(stocks, allocation)))
    return groups


def policy(recommendation: Recommendation, running: list[RunningPools]) -> tuple[PolicyRow, ...]:
    """Pools come first, each with its dearest customer first; then the stocks that stay separate."""
    network = recommendation.costed.network
    dedicated, dedicated_rows = network.dedicated_stocks
    today = np.empty(len(network.rows))
    today[dedicated_rows] = network.today.fill_rate
    days = recommendation.study.settings.days_a_period
    delays = {design.design: design.delay_days for design in recommendation.study.designs}
    found: dict[int, PolicyRow] = {}

    def add(names: list[str], allocation: str, stocks: Stocks, rows: Ints, operation: Operation) -> None:
        for n, (row, stock) in enumerate(zip(rows.tolist(), stocks.stock.tolist(), strict=True)):
            if row not in found:
                found[row] = PolicyRow(
                    stock=names[stock],
                    product=network.rows[row].product,
                    customer=network.rows[row].customer or None,
                    base_stock=float(operation.base_stock[stock]),
                    rationing_level=float(operation.level[n]),
                    fill_rate=float(operation.fill_rate[n]),
                    fill_rate_today=float(today[row]),
                    backorders=float(operation.backorders[n]),
                    wait_days=float(operation.wait[n] * days),
                    delay_days=0.0 if allocation == "dedicated" else delays[names[stock]],
                    fill_rate_target=float(stocks.priority[n]) if stocks.objective == "service" else None,
                    allocation=allocation,
                    demand=network.rows[row].demand,
                )

    for group in running:
        names = [recommendation.costed.design_name(pool) for pool in group.pools]
        add(names, group.allocation, group.stocks, group.rows, group.operation)
    add(list(network.product_number), "dedicated", dedicated, dedicated_rows, network.dedicated)
    return tuple(found.values())
