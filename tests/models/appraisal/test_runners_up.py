import pytest

from planner_models.appraisal.runners_up import runners_up
from planner_models.deadline import NO_DEADLINE
from tests.oracles import every_plan, limits_of, within
from tests.studies import decided, flexible, small


@pytest.mark.parametrize("seed", range(12))
def test_the_five_best_plans_equal_brute_force(seed, either_solve):
    tables = flexible(seed)
    values = list(within(every_plan(tables), limits_of(tables)).values())
    plans = runners_up(decided(tables), NO_DEADLINE)
    assert [plan.npv for plan in plans] == pytest.approx(values[:5])
    assert all(plan.adds or plan.drops for plan in plans[1:])


def test_there_may_be_fewer_than_five():
    plans = runners_up(decided(small()), NO_DEADLINE)
    assert [[drop.design for drop in plan.drops] for plan in plans] == [[], ["CD"], ["AB"], ["AB", "CD"]]
