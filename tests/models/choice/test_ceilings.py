from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from planner_models.arrays import incidence
from planner_models.choice.ceilings import ceilings
from planner_models.choice.chooser import Chooser
from planner_models.choice.problem import Choice, DesignRule, is_allowed
from planner_models.deadline import NO_DEADLINE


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
    return Choice(value, np.arange(len(members)), incidence(members, lines * products), use, limit)


def best_with_each_pool(choice):
    plans = [()]
    for pool in range(len(choice.value)):
        plans += [(*plan, pool) for plan in plans if is_allowed(replace(choice, rules=()), (*plan, pool))]
    worth = {plan: choice.worth(plan) for plan in plans if is_allowed(choice, plan)}
    return np.array(
        [max((v for plan, v in worth.items() if p in plan), default=-np.inf) for p in range(len(choice.value))]
    )


@pytest.mark.parametrize("seed", range(15))
def test_no_plan_beats_a_ceiling(seed):
    choice = lines_of_pools(seed, 2, 8, 5)
    choice = replace(choice, rules=(DesignRule("requires", 0, 9), DesignRule("excludes", 1, 10))[: seed % 3])
    found = ceilings(choice, choice.value, np.arange(16), NO_DEADLINE)
    assert (found >= best_with_each_pool(choice) - 1e-9).all()


@pytest.mark.parametrize("seed", range(8))
def test_with_nothing_to_link_the_lines_the_highest_ceiling_is_the_best_plan(seed):
    choice = replace(lines_of_pools(seed, 2, 8, 5), limit=np.full(2, np.inf))
    found = ceilings(choice, choice.value, np.arange(16), NO_DEADLINE)
    assert found.max() == pytest.approx(best_with_each_pool(choice).max())


@pytest.mark.parametrize("seed", range(4))
def test_a_large_choice_equals_the_plain_model(seed):
    choice = lines_of_pools(seed, 15, 30, 9)
    rows = [LinearConstraint(choice.products.T, ub=1), LinearConstraint(choice.use, ub=choice.limit)]
    plain = milp(-choice.value, constraints=rows, integrality=np.ones(450), options={"mip_rel_gap": 0})
    plan = Chooser().best(choice)
    assert plan.proven and plan.value == pytest.approx(-plain.fun, rel=1e-9)
