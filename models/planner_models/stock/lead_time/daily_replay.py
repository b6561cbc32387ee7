"""Hubs, and stocks with lost sales, run one day at a time over a history."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from planner_models.arrays import positions_by_label, ratio
from planner_models.deadline import Deadline
from planner_models.stock.interface import Operation, Replay, Replayed, Stocks
from planner_models.stock.lead_time import day_by_day
from planner_models.stock.lead_time.checks import as_simulated
from planner_models.stock.lead_time.inputs import DailyInputs
from planner_models.stock.lead_time.layout import Layout
from planner_models.stock.lead_time.past_orders import RUNS_WITH_DELAYS, PastOrders, standard_step
from planner_models.stock.lead_time.replay import days_made
from planner_models.stock.lead_time.simulation import reach
from planner_models.units import Floats, Ints

ROW_DAYS_AT_ONCE = 4e6


@dataclass(frozen=True)
class _Batch:
    """Some of the stocks, with the days of a single run. `reach` is by day, run and stock."""

    numbers: Ints
    layout: Layout
    reach: Floats
    outlet_shift: Floats
    hub_shift: Floats
    outlet_sd: Floats


class DailyReplay(PastOrders):
    """The stocks are all hubs, or none is. A multiple moves the levels of the hubs and of their sites alike."""

    def __init__(
        self, daily: DailyInputs, stocks: Stocks, operation: Operation, orders: csr_array, deadline: Deadline
    ) -> None:
        super().__init__(daily, stocks, orders)
        self.deadline, self.sd = deadline, standard_step(self.described.supply)
        varies = stocks.highest(daily.lines.lead_time_sd[daily.rows.line[stocks.row]]) > 0
        self.batches = []
        for has_delays, alike in positions_by_label(varies.astype(np.int64)).items():
            runs = RUNS_WITH_DELAYS if has_delays else 1
            batch = np.cumsum(stocks.sizes[alike]) * self.days * runs // ROW_DAYS_AT_ONCE
            for some in positions_by_label(batch.astype(np.int64)).values():
                self.batches.append(self._batch(alike[some], operation.take(alike[some], stocks), runs))

    def __call__(self, multiple: float) -> Replayed:
        on_hand, cost = np.zeros((2, len(self.stocks), self.days - self.first_counted))
        unmet, entries = [], []
        for batch in self.batches:
            self.deadline.check()
            layout, runs, own = batch.layout, batch.reach.shape[1], self.stocks.entries_of(batch.numbers)
            orders = self.entry_orders[own].toarray()
            demand = layout.demand(orders[:, None])
            days = day_by_day.Days(
                demand=np.tile(demand, runs),
                reach=batch.reach.reshape(self.days, -1),
                outlet_shift=np.tile(batch.outlet_shift, runs),
                hub_shift=np.tile(batch.hub_shift, runs),
            )
            rules = layout.copies(runs, multiple * batch.outlet_sd, multiple * self.sd[batch.numbers])
            run = layout.by_copy(day_by_day.run(rules, days), self.first_counted)
            on_hand[batch.numbers], cost[batch.numbers] = (
                layout.on_hand(run).mean(axis=1).T,
                layout.cost(run).mean(axis=1).T,
            )
            unmet_share = ratio(run.unmet.mean(axis=2), demand[self.first_counted :])[:, layout.slot, layout.outlet]
            unmet.append(csr_array(orders[:, self.first_counted :] * unmet_share.T))
            entries.append(own)
        in_order = np.argsort(np.concatenate(entries))
        return Replayed(on_hand, cost, self.entry_orders[:, self.first_counted :], vstack(unmet, "csr")[in_order])

    def _batch(self, numbers: Ints, operation: Operation, runs: int) -> _Batch:
        layout, supply = Layout(self.daily, self.stocks.take(numbers), operation), self.described.supply.take(numbers)
        at_outlets = self.daily.describe(layout.outlets).supply if layout.are_hubs else supply
        return _Batch(
            numbers=numbers,
            layout=layout,
            reach=np.transpose([self._reach(number, runs) for number in numbers.tolist()]),
            outlet_shift=self.shifts(layout.outlets, at_outlets, layout.rules.base_stock).T,
            hub_shift=self.shifts(layout.stocks, supply, operation.base_stock).T,
            outlet_sd=standard_step(at_outlets),
        )

    def _reach(self, number: int, runs: int) -> list[Floats]:
        """Lines are as busy as if no sale were lost."""
        entries, day = self.stocks.entries_of(np.array([number])), np.arange(self.days + 1.0)
        lines = np.unique(self.daily.rows.line[self.stocks.row[entries]]).tolist()
        if not self.described.supply.mean[number] or (runs == 1 and self.line_orders.keys().isdisjoint(lines)):
            return [np.maximum(day[:-1] - self.described.terms.lead_time_days[number], 0)] * runs
        stock = as_simulated(self.daily, self.stocks, self.described, number, entries)
        reached = [
            days_made(self.line_orders[line], source.capacity * day) if line in self.line_orders else day
            for line, source in zip(lines, stock.sources, strict=True)
        ]
        random = np.random.default_rng(lines[-1])  # a line's delays are the same for all of its stocks, pooled or not
        return [reach(stock, reached, random) for _ in range(runs)]


def side_by_side(replays: Sequence[Replay], stocks: Stocks, numbers: Ints) -> Replay:
    """One replay of all the stocks. The `numbers` are those of the first replay's stocks, then the next one's."""
    by_stock, by_entry = np.argsort(numbers), np.argsort(stocks.entries_of(numbers))

    def replay(multiple: float) -> Replayed:
        parts = [each(multiple) for each in replays]
        return Replayed(
            on_hand=np.vstack([part.on_hand for part in parts])[by_stock],
            cost=np.vstack([part.cost for part in parts])[by_stock],
            demand=vstack([part.demand for part in parts], "csr")[by_entry],
            unmet=vstack([part.unmet for part in parts], "csr")[by_entry],
        )

    return replay
