"""Refill levels that follow a rolling forecast. The safety stock stays the same, and so do any reserves."""

import numpy as np

from planner_models.arrays import ratio
from planner_models.demand.outlook import Outlook
from planner_models.stock.interface import Stocks
from planner_models.stock.lead_time.shortfall import Supply
from planner_models.units import Floats, Ints

ROWS_AT_ONCE = 2000


def level_shifts(outlook: Outlook, stocks: Stocks, supply: Supply, base_stock: Floats, mornings: int) -> Floats:
    """By stock and morning, how far the refill level is above the base stock, in whole units."""
    cover_days = (supply.lead_time + supply.review)[stocks.stock]
    shift = np.add.reduceat(outlook.above_usual(stocks.row, cover_days, mornings), stocks.first_entry)
    return _in_units(np.maximum(shift, -base_stock[:, None]), supply.unit)


def by_period(
    outlook: Outlook, stocks: Stocks, supply: Supply, base_stock: Floats, edges: Ints
) -> tuple[Floats, Floats]:
    """By stock and period between the `edges`, which are days: the demand forecast, and the mean refill level."""
    forecast, level = np.empty((2, len(stocks), len(edges) - 1))
    for some in np.array_split(np.arange(len(stocks)), 1 + len(stocks.row) // ROWS_AT_ONCE):
        if len(some):
            own, mornings = stocks.take(some), int(edges[-1])
            a_day = np.add.reduceat(outlook.ahead(own.row, np.ones(len(own.row)), mornings), own.first_entry)
            forecast[some] = np.add.reduceat(a_day, edges[:-1], axis=1)
            shift = level_shifts(outlook, own, supply.take(some), base_stock[some], mornings)
            level[some] = base_stock[some, None] + np.add.reduceat(shift, edges[:-1], axis=1) / np.diff(edges)
    return forecast, _in_units(level, supply.unit)


def _in_units(amount: Floats, unit: Floats) -> Floats:
    return np.where(unit[:, None] > 0, unit[:, None] * np.round(ratio(amount, unit[:, None])), amount)
