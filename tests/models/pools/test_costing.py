import pytest

from planner import allocate
from tests.studies import rows, small, solved


def ranked(tables):
    return solved(tables, quick=True).ranking.set_index("design")


def test_a_design_is_costed_from_its_stocks_lots_and_running_costs():
    tables = small()
    tables["designs"][2] |= {"running_cost": 30, "extra_unit_cost": 0.5}
    tables["members"][-1]["investment"] = 700
    tables["lines"][0]["other_demand"] = 10
    demand, holding, backorder = [90, 170, 140, 40], [3, 3, 4.5, 4.5], [150, 6, 40, 40]
    pooled = allocate(500, (260 * 3 + 180 * 4.5) / 440, demand, backorder, other_demand=10)
    dedicated = sum(
        allocate(500, h, [d], [b], other_demand=450 - d).cost
        for d, h, b in zip(demand, holding, backorder, strict=True)
    )
    row = ranked(tables).loc["All"]
    assert [row.dedicated_cost, row.fcfs_cost, row.ml_cost] == pytest.approx(
        [52 * 20 * cost for cost in (dedicated, pooled.fcfs.cost, pooled.cost)]
    )
    assert row.annual_saving == pytest.approx(row.dedicated_cost - row.ml_cost - 52 * (30 + 0.5 * 440))
    assert row.npv == pytest.approx(sum(row.annual_saving / 1.1**year for year in range(1, 6)) - 120_700)


def test_a_design_of_one_product_starts_rationing_its_customers():
    tables = small(
        products=rows(
            "product customer demand holding_cost backorder_cost", ("A", "Key", 100, 3, 200), ("A", "Web", 300, 3, 5)
        ),
        designs=rows("design investment", ("Ration A", 0)),
        members=rows("design product", ("Ration A", "A")),
    )
    row = ranked(tables).loc["Ration A"]
    assert row.ml_cost < row.fcfs_cost == pytest.approx(row.dedicated_cost)


def test_a_designs_own_holding_cost_and_allocation_hold():
    tables = small()
    tables["designs"][0] |= {"holding_cost": 2, "allocation": "FCFS"}
    row = ranked(tables).loc["AB"]
    assert row.fcfs_cost == pytest.approx(52 * 20 * allocate(500, 2, [90, 170], [150, 6], other_demand=180).fcfs.cost)
    assert row.npv == row.npv_fcfs < row.npv_ml


def test_a_budget_counts_only_its_measure_on_its_line():
    tables = small(
        budgets=rows("budget limit measure line", ("Days", 9, "days", "Assembly"), ("None", 0, None, "Idle"))
    )
    tables["lines"].append({"line": "Idle", "capacity": 1})
    tables["products"] = [row | {"line": "Assembly"} for row in tables["products"]]
    tables["designs"][0]["days"], tables["designs"][2]["days"], tables["members"][0]["days"] = 5, 10, 3
    results = solved(tables)
    assert set(results.plan.design) == {"AB", "CD"}
    assert results.budget_use.used.tolist() == [8, 0]


def test_one_approximate_pool_makes_the_costing_approximate():
    results = solved(small(), quick=True)
    assert set(results.ranking.ml_costing) == {"exact", "approximate"}
    assert results.summary["costing"] == "approximate"
    assert solved(small(), quick=True, allocation="FCFS").summary["costing"] == "exact"
