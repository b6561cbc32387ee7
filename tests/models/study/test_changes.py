"""A change is the same as editing the cell."""

import pytest

import planner
from planner_models.study.scenarios import in_scenario
from tests.studies import data, rows, solved, times


def priced(**more):
    return {
        "settings": {"model": "lead time", "holding_rate": 0.25},
        "lines": rows("line lead_time_days", ("Sup", 30)),
        "products": rows(
            "product location customer demand demand_sd unit_value",
            *(("A", site, "Trade", 1000, 300, 100) for site in "NS"),
        ),
        "customers": rows("customer backorder_multiple", ("trade", 20)),
        "designs": rows("design pool_by investment", ("Hub", "product", 0)),
    } | more


def doubled(table, column):
    return rows("scenario table column factor", ("Twice", table, column, 2))


def test_a_unit_value_reaches_the_holding_cost_and_through_it_the_backorder_cost():
    tables = priced(scenarios=doubled("products", "unit_value"))
    results = solved(tables)
    assert results.scenario_results.best_npv[1] == pytest.approx(2 * results.summary["npv"]) and not results.warnings
    assert in_scenario(data(tables), "Twice").products == data(times(tables, "products", "unit_value", 2)).products


def test_a_holding_cost_that_is_set_reaches_the_backorder_cost_and_no_longer_follows_the_rate():
    scenarios = rows(
        "scenario table column value", ("S", "products", "holding_cost", 7), ("S", "settings", "holding_rate", 0.5)
    )
    tables = priced(scenarios=scenarios)
    edited = tables | {"products": [row | {"holding_cost": 7} for row in tables["products"]]}
    assert in_scenario(data(tables), "S").products == data(edited).products


def own_lead_times(line_days, **more):
    tables = priced(lines=rows("line lead_time_days", ("Sup", line_days)), **more)
    tables["products"] = [
        row | {"lead_time_days": days} for row, days in zip(tables["products"], (30, 40), strict=True)
    ]
    return tables


@pytest.mark.parametrize("line_days", [30, None])
@pytest.mark.parametrize(("how", "expected"), [({"factor": 2}, [60, 80]), ({"value": 9}, [9, 9])])
def test_a_lines_lead_time_is_given_to_its_products_own(line_days, how, expected):
    study = planner.Study(
        **own_lead_times(line_days, scenarios=[{"scenario": "S", "table": "lines", "column": "lead_time_days"} | how])
    )
    assert in_scenario(study.data, "S").lead_times() == expected
    assert not any("changes nothing" in warning for warning in study.warnings)
    assert any("no product of" in warning for warning in study.warnings) == (line_days is not None)


@pytest.mark.parametrize(("line_days", "expected"), [(30, [10, 20]), (None, [10, 10])])
def test_an_upgrade_shifts_the_products_own_lead_times_or_replaces_them(line_days, expected):
    upgrades = rows("upgrade line investment lead_time_days", ("Air", "Sup", 1, 10))
    results = solved(own_lead_times(line_days, upgrades=upgrades, designs=None), quick=True)
    assert results.stock_levels.lead_time_days.tolist() == expected


@pytest.mark.parametrize("figure", [{"lot_size": 24}, {"other_demand": 500}, {"run_time_cv": 0.2}])
def test_a_lines_figure_that_no_product_uses_gets_a_warning(figure):
    (warning,) = planner.Study(**priced(lines=[{"line": "Sup", "lead_time_days": 30} | figure])).warnings
    assert f"({next(iter(figure))}): no product" in warning
    assert not planner.Study(**priced(lines=[{"line": "Sup", "capacity": 9000} | figure])).warnings
