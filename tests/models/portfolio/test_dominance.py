import numpy as np
import pytest

from planner_models.portfolio import dominance
from planner_models.portfolio.solver import Solver
from tests.problems import problem_of


@pytest.fixture(autouse=True)
def in_groups_of_any_size(monkeypatch):
    monkeypatch.setattr(dominance, "SMALL_GROUP", 1)


def kept(problem):
    return dominance.undominated(problem, np.arange(len(problem.value))).tolist()


def test_a_subset_that_is_worth_less_and_frees_nothing_is_dropped():
    assert kept(problem_of([5, 4, 3], [[0, 1], [0], [2]], design=[0, 0, 1])) == [0, 2]


def test_a_subset_that_leaves_a_product_to_another_design_is_kept(either_solve):
    problem = problem_of([5, 4, 3], [[0, 1], [0], [1, 2]], design=[0, 0, 1])
    assert kept(problem) == [0, 1, 2]
    assert Solver().best(problem).columns == (1, 2)


def test_a_subset_that_uses_less_of_a_budget_is_kept():
    assert kept(problem_of([5, 4, 3], [[0, 1], [0], [1]], use=[2, 1, 2], limit=[9], design=[0, 0, 0])) == [0, 1]


def test_a_subset_of_a_forbidden_plan_dominates_nothing():
    assert kept(problem_of([5, 4], [[0, 1], [0]], design=[0, 0]).without_plan((0,))) == [0, 1]


def test_a_loser_is_useful_only_if_it_frees_room_and_nothing_unaffordable_is():
    problem = problem_of([-1, -1, 5, 5], use=[1, -2, 5, 6], limit=[3])
    assert dominance.useful_columns(problem).tolist() == [1, 2]
