import numpy as np
import pytest

import planner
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


def test_a_target_of_100_percent_is_refused_with_the_reason():
    with pytest.raises(planner.InputError, match="no finite stock fills every order"):
        planner.allocate(1, 1, [0.5], targets=[1])
