"""The holding rate, the customers table, and faults that repeat down a column."""

import pytest

import planner
from tests.studies import data, faults, rows, small, solved


def with_defaults(**changes):
    products = rows(
        "product customer demand unit_value holding_cost backorder_cost",
        *[("A", "Key", 90, 520, None, None), ("B", "web", 170, 260, None, None)],
        *[("C", "Web", 140, 104, 4, None), ("D", "Key", 40, 104, None, 7)],
    )
    customers = rows("customer backorder_multiple promised_days", ("Key", 50, None), ("Web", 2, 3))
    return small(settings={"period": "week", "holding_rate": 0.25}, products=products, customers=customers) | changes


def test_blank_cells_are_filled_and_typed_ones_are_kept():
    found = [(row.holding_cost, row.backorder_cost, row.promised_days) for row in data(with_defaults()).products]
    assert found == [(2.5, 125, None), (1.25, 2.5, 3), (4, 8, 3), (0.5, 7, None)]


def test_a_scenario_on_the_holding_rate_moves_only_what_came_from_it():
    scenario = rows("scenario table column value", ("Dear money", "settings", "holding_rate", 0.4))
    dearer = solved(with_defaults(settings={"period": "week", "holding_rate": 0.4}), quick=True).summary["npv"]
    assert solved(with_defaults(scenarios=scenario)).scenario_results.best_npv[1] == pytest.approx(dearer)


def test_the_results_keep_the_blanks_and_run_again(tmp_path):
    results = solved(with_defaults(), quick=True)
    (saved,) = planner.write_reports(results, tmp_path, "xlsx")
    assert planner.read_study(saved).data == results.study


def test_a_cell_that_nothing_fills_says_both_remedies():
    first, _ = faults(with_defaults(customers=rows("customer backorder_multiple", ("Key", 50))))
    assert "the cell is empty" in first and 'Or give "web" a backorder_multiple' in first


def test_a_customers_sheet_of_the_users_own_is_left_unread_unless_the_model_is_named():
    own = {"customers": rows("account town", ("A1", "Leeds"))}
    study = planner.Study(**small(**own))
    assert study.data == data(small()) and "customers cannot be used" in study.warnings[-1]
    assert 'the column "customer" is missing' in faults(small(**own, settings={"model": "queue"}))[0]


def many_products(**cells):
    return small(products=[small()["products"][0] | {"product": f"P{n}", "demand": 1} | cells for n in range(300)])


def test_a_fault_that_repeats_is_reported_once_with_its_rows():
    tables = many_products(holding_cost=None) | {"designs": None, "members": None}
    tables["products"][5]["holding_cost"] = 1
    (fault,) = faults(tables)
    assert fault.startswith("products, row 1 (holding_cost): the cell is empty.")
    assert fault.endswith("The same holds for 298 more rows: 2 to 5, 7 to 300.")


def test_so_is_one_that_differs_in_every_cell():
    tables = many_products() | {"designs": None, "members": None}
    for n, row in enumerate(tables["products"]):
        row["demand"] = f"{n} boxes"
    found = faults(tables)
    assert len(found) == 6 and found[-1].endswith("This column has faults in 294 more rows: 7 to 300.")
