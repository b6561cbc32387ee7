"""Stocks whose rules were set from the earlier days of a history, run over the later days."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import before_each_day, dense_rows, one_hot, positions_by_label, ratio
from planner_models.deadline import Deadline
from planner_models.stock.interface import Operation, Replayed, Stocks
from planner_models.stock.lead_time.checks import as_simulated
from planner_models.stock.lead_time.inputs import DailyInputs
from planner_models.stock.lead_time.past_orders import RUNS_WITH_DELAYS, PastOrders, standard_step
from planner_models.stock.lead_time.replay import arrivals, made_by_line, orders_placed, replay_ml
from planner_models.stock.lead_time.simulation import deliveries
from planner_models.units import Floats, Ints

CELLS_AT_ONCE = 100_000
QUEUE_WARM_UP = 91  # days; orders are placed from the very first day, but who waits need be followed only this long


@dataclass(frozen=True, kw_only=True)
class _Batch:
    """Stocks with as many classes, from some days before the first that counts. `arrived` has one for each run."""

    numbers: Ints
    classes: Ints  # by class and stock
    demand: Floats  # by class, stock and day
    arrived: list[Floats]


class HistoryReplay(PastOrders):
    """Calling it gives the later days, with every base stock moved by a multiple of the deviation that it covers."""

    def __init__(
        self, daily: DailyInputs, stocks: Stocks, operation: Operation, orders: csr_array, deadline: Deadline
    ) -> None:
        super().__init__(daily, stocks, orders)
        self.deadline, self.warm_up = deadline, min(QUEUE_WARM_UP, self.first_counted)
        self.sd = standard_step(self.described.supply)
        starts_a_class = (np.diff(stocks.stock, prepend=-1) != 0) | (np.diff(operation.row_class, prepend=0) != 0)
        self.class_of_entry = np.cumsum(starts_a_class) - 1
        self.level, self.base_stock = operation.level[starts_a_class], operation.base_stock
        self.batches = list(self._batches(stocks.stock[starts_a_class]))
        self.later_orders = self.entry_orders[:, self.first_counted :].tocoo()

    def __call__(self, multiple: float) -> Replayed:
        self.deadline.check()
        shape = len(self.stocks), self.days - self.first_counted
        on_hand, waiting_cost, unmet_share = np.zeros(shape), np.zeros(shape), np.zeros((len(self.level), shape[1]))
        counted = np.s_[..., self.warm_up :]
        for batch in self.batches:
            levels = self.level[batch.classes]
            base_stock = np.maximum(self.base_stock[batch.numbers] + multiple * self.sd[batch.numbers], levels[-1])
            gaps = np.diff(levels, axis=0, append=base_stock[None])[..., None]
            for arrived in batch.arrived:
                path, runs = replay_ml(batch.demand, arrived, gaps), len(batch.arrived)
                on_hand[batch.numbers] += path.on_hand[counted] / runs
                unmet_share[batch.classes] += ratio(path.unmet[counted], batch.demand[counted]) / runs
                if not self.daily.has_targets:
                    waiting_cost[batch.numbers] += self._waiting_cost(batch, path.backorders[counted]) / runs
        later = self.later_orders
        unmet = later.data * unmet_share[self.class_of_entry[later.row], later.col]
        return Replayed(
            on_hand=on_hand,
            cost=self.stocks.holding_cost[:, None] * on_hand + waiting_cost,
            demand=csr_array(later),
            unmet=csr_array((unmet, (later.row, later.col)), later.shape),
        )

    def _batches(self, stock_of_class: Ints) -> Iterator[_Batch]:
        stocks, first = self.stocks, self.first_counted - self.warm_up
        class_orders = csr_array(one_hot(self.class_of_entry, len(stock_of_class)).T @ self.entry_orders)
        class_count = np.bincount(stock_of_class)
        first_class = np.cumsum(class_count) - class_count
        varies = stocks.highest(self.daily.lines.lead_time_sd[self.daily.rows.line[stocks.row]]) > 0
        step = 1 + CELLS_AT_ONCE // self.days
        for alike in positions_by_label(2 * class_count + varies).values():
            for numbers in np.split(alike, range(step, len(alike), step)):
                self.deadline.check()
                classes = first_class[numbers] + np.arange(class_count[numbers[0]])[:, None]
                demand = class_orders[classes.ravel()].toarray().reshape(*classes.shape, self.days)
                arrived = self._arrivals(numbers, demand.sum(axis=0), RUNS_WITH_DELAYS if varies[numbers[0]] else 1)
                sold_before = demand[..., :first].sum(axis=(0, 2))[:, None]
                arrived_since = list(arrived[..., first:] - sold_before)
                yield _Batch(numbers=numbers, classes=classes, demand=demand[..., first:].copy(), arrived=arrived_since)

    def _arrivals(self, numbers: Ints, demand: Floats, runs: int) -> Floats:
        """By run, stock and morning."""
        stocks, supply, lines = self.stocks.take(numbers), self.described.supply.take(numbers), self.daily.lines
        shift = self.shifts(stocks, supply, self.base_stock[numbers])
        line = self.daily.rows.line[stocks.row]
        has_delays = stocks.highest(~np.isnan(lines.capacity[line]) + lines.lead_time_sd[line]) > 0
        arrived = np.empty((runs, *demand.shape))
        for n, number in enumerate(numbers.tolist()):
            if has_delays[n] and supply.mean[n]:
                arrived[:, n] = self._delayed_arrivals(number, shift[n], runs)
            else:
                review = int(supply.review[n])
                placed = orders_placed(demand[n], shift[n], review)
                arrived[:, n] = arrivals(placed, supply.lead_time[n], review, supply.quantity[n])
        return arrived + shift[:, :1]

    def _delayed_arrivals(self, number: int, shift: Floats, runs: int) -> list[Floats]:
        """Each line makes its share of the stock's orders among its other work."""
        entries = self.stocks.entries_of(np.array([number]))
        stock = as_simulated(self.daily, self.stocks, self.described, number, entries)
        demand, made = dense_rows(self.entry_orders, entries), []
        for source in stock.sources:
            share = stock.mean[source.rows].sum() / stock.mean.sum()
            line = int(self.daily.rows.line[self.stocks.row[entries[source.rows[0]]]])
            review = 1 if line in self.line_orders else stock.review
            placed = orders_placed(demand[source.rows].sum(axis=0), share * shift, review)
            if line in self.line_orders:
                placed = made_by_line(placed, self.line_orders[line], source.capacity * np.arange(self.days + 1))
            made.append(placed)
        random = np.random.default_rng(line)  # a line's delays are the same for all of its stocks, pooled or not
        return [deliveries(stock, made, random) for _ in range(runs)]

    def _waiting_cost(self, batch: _Batch, backorders: Floats) -> Floats:
        """By stock and day. Within a class, the units that wait are the last that were ordered."""
        entries = self.stocks.entries_of(batch.numbers)
        price = self.daily.rows.priority[self.stocks.row[entries]]
        of_class = csr_array((price, (self.class_of_entry[entries], entries)), (len(self.level), len(self.stocks.row)))
        worth = before_each_day((of_class[batch.classes.ravel()] @ self.entry_orders).toarray())
        ordered = before_each_day(((of_class != 0)[batch.classes.ravel()] @ self.entry_orders).toarray())
        counted = np.s_[self.first_counted + 1 :]
        cost = [
            own_worth[counted] - np.interp(own[counted] - waiting, own, own_worth)
            for own, own_worth, waiting in zip(ordered, worth, backorders.reshape(len(ordered), -1), strict=True)
        ]
        return np.asarray(np.reshape(cost, backorders.shape).sum(axis=0))
