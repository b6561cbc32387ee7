import itertools

import numpy as np
import pytest

from planner_models.deadline import Deadline
from planner_models.portfolio.problem import Solution
from planner_models.portfolio.solver import Solver
from tests.problems import problem_of


def seeded_problem(seed, pools=11, products=12, budgets=2, factor=1):
    random = np.random.default_rng(seed)
    members = [random.choice(products, random.integers(1, 4), replace=False).tolist() for _ in range(pools)]
    use = factor * random.uniform(-1, 10, (budgets, pools)).round(2)
    return problem_of(factor * random.uniform(-2, 10, pools), members, use, use.sum(axis=1) / 4)


def exhaustive(problem):
    plans = np.array(list(itertools.product((0, 1), repeat=len(problem.value))))
    allowed = (plans @ problem.matrix.entries.T <= problem.limit + 1e-9).all(axis=1)
    return (plans @ problem.value)[allowed].max()


@pytest.mark.parametrize("seed", range(30))
def test_the_plan_equals_exhaustive_search(seed):
    problem = seeded_problem(seed)
    plan = Solver().best(problem)
    assert (plan.proven, plan.gap) == (True, 0)
    assert plan.value == pytest.approx(exhaustive(problem))


@pytest.mark.parametrize("factor", [1e-7, 1e7, 1e15])
def test_the_currency_does_not_change_the_plan(factor):
    for seed in range(5):
        problem = seeded_problem(seed, pools=30, products=40)
        scaled = seeded_problem(seed, pools=30, products=40, factor=factor)
        assert Solver().best(scaled).columns == Solver().best(problem).columns


@pytest.mark.parametrize("size", [1e6, 1e12])
def test_a_budget_is_never_overspent_by_a_cent(size):
    for seed in range(12):
        cents = np.random.default_rng(seed).integers(size * 50, size * 150, 10)
        limit = cents[:5].sum() - 1
        plan = Solver().best(problem_of(cents / 100, use=cents / 100, limit=[limit / 100]))
        totals = np.array(list(itertools.product((0, 1), repeat=10))) @ cents
        assert cents[list(plan.columns)].sum() == totals[totals <= limit].max()


def test_a_budget_may_be_spent_to_the_last_cent():
    assert Solver().best(problem_of([1, 1], use=[0.1, 0.2], limit=[0.3])).columns == (0, 1)


def test_a_product_joins_one_pool_only():
    assert Solver().best(problem_of([2, 3, 2], products=[[0], [0, 1], [1]])).columns == (0, 2)


def test_a_design_is_used_once_only():
    assert Solver().best(problem_of([2, 3], design=[0, 0])).columns == (1,)


def test_nothing_is_funded_when_nothing_pays_or_fits():
    for problem in (problem_of([-1, 0]), problem_of([5], use=[2], limit=[1])):
        plan = Solver().best(problem)
        assert (plan.columns, plan.proven) == ((), True)


def test_when_time_is_up_the_best_plan_so_far_comes_with_a_true_gap():
    problem = seeded_problem(0, pools=120, products=150, budgets=3)
    hurried, best = Solver().best(problem, Deadline.after(0)), Solver().best(problem)
    assert not hurried.proven
    assert 0 < hurried.value <= best.value <= hurried.bound
    assert 0 < hurried.gap < 1


@pytest.mark.parametrize("limit", [311_997.58, 323_741.85])
def test_a_plan_a_cent_over_the_limit_does_not_mislead_the_solver(limit):
    """At a feasibility tolerance of 1e-9, HiGHS proves a worse plan optimal here, even with presolve off."""
    value = [16105.22081049, 45939.98253437, 49558.88373734, 16962.1315092, 8522.25404599, 6130.3306098, 66579.68672379]
    use = [29189.51, 74567.32, 88166.33, 35274.09, 42957.25, 17445.24, 96544.61]
    problem = problem_of(value, use=use, limit=[limit])
    assert Solver().best(problem).value == pytest.approx(exhaustive(problem))


def test_the_gap_is_a_share_of_the_bound():
    assert Solution((), value=75.0, bound=100.0, proven=False).gap == 0.25


def test_with_no_time_the_best_value_for_money_is_taken_first():
    problem = problem_of([6, 5, 5], use=[10, 5, 5], limit=[10])
    assert Solver().best(problem, Deadline.after(0)).columns == (1, 2)
