import pytest

from planner_models.appraisal.sensitivity import tornado
from planner_models.deadline import NO_DEADLINE
from tests.oracles import every_plan
from tests.studies import decided, flexible, plan_of, rows, small, times


@pytest.mark.parametrize("seed", range(3))
def test_each_bar_is_the_plans_value_in_an_edited_study(seed):
    tables = flexible(seed)
    edited = {
        "demand": [times(tables, "products", "demand", f) for f in (0.95, 1.05)],
        "capacity": [times(tables, "lines", "capacity", f) for f in (0.95, 1.05)],
        "holding cost": [times(tables, "products", "holding_cost", f) for f in (0.75, 1.25)],
        "backorder cost": [times(tables, "products", "backorder_cost", f) for f in (0.75, 1.25)],
        "investment": [
            times(times(tables, "designs", "investment", f), "members", "investment", f) for f in (0.75, 1.25)
        ],
        "discount rate": [tables | {"settings": {"discount_rate": rate}} for rate in (0.07, 0.13)],
    }
    recommendation = decided(tables)
    assert {bar.input: [bar.npv_low, bar.npv_high] for bar in tornado(recommendation, NO_DEADLINE)} == {
        name: pytest.approx([every_plan(study)[plan_of(recommendation)][0] for study in studies])
        for name, studies in edited.items()
    }


def test_a_step_that_overloads_a_line_is_reported_as_such():
    bars = {
        bar.input: bar for bar in tornado(decided(small(lines=rows("line capacity", ("Assembly", 455)))), NO_DEADLINE)
    }
    assert (bars["demand"].npv_high, bars["capacity"].npv_low) == (None, None)
    assert bars["demand"].overloaded_lines == ("Assembly",)


def test_the_longest_bar_comes_first():
    swings = [abs(bar.npv_high - bar.npv_low) for bar in tornado(decided(small()), NO_DEADLINE)]
    assert swings == sorted(swings, reverse=True)
