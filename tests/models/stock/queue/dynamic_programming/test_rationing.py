import numpy as np
import pytest

from planner import InputError, allocate
from planner_models.stock.queue.dynamic_programming.iteration import Control, choose_grid, iterate
from planner_models.stock.queue.dynamic_programming.rationing import is_multilevel, read_levels

PAPER = Control(np.array([0.4, 0.4]), np.array([0.5, 0.5]), np.array([10.0, 1.0]), 1.0, shared=True)


@pytest.mark.parametrize("seed", range(16))
def test_value_iteration_finds_theorem_2(seed):
    random = np.random.default_rng(seed)
    count = 2 + seed % 2
    demand = random.dirichlet(np.ones(count)) * random.uniform(0.3, 0.8 if count == 2 else 0.65)
    stock = (3, random.uniform(0.3, 2), 3 * demand, 10 ** random.uniform(-0.3, 2, count))
    found, formula = allocate(*stock, method="dp"), allocate(*stock)
    assert found.levels == formula.levels
    assert abs(found.cost - formula.cost) <= found.error_bound < 1e-6 * formula.cost
    assert found.is_multilevel


@pytest.mark.parametrize(
    ("demand", "backorder"),
    [([0.6], [9]), ([0.2, 0.2, 0, 0.1, 0.1], [9, 9, 5, 2, 2]), ([0.3, 0.3], [9, 0]), ([0, 0], [9, 1]), ([0.5], [3])],
)
def test_ties_and_zeros_give_the_formulas_answer(demand, backorder):
    found, formula = allocate(1, 1, demand, backorder, method="dp"), allocate(1, 1, demand, backorder)
    assert (found.levels, found.is_multilevel) == (formula.levels, True)
    assert found.cost == pytest.approx(formula.cost)


def test_discounted_levels_and_costs_approach_the_average_ones():
    stock = (1, 0.5, [0.3, 0.5], [20, 1])
    average = allocate(*stock)
    plans = [allocate(*stock, method="dp", discount_rate=rate) for rate in (0.5, 0.05, 0.005, 1e-5)]
    distances = [np.abs(np.subtract(plan.levels, average.levels)).sum() for plan in plans]
    assert distances == sorted(distances, reverse=True)
    assert distances[0] > distances[-1] == 0
    assert all(plan.is_multilevel for plan in plans)
    assert 1e-5 * plans[-1].discounted_cost == pytest.approx(average.cost, rel=1e-3)


def test_the_discounted_cost_equals_the_linear_equations_of_its_policy():
    plan = allocate(1, 1, [0.5], [12], method="dp", discount_rate=0.1)
    stock = plan.levels[-1] - np.arange(200)
    rates = 0.5 * np.eye(200, k=1) + np.eye(200, k=-1)
    values = np.linalg.solve(np.diag(0.1 + rates.sum(axis=1)) - rates, np.maximum(stock, -12 * stock))
    assert abs(plan.discounted_cost - values[0]) <= plan.error_bound


def test_the_error_bound_holds_on_a_coarse_grid():
    solution = iterate(PAPER, choose_grid(PAPER, 1.0), 1e-9)
    assert 1e-4 < abs(solution.rate - 3.505402) < solution.error_bound


def test_other_levels_are_not_confirmed():
    solution = iterate(PAPER, choose_grid(PAPER, 1e-6), 1e-6)
    assert read_levels(solution, 1e-6).tolist() == [0, 2, 7]
    assert not any(is_multilevel(solution, np.array(z), 1e-3) for z in ([0, 1, 7], [0, 3, 7], [0, 2, 6], [0, 2, 8]))


@pytest.mark.parametrize(("demand", "backorder"), [([0.333] * 3, [9, 5, 1]), ([0.1] * 4, [9, 5, 3, 1])])
def test_a_problem_too_large_is_refused(demand, backorder):
    with pytest.raises(InputError, match="too large"):
        allocate(1, 1, demand, backorder, method="dp")
