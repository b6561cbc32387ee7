"""Each line's stocks before the plan: what they hold, cost and serve, and how busy the line is."""

from dataclasses import dataclass

import numpy as np

from planner_models.pools.network import Network
from planner_models.units import Count, Floats, Money, Quantity, Share, defined


@dataclass(frozen=True)
class LineRow:
    """At today's levels, or at the best separate ones where none is given. Demand and cost are per year."""

    line: str
    stocks: Count
    demand: Quantity
    on_hand: Quantity
    stock_value: Money | None
    cost: Money
    fill_rate: Share | None
    load: Share | None


def starting_point(network: Network) -> tuple[LineRow, ...]:
    """The line whose stocks cost most comes first. One with no stocks is left out."""
    study, today, stocks = network.study, network.stocking.today, network.stocking.stocks
    periods = study.settings.periods_a_year
    is_todays = network.sku.upgrade < 0

    def by_line(figures: Floats) -> list[float]:
        return [*np.bincount(network.sku.line[is_todays], figures[is_todays], len(study.lines)).tolist()]

    count, on_hand = by_line(np.ones(len(is_todays))), by_line(today.on_hand)
    demand, met = by_line(network.sku.demand), by_line(stocks.total(network.row.demand[stocks.row] * today.fill_rate))
    cost, value = by_line(today.cost), by_line(network.sku.value * today.on_hand)
    rows = [
        LineRow(
            line=line.line,
            stocks=round(count[n]),
            demand=periods * demand[n],
            on_hand=on_hand[n],
            stock_value=defined(value[n]),
            cost=periods * cost[n],
            fill_rate=met[n] / demand[n] if demand[n] else None,
            load=(demand[n] + line.other_demand) / line.capacity if line.capacity else None,
        )
        for n, line in enumerate(study.lines)
        if count[n]
    ]
    return tuple(sorted(rows, key=lambda row: -row.cost))
