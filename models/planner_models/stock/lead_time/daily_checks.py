"""The simulation of hubs and of stocks with lost sales: many short runs of seeded days, side by side."""

from collections.abc import Iterator

import numpy as np

from planner_models.arrays import positions_by_label, ratio
from planner_models.deadline import Deadline
from planner_models.stock.batch_means import BATCHES, misses, ratio_estimate
from planner_models.stock.interface import Operation, Simulated, Stocks
from planner_models.stock.lead_time import day_by_day, simulation
from planner_models.stock.lead_time.checks import as_simulated
from planner_models.stock.lead_time.inputs import DailyInputs
from planner_models.stock.lead_time.layout import Layout
from planner_models.units import Flags, Floats, Ints

MOST_DAYS, FEWEST_DAYS = 4000, 200  # that are counted in each run
MOST_ROW_DAYS = 4e7  # for all the stocks together, unless that leaves each too few days
LONGEST_WARM_UP = 2000
CELLS_AT_ONCE = 8e6
TOP_UPS = 0.05 * 1.5 ** np.arange(14)  # standard deviations, tried in turn


def simulate(
    daily: DailyInputs, stocks: Stocks, operation: Operation, deadline: Deadline, seed: int
) -> Iterator[tuple[int, Simulated]]:
    described, entries_of = daily.describe(stocks), positions_by_label(stocks.stock)
    supply, days = described.supply, int(np.clip(MOST_ROW_DAYS / len(stocks.row) / BATCHES, FEWEST_DAYS, MOST_DAYS))
    each = {n: as_simulated(daily, stocks, described, n, own) for n, own in entries_of.items() if supply.mean[n]}
    transfer_days = np.zeros(len(stocks))
    np.maximum.at(transfer_days, stocks.sites.hub, daily.terms(stocks.sites.stocks).cover_days)
    memory = {n: stock.memory + transfer_days[n] for n, stock in each.items()}
    for are_hubs in (False, True):
        numbers = np.array(sorted((n for n in each if stocks.is_hub[n] == are_hubs), key=memory.__getitem__), np.int64)
        cells = np.cumsum(stocks.sizes[numbers] * BATCHES * np.array([days + 3 * memory[n] for n in numbers]))
        for some in positions_by_label((cells // CELLS_AT_ONCE).astype(np.int64)).values():
            if deadline.passed:
                return
            own = numbers[some]
            layout = Layout(daily, stocks.take(own), operation.take(own, stocks))
            warm_up = int(min(3 * memory[own[-1]], LONGEST_WARM_UP))
            trial = _Trial(layout, [each[n] for n in own], own + seed, warm_up, max(days, warm_up))
            long_enough = np.array([2 * memory[n] <= warm_up for n in own])
            yield from zip(own.tolist(), trial.results(daily, long_enough), strict=True)


class _Trial:
    """Each stock's days are drawn as one long series, and cut into runs."""

    def __init__(
        self, layout: Layout, stocks: list[simulation.SimulatedStock], seeds: Ints, warm_up: int, counted: int
    ) -> None:
        self.layout, self.warm_up, self.counted, length = layout, warm_up, counted, warm_up + counted
        demands, delays = [], []
        for stock, seed in zip(stocks, seeds.tolist(), strict=True):
            random = np.random.default_rng(seed)
            demands.append(simulation.draw_demand(stock, BATCHES * length, random))
            delays.append(np.arange(BATCHES * length) - simulation.draw_reach(stock, demands[-1], random))
        by_entry = np.vstack(demands).reshape(-1, BATCHES, length)
        self.orders = layout.stocks.total(np.count_nonzero(by_entry[..., warm_up:], axis=(1, 2)))
        reach = np.arange(length)[:, None] - np.reshape(delays, (-1, BATCHES, length)).T.reshape(length, -1)
        no_shift = np.zeros((length + 1, 1))
        self.days = day_by_day.Days(
            demand=layout.demand(by_entry),
            reach=np.maximum.accumulate(np.maximum(reach, 0)),
            outlet_shift=no_shift,
            hub_shift=no_shift,
        )
        self.ordered = self.days.demand[warm_up:].sum(axis=0).reshape(layout.shape[0], BATCHES, -1)

    def results(self, daily: DailyInputs, long_enough: Flags) -> Iterator[Simulated]:
        layout, stocks = self.layout, self.layout.stocks
        run = self._run(0.0)
        cost, half_width = ratio_estimate(layout.cost(run).mean(axis=0), np.ones((BATCHES, len(stocks))))
        unmet, unmet_half_width = self._unmet(run)
        target = (daily.rows.priority * (daily.rows.mean > 0))[stocks.row] * daily.has_targets
        missed = misses(1 - unmet, unmet_half_width, target) & long_enough[stocks.stock]
        top_up, top_up_cost = self._top_ups(daily, run, missed, target)
        for n, own in positions_by_label(stocks.stock).items():
            yield Simulated(
                cost=float(cost[n]),
                half_width=float(half_width[n]),
                fill_rate=1 - unmet[own],
                missed=missed[own],
                top_up=top_up[layout.outlet[own]],
                top_up_cost=top_up_cost[layout.outlet[own]],
                orders=int(self.orders[n]),
                long_enough=bool(long_enough[n]),
            )

    def _run(self, rise: Floats | float) -> day_by_day.Run:
        return self.layout.by_copy(day_by_day.run(self.layout.copies(BATCHES, rise), self.days), self.warm_up)

    def _unmet(self, run: day_by_day.Run) -> tuple[Floats, Floats]:
        """Each row's share, and the half-width of its interval."""
        of_row = self.layout.slot, slice(None), self.layout.outlet
        return ratio_estimate(run.unmet.sum(axis=0)[of_row].T, self.ordered[of_row].T)

    def _top_ups(self, daily: DailyInputs, run: day_by_day.Run, missed: Flags, target: Floats) -> tuple[Floats, Floats]:
        """For each outlet, the first of some rises that meets its targets on the same days, and its holding cost."""
        layout, outlets = self.layout, self.layout.outlets
        rise, raised, is_short = np.zeros(len(outlets)), run, missed
        if missed.any():
            supply = daily.describe(outlets).supply
            for multiple in TOP_UPS:
                step = multiple * (supply.sd + supply.mean)
                step = np.where(layout.unit > 0, layout.unit * np.ceil(ratio(step, layout.unit)), step)
                wanted = np.where(np.bincount(layout.outlet, is_short) > 0, step, rise)
                if (wanted != rise).any():
                    rise, raised = wanted, self._run(wanted)
                    is_short = missed & (1 - self._unmet(raised)[0] < target)
        return rise, outlets.holding_cost * (raised.on_hand - run.on_hand).mean(axis=(0, 1))
