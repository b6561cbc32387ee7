"""Best levels, cost and service for many stocks at once, in the study's own units.

This module turns rows of demand into classes, hands them to the formulas in padded blocks, and spreads
the answers back over the rows.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from planner_models.arrays import ratio
from planner_models.stock.interface import Operation
from planner_models.stock.priorities import class_starts
from planner_models.stock.queue.classes import Classes, operate_classes
from planner_models.study.tables import Allocation, Objective
from planner_models.units import Flags, Floats, Ints

BLOCK_CELLS = 100_000  # keeps a block's arrays in the processor's cache


@dataclass(frozen=True)
class QueueStocks:
    """Rows of demand, grouped by stock, with the highest priority first within a stock.

    A row's priority is its backorder cost, or its fill-rate target under the service objective.
    """

    # One entry per row.
    stock: Ints
    demand: Floats
    priority: Floats
    # One entry per stock.
    holding_cost: Floats
    capacity: Floats
    line_demand: Floats
    lot_size: Floats
    run_time_cv: Floats
    objective: Objective = "cost"

    def total(self, per_row: Floats) -> Floats:
        """Add up a figure over each stock's rows."""
        return np.bincount(self.stock, per_row, len(self.capacity)).astype(float)

    def regrouped(self, stock: Ints, like: Ints) -> "QueueStocks":
        """The same rows in other stocks, each of which has the line and holding cost of a stock in `like`."""
        return replace(
            self,
            stock=stock,
            holding_cost=self.holding_cost[like],
            capacity=self.capacity[like],
            line_demand=self.line_demand[like],
            lot_size=self.lot_size[like],
            run_time_cv=self.run_time_cv[like],
        )


def operate(
    stocks: QueueStocks,
    allocation: Allocation,
    levels: Floats | None = None,
    base_stock: Floats | None = None,
) -> Operation:
    """Run stocks at their best levels, or at the given ones: whole lots, per row and per stock."""
    starts = _class_starts(stocks, allocation, levels)
    class_of_row = np.cumsum(starts) - 1
    stock_of_class = stocks.stock[starts]
    demand = np.bincount(class_of_row, stocks.demand).astype(float)
    share = ratio(stocks.demand, demand[class_of_row])
    priority = _class_priority(stocks, starts, share)
    counts = np.bincount(stock_of_class, minlength=len(stocks.capacity))
    first = np.cumsum(counts) - counts

    level, waits, backorders = (np.zeros(len(demand)) for _ in range(3))
    top, on_hand = np.zeros(len(counts)), np.zeros(len(counts))
    for block in _blocks(counts):
        position = np.arange(counts[block].max())[:, None]
        real = position < counts[block]
        index = np.where(real, first[block] + position, 0)
        gaps = None
        if base_stock is not None:
            given = np.zeros(len(demand)) if levels is None else levels[starts]
            ladder = np.vstack([np.where(real, given[index], base_stock[block]), base_stock[block]])
            gaps = np.diff(ladder, axis=0)
        classes = Classes(
            demand=np.where(real, demand[index], 0),
            priority=np.where(real, priority[index], 0),
            holding_cost=stocks.holding_cost[block],
            capacity=stocks.capacity[block],
            line_demand=stocks.line_demand[block],
            run_time_cv=stocks.run_time_cv[block],
            objective=stocks.objective,
        )
        found = operate_classes(classes, gaps)
        level[index[real]] = (np.cumsum(found.gaps, axis=0) - found.gaps)[real]
        waits[index[real]] = found.waits[real]
        backorders[index[real]] = found.backorders[real]
        top[block], on_hand[block] = found.gaps.sum(axis=0), found.on_hand

    lot = stocks.lot_size[stocks.stock]
    row_backorders = lot * share * backorders[class_of_row]
    own_demand = stocks.total(stocks.demand)
    cost = stocks.holding_cost * stocks.lot_size * on_hand
    if stocks.objective == "cost":
        cost += stocks.total(stocks.priority * row_backorders)
    has_line_to_itself = own_demand >= stocks.line_demand * (1 - 1e-12)
    return Operation(
        row_class=class_of_row - first[stocks.stock],
        level=lot * level[class_of_row],
        fill_rate=np.where(own_demand[stocks.stock] > 0, 1 - waits[class_of_row], 1.0),
        backorders=row_backorders,
        wait=ratio(row_backorders, stocks.demand),
        site_base_stock=np.zeros(len(lot)),
        site_on_hand=np.zeros(len(lot)),
        base_stock=stocks.lot_size * top,
        on_hand=stocks.lot_size * on_hand,
        cost=cost,
        exact=(counts == 1) | (has_line_to_itself & (stocks.run_time_cv == 1)),
    )


def _class_starts(stocks: QueueStocks, allocation: Allocation, levels: Floats | None) -> Flags:
    """Under FCFS a stock has one class. Rows that are given different levels are told apart."""
    if allocation == "FCFS":
        return np.diff(stocks.stock, prepend=-1) > 0
    starts = class_starts(stocks.stock, stocks.demand, stocks.priority)
    if levels is not None:
        starts[1:] |= np.diff(levels) != 0
    return starts


def _class_priority(stocks: QueueStocks, starts: Flags, share: Floats) -> Floats:
    """A class has its rows' demand-weighted backorder cost, or the highest of their targets."""
    if stocks.objective == "cost":
        return np.add.reduceat(share * stocks.priority, np.flatnonzero(starts))
    return np.maximum.reduceat(np.where(share > 0, stocks.priority, 0), np.flatnonzero(starts))


def _blocks(class_counts: Ints) -> Iterator[Ints]:
    """Group stocks with similar numbers of classes, so that padding at most doubles the work."""
    size = np.ceil(np.log2(class_counts)).astype(int)
    for power in np.unique(size):
        alike = np.flatnonzero(size == power)
        step = max(64, BLOCK_CELLS >> power)
        for start in range(0, len(alike), step):
            yield alike[start : start + step]
