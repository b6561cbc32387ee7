"""Runs the stocks of a study day by day, on seeded days."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from planner_models.arrays import positions_by_label
from planner_models.deadline import Deadline
from planner_models.stock.batch_means import BATCHES
from planner_models.stock.interface import Operation, Simulated, Stocks
from planner_models.stock.lead_time import simulation
from planner_models.stock.lead_time.inputs import DailyInputs, Described
from planner_models.stock.priorities import class_starts
from planner_models.units import Floats, Ints

MOST_DAYS = 400_000  # simulated for one stock
FEWEST_DAYS = 4000
MOST_ROW_DAYS = 1.5e8  # for all the stocks together, unless that leaves each too few days
MOST_THREADS = 4  # each holds a long run in memory


def simulate(
    daily: DailyInputs, stocks: Stocks, operation: Operation, deadline: Deadline, seed: int
) -> dict[int, Simulated]:
    """Each stock has a run of its own, and the next seed. Many stocks get fewer days each."""
    described, entries_of = daily.describe(stocks), positions_by_label(stocks.stock)
    usual_days = int(np.clip(MOST_ROW_DAYS / len(stocks.row), FEWEST_DAYS, MOST_DAYS))

    def run(number: int) -> Simulated | None:
        if deadline.passed or not described.supply.mean[number]:
            return None
        stock = as_simulated(daily, stocks, described, number, entries_of[number])
        days_needed = (BATCHES + 1) * simulation.CYCLES_A_BATCH * (stock.memory + stock.review)
        days = int(np.clip(days_needed, usual_days, 5 * usual_days))
        return simulation.simulate(stock, _gaps(operation, number, entries_of[number]), days, seed + number)

    with ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_THREADS)) as threads:  # NumPy lets them run side by side
        return {number: seen for number, seen in zip(entries_of, threads.map(run, entries_of), strict=True) if seen}


def as_simulated(
    daily: DailyInputs, stocks: Stocks, described: Described, number: int, entries: Ints
) -> simulation.SimulatedStock:
    rows, lines, supply, row = daily.rows, daily.lines, described.supply, stocks.row[entries]
    covariance, common_sd = described.entry_covariance[entries], described.entry_common_sd[entries]
    sources = []
    memory = supply.lead_time[number] + supply.review[number] + supply.quantity[number] / supply.mean[number]
    for line, own in positions_by_label(rows.line[row]).items():
        own_variance = (rows.variance[row[own]] - common_sd[own] ** 2).sum() + common_sd[own].sum() ** 2
        source = simulation.Source(
            rows=own,
            capacity=lines.capacity[line],
            other_mean=lines.mean[line] - rows.mean[row[own]].sum(),
            other_variance=lines.variance[line] - own_variance,
            run_variance=lines.run_variance[line],
            lead_time_sd=lines.lead_time_sd[line],
        )
        sources.append(source)
        spare_capacity = lines.capacity[line] - lines.mean[line]
        backlog_memory = (lines.variance[line] + lines.run_variance[line]) / spare_capacity**2
        memory = np.nanmax([memory, simulation.lead_time_spell(source.lead_time_sd), 4 * backlog_memory])
    starts = class_starts(stocks.stock[entries], rows.mean[row], rows.priority[row])
    return simulation.SimulatedStock(
        mean=rows.mean[row],
        variance=rows.variance[row],
        common_sd=common_sd,
        lot=rows.lot[row] * (rows.is_poisson[row] | (supply.counted[number] >= 0.5)),
        unit=float(supply.unit[number]),
        sources=tuple(sources),
        lead_time=float(described.terms.lead_time_days[number]),
        review=int(supply.review[number]),
        quantity=float(supply.quantity[number]),
        memory=float(memory),
        row_class=np.cumsum(starts) - 1,
        target=rows.priority[row] * daily.has_targets,
        waiting_cost=rows.priority[row] * (not daily.has_targets),
        holding_cost=float(stocks.holding_cost[number]),
        covariance=covariance if common_sd.any() else None,
    )


def _gaps(operation: Operation, number: int, entries: Ints) -> Floats:
    """From each class's level to the next, and from the last to the base stock."""
    firsts = np.unique(operation.row_class[entries], return_index=True)[1]
    return np.diff(operation.level[entries[firsts]], append=operation.base_stock[number])
