import numpy as np
import pytest

from planner_models.appraisal.backorder_range import backorder_limit
from planner_models.deadline import NO_DEADLINE
from tests.oracles import every_plan, limits_of, within
from tests.studies import decided, flexible, plan_of, times


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("direction", ["fall", "rise"])
def test_the_plan_holds_up_to_the_factor_and_changes_at_it(seed, direction):
    tables = flexible(seed)
    recommendation = decided(tables)

    def holds(factor):
        plans = every_plan(times(tables, "products", "backorder_cost", factor))
        return next(iter(within(plans, limits_of(tables)))) == plan_of(recommendation)

    (limit,) = backorder_limit(recommendation, direction, NO_DEADLINE)
    end = (limit.factor or limit.searched_to) * (1.0002 if direction == "fall" else 0.9998)
    assert all(map(holds, np.geomspace(1, end, 12)))
    assert limit.factor is None or not holds(limit.factor)
