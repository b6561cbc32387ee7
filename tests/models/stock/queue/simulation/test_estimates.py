import tracemalloc

import numpy as np

from planner import allocate
from planner_models.stock.queue.simulation.estimates import SimulatedLine, SimulatedStock, simulate


def stock(demand, backorder, levels):
    return SimulatedStock(np.array(demand), np.array(backorder), np.diff(levels), holding_cost=1)


def test_intervals_cover_the_exact_values_about_19_times_in_20():
    exact = allocate(1, 1, [0.2, 0.4], [20, 2])
    rules = [stock([0.2, 0.4], [20, 2], exact.levels)]
    runs = [simulate(SimulatedLine(1, 0.6, 1), rules, 60_000, seed)[0] for seed in range(200)]
    assert 0.9 <= np.mean([abs(run.cost - exact.cost) <= run.half_width for run in runs]) <= 0.99
    fill_rates = [row.fill_rate for row in exact.classes]
    assert 0.9 <= np.mean([abs(run.fill_rates - fill_rates) <= run.fill_rate_half_widths for run in runs]) <= 0.99


def test_dedicated_and_fcfs_stocks_on_a_shared_line_cost_what_the_formula_says():
    alone = allocate(1, 1, [0.2], [9], other_demand=0.55)
    pooled = allocate(1, 1, [0.1, 0.3], [20, 4], other_demand=0.35).fcfs
    stocks = [stock([0.2], [9], alone.levels), stock([0.4], [8], [0, pooled.base_stock])]
    for run, cost in zip(
        simulate(SimulatedLine(1, 0.75, 1), stocks, 3_000_000, 1), [alone.cost, pooled.cost], strict=True
    ):
        assert abs(run.cost - cost) < 1.5 * run.half_width < 0.03 * cost


def test_memory_does_not_grow_with_the_run():
    peaks = []
    for orders in (240_000, 2_400_000):
        tracemalloc.start()
        simulate(SimulatedLine(1, 0.8, 1), [stock([0.4, 0.4], [10, 1], [0, 2, 7])], orders, 0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]


def test_a_short_run_of_a_busy_line_says_that_it_is_too_short():
    assert allocate(1, 1, [0.999], [9], method="simulation", orders=30_000).long_enough is False
