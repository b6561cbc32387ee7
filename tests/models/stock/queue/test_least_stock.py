import numpy as np
import pytest

import planner
from planner_models.stock.queue import exponential, least_cost
from planner_models.stock.queue.stages import exponential_chain
from tests.oracles import cheapest_levels


def test_a_known_case():
    plan = planner.allocate(1, 1, [0.2, 0.3, 0.3], targets=[0.99, 0.95, 0.8])
    assert plan.levels == [0, 1, 3, 11]
    assert plan.on_hand == plan.cost == pytest.approx(7.536871, abs=1e-6)
    assert plan.fcfs.base_stock == 21  # the least S with 0.8^S ≤ 1%


@pytest.mark.parametrize("seed", range(60))
def test_levels_equal_exhaustive_search(seed):
    random = np.random.default_rng(seed)
    classes, cv = 2 + seed % 3, [1, 1, 0, 0.5, 1.5][seed % 5]
    *demand, other = random.dirichlet(np.ones(classes + 1)) * random.uniform(0.4, 0.8)
    targets = np.sort(1 - 10 ** random.uniform(-2, -0.2, classes))[::-1]
    plan = planner.allocate(1, 1, demand, targets=targets, other_demand=other, cv=cv)
    assert plan.levels == cheapest_levels(demand, other, cv, plan.levels[-1] + 3, targets=targets)


@pytest.mark.parametrize("cv", [1, 0.5])
@pytest.mark.parametrize(
    ("demand", "targets"), [([0.333] * 3, [0.999, 0.9, 0]), ([0.03] * 30, np.linspace(0.99, 0.5, 30))]
)
def test_targets_are_met_on_a_busy_line_and_with_many_classes(cv, demand, targets):
    plan = planner.allocate(1, 1, demand, targets=targets, cv=cv)
    assert all(c.fill_rate >= target - 1e-9 for c, target in zip(plan.classes, targets, strict=True))
    assert plan.cost < plan.fcfs.cost


def busy_line(spare):
    """Three classes, and their mean queue if run times are exponential."""
    demand = [0.3, 0.3, 0.4 - spare]
    return demand, 1 / (1 - sum(demand))


@pytest.mark.parametrize("cv", [0, 0.5, 1, 1.5])
@pytest.mark.parametrize("spare", [1e-6, 1e-11])
def test_base_stocks_follow_the_heavy_traffic_limit(cv, spare):
    """The queue tends to an exponential distribution, and nearly all of it falls on the least urgent class."""
    demand, exponential_queue = busy_line(spare)
    queue = exponential_queue * (1 + cv**2) / 2
    for_targets = planner.allocate(1, 1, demand, targets=[0.999, 0.99, 0.9], cv=cv)
    assert for_targets.levels[-1] == pytest.approx(queue * np.log(10), rel=1e-3)
    for_costs = planner.allocate(1, 1, demand, [100, 20, 5], cv=cv)
    assert [for_costs.levels[-1], for_costs.cost] == pytest.approx([queue * np.log(1 + 5)] * 2, rel=1e-3)


@pytest.mark.parametrize("cv", [0, 1, 1.5])
@pytest.mark.parametrize("spare", [1e-3, 1e-9])
@pytest.mark.parametrize("targets", [[1 - 1e-15, 0.999, 0.5], [0.99, 0.9, 0]])
def test_extreme_targets_are_met_at_extreme_loads(cv, spare, targets):
    plan = planner.allocate(1, 1, busy_line(spare)[0], targets=targets, cv=cv)
    assert all(c.fill_rate >= target - 1e-12 for c, target in zip(plan.classes, targets, strict=True))
    assert 0 < plan.on_hand <= min(plan.levels[-1], plan.fcfs.cost)


def test_a_limited_search_still_improves_on_the_smallest_gaps():
    demand, _ = busy_line(1e-6)
    plan = planner.allocate(1, 1, demand, targets=[0.95, 0.5, 0], cv=0)
    # An unlimited search gives [0, 1, 3, 3], which holds this. The smallest gaps give [0, 2, 3, 3], which holds 2.464.
    assert plan.on_hand == pytest.approx(2.33734, abs=1e-4)


def test_rationing_tiny_classes_is_never_worse_than_not_rationing():
    plan = planner.allocate(1, 1, [0.97997, 1e-5, 1e-5, 1e-5], targets=[0.9999, 0.99, 0.9, 0])
    assert plan.cost <= plan.fcfs.cost * (1 + 1e-12)


@pytest.mark.parametrize("spare", [1e-3, 1e-6])
def test_long_strides_reach_the_closed_form_from_a_bad_first_guess(spare, monkeypatch):
    load = np.array([[1 - 3 * spare], [spare], [spare]])
    backorder, holding = np.array([[1e18], [1e3], [1.0]]), np.ones(1)
    best_gaps, _ = exponential.optimal_gaps(load, backorder, holding)
    monkeypatch.setattr(least_cost, "_first_guess", lambda *_: (best_gaps * [[0.5], [2], [3]]).astype(np.int64))
    assert least_cost.least_cost_gaps(exponential_chain(load), backorder, holding) == pytest.approx(best_gaps, rel=1e-3)


def test_a_target_of_100_percent_is_refused_with_the_reason():
    with pytest.raises(planner.InputError, match="no finite stock fills every order"):
        planner.allocate(1, 1, [0.5], targets=[1])
