"""Refill levels that follow a rolling forecast. The safety stock stays the same, and so do any reserves."""

import numpy as np

from planner_models.arrays import ratio
from planner_models.demand.outlook import Outlook
from planner_models.stock.interface import LevelsAhead, Stocks
from planner_models.stock.lead_time.shortfall import Supply
from planner_models.units import Floats, Ints

ROWS_AT_ONCE = 2000


def level_shifts(outlook: Outlook, stocks: Stocks, supply: Supply, base_stock: Floats, mornings: int) -> Floats:
    """By stock and morning, how far the refill level is above the base stock, in whole units.

    A hub's covers the days that come after those which its sites cover.
    """
    cover_days, at_sites = (supply.lead_time + supply.review)[stocks.stock], np.zeros(len(stocks.row))
    if stocks.transfers is not None and stocks.is_hub.any():
        at_sites = np.where(
            stocks.site < 0, 0, stocks.transfers.days + stocks.term("transfer_review_days")[stocks.stock]
        )
    by_row = outlook.above_usual(stocks.row, cover_days + at_sites, mornings)
    if at_sites.any():
        by_row -= outlook.above_usual(stocks.row, at_sites, mornings)
    shift = np.add.reduceat(by_row, stocks.first_entry)
    return _in_units(np.maximum(shift, -base_stock[:, None]), supply.unit)


def by_period(outlook: Outlook, stocks: Stocks, supply: Supply, base_stock: Floats, edges: Ints) -> LevelsAhead:
    """For the periods between the `edges`, which are days."""
    forecast, level, allowance = np.empty((3, len(stocks), len(edges) - 1))
    for some in np.array_split(np.arange(len(stocks)), 1 + len(stocks.row) // ROWS_AT_ONCE):
        if len(some):
            own, mornings = stocks.take(some), int(edges[-1])
            a_day = np.add.reduceat(outlook.ahead(own.row, np.ones(len(own.row)), mornings), own.first_entry)
            forecast[some] = np.add.reduceat(a_day, edges[:-1], axis=1)
            shift = level_shifts(outlook, own, supply.take(some), base_stock[some], mornings)
            level[some] = base_stock[some, None] + _held_through(
                shift[:, edges[0] :], edges - edges[0], supply.take(some)
            )
            allowance[some] = (
                level[some] - base_stock[some, None] - np.add.reduceat(shift, edges[:-1], axis=1) / np.diff(edges)
            )
    return LevelsAhead(forecast, _in_units(level, supply.unit), allowance)


def _held_through(shift: Floats, edges: Ints, supply: Supply) -> Floats:
    """The one shift for each period that leaves about as much demand unmet as a daily one would.

    Shortages fall off by about e with each half of a standard deviation. So it lies between their mean and the highest.
    """
    scale = np.sqrt(supply.variance_a_day * (supply.lead_time + supply.review))[:, None] / 2 + 1e-12
    highest = np.maximum.reduceat(shift, edges[:-1], axis=1)
    shortage = np.exp((shift - np.repeat(highest, np.diff(edges), axis=1)) / scale)
    return np.asarray(highest + scale * np.log(np.add.reduceat(shortage, edges[:-1], axis=1) / np.diff(edges)))


def _in_units(amount: Floats, unit: Floats) -> Floats:
    return np.where(unit[:, None] > 0, unit[:, None] * np.round(ratio(amount, unit[:, None])), amount)
