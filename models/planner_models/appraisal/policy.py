"""How to run every stock once the plan is carried out, and the service that each customer then gets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from planner_models.pools.network import Network
from planner_models.portfolio.recommendation import Recommendation
from planner_models.stock.interface import Operation, Stocks
from planner_models.study.tables import place_name
from planner_models.units import Count, Floats, Ints, Money, Quantity, Share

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
    rationed = recommendation.costed.rationed()
    return sorted(recommendation.chosen, key=lambda pool: not rationed[pool])


def policy(recommendation: Recommendation) -> tuple[PolicyRow, ...]:
    """Pools come first, each with its most urgent customer first; then the stocks that stay separate."""
    costed, network = recommendation.costed, recommendation.costed.network
    pools, rationed = rationed_first(recommendation), costed.rationed()
    row_sku = np.array(network.in_every_state.ranked_row_skus)
    is_separate = recommendation.sku_is_in_use[row_sku]
    rows: list[PolicyRow] = []
    if pools:
        stocks, operation = costed.operated(pools)
        is_separate[stocks.row] = False
        delay_days = np.zeros(len(network.rows))
        members = costed.members_of(pools)
        member, row = network.member_rows[members].nonzero()
        delay_days[row] = network.member_delay_days[members][member]
        delay_days = delay_days[network.row_original]
        labels = [(costed.stock_name(pool), "ML" if rationed[pool] else "FCFS") for pool in pools]
        rows += _rows(network, labels, stocks, operation, np.arange(len(stocks.row)), delay_days)
    stocks = network.dedicated_stocks
    labels = [(place_name(*sku.sku), DEDICATED) for sku in network.skus]
    entries = np.flatnonzero(is_separate[stocks.row])
    rows += _rows(network, labels, stocks, network.dedicated, entries, np.zeros(len(network.rows)))
    return tuple(rows)


def _rows(
    network: Network,
    labels: Sequence[tuple[str, str]],
    stocks: Stocks,
    operation: Operation,
    entries: Ints,
    delay_days: Floats,
) -> Iterator[PolicyRow]:
    """For some entries of some stocks. `labels` has each stock's name and rule, and `delay_days` each row's delay."""
    settings = network.study.settings
    fill_rate_today = np.empty(len(network.rows))
    fill_rate_today[network.dedicated_stocks.row] = network.today.fill_rate
    for n, number, stock in zip(
        entries.tolist(), stocks.row[entries].tolist(), stocks.stock[entries].tolist(), strict=True
    ):
        row, (name, allocation) = network.rows[number], labels[stock]
        yield PolicyRow(
            stock=name,
            product=row.product,
            customer=row.customer or None,
            base_stock=float(operation.base_stock[stock]),
            rationing_level=float(operation.level[n]),
            fill_rate=float(operation.fill_rate[n]),
            fill_rate_today=float(fill_rate_today[network.row_original[number]]),
            backorders=float(operation.backorders[n]),
            wait_days=float(operation.wait[n] * settings.days_a_period),
            delay_days=float(delay_days[number]),
            fill_rate_target=None if settings.prices_waiting else row.fill_rate_target,
            allocation=allocation,
            demand=row.demand,
            priority_class=int(operation.row_class[n]) + 1,
            location=row.location or None,
        )
