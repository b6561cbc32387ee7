"""Costs and service of stocks on one line, estimated by the method of batch means."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from planner_models.deadline import NO_DEADLINE, Deadline
from planner_models.stock.batch_means import BATCHES, ratio_estimate
from planner_models.stock.interface import Operation
from planner_models.stock.queue.simulation.line import Chunk, chunks
from planner_models.stock.queue.simulation.stock import follow
from planner_models.stock.queue.stocks import QueueStocks
from planner_models.units import Floats, Ints

LARGEST_CHUNK = 8192  # keeps the arrays in the processor's cache


@dataclass(frozen=True)
class SimulatedLine:
    capacity: float
    demand: float
    run_time_cv: float

    @property
    def memory(self) -> float:
        """Roughly how many orders it takes for the line to forget its backlog."""
        return (1 + self.run_time_cv**2) / 2 / (1 - self.demand / self.capacity) ** 2

    @property
    def fewest_orders(self) -> float:
        """In a shorter run the batches depend on each other, and the interval is too narrow."""
        return 100 * BATCHES * self.memory

    def orders_needed(self, most: int) -> int:
        """Enough for an interval of about 2% on the cost of a stock that has the line to itself."""
        return int(min(most, max(1_000_000, 60_000 * self.memory)))


@dataclass(frozen=True)
class SimulatedStock:
    """Arrays have an entry per class, dearest first. Gaps are in lots. An FCFS stock has one class."""

    demand: Floats
    backorder_cost: Floats
    gaps: Ints
    holding_cost: float
    lot_size: float = 1.0


@dataclass(frozen=True)
class Estimate:
    """Half-widths are of 95% confidence intervals. Unless the run is `long_enough`, they are too narrow."""

    cost: float
    half_width: float
    on_hand: float
    backorders: Floats
    fill_rates: Floats
    fill_rate_half_widths: Floats
    orders: int
    long_enough: bool


def as_operated(stocks: QueueStocks, operation: Operation, stock: int) -> tuple[SimulatedLine, SimulatedStock]:
    """One of a set of stocks, at the levels of `operation`."""
    rows = np.flatnonzero(stocks.stock == stock)
    _, firsts, row_class = np.unique(operation.row_class[rows], return_index=True, return_inverse=True)
    demand = np.bincount(row_class, stocks.demand[rows]).astype(float)
    spent = np.bincount(row_class, (stocks.demand * stocks.priority)[rows]) * (stocks.objective == "cost")
    lot = float(stocks.lot_size[stock])
    gaps = np.rint(np.diff(operation.level[rows[firsts]], append=operation.base_stock[stock]) / lot).astype(np.int64)
    return (
        SimulatedLine(
            float(stocks.capacity[stock]), float(stocks.line_demand[stock]), float(stocks.run_time_cv[stock])
        ),
        SimulatedStock(demand, spent / np.where(demand > 0, demand, 1), gaps, float(stocks.holding_cost[stock]), lot),
    )


def simulate(
    line: SimulatedLine, stocks: Sequence[SimulatedStock], orders: int, seed: int, deadline: Deadline = NO_DEADLINE
) -> list[Estimate]:
    """Run about `orders` orders, after one more batch as warm-up. Gives nothing if the deadline passes."""
    demand = np.concatenate([stock.demand for stock in stocks])
    # The last stream is the rest of the line's demand. With none at all, it only keeps the clock running.
    demand = np.append(demand, max(line.demand - demand.sum(), 0) if demand.any() else line.capacity / 2)
    pieces = math.ceil(orders / BATCHES / LARGEST_CHUNK)
    size = math.ceil(orders / BATCHES / pieces)
    history = chunks(demand, line.capacity, line.run_time_cv, size, seed)
    tallies = [_Tally(stock) for stock in stocks]
    durations = np.zeros(BATCHES + 1)
    for batch in range(BATCHES + 1):
        if deadline.passed:
            return []
        for chunk in islice(history, pieces):
            durations[batch] += chunk.duration
            first_stream = 0
            for tally in tallies:
                tally.add(batch, chunk, first_stream)
                first_stream += len(tally.stock.gaps)
    counted = size * pieces * BATCHES
    return [tally.estimate(durations, counted, counted >= line.fewest_orders) for tally in tallies]


class _Tally:
    """One stock's totals in each batch. Batch 0 is the warm-up."""

    def __init__(self, stock: SimulatedStock) -> None:
        self.stock = stock
        self.starts = [0] * (len(stock.gaps) + 1)
        self.outstanding = np.zeros(BATCHES + 1)
        self.backorders, self.orders, self.held = np.zeros((3, BATCHES + 1, len(stock.gaps)))

    def add(self, batch: int, chunk: Chunk, first_stream: int) -> None:
        history = follow(chunk, first_stream, self.stock.gaps, self.starts)
        self.starts = [queue.end for queue in history.queues]
        dearer = 0.0
        for k, gap in enumerate(self.stock.gaps):
            whole, short = history.queues[k + 1].areas(chunk.duration, gap)
            self.backorders[batch, k] += short - dearer
            dearer = whole
        self.outstanding[batch] += dearer
        self.orders[batch] += history.orders
        self.held[batch] += history.held

    def estimate(self, durations: Floats, orders: int, long_enough: bool) -> Estimate:
        stock, time = self.stock, durations[1:, None]
        backorders = stock.lot_size * np.maximum(self.backorders[1:], 0)
        on_hand = stock.lot_size * (stock.gaps.sum() * time - self.outstanding[1:, None]) + backorders.sum(1)[:, None]
        cost, half_width = ratio_estimate(
            stock.holding_cost * on_hand + backorders @ stock.backorder_cost[:, None], time
        )
        held, held_half_widths = ratio_estimate(self.held[1:], self.orders[1:])
        return Estimate(
            cost=float(cost[0]),
            half_width=float(half_width[0]),
            on_hand=max(float(on_hand.sum() / time.sum()), 0.0),
            backorders=backorders.sum(axis=0) / time.sum(),
            fill_rates=1 - held,
            fill_rate_half_widths=held_half_widths,
            orders=orders,
            long_enough=long_enough,
        )
