"""Run times that are not exponential, against the long series, the closed form, exhaustive search and simulation."""

import numpy as np
import pytest
from scipy import signal, stats

import planner
from planner_models.stock.queue import exponential, gamma
from tests.oracles import cheapest_levels, series_service


def chain_of(demand, other, cv):
    own = np.array([sum(demand)])
    (series,) = gamma.series_by_length(own, 1 - own - other, np.array([float(cv)]))
    return gamma.gamma_chain(series, np.array(demand)[:, None])


@pytest.mark.parametrize(
    ("cv", "levels", "cost", "fcfs_cost"),
    [(0, [0, 1, 4], 1.898621, 2.919633), (0.5, [0, 1, 5], 2.309745, 3.58064), (1.5, [0, 3, 10], 5.429047, 8.843877)],
)
def test_the_papers_example_at_other_run_times(cv, levels, cost, fcfs_cost):
    plan = planner.allocate(1, 0.5, [0.4, 0.4], [10, 1], cv=cv)
    assert (plan.levels, plan.costing) == (levels, "approximate")
    assert [plan.cost, plan.fcfs.cost] == pytest.approx([cost, fcfs_cost], abs=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_short_series_equal_long_ones(seed):
    random = np.random.default_rng(seed)
    *demand, other = random.dirichlet(np.ones(4)) * random.uniform(0.2, 0.75)
    cv, gaps = [0, 0.5, 1.5, 2][seed % 4], random.integers(0, 4, 3)
    found = chain_of(demand, other, cv).service(gaps[:, None])
    assert np.array(found)[..., 0] == pytest.approx(series_service(demand, other, cv, gaps), abs=1e-8)


def test_a_cv_of_one_gives_the_closed_form():
    demand, gaps = np.array([0.1, 0.3, 0.2]), np.array([[2], [0], [9]])
    expected = exponential.service(demand[:, None] / 0.62, gaps)
    assert np.array(chain_of(demand, 0.38, 1).service(gaps)) == pytest.approx(np.array(expected), rel=1e-10)


@pytest.mark.parametrize("cv", [0, 0.3, 2, 3])
@pytest.mark.parametrize("spare", [0.9, 0.2, 0.01, 1e-4])
@pytest.mark.parametrize("share", [1, 0.7, 0.1, 1e-6])
def test_the_tail_is_all_there_at_any_load(cv, spare, share):
    own = share * (1 - spare)
    _, backorders = chain_of([own / 3, own * 2 / 3], 1 - spare - own, cv).service(np.zeros((2, 1), int))
    assert backorders.sum() == pytest.approx(own * (1 + (1 - spare) * (1 + cv**2) / (2 * spare)), rel=1e-8)


def test_the_base_stock_at_99_percent_load_is_the_quantile_of_16000_terms():
    count = np.arange(16_000)
    arrivals = stats.nbinom(1 / 9, 1 / (1 + 0.99 * 9))
    chance = signal.lfilter([0.01], (count == 0)[:600] - arrivals.sf(count[:600]), arrivals.pmf(count))
    level = int(np.argmax(np.cumsum(chance) > 20 / 21))
    fcfs = planner.allocate(1, 1, [0.99], [20], cv=3).fcfs
    assert fcfs.base_stock == level
    assert fcfs.cost == pytest.approx(chance @ np.maximum(level - count, 20 * (count - level)), rel=1e-8)


@pytest.mark.parametrize("seed", range(24))
def test_levels_equal_exhaustive_search(seed):
    random = np.random.default_rng(seed)
    classes, cv = 2 + seed % 3, [0, 0.5, 1.5, 2][seed % 4]
    *demand, other = random.dirichlet(np.ones(classes + 1)) * random.uniform(0.3, 0.8)
    backorder = np.sort(10 ** random.uniform(-0.5, 1.7, classes))[::-1]
    plan = planner.allocate(1, 1, demand, backorder, other_demand=other, cv=cv)
    assert plan.levels == cheapest_levels(demand, other, cv, plan.levels[-1] + 3, backorder=backorder)


@pytest.mark.parametrize("cv", [0, 0.5, 2])
@pytest.mark.parametrize("priority", [{"backorder": [30, 6, 1]}, {"targets": [0.97, 0.9, 0.7]}])
def test_simulation_confirms_costs_and_fill_rates(cv, priority):
    case = {"capacity": 1, "holding": 1, "demand": [0.2, 0.2, 0.3], "cv": cv, **priority}
    formula, seen = planner.allocate(**case), planner.allocate(**case, method="simulation", seed=1)
    assert seen.cost == pytest.approx(formula.cost, abs=1.5 * seen.half_width)
    assert [c.fill_rate for c in seen.classes] == pytest.approx([c.fill_rate for c in formula.classes], abs=0.005)


def test_zero_demand_zero_cost_and_many_classes():
    assert planner.allocate(1, 1, [0, 0], [5, 1], cv=0.5).cost == 0
    assert planner.allocate(1, 1, [0.3, 0.3], [0, 0], cv=0.5).levels == [0, 0, 0]
    with_idle = planner.allocate(1, 1, [0, 0.3, 0, 0.3], [50, 9, 5, 1], cv=0.5)
    assert with_idle.cost == pytest.approx(planner.allocate(1, 1, [0.3, 0.3], [9, 1], cv=0.5).cost)
    many = planner.allocate(1, 1, [0.003] * 300, np.geomspace(200, 1, 300), cv=0.5)
    assert 0 < many.cost < 0.6 * many.fcfs.cost
