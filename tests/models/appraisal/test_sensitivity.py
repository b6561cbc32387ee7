import pytest

import planner
from planner_models.appraisal.sensitivity import tornado
from planner_models.deadline import NO_DEADLINE
from tests.histories import lumpy, with_history
from tests.oracles import every_plan
from tests.studies import decided, flexible, plan_of, rows, small, times


@pytest.mark.parametrize("seed", range(3))
def test_each_bar_is_the_plans_value_in_an_edited_study(seed):
    tables = flexible(seed)
    tables["designs"] = [
        row | {"extra_unit_cost": 0.01, "running_cost": 1, "delay_days": 0.01} for row in tables["designs"]
    ]
    edited = {
        "demand": [times(tables, "products", "demand", f) for f in (0.95, 1.05)],
        "capacity": [times(tables, "lines", "capacity", f) for f in (0.95, 1.05)],
        "holding cost": [times(tables, "products", "holding_cost", f) for f in (0.75, 1.25)],
        "backorder cost": [times(tables, "products", "backorder_cost", f) for f in (0.75, 1.25)],
        "investment": [
            times(times(tables, "designs", "investment", f), "members", "investment", f) for f in (0.75, 1.25)
        ],
        "discount rate": [tables | {"settings": {"discount_rate": rate}} for rate in (0.07, 0.13)],
        "horizon": [tables | {"settings": {"horizon_years": years}} for years in (4, 6)],
        "freight": [times(tables, "designs", "extra_unit_cost", f) for f in (0.75, 1.25)],
        "running cost": [times(tables, "designs", "running_cost", f) for f in (0.75, 1.25)],
        "delay to customers": [times(tables, "designs", "delay_days", f) for f in (0.75, 1.25)],
    }
    recommendation = decided(tables)
    bars = {bar.input: [bar.npv_low, bar.npv_high] for bar in tornado(recommendation, NO_DEADLINE)}
    assert bars.keys() - edited.keys() == {"lot size", "run-time variability"}  # which the oracle cannot cost
    assert {name: bars[name] for name in edited} == {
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


def test_a_historys_variability_is_moved_as_if_its_swings_had_been_larger(tmp_path):
    """Steady demand is added, so that swings a quarter larger leave no day below 0."""
    series = {key: 40 + orders for key, orders in lumpy(1).items()}
    designs = rows("design investment pool_by", ("Central", 0, "product"))

    def results(factor, **how):
        (folder := tmp_path / str(factor)).mkdir()
        swung = {key: (own.mean() + factor * (own - own.mean())).round() for key, own in series.items()}
        return planner.solve(planner.Study(**with_history(folder, swung, designs=designs)), **how)

    bar = results(1).sensitivity.set_index("input").loc["demand variability"]
    truth = [results(factor, quick=True).summary["npv"] for factor in (0.75, 1.25)]
    assert [bar.npv_low, bar.npv_high] == pytest.approx(truth, rel=0.03)
    assert bar.npv_high > 1.4 * bar.npv_low
