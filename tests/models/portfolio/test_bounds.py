import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from planner_models.deadline import NO_DEADLINE
from planner_models.portfolio.bounds import rough_bound, upper_bounds
from planner_models.portfolio.solver import Solver
from tests.problems import problem_of
from tests.studies import decided, rows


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
    return problem_of(value, members, use, limit)


def best_plans(problem):
    count, matrix = len(problem.value), problem.matrix.entries.toarray()
    plans = np.arange(2**count)[:, None] >> np.arange(count) & 1
    plans = plans[(plans @ matrix.T <= problem.limit).all(axis=1)]
    worth = (plans @ problem.value)[:, None]
    return np.where(plans, worth, -np.inf).max(axis=0), np.where(plans, -np.inf, worth).max(axis=0)


@pytest.mark.parametrize("seed", range(15))
def test_no_plan_beats_an_upper_bound(seed):
    problem, pool = lines_of_pools(seed, 2, 8, 5), np.eye(16)
    requires, excludes = (pool[0] - pool[9], 0), (pool[1] + pool[10], 1)
    for rule in (requires, excludes)[: seed % 3]:
        problem = problem.with_row(*rule)
    bounds, (with_pool, without_pool) = upper_bounds(problem, np.arange(16), NO_DEADLINE), best_plans(problem)
    assert (bounds.with_column >= with_pool - 1e-9).all() and (bounds.without_group >= without_pool - 1e-9).all()
    assert rough_bound(problem, np.arange(16)) >= np.max(with_pool) - 1e-9


@pytest.mark.parametrize("seed", range(8))
def test_with_nothing_to_link_the_lines_the_highest_bound_is_the_best_plan(seed):
    problem = lines_of_pools(seed, 2, 8, 5)
    problem = problem.with_limit(problem.matrix.budgets, np.inf)
    assert upper_bounds(problem, np.arange(16), NO_DEADLINE).with_column.max() == pytest.approx(
        np.max(best_plans(problem))
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_large_problem_equals_the_plain_model(seed):
    problem = lines_of_pools(seed, 15, 30, 9)
    rows = LinearConstraint(problem.matrix.entries, ub=problem.limit)
    plain = milp(-problem.value, constraints=rows, integrality=np.ones(450), options={"mip_rel_gap": 0})
    plan = Solver().best(problem)
    assert plan.proven and plan.value == pytest.approx(-plain.fun, rel=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_rival_warehouses_give_the_plan_of_the_plain_model(seed):
    """Four setups, each of 40 pools, so that some of their branches are passed over."""
    random = np.random.default_rng(seed)
    products = [
        {"product": f"P{n}", "location": site, "demand": 10, "demand_sd": random.uniform(1, 15)}
        | {"holding_cost": 1, "backorder_cost": 20}
        for n in range(40)
        for site in "ABCD"
    ]
    designs = rows(
        "design pool_by investment extra_unit_cost",
        *(
            (name, "product", round(size * random.uniform(0, 150_000)), random.uniform(0, 1.5))
            for name, size in (("Big", 2), ("Rented", 2), ("AB", 1), ("CD", 1))
        ),
    )
    tables = {
        "settings": {"period": "week"},
        "lines": rows("line lead_time_days", ("L", 28)),
        "products": products,
        "designs": designs,
        "members": rows("design location", *((name, site) for name in ("AB", "CD") for site in name)),
        "budgets": rows("budget limit", ("Capex", int(random.integers(100_000, 500_000)))),
    }
    recommendation = decided(tables)
    problem = recommendation.problem
    rule = LinearConstraint(problem.matrix.entries, ub=problem.limit)
    plain = milp(-problem.value, constraints=rule, integrality=1, bounds=(0, 1), options={"mip_rel_gap": 0})
    assert recommendation.plan.value == pytest.approx(-plain.fun)
