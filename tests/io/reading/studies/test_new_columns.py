"""Lead times and locations, and studies from before those columns meant anything."""

import pytest

import planner
from tests.studies import data, faults, rows, small, solved, warehouses


def with_column(table, **cells):
    tables = small()
    tables[table] = [row | cells for row in tables[table]]
    return tables


def test_the_queue_model_stays_in_use_and_says_what_it_ignores():
    tables = with_column("lines", lead_time_days=14)
    (warning,) = planner.Study(**tables).warnings
    assert "ignores lead_time_days in lines" in warning and "set model to lead time" in warning
    assert solved(tables, quick=True).summary == solved(small(), quick=True).summary


@pytest.mark.parametrize(
    ("table", "cells"),
    [
        ("lines", {"lead time": "3 to 4 weeks"}),
        ("lines", {"Lead time (weeks)": 3}),
        ("products", {"site": "Leeds", "warehouse": "W1"}),
        ("members", {"location": "Hall 2"}),
        ("designs", {"pool_by": "June", "correlation": "high"}),
    ],
)
def test_a_new_column_that_cannot_be_read_is_a_fault_only_if_the_model_is_named(table, cells):
    tables = with_column(table, **cells)
    study = planner.Study(**tables)
    assert study.data == data(small())
    assert "cannot be used" in study.warnings[-1]
    tables["settings"].append({"setting": "model", "value": "queue"})
    assert faults(tables)


def test_a_study_that_needs_lead_times_never_drops_a_faulty_column():
    tables = warehouses(0)
    tables["settings"].pop("model")
    tables["products"][0]["demand_sd"] = "high"
    assert "(demand_sd)" in faults(tables)[0]


@pytest.mark.parametrize(("table", "heading"), [("members", "delay_days"), ("designs", "Lead time")])
def test_a_column_that_a_budget_measures_stays_a_measure(table, heading, tmp_path):
    budgets = {"budgets": rows("budget limit measure", ("Days", 500, heading))}
    results = solved(with_column(table, **{heading: 30}) | budgets, quick=True)
    assert results.budget_use.used[0] == (120 if table == "members" else 60)
    assert results.summary == solved(small(budgets=None), quick=True).summary and results.warnings == ()
    (saved,) = planner.write_reports(results, tmp_path, "xlsx")
    assert planner.read_study(saved).data == results.study


def test_the_results_of_a_warehouse_study_run_again(tmp_path):
    results = solved(warehouses(1), quick=True)
    (saved,) = planner.write_reports(results, tmp_path, "xlsx")
    assert planner.read_study(saved).data == results.study


def edited(table, row, **cells):
    tables = warehouses(0)
    tables[table][row] |= cells
    return tables


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (edited("members", 1, location="E"), 'no location is called "E"'),
        (edited("members", 0, design="Hub"), "at all of its locations"),
        (edited("products", 1, family="Other"), "A product is in one family"),
        (edited("products", 1, location="n"), "is a duplicate of"),
        (edited("lines", 1, lead_time_days=None), "for an outside supplier, its lead_time_days"),
        (edited("lines", 1, review_days=0.5), "a whole number from 1"),
        (warehouses(0) | {"settings": {"model": "queue"}}, "the queue model needs a capacity"),
        (warehouses(0) | {"settings": {"correlation": 1.5}}, "from 0 to 1"),
        (warehouses(0) | {"members": None}, 'the table "members" is missing'),
        (small(members=None, designs=rows("design investment pool_by", ("W", 1, "product"))), "the location column"),
    ],
)
def test_a_fault_in_the_new_columns_says_what_to_do(tables, words):
    assert words in " ".join(faults(tables))


@pytest.mark.parametrize("flags", [(), ("--csv",)])
def test_the_distributors_template_runs_and_leaves_one_product_where_it_is(flags, cli, tmp_path):
    path = tmp_path / ("study" if flags else "study.xlsx")
    assert cli("init", path, "--kind", "distributor", *flags).code == 0
    found = cli("run", path, "--quick", "--json", "--format", "csv").json
    assert ({row["product"] for row in found["plan"]}, found["warnings"]) == ({"Pump", "Motor"}, [])
    assert cli("init", tmp_path / "other", "--kind", "shop").code == 2
