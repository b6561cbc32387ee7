import numpy as np
import pytest

from planner_models.appraisal import frontier
from planner_models.deadline import NO_DEADLINE
from tests.oracles import every_plan, limits_of
from tests.studies import decided, flexible


def true_steps(tables, budget):
    limits = limits_of(tables)
    fitting = [t for t in every_plan(tables).values() if t[2 - budget] <= limits[1 - budget]]
    steps = []
    for totals in sorted(fitting, key=lambda t: (t[1 + budget], -t[0])):
        if not steps or totals[0] > steps[-1][1] + 1e-9:
            steps.append((totals[1 + budget], totals[0]))
    return steps


def check_outlook(outlook, steps, npv):
    following = next((step for step in steps if step[1] > npv + 1e-9), None)
    assert outlook.next_limit == (following and following[0])
    assert outlook.next_gain == (following and pytest.approx(following[1] - npv))
    assert (outlook.useless_from, outlook.most_npv) == pytest.approx(steps[-1])


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("budget", [0, 1])
def test_every_step_equals_brute_force(seed, budget, either_solve):
    tables = flexible(seed)
    recommendation, steps = decided(tables), true_steps(tables, budget)
    points, (outlook,) = frontier.frontier(recommendation, budget, NO_DEADLINE)
    np.testing.assert_allclose([(point.limit, point.npv) for point in points], steps)
    check_outlook(outlook, steps, recommendation.plan.value)


@pytest.mark.parametrize("seed", range(4))
def test_with_too_many_steps_25_points_are_exact_and_so_is_the_next_step(seed, monkeypatch):
    monkeypatch.setattr(frontier, "MOST_STEPS", 2)
    tables = flexible(seed)
    recommendation, steps = decided(tables), true_steps(tables, 0)
    points, (outlook,) = frontier.frontier(recommendation, 0, NO_DEADLINE)
    assert (len(points), outlook.every_step) == (25, False)
    assert [p.npv for p in points] == pytest.approx([max(v for use, v in steps if use <= p.limit) for p in points])
    check_outlook(outlook, steps, recommendation.plan.value)
