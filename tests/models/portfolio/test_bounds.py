from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from planner_models.arrays import incidence
from planner_models.deadline import NO_DEADLINE
from planner_models.portfolio.bounds import ceilings
from planner_models.portfolio.problem import DesignRule, Problem, is_allowed
from planner_models.portfolio.solver import Solver


def lines_of_pools(seed, lines, pools, products):
    """Pools of two or three products overlap within each line. Two budgets link the lines."""
    random = np.random.default_rng(seed)
    members = [
        n // pools * products + random.choice(products, random.integers(2, 4), replace=False)
        for n in range(lines * pools)
    ]
    use = random.uniform(1, 10, (2, len(members)))
    value = random.uniform(5, 10, len(members)) * list(map(len, members))
    limit = random.uniform(0.7, 2.2, 2) * lines * products
    return Problem(value, np.arange(len(members)), incidence(members, lines * products), use, limit)


def best_with_each_pool(problem):
    plans = [()]
    for pool in range(len(problem.value)):
        plans += [(*plan, pool) for plan in plans if is_allowed(replace(problem, rules=()), (*plan, pool))]
    worth = {plan: problem.worth(plan) for plan in plans if is_allowed(problem, plan)}
    return np.array(
        [max((v for plan, v in worth.items() if p in plan), default=-np.inf) for p in range(len(problem.value))]
    )


@pytest.mark.parametrize("seed", range(15))
def test_no_plan_beats_a_ceiling(seed):
    problem = lines_of_pools(seed, 2, 8, 5)
    problem = replace(problem, rules=(DesignRule("requires", 0, 9), DesignRule("excludes", 1, 10))[: seed % 3])
    found = ceilings(problem, problem.value, np.arange(16), NO_DEADLINE)
    assert (found >= best_with_each_pool(problem) - 1e-9).all()


@pytest.mark.parametrize("seed", range(8))
def test_with_nothing_to_link_the_lines_the_highest_ceiling_is_the_best_plan(seed):
    problem = replace(lines_of_pools(seed, 2, 8, 5), limit=np.full(2, np.inf))
    found = ceilings(problem, problem.value, np.arange(16), NO_DEADLINE)
    assert found.max() == pytest.approx(best_with_each_pool(problem).max())


@pytest.mark.parametrize("seed", range(4))
def test_a_large_choice_equals_the_plain_model(seed):
    problem = lines_of_pools(seed, 15, 30, 9)
    rows = [LinearConstraint(problem.products.T, ub=1), LinearConstraint(problem.use, ub=problem.limit)]
    plain = milp(-problem.value, constraints=rows, integrality=np.ones(450), options={"mip_rel_gap": 0})
    plan = Solver().best(problem)
    assert plan.proven and plan.value == pytest.approx(-plain.fun, rel=1e-9)
